//! Output that appears whole or not at all.

use crate::{Error, Result};
use std::fs::File;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file written beside its destination and renamed over it by [`commit`](Self::commit).
/// Dropping it uncommitted leaves any earlier file as it was.
#[derive(Debug)]
pub struct AtomicFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will become `path`.
    pub fn create(path: &Path) -> Result<Self> {
        let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let temporary = tempfile::Builder::new()
            .prefix(".mote-")
            .suffix(".tmp")
            // Opened by hand to get ordinary permissions; temporary files default to private.
            .make_in(folder, |name| {
                File::options().read(true).write(true).create_new(true).open(name)
            })
            .map_err(|error| Error::from(error).in_file(path))?;
        Ok(Self { temporary, destination: path.to_owned() })
    }

    /// The open file, to write and seek through.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Flushes the file to disk and puts it in place.
    pub fn commit(self) -> Result<()> {
        let Self { temporary, destination } = self;
        let named = |error: std::io::Error| Error::from(error).in_file(&destination);
        temporary.as_file().sync_data().map_err(named)?;
        temporary.persist(&destination).map_err(|failed| named(failed.error))?;
        Ok(())
    }
}
