//! The folder that a tool runs in, and the safe names of the files there.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::design::{LONGEST_NAME, plain_word};
use crate::{Design, Error, Result};

/// Removed when dropped.
///
/// This crate's own files have names that start with `_`, which no file from outside is allowed.
pub(crate) struct Scratch {
    folder: TempDir,
    /// In lower case, because some file systems ignore case.
    taken: HashSet<String>,
}

impl Scratch {
    pub fn new(parent: &Path) -> Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("fftsmith-")
            .tempdir_in(parent)
            .map_err(|source| Error::Scratch { folder: parent.to_owned(), source })?;
        Ok(Self { folder, taken: HashSet::new() })
    }

    pub fn root(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap_or(self.root()))
            .and_then(|()| fs::write(&path, contents))
            .map_err(Error::io("write", &path))
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.path(name);
        fs::read(&path).map_err(Error::io("read", &path))
    }

    /// What `pick` finds in the lines of a log, which may be too large to hold. A missing log has no lines.
    pub fn scan<T>(&self, log: &str, pick: impl Fn(&str) -> Option<T>) -> Vec<T> {
        let Ok(file) = File::open(self.path(log)) else { return Vec::new() };
        let lines = BufReader::new(file).split(b'\n').map_while(Result::ok);
        lines.filter_map(|line| pick(&String::from_utf8_lossy(&line))).collect()
    }

    /// Takes `name` for a file from outside, if it is safe and free.
    pub fn claim(&mut self, name: &str) -> bool {
        name.len() <= LONGEST_NAME && name.split('/').all(is_plain) && self.taken.insert(name.to_lowercase())
    }

    /// Copies in the design's sources and returns their names here, in order.
    ///
    /// A safe name is kept: messages then point to the user's file, and Yosys, whose results depend on file
    /// names, gives the same counts as in the user's own folder.
    pub fn stage(&mut self, design: &Design) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for (index, source) in design.sources.iter().enumerate() {
            let name = if is_verilog(&source.name) && self.claim(&source.name) {
                source.name.clone()
            } else {
                let stem = plain_word(source.name.strip_suffix(".v").unwrap_or(&source.name));
                format!("_{index}_{stem:.LONGEST_NAME$}.v")
            };
            self.write(&name, &source.text)?;
            names.push(name);
        }
        Ok(names)
    }
}

/// The ending matters: Verilator would build a `.cpp` file into the simulation.
pub(crate) fn is_verilog(name: &str) -> bool {
    name.ends_with(".v") || name.ends_with(".sv")
}

/// Whether no tool can take this part of a path for an option, a pattern or syntax.
fn is_plain(part: &str) -> bool {
    part.starts_with(|c: char| c.is_ascii_alphanumeric())
        && part.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
}
