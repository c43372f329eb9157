//! Reading and writing sample files for fftsmith.
//!
//! A core says what it takes or gives with a [`Kind`]. Samples travel in blocks of flat `i64` words:
//! re and im interleaved, one word for a real sample, or a residue's `u64` in the bits of an `i64`.
//! Every format but `.mat` and `.mif` streams in constant memory, and the path `-` means standard input or output.
//!
//! ```
//! use fftsmith_signals::{Kind, ReadOptions, Reader, WriteOptions, Writer};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (input, output) = (folder.path().join("in.txt"), folder.path().join("out.csv"));
//! std::fs::write(&input, "0.5-0.25i\n")?;
//! let kind = Kind::Complex { width: 8 };
//! let mut reader = Reader::open(&input, kind, &ReadOptions::default())?;
//! let options = WriteOptions { inputs: reader.files().to_vec(), ..WriteOptions::default() };
//! let mut writer = Writer::create(&output, kind, &options)?;
//! let mut words = Vec::new();
//! while reader.read(&mut words, 4096)? > 0 {
//!     writer.write(&words)?;
//!     words.clear();
//! }
//! writer.finish()?;
//! assert_eq!(std::fs::read_to_string(&output)?, "re,im\n64,-32\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod element;
mod error;
mod format;
mod kind;
mod options;
mod read;
mod spool;
mod write;

pub use atomic::{AtomicFile, discard_unfinished, refuse_overwrite};
pub use error::{Error, Result};
pub use format::Format;
pub use kind::Kind;
pub use options::{Columns, Decimal, FullScale, Numbers, ReadOptions, WriteOptions};
pub use read::{MAX_LINE_BYTES, Reader};
pub use write::Writer;
