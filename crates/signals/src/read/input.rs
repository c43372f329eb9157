//! The bytes of a file or a pipe, whose start can be looked at before they are read.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use crate::error::counted;
use crate::format::is_standard;
use crate::spool::Spool;
use crate::{Error, Result};

pub(super) type Bytes = Box<dyn Read + Send>;

/// Enough for a tar header, which has the latest signature.
const HEAD_BYTES: u64 = 512;

pub(super) struct InputStream {
    head: Cursor<Vec<u8>>,
    rest: Bytes,
    /// A second handle and the size, for a regular file.
    regular: Option<(File, u64)>,
    offset: u64,
}

impl InputStream {
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            return Self::from_stream(Box::new(io::stdin()));
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let regular = if metadata.is_file() { Some((file.try_clone()?, metadata.len())) } else { None };
        Ok(Self { regular, ..Self::from_stream(Box::new(file))? })
    }

    pub fn from_stream(mut rest: Bytes) -> Result<Self> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head: Cursor::new(head), rest, regular: None, offset: 0 })
    }

    pub fn head(&self) -> &[u8] {
        self.head.get_ref()
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The bytes not yet read, if this is a regular file.
    pub fn remaining(&self) -> Option<u64> {
        self.regular.as_ref().map(|(_, size)| size.saturating_sub(self.offset))
    }

    /// The next `count` bytes, which belong to a header.
    pub fn header_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count as u64).read_to_end(&mut bytes)?;
        if bytes.len() < count {
            Err(Error::cut_off(self.offset, "before its first sample"))
        } else {
            Ok(bytes)
        }
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        match io::copy(&mut self.take(count), &mut io::sink())? {
            present if present < count => {
                Err(Error::content(format!("has only {}", counted(present, "byte")), "check --skip-bytes"))
            }
            _ => Ok(()),
        }
    }

    /// A file that holds the bytes not yet read, from its current position on. A pipe is copied to disk.
    pub fn into_seekable(mut self) -> io::Result<File> {
        if let Some((mut file, _)) = self.regular.take() {
            file.seek(io::SeekFrom::Start(self.offset))?;
            return Ok(file);
        }
        let mut spool = Spool::new()?;
        io::copy(&mut self, &mut spool)?;
        spool.rewound()
    }
}

impl Read for InputStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.head.read(buffer)? {
            // A short head met the end already, and a terminal would wait to be told again.
            0 if self.head().len() as u64 == HEAD_BYTES => self.rest.read(buffer)?,
            count => count,
        };
        self.offset += count as u64;
        Ok(count)
    }
}
