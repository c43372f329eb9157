//! What WAV, NumPy and SigMF say about their samples.

use serde_json::json;

use crate::element::{Class, Element};
use crate::format::NPY_MAGIC;

/// A WAV file must state some rate.
pub(super) const DEFAULT_WAV_RATE: u32 = 48_000;
/// WAV counts bytes in 32 bits, its header's among them.
pub(super) const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 64;
const NPY_HEADER_BYTES: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct ArrayShape {
    pub element: Element,
    /// Elements in a sample.
    pub parts: usize,
    pub sample_rate: Option<f64>,
}

impl ArrayShape {
    pub fn bytes(self, samples: u64) -> u64 {
        samples * (self.parts * self.element.bytes) as u64
    }

    pub fn wav_rate(self) -> u32 {
        self.sample_rate.map_or(DEFAULT_WAV_RATE, |rate| (rate.round() as u32).max(1))
    }

    /// Like the NumPy header, this has the same length for any number of samples, so it can be rewritten.
    pub fn wav_header(self, samples: u64) -> Vec<u8> {
        let (data, row, rate) = (self.bytes(samples) as u32, self.bytes(1) as u16, self.wav_rate());
        let float = self.element.is_float();
        let mut format = [
            &(if float { 3u16 } else { 1 }).to_le_bytes()[..],
            &(self.parts as u16).to_le_bytes(),
            &rate.to_le_bytes(),
            &rate.saturating_mul(row.into()).to_le_bytes(),
            &row.to_le_bytes(),
            &(self.element.bits() as u16).to_le_bytes(),
        ]
        .concat();
        let chunk = |name: &[u8], size: u32, body: &[u8]| [name, &size.to_le_bytes(), body].concat();
        // Anything but PCM also states the size of its extension, here none, and its number of samples.
        let mut fact = Vec::new();
        if float {
            format.extend([0, 0]);
            fact = chunk(b"fact", 4, &(samples as u32).to_le_bytes());
        }
        let body =
            [b"WAVE".to_vec(), chunk(b"fmt ", format.len() as u32, &format), fact, chunk(b"data", data, &[])]
                .concat();
        chunk(b"RIFF", body.len() as u32 + data.next_multiple_of(2), &body)
    }

    pub fn npy_header(self, samples: u64) -> Vec<u8> {
        let (dtype, columns) = match (self.element.class, self.parts) {
            (Class::Float, 2) => ("c16", ""),
            (Class::Float, _) => ("f8", ""),
            (Class::Unsigned, _) => ("u8", ""),
            (_, 2) => ("i8", " 2"),
            _ => ("i8", ""),
        };
        let fields =
            format!("{{'descr': '<{dtype}', 'fortran_order': False, 'shape': ({samples},{columns}), }}");
        let size = NPY_HEADER_BYTES - NPY_MAGIC.len() - 4;
        [NPY_MAGIC, &[1, 0], &(size as u16).to_le_bytes(), format!("{fields:0$}\n", size - 1).as_bytes()]
            .concat()
    }

    pub fn sigmf_metadata(self) -> String {
        let domain = if self.parts == 2 { 'c' } else { 'r' };
        let class = if self.element.is_float() { 'f' } else { 'i' };
        let order = if self.element.bytes > 1 { "_le" } else { "" };
        let mut global = json!({
            "core:datatype": format!("{domain}{class}{}{order}", self.element.bits()),
            "core:version": "1.2.0",
            "core:recorder": "fftsmith",
        });
        if let Some(rate) = self.sample_rate {
            global["core:sample_rate"] = rate.into();
        }
        format!(
            "{:#}\n",
            json!({ "global": global, "captures": [{ "core:sample_start": 0 }], "annotations": [] })
        )
    }
}
