//! The files that a world has open, so that clouds of one file share its points.

use crate::Result;
use mote_store::NodeSource;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::SystemTime;

/// A file as it is now. One that has been written again is another.
#[derive(PartialEq, Eq, Hash)]
struct Version {
    path: PathBuf,
    size: u64,
    modified: SystemTime,
}

impl Version {
    fn of(path: &Path) -> std::io::Result<Self> {
        let path = path.canonicalize()?;
        let metadata = path.metadata()?;
        Ok(Self { path, size: metadata.len(), modified: metadata.modified()? })
    }
}

#[derive(Default)]
pub(crate) struct OpenFiles(Mutex<FxHashMap<Version, Weak<dyn NodeSource>>>);

impl OpenFiles {
    /// The source of `path` that something still holds, or else a new one.
    pub fn open(&self, path: &Path) -> Result<Arc<dyn NodeSource>> {
        // Opening it says what is wrong with the path.
        let Ok(version) = Version::of(path) else { return mote_store::open(path) };
        let known = self.0.lock().get(&version).and_then(Weak::upgrade);
        if let Some(source) = known {
            return Ok(source);
        }
        let source = mote_store::open(path)?;
        let mut files = self.0.lock();
        files.retain(|_, source| source.strong_count() > 0);
        // Another thread may have opened it meanwhile.
        let first = files.entry(version).or_insert_with(|| Arc::downgrade(&source));
        Ok(first.upgrade().unwrap_or(source))
    }
}
