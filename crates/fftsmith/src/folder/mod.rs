//! A core's folder: what belongs in it, writing that, and checking it.

mod check;
mod lock;
pub(crate) mod manifest;
mod stored;
mod write;

use fftsmith_emit::File;
pub(crate) use stored::Stored;

use crate::Core;
use crate::spec::Options;

/// Everything that `generate` puts in a folder.
pub(crate) struct Contents {
    /// The synthesizable files first, and core.json last.
    files: Vec<File>,
    source_count: usize,
    pub manifest: Options,
}

impl Contents {
    pub fn of(core: &Core, has_c_model: bool) -> Self {
        let mut files = fftsmith_emit::sources(&core.hardware);
        let source_count = files.len();
        files.extend(fftsmith_emit::companions(&core.hardware, &files, has_c_model));
        let manifest = manifest::new(core, &files, source_count);
        files.push(File { path: manifest::NAME.into(), text: manifest::text(&manifest) });
        Self { files, source_count, manifest }
    }

    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.files[..self.source_count].iter().map(|file| file.path.as_str())
    }

    fn has(&self, name: &str) -> bool {
        self.files.iter().any(|file| file.path == name)
    }
}
