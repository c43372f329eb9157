//! Comparing a folder with what belongs in it.

use std::fs;
use std::path::Path;

use super::lock::Lock;
use super::manifest::{self, HISTORY};
use super::{Contents, Stored};
use crate::{Error, Result};

impl Contents {
    /// A line for each file of `folder` that is missing, different or left from another core.
    pub fn differences(&self, folder: &Path) -> Result<Vec<String>> {
        let _lock = Lock::to_read(folder);
        let stored = Stored::read(folder).ok();
        let mut differences = Vec::new();
        for file in &self.files {
            let path = folder.join(&file.path);
            if !path.is_file() {
                differences.push(format!("{}: missing", file.path));
                continue;
            }
            let found = fs::read(&path).map_err(Error::io("read", &path))?;
            let difference = match &stored {
                Some(stored) if file.path == manifest::NAME => self.different_keys(stored),
                _ => first_different_line(&found, &file.text).map(|line| format!("line {line}")),
            };
            differences.extend(difference.map(|place| format!("{}: differs at {place}", file.path)));
        }
        let owned = stored.iter().flat_map(|stored| stored.owned().into_keys());
        let stale = owned.filter(|name| !self.has(name) && folder.join(name).exists());
        differences.extend(stale.map(|name| format!("{name}: left from another core")));
        Ok(differences)
    }

    fn different_keys(&self, stored: &Stored) -> Option<String> {
        let added = stored.keys.keys().filter(|key| !self.manifest.contains_key(*key));
        let keys = self.manifest.keys().chain(added).filter(|key| !HISTORY.contains(&key.as_str()));
        let different = keys.filter(|&key| self.manifest.get(key) != stored.keys.get(key));
        Some(different.map(|key| format!("{key:?}")).collect::<Vec<_>>().join(", "))
            .filter(|keys| !keys.is_empty())
    }
}

/// A line may end in CRLF, as it does in a checkout on Windows.
pub(super) fn first_different_line(found: &[u8], expected: &str) -> Option<usize> {
    let found = String::from_utf8_lossy(found).replace("\r\n", "\n");
    let same = found.bytes().zip(expected.bytes()).take_while(|(a, b)| a == b);
    (found != expected).then(|| same.filter(|&(byte, _)| byte == b'\n').count() + 1)
}
