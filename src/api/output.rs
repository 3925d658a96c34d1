//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempDir};

use crate::error::{Error, Result};
use crate::model::explicit::may_accompany;

const TEMPORARY: &str = ".bisimcert-";

/// The temporary files and folders that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes what is half written, and ends the process. For a signal, which runs no destructors.
pub(crate) fn abandon(status: i32) -> ! {
    let files = unfinished();
    files.iter().for_each(|path| drop(fs::remove_file(path).or_else(|_| fs::remove_dir_all(path))));
    std::process::exit(status)
}

/// Finds out, before a long job, whether its result can be written, and would replace none of its inputs.
pub(crate) fn probe(path: &Path, inputs: &[&Path]) -> Result<()> {
    if path == Path::new("-") {
        return Err(Error::input("-o takes the name of a file, and - does not stand for standard output"));
    }
    let target = resolve(path);
    if target.is_file()
        && inputs.iter().map(|input| resolve(input)).any(|it| it == target || may_accompany(&it, &target))
    {
        return Err(Error::input(format!("-o would overwrite the input {}", path.display())));
    }
    let tried = match fs::metadata(&target) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(()),
        _ => tempfile::tempfile_in(folder_of(&target)).map(drop),
    };
    tried.map_err(|cause| unwritable(path, &cause))
}

/// Writes beside `path`, then renames. A device or a pipe cannot be replaced, and is written directly.
pub(crate) fn write_atomically(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let target = resolve(path);
    let fill = |file: &File| {
        let mut buffered = BufWriter::new(file);
        content(&mut buffered).and_then(|()| buffered.flush())
    };
    let written = if fs::metadata(&target).is_ok_and(|found| !found.is_file()) {
        File::create(&target).and_then(|file| fill(&file))
    } else {
        temporary_beside(&target).and_then(|file| {
            let temporary = file.path().to_owned();
            let filled = fill(file.as_file()).and_then(|()| file.as_file().sync_data());
            let renamed = filled.and_then(|()| file.persist(&target).map(drop).map_err(io::Error::from));
            unfinished().retain(|other| *other != temporary);
            renamed
        })
    };
    written.map_err(|cause| unwritable(path, &cause))
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let mut files = unfinished();
    // Opened as any new file is, so that the umask decides who may read it.
    let file = tempfile::Builder::new().prefix(TEMPORARY).make_in(folder_of(target), |path| File::create_new(path))?;
    files.push(file.path().to_owned());
    Ok(file)
}

/// Files that replace those of the working directory together, or not at all.
pub(crate) struct Staging(TempDir);

impl Staging {
    pub(crate) fn new() -> Result<Staging> {
        let mut files = unfinished();
        let folder = tempfile::Builder::new().prefix(TEMPORARY).tempdir_in(".");
        let folder = folder.map_err(|cause| unwritable(Path::new("in the folder"), &cause))?;
        files.push(folder.path().to_owned());
        Ok(Staging(folder))
    }

    /// Where the files are until the commit.
    pub(crate) fn folder(&self) -> &Path {
        self.0.path()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        // The lock keeps a new file out of a folder that a signal is removing.
        let created = (unfinished(), File::create_new(self.path(name))).1;
        let written = created.and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_data()));
        written.map_err(|cause| unwritable(Path::new(name), &cause))
    }

    /// Moves the old files aside and the new ones in. A signal waits for the end, and a failure undoes every move.
    pub(crate) fn commit(&self, removed: &[&str], written: &[&str]) -> Result<()> {
        let _no_signal = unfinished();
        let mut moves = Vec::new();
        for name in removed.iter().chain(written) {
            let place = PathBuf::from(name);
            moves.extend(place.is_file().then(|| (name, place.clone(), self.path(&format!("{name}.old")))));
            moves.extend(written.contains(name).then(|| (name, self.path(name), place)));
        }
        for (done, (name, from, to)) in moves.iter().enumerate() {
            if let Err(cause) = fs::rename(from, to) {
                moves[..done].iter().rev().for_each(|(_, from, to)| drop(fs::rename(to, from)));
                return Err(unwritable(Path::new(name), &cause));
            }
        }
        Ok(())
    }
}

/// Follows links, so that the file they name is the one replaced.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    // The full message would name the temporary file.
    let cause = if cause.get_ref().is_some() { cause.kind().to_string() } else { cause.to_string() };
    Error::input(format!("cannot write {}: {cause}", path.display()))
}
