//! Puts encoded samples inside their container, and the container in its place.

use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::headers::{ArrayShape, MAX_WAV_BYTES};
use crate::format::{is_standard, sigmf_pair};
use crate::spool::Spool;
use crate::{AtomicFile, Error, Result, refuse_overwrite};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) enum Container {
    Plain { header: String, trailer: &'static str },
    Mif { width: u32 },
    Wav(ArrayShape),
    Npy(ArrayShape),
    Sigmf(ArrayShape),
}

impl Container {
    fn header(&self, samples: u64) -> Vec<u8> {
        match self {
            Self::Plain { header, .. } => header.clone().into_bytes(),
            // It has the same length for any number of samples, so it can be rewritten.
            Self::Mif { width } => format!(
                "WIDTH = {width};\nDEPTH = {samples:7};\nADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n"
            )
            .into_bytes(),
            Self::Wav(shape) => shape.wav_header(samples),
            Self::Npy(shape) => shape.npy_header(samples),
            Self::Sigmf(_) => Vec::new(),
        }
    }

    fn trailer(&self, samples: u64) -> &[u8] {
        match self {
            Self::Plain { trailer, .. } => trailer.as_bytes(),
            Self::Mif { .. } => b"END;\n",
            Self::Wav(shape) if shape.bytes(samples) % 2 == 1 => &[0],
            _ => &[],
        }
    }
}

pub(super) struct ByteSink {
    container: Container,
    output: AtomicFile,
    /// Holds the samples where their count must come first and the output cannot be rewound.
    spool: Option<Spool>,
    /// The other file of a SigMF pair.
    metadata: Option<AtomicFile>,
    /// The name of the recording inside a SigMF archive.
    stem: String,
    buffer: Vec<u8>,
}

impl ByteSink {
    pub fn create(path: &Path, container: Container, inputs: &[PathBuf]) -> Result<Self> {
        let create = |path: &Path| refuse_overwrite(path, inputs).and_then(|()| AtomicFile::create(path));
        let (mut output, metadata) = match (&container, sigmf_pair(path)) {
            (Container::Sigmf(_), Some((meta, data))) => (create(&data)?, Some(create(&meta)?)),
            _ => (create(path)?, None),
        };
        let needs_spool = match container {
            Container::Plain { .. } => false,
            Container::Wav(_) | Container::Npy(_) | Container::Mif { .. } => output.seekable().is_none(),
            Container::Sigmf(_) => metadata.is_none(),
        };
        let spool = needs_spool.then(Spool::new).transpose().map_err(|error| output.failure(error))?;
        let stem = path.file_stem().and_then(|stem| stem.to_str()).filter(|_| !is_standard(path));
        let stem = stem.filter(|stem| !stem.starts_with('.')).unwrap_or("samples").to_owned();
        Ok(Self { buffer: container.header(0), container, output, spool, metadata, stem })
    }

    /// Appends bytes, after which the file holds `samples` samples.
    pub fn write(&mut self, bytes: &[u8], samples: u64) -> Result<()> {
        if matches!(self.container, Container::Wav(shape) if shape.bytes(samples) > MAX_WAV_BYTES) {
            return Err(Error::content(
                format!("{samples} samples pass the 4 GiB that a WAV file holds"),
                "write SigMF, .npy or a raw format",
            ));
        }
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= BUFFER_BYTES {
            self.drain().map_err(|error| self.output.failure(error))?;
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        match &mut self.spool {
            Some(spool) => spool.write_all(&self.buffer)?,
            None => self.output.write_all(&self.buffer)?,
        }
        self.buffer.clear();
        Ok(())
    }

    /// The end of a description: a sample rate that the file states and the caller did not.
    pub fn remark(&self) -> String {
        match self.container {
            Container::Wav(shape) if shape.sample_rate != Some(shape.wav_rate().into()) => {
                format!("; marked as {} Hz", shape.wav_rate())
            }
            _ => String::new(),
        }
    }

    pub fn finish(mut self, samples: u64) -> Result<()> {
        self.complete(samples).map_err(|error| self.output.failure(error))?;
        self.output.commit()?;
        self.metadata.map_or(Ok(()), AtomicFile::commit)
    }

    fn complete(&mut self, samples: u64) -> io::Result<()> {
        self.buffer.extend_from_slice(self.container.trailer(samples));
        self.drain()?;
        if let Container::Wav(_) | Container::Npy(_) | Container::Mif { .. } = self.container {
            let header = self.container.header(samples);
            match (&mut self.spool, self.output.seekable()) {
                (Some(spool), _) => spool.rewind().and_then(|()| spool.write_all(&header))?,
                (_, Some(file)) => file.rewind().and_then(|()| file.write_all(&header))?,
                _ => {}
            }
        }
        if let Some(spool) = &mut self.spool {
            spool.rewind()?;
        }
        match (&self.container, &mut self.spool, &mut self.metadata) {
            // Both files of a pair are on the disk before either takes its name.
            (Container::Sigmf(shape), _, Some(metadata)) => {
                metadata.write_all(shape.sigmf_metadata().as_bytes())?;
                metadata.sync()
            }
            (Container::Sigmf(shape), Some(spool), _) => {
                let (metadata, stem) = (shape.sigmf_metadata(), &self.stem);
                let mut archive = tar::Builder::new(&mut self.output);
                let mut add = |extension: &str, size: u64, contents: &mut dyn Read| {
                    let mut header = tar::Header::new_ustar();
                    header.set_size(size);
                    header.set_mode(0o644);
                    archive.append_data(&mut header, format!("{stem}/{stem}.{extension}"), contents)
                };
                add("sigmf-meta", metadata.len() as u64, &mut metadata.as_bytes())?;
                add("sigmf-data", shape.bytes(samples), spool)?;
                archive.finish()
            }
            (_, Some(spool), _) => io::copy(spool, &mut self.output).map(drop),
            _ => Ok(()),
        }
    }
}
