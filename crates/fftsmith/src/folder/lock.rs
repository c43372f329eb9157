//! Runs on one folder take turns, so that none sees a core that another is halfway through writing.

use std::fs::File;
use std::path::Path;

/// Others wait until it is dropped. Where the system cannot lock a folder, nothing is held.
pub(super) struct Lock {
    _folder: Option<File>,
}

impl Lock {
    pub fn to_write(folder: &Path) -> Self {
        Self { _folder: File::open(folder).ok().filter(|folder| folder.lock().is_ok()) }
    }

    pub fn to_read(folder: &Path) -> Self {
        Self { _folder: File::open(folder).ok().filter(|folder| folder.lock_shared().is_ok()) }
    }
}
