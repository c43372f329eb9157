//! Writing a folder whole or not at all, and losing nothing that was there.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fftsmith_emit::{BENCH_FOLDER, File, MODEL_FOLDER};

use super::check::first_different_line;
use super::lock::Lock;
use super::manifest::{self, checksum};
use super::{Contents, Stored};
use crate::{Error, Result};

const IN_THE_WAY: &str = "move it away, or choose another folder with -o";

/// What has to happen to a folder.
#[derive(Default)]
struct FolderChanges<'a> {
    /// Files of the earlier core that go, each with the name to keep it under if it was edited.
    leaving: Vec<(PathBuf, Option<PathBuf>)>,
    arriving: Vec<&'a File>,
    notes: Vec<String>,
}

impl Contents {
    /// Returns notes on what became of an earlier core and its edited files.
    pub fn write(&self, folder: &Path) -> Result<Vec<String>> {
        if folder.exists() && !folder.is_dir() {
            return Err(in_the_way(folder, "is not a folder"));
        }
        let mut undo = Undo::default();
        undo.create_folders(folder)?;
        undo.lock = Some(Lock::to_write(folder));
        let plan = self.plan(folder)?;
        if !plan.arriving.is_empty() {
            plan.carry_out(folder, &mut undo)?;
        }
        undo.keep();
        Ok(plan.notes)
    }

    fn plan(&self, folder: &Path) -> Result<FolderChanges<'_>> {
        // Nothing is written or removed through a link.
        let is_blocked = |name: &str| folder.join(name).symlink_metadata().is_ok_and(|data| !data.is_dir());
        for (inner, owner) in [(BENCH_FOLDER, "test bench"), (MODEL_FOLDER, "C model")] {
            if is_blocked(inner) && self.files.iter().any(|file| Path::new(&file.path).starts_with(inner)) {
                return Err(in_the_way(
                    &folder.join(inner),
                    &format!("is in the way of the {owner}'s folder"),
                ));
            }
        }
        let stored = folder.join(manifest::NAME).exists().then(|| Stored::read(folder));
        let stored = stored.transpose().map_err(|error| Error::failure(error, IN_THE_WAY))?;
        let owned = stored.as_ref().map(Stored::owned).unwrap_or_default();
        let is_unedited = |name: &str, bytes: &[u8]| match name {
            manifest::NAME => stored.as_ref().is_some_and(|stored| !manifest::is_edited(&stored.keys)),
            _ => owned.get(name) == Some(&Some(&checksum(bytes))),
        };

        let mut plan = FolderChanges::default();
        let earlier_top = stored.as_ref().and_then(|stored| stored.keys.get("top"));
        if let Some(top) = earlier_top.filter(|&top| Some(top) != self.manifest.get("top")) {
            plan.notes.push(format!("{} held the core {top}, which this one replaces", folder.display()));
        }
        // A file that is listed without a checksum was added to the list by its user.
        for (name, _) in owned.iter().filter(|(name, stated)| stated.is_some() && !self.has(name)) {
            if name.split_once('/').is_some_and(|(inner, _)| is_blocked(inner)) {
                continue;
            }
            let path = folder.join(name);
            match look(&path)? {
                Found::File(bytes) => plan.remove(path, is_unedited(name, &bytes)),
                Found::Nothing | Found::Other => {}
            }
        }
        for file in &self.files {
            let (name, path) = (file.path.as_str(), folder.join(&file.path));
            match look(&path)? {
                Found::Nothing => {}
                Found::File(bytes) if first_different_line(&bytes, &file.text).is_none() => continue,
                Found::File(bytes) if name == manifest::NAME || owned.contains_key(name) => {
                    plan.remove(path, is_unedited(name, &bytes));
                }
                _ => return Err(in_the_way(&path, "is in the way, and fftsmith did not write it")),
            }
            plan.arriving.push(file);
        }
        Ok(plan)
    }
}

fn in_the_way(path: &Path, why: &str) -> Error {
    Error::failure(format!("{} {why}", path.display()), IN_THE_WAY)
}

enum Found {
    Nothing,
    File(Vec<u8>),
    /// A folder, a link or a device.
    Other,
}

fn look(path: &Path) -> Result<Found> {
    match path.symlink_metadata() {
        Ok(data) if data.is_file() => fs::read(path).map(Found::File),
        Ok(_) => Ok(Found::Other),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Found::Nothing),
        Err(error) => Err(error),
    }
    .map_err(Error::io("read", path))
}

fn free_name(path: &Path) -> PathBuf {
    let numbered = (2..).map(|number| format!("edited{number}"));
    let mut names =
        std::iter::once("edited".into()).chain(numbered).map(|end| path.with_added_extension(end));
    names.find(|name| name.symlink_metadata().is_err()).expect("a folder holds only so many files")
}

impl FolderChanges<'_> {
    /// An edited file only gets another name.
    fn remove(&mut self, path: PathBuf, is_unedited: bool) {
        let kept = (!is_unedited).then(|| free_name(&path));
        let note =
            |kept: &PathBuf| format!("{} was edited: that version is now {}", path.display(), kept.display());
        self.notes.extend(kept.as_ref().map(note));
        self.leaving.push((path, kept));
    }

    /// Everything that can run out of space comes first, and then only renames.
    fn carry_out(&self, folder: &Path, undo: &mut Undo) -> Result<()> {
        for file in &self.arriving {
            undo.create_folders(folder.join(&file.path).parent().expect("it is in the folder"))?;
        }
        let staging = tempfile::Builder::new().prefix(".fftsmith-").tempdir_in(folder);
        let staging = undo.staging.insert(staging.map_err(Error::io("write in", folder))?).path().to_owned();
        let staged = |index: usize| staging.join(format!("new{index}"));
        for (index, file) in self.arriving.iter().enumerate() {
            fs::File::create_new(staged(index))
                .and_then(|mut new| new.write_all(file.text.as_bytes()))
                .map_err(Error::io("write", &folder.join(&file.path)))?;
        }
        if fftsmith_tools::interrupted() {
            return Err(fftsmith_tools::Error::Interrupted.into());
        }
        for (index, (path, kept)) in self.leaving.iter().enumerate() {
            let away = kept.clone().unwrap_or_else(|| staging.join(format!("old{index}")));
            undo.rename(path, &away).map_err(Error::io("replace", path))?;
        }
        for (index, file) in self.arriving.iter().enumerate() {
            let path = folder.join(&file.path);
            undo.rename(&staged(index), &path).map_err(Error::io("write", &path))?;
        }
        Ok(())
    }
}

/// Takes back what was done through it when it is dropped, unless that is to be kept.
#[derive(Default)]
struct Undo {
    folders: Vec<PathBuf>,
    staging: Option<tempfile::TempDir>,
    renames: Vec<(PathBuf, PathBuf)>,
    /// Held until all is kept or taken back.
    lock: Option<Lock>,
}

impl Undo {
    fn create_folders(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|path| !path.as_os_str().is_empty() && !path.exists());
        self.folders.splice(..0, missing.map(Path::to_owned));
        fs::create_dir_all(folder).map_err(Error::io("create", folder))
    }

    fn rename(&mut self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)?;
        self.renames.push((from.to_owned(), to.to_owned()));
        Ok(())
    }

    fn keep(mut self) {
        self.folders.clear();
        self.renames.clear();
    }
}

impl Drop for Undo {
    /// The failure that led here is the one to report, so further ones are not.
    fn drop(&mut self) {
        for (from, to) in self.renames.iter().rev() {
            fs::rename(to, from).ok();
        }
        self.staging = None;
        for folder in &self.folders {
            fs::remove_dir(folder).ok();
        }
    }
}
