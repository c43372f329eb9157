//! The formats, and how a path or a file's first bytes name one.

use std::fmt;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::element::Element;

/// A sample file's format. Each name and alias but `bin` is also an extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// Text; written with a header and commas
    Csv,
    /// Text; written with a header and tabs
    Tsv,
    /// Text; written with spaces, and the header as a comment
    #[value(alias = "txt")]
    Text,
    /// Words for Verilog's $readmemh
    #[value(aliases = ["mem", "memh", "vmem"])]
    Hex,
    /// Words for Verilog's $readmemb
    #[value(alias = "memb")]
    Bin,
    /// AMD's coefficient file
    Coe,
    /// Intel's memory initialization file
    Mif,
    /// MATLAB's, up to version 7; read only
    Mat,
    /// A NumPy array; read from an .npz too
    Npy,
    /// WAV; stereo is I and Q
    #[value(aliases = ["wave", "rf64"])]
    Wav,
    /// SigMF: an archive, or a pair of .sigmf-meta and .sigmf-data
    #[value(aliases = ["sigmf-meta", "sigmf-data"])]
    Sigmf,
    /// Raw I and Q, signed 8-bit
    #[value(aliases = ["sc8", "ci8"])]
    Cs8,
    /// Raw I and Q, unsigned 8-bit with zero at 128
    Cu8,
    /// Raw I and Q, signed 16-bit little-endian
    #[value(aliases = ["sc16", "ci16"])]
    Cs16,
    /// Raw I and Q, signed 32-bit little-endian
    #[value(aliases = ["sc32", "ci32"])]
    Cs32,
    /// Raw I and Q, 32-bit float little-endian
    #[value(aliases = ["fc32", "cfile"])]
    Cf32,
    /// Raw I and Q, 64-bit float little-endian
    #[value(alias = "fc64")]
    Cf64,
    /// Raw real samples, signed 8-bit
    #[value(aliases = ["i8", "ri8", "int8"])]
    S8,
    /// Raw real samples, signed 16-bit little-endian
    #[value(aliases = ["i16", "ri16", "int16", "s16le"])]
    S16,
    /// Raw real samples, signed 32-bit little-endian
    #[value(aliases = ["i32", "ri32", "int32", "s32le"])]
    S32,
    /// Raw real samples, 32-bit float little-endian
    #[value(aliases = ["rf32", "float32", "f32le"])]
    F32,
    /// Raw real samples, 64-bit float little-endian
    #[value(aliases = ["float64", "f64le"])]
    F64,
    /// TI's radar capture card: signed 16-bit, two I and then their two Q; read only
    Dca1000,
}

/// Its words can come in any order, so a `.mif` is held in memory.
pub(crate) const MAX_MIF_WORDS: u64 = 1 << 22;
pub(crate) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

impl Format {
    /// The format that a path's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        // A `.bin` file can hold anything.
        let extension = path.extension().filter(|extension| !extension.eq_ignore_ascii_case("bin"))?;
        Self::from_str(extension.to_str()?, true).ok()
    }

    /// The format that a file's first bytes declare.
    pub(crate) fn of_magic(head: &[u8]) -> Option<Self> {
        let has =
            |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(magic));
        if has(0, NPY_MAGIC) || is_npz(head) {
            Some(Self::Npy)
        } else if [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|magic| has(0, *magic)) && has(8, b"WAVE") {
            Some(Self::Wav)
        } else if has(0, b"MATLAB ") && (has(126, b"IM") || has(126, b"MI")) {
            Some(Self::Mat)
        } else if has(257, b"ustar") {
            Some(Self::Sigmf)
        } else {
            None
        }
    }

    /// Of a format that is nothing but samples: their element, and how many make one.
    pub(crate) fn raw(self) -> Option<(Element, usize)> {
        let element = match self {
            Self::Cs8 | Self::S8 => Element::signed(1),
            Self::Cu8 => Element::offset(1),
            Self::Cs16 | Self::S16 => Element::signed(2),
            Self::Cs32 | Self::S32 => Element::signed(4),
            Self::Cf32 | Self::F32 => Element::float(4),
            Self::Cf64 | Self::F64 => Element::float(8),
            _ => return None,
        };
        let is_real = matches!(self, Self::S8 | Self::S16 | Self::S32 | Self::F32 | Self::F64);
        Some((element, if is_real { 1 } else { 2 }))
    }

    /// Whether it lists a memory's words.
    pub fn is_memory(self) -> bool {
        matches!(self, Self::Hex | Self::Bin | Self::Coe | Self::Mif)
    }

    pub fn is_text(self) -> bool {
        self.is_memory() || matches!(self, Self::Csv | Self::Tsv | Self::Text)
    }

    /// Every format's name, for a message.
    pub(crate) fn names() -> String {
        Self::value_variants().iter().map(Self::to_string).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

/// Whether a file starts as a zip archive whose first member is a NumPy array.
pub(crate) fn is_npz(head: &[u8]) -> bool {
    let name = || {
        let length = u16::from_le_bytes(*head.get(26..)?.first_chunk()?);
        head.get(30..30 + usize::from(length))
    };
    head.starts_with(ZIP_MAGIC) && name().is_some_and(|name| name.ends_with(b".npy"))
}

/// Whether a path stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path as messages name it, `standard` being the name of `-`.
pub(crate) fn name_of(path: &Path, standard: &str) -> String {
    if is_standard(path) { standard.to_owned() } else { path.display().to_string() }
}

/// The metadata and data files of a SigMF recording, from the path of either.
pub(crate) fn sigmf_pair(path: &Path) -> Option<(PathBuf, PathBuf)> {
    let extension = path.extension()?.to_ascii_lowercase();
    let file = |wanted: &str| if extension == wanted { path.to_owned() } else { path.with_extension(wanted) };
    (extension == "sigmf-meta" || extension == "sigmf-data").then(|| (file("sigmf-meta"), file("sigmf-data")))
}
