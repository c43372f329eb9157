//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;
use tempfile::TempPath;

use crate::format::{is_standard, name_of};
use crate::{Error, Result};

/// The temporary files that are still being written. Dropping one removes it from the disk.
static UNFINISHED: Mutex<Vec<TempPath>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of every [`AtomicFile`] that is not yet committed. Call it from a Ctrl-C
/// handler's thread before exiting, since no destructor will run.
pub fn discard_unfinished() {
    unfinished().clear();
}

/// Fails if `output` is one of `inputs`, by any name or link, or through a redirection of `-`.
pub fn refuse_overwrite(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    // Opening a named pipe would block, and one terminal may well be both input and output.
    let regular = |path: &Path, standard: fn() -> io::Result<Handle>| match is_standard(path) {
        true => standard().ok().filter(|handle| handle.as_file().metadata().is_ok_and(|data| data.is_file())),
        false => path.is_file().then(|| Handle::from_path(path).ok()).flatten(),
    };
    let Some(target) = regular(output, Handle::stdout) else { return Ok(()) };
    match inputs.iter().find(|input| regular(input.as_ref(), Handle::stdin).as_ref() == Some(&target)) {
        None => Ok(()),
        Some(input) => Err(Error::call(
            format!("is the same file as the input, {}", name_of(input.as_ref(), "standard input")),
            "write the output to another file",
        )
        .at(name_of(output, "standard output"))),
    }
}

/// A file that takes its name only on [`commit`](Self::commit). Dropped before that, it leaves nothing
/// behind, and an earlier file of that name stays as it was.
///
/// Writes are not buffered. `-`, devices and pipes cannot be replaced, so they are written directly.
#[derive(Debug)]
pub struct AtomicFile {
    name: String,
    // Declared before `pending`, so that the file is closed before it is removed.
    target: Target,
    pending: Option<Pending>,
}

#[derive(Debug)]
enum Target {
    File(File),
    Stdout(io::Stdout),
}

#[derive(Debug)]
struct Pending {
    temporary: PathBuf,
    path: PathBuf,
}

impl Pending {
    fn claim(&self) -> Option<TempPath> {
        let mut files = unfinished();
        let position = files.iter().position(|file| **file == *self.temporary)?;
        Some(files.swap_remove(position))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.claim();
    }
}

impl AtomicFile {
    /// Starts a file. A symbolic link is followed, and a replaced file keeps its permissions.
    pub fn create(path: &Path) -> Result<Self> {
        let name = name_of(path, "standard output");
        let (target, pending) = open(path).map_err(|error| cannot_write(&name, error))?;
        Ok(Self { name, target, pending })
    }

    /// Writes a whole file in one step.
    pub fn save(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        let mut file = Self::create(path)?;
        file.write_all(contents.as_ref()).map_err(|error| file.failure(error))?;
        file.commit()
    }

    /// Gives the file its name, once its contents are on the disk.
    pub fn commit(mut self) -> Result<()> {
        self.sync().map_err(|error| self.failure(error))?;
        let Self { name, target, pending } = self;
        drop(target);
        let Some(pending) = pending else { return Ok(()) };
        let renamed = match pending.claim() {
            Some(temporary) => temporary.persist(&pending.path).map_err(io::Error::from),
            None => Err(io::ErrorKind::Interrupted.into()),
        };
        renamed.map_err(|error| cannot_write(&name, error))
    }

    /// A failed write as an error that names this file.
    pub fn failure(&self, error: io::Error) -> Error {
        cannot_write(&self.name, error)
    }

    /// Some file systems report a full disk only here.
    pub(crate) fn sync(&mut self) -> io::Result<()> {
        match self.seekable() {
            Some(file) => file.sync_data(),
            None => self.flush(),
        }
    }

    /// The temporary file, unless the output is written directly.
    pub(crate) fn seekable(&mut self) -> Option<&mut File> {
        match &mut self.target {
            Target::File(file) if self.pending.is_some() => Some(file),
            _ => None,
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::File(file) => file.write(bytes),
            Target::Stdout(stdout) => stdout.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.target {
            Target::File(file) => file.flush(),
            Target::Stdout(stdout) => stdout.flush(),
        }
    }
}

fn cannot_write(name: &str, error: io::Error) -> Error {
    Error::from(error).at(format_args!("cannot write {name}"))
}

fn open(path: &Path) -> io::Result<(Target, Option<Pending>)> {
    // Behind /dev/stdout may be a file that the shell opened to append to, which must not be replaced.
    if is_standard(path) || path == Path::new("/dev/stdout") {
        return Ok((Target::Stdout(io::stdout()), None));
    }
    let earlier = fs::metadata(path).ok();
    if let Some(earlier) = &earlier {
        // A rename would get past a read-only file's permissions, so ask for them first.
        let file = File::options().write(true).open(path)?;
        if !earlier.is_file() {
            return Ok((Target::File(file), None));
        }
    }
    let path = follow_links(std::path::absolute(path)?);
    let folder = path.parent().unwrap_or(&path);
    let mut files = unfinished();
    // Unlike tempfile's own files, one from `create_new` gets the permissions of any new file.
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".fftsmith-")
        .make_in(folder, |path| File::create_new(path))?
        .into_parts();
    if let Some(earlier) = earlier {
        // Not every file system has permissions to set.
        file.set_permissions(earlier.permissions()).ok();
    }
    let pending = Pending { temporary: temporary.to_path_buf(), path };
    files.push(temporary);
    Ok((Target::File(file), Some(pending)))
}

/// Where a chain of links ends, even if nothing is there yet.
fn follow_links(mut path: PathBuf) -> PathBuf {
    const LONGEST_CHAIN: usize = 40;
    for _ in 0..LONGEST_CHAIN {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    path
}
