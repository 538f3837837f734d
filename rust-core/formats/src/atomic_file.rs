//! Output that appears whole or not at all.

use crate::{Error, Result};
use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const PREFIX: &str = ".mote-";
const SUFFIX: &str = ".tmp";

/// A file written beside its destination and renamed over it by [`commit`](Self::commit).
/// Dropping it uncommitted leaves any earlier file as it was.
#[derive(Debug)]
pub struct AtomicFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will become `path`, and removes any that killed processes left beside it.
    pub fn create(path: &Path) -> Result<Self> {
        let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(".".as_ref());
        if path.is_dir() {
            return Err(
                Error::from(std::io::Error::from(std::io::ErrorKind::IsADirectory)).in_file(path)
            );
        }
        remove_abandoned(folder);
        let temporary = tempfile::Builder::new()
            .prefix(PREFIX)
            .suffix(SUFFIX)
            // Opened by hand to get ordinary permissions; temporary files default to private.
            .make_in(folder, |name| {
                File::options().read(true).write(true).create_new(true).open(name)
            })
            .map_err(|error| Error::from(error).in_file(path))?;
        // Marks the file as in use until this process ends. Where locks fail, nothing is removed.
        // The standard library has no locks on Android.
        fs4::FileExt::lock(temporary.as_file()).ok();
        Ok(Self { temporary, destination: path.to_owned() })
    }

    /// The open file, to write and seek through.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Waits until what has been written to `file` is on the disk, as far as that can be known.
    pub fn flush(file: &File) -> std::io::Result<()> {
        /// What macOS answers on a network share.
        const ENOTSUP: i32 = 45;
        match file.sync_data() {
            Err(error)
                if cfg!(target_vendor = "apple") && error.raw_os_error() == Some(ENOTSUP) =>
            {
                Ok(())
            }
            flushed => flushed,
        }
    }

    /// Flushes the file to disk and puts it in place.
    pub fn commit(self) -> Result<()> {
        let Self { mut temporary, destination } = self;
        let named = |error: std::io::Error| Error::from(error).in_file(&destination);
        Self::flush(temporary.as_file()).map_err(named)?;
        replace(temporary.path(), &destination).map_err(named)?;
        temporary.disable_cleanup(true);
        Ok(())
    }
}

/// Renames `new` over `old`, even if Mote has that open. `NamedTempFile::persist` cannot on Windows.
fn replace(new: &Path, old: &Path) -> std::io::Result<()> {
    let Err(refusal) = std::fs::rename(new, old) else { return Ok(()) };
    // On FAT and on shares, Windows lets an open file be moved and deleted, but not replaced.
    let aside = new.with_extension("old");
    let may_be_open = cfg!(windows)
        && refusal.kind() == std::io::ErrorKind::PermissionDenied
        && old.metadata().is_ok_and(|old| old.is_file() && !old.permissions().readonly());
    if !may_be_open || std::fs::rename(old, &aside).is_err() {
        return Err(refusal);
    }
    std::fs::rename(new, old).inspect_err(|_| drop(std::fs::rename(&aside, old)))?;
    std::fs::remove_file(aside).ok();
    Ok(())
}

/// Removes the temporary files in `folder` that no process holds.
fn remove_abandoned(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let ours = name.to_str().is_some_and(|n| n.starts_with(PREFIX) && n.ends_with(SUFFIX));
        // An empty file may be so new that it is not locked yet.
        let new = |file: &Metadata| {
            let age = file.modified().ok().and_then(|time| time.elapsed().ok());
            file.len() == 0 && age.is_none_or(|age| age.as_secs() < 60)
        };
        if ours
            && entry.metadata().is_ok_and(|file| file.is_file() && !new(&file))
            && File::open(entry.path()).is_ok_and(|file| fs4::FileExt::try_lock(&file).is_ok())
        {
            std::fs::remove_file(entry.path()).ok();
        }
    }
}
