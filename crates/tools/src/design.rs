//! A design's sources, checked and held in memory.

use std::fs;
use std::path::{Component, Path};

use crate::{Error, Result};

/// Leaves room for a prefix within the 255 bytes of a file name.
pub(crate) const LONGEST_NAME: usize = 200;

/// A top module and the Verilog that defines it.
#[derive(Clone, Debug)]
pub struct Design {
    pub(crate) top: String,
    pub(crate) sources: Vec<SourceFile>,
}

#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    /// The relative path that the user knows the file by, with `/` between its parts. Not yet safe for a tool.
    pub name: String,
    pub text: Vec<u8>,
}

impl Design {
    /// Reads `files`, in order, from `folder`. `top` and `files` may come straight from an edited `core.json`.
    pub fn read(folder: &Path, top: &str, files: &[impl AsRef<Path>]) -> Result<Self> {
        check_identifier("top module", top)?;
        if files.is_empty() {
            return Err(Error::NoFiles);
        }
        let folder = folder.canonicalize().map_err(Error::io("open", folder))?;
        let sources =
            files.iter().map(|file| SourceFile::read(&folder, file.as_ref())).collect::<Result<_>>()?;
        Ok(Self { top: top.to_owned(), sources })
    }

    /// The top module's name, which holds only letters, digits and `_`.
    pub fn top(&self) -> &str {
        &self.top
    }
}

impl SourceFile {
    fn read(folder: &Path, file: &Path) -> Result<Self> {
        let refuse = |problem| Err(Error::SourceFile { file: file.to_owned(), problem });
        let mut parts = Vec::new();
        for component in file.components() {
            match component {
                Component::Normal(part) => parts.push(part.to_string_lossy()),
                Component::CurDir => {}
                Component::ParentDir => return refuse("leaves its folder through `..`"),
                Component::RootDir | Component::Prefix(_) => return refuse("has an absolute path"),
            }
        }
        let path = folder.join(file);
        let resolved = path.canonicalize().map_err(Error::io("read", &path))?;
        if !resolved.starts_with(folder) {
            return refuse("is a link to somewhere outside its folder");
        }
        // Reading a pipe or a device might never end.
        if !resolved.is_file() {
            return refuse("is not a regular file");
        }
        Ok(Self { name: parts.join("/"), text: fs::read(&resolved).map_err(Error::io("read", &path))? })
    }
}

/// Replaces whatever is not a letter, a digit or `_`.
pub(crate) fn plain_word(text: &str) -> String {
    text.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect()
}

/// Stricter than Verilog, which also allows `$`: make and shells would expand that.
pub(crate) fn check_identifier(role: &'static str, name: &str) -> Result<()> {
    let mut nearest = plain_word(name);
    if nearest.chars().next().is_none_or(|first| first.is_ascii_digit()) {
        nearest.insert_str(0, "fft");
    }
    nearest.truncate(LONGEST_NAME);
    if nearest == name { Ok(()) } else { Err(Error::Identifier { role, name: name.to_owned(), nearest }) }
}
