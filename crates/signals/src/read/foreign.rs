//! Formats that are not read. They are known by their headers, so that none of those passes for samples.

use crate::format::ZIP_MAGIC;

pub(super) struct Foreign {
    pub name: &'static str,
    pub remedy: String,
}

const UNPACK: &str = "unpack it, or save the samples as CSV or .npy";
const EXPORT: &str = "export the waveform as CSV";

/// Where a signature starts, the signature, the format, and what to do instead.
const SIGNATURES: [(usize, &[u8], &str, &str); 10] = [
    (0, b"\x1f\x8b\x08", "a gzip file", UNPACK),
    (0, ZIP_MAGIC, "a zip archive, such as .xlsx or .ila", UNPACK),
    (0, b"\x89HDF\r\n", "an HDF5 file", "save the samples as .npy or CSV"),
    (0, b"AG10", "a Keysight oscilloscope's binary waveform", EXPORT),
    (0, b"RG01", "a Rigol oscilloscope's binary waveform", EXPORT),
    (2, b":WFM#", "a Tektronix oscilloscope's binary waveform", EXPORT),
    (0, b"WAVEDESC", "a LeCroy oscilloscope's binary waveform", EXPORT),
    (11, b"WAVEDESC", "a LeCroy oscilloscope's binary waveform", EXPORT),
    (4, b"HEADER_START", "a SIGPROC file", "save the samples as .npy"),
    (0, b"BLUEEEEI", "an X-Midas BLUE file", "convert it to SigMF"),
];

impl Foreign {
    pub fn of(head: &[u8]) -> Option<Self> {
        let has = |text: &[u8]| head.windows(text.len()).position(|window| window == text);
        let starts = |at: usize, signature| head.get(at..).is_some_and(|rest| rest.starts_with(signature));
        if let Some(&(.., name, remedy)) = SIGNATURES.iter().find(|known| starts(known.0, known.1)) {
            return Some(Self { name, remedy: remedy.into() });
        }
        // A dictionary of settings, whose keys are strings with two bytes of length.
        if starts(1, b"\x07\x02\x00") && has(b"\x02\x00\x04strt").is_some() {
            let remedy = "record with a plain File Sink or a detached header, since more headers may lie among the samples";
            return Some(Self { name: "a GNU Radio file with inline metadata", remedy: remedy.into() });
        }
        let size = String::from_utf8_lossy(&head[has(b"HDR_SIZE")?..]);
        let size: u64 = size.split_whitespace().nth(1)?.parse().ok()?;
        let remedy =
            format!("give --skip-bytes {size}, and the --input-format that its NBIT and NDIM describe");
        Some(Self { name: "a DADA recording", remedy })
    }
}
