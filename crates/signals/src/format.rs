//! The formats, and how a path or a file's first bytes name one.

use std::fmt;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::element::Element;

/// A sample file's format. Each name and alias is also an extension.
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
    /// A NumPy array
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
}

pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

impl Format {
    /// The format that a path's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }

    /// The format that a file's first bytes declare.
    pub(crate) fn of_magic(head: &[u8]) -> Option<Self> {
        let has =
            |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(magic));
        if has(0, NPY_MAGIC) {
            Some(Self::Npy)
        } else if [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|magic| has(0, *magic)) && has(8, b"WAVE") {
            Some(Self::Wav)
        } else if has(257, b"ustar") {
            Some(Self::Sigmf)
        } else {
            None
        }
    }

    /// The element of a format that is nothing but I and Q.
    pub(crate) fn raw_element(self) -> Option<Element> {
        match self {
            Self::Cs8 => Some(Element::signed(1)),
            Self::Cu8 => Some(Element::offset(1)),
            Self::Cs16 => Some(Element::signed(2)),
            Self::Cs32 => Some(Element::signed(4)),
            Self::Cf32 => Some(Element::float(4)),
            Self::Cf64 => Some(Element::float(8)),
            _ => None,
        }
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
