//! A nameless file in the temporary folder, whose failures say that it is there and not in the user's file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

pub(crate) struct Spool(File);

#[derive(Debug, thiserror::Error)]
#[error("cannot write in the temporary folder {folder}: {0}", folder = std::env::temp_dir().display())]
pub(crate) struct SpoolError(io::Error);

fn blame(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), SpoolError(error))
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        tempfile::tempfile().map(Self).map_err(blame)
    }

    /// The file, from its start.
    pub fn rewound(mut self) -> io::Result<File> {
        self.0.rewind()?;
        Ok(self.0)
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(blame)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(blame)
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Spool {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}
