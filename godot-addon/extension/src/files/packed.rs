//! Clouds in an exported game. `addons/mote/editor/exporter.gd` puts them there.

use super::paths::{PROJECT, project_folder};
use godot::classes::FileAccess;
use godot::classes::file_access::ModeFlags;
use godot::prelude::*;
use mote_runtime::lifecycle::Source;
use mote_runtime::store::{self, NodeSource, ReadAt};
use mote_runtime::{Error, Result};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::{Arc, Weak};

/// The exported form of the scan that was at `path` in the project.
pub fn find(path: &str) -> Option<Result<Source>> {
    // The second is a file that an export filter or the Keep import mode let through as it was.
    let mut in_pack = [format!("{path}.stream.jet"), path.to_owned()].into_iter();
    in_pack
        .find(|path| FileAccess::file_exists(path))
        .map(|path| open(&path).map(Source::Opened))
        .or_else(|| {
            let beside = project_folder().join("scans").join(path.strip_prefix(PROJECT)?);
            Some(Ok(Source::File(beside.read_dir().ok()?.next()?.ok()?.path())))
        })
}

/// Clouds that are given one source share their points.
fn open(path: &str) -> Result<Arc<dyn NodeSource>> {
    static OPEN: Mutex<BTreeMap<String, Weak<dyn NodeSource>>> = Mutex::new(BTreeMap::new());
    let mut open = OPEN.lock();
    if let Some(points) = open.get(path).and_then(Weak::upgrade) {
        return Ok(points);
    }
    let file = FileAccess::open(path, ModeFlags::READ)
        .ok_or_else(|| Error::from(io::Error::from(io::ErrorKind::NotFound)).in_file(path))?;
    let length = file.get_length();
    let points =
        store::open_reader(Box::new(PackedFile(Mutex::new(file))), length, Path::new(path))?;
    open.insert(path.to_owned(), Arc::downgrade(&points));
    Ok(points)
}

#[derive(Debug)]
struct PackedFile(Mutex<Gd<FileAccess>>);

// SAFETY: a FileAccess is tied to no thread, and this is the only reference to it.
unsafe impl Send for PackedFile {}
// SAFETY: the mutex lets one thread at a time use it.
unsafe impl Sync for PackedFile {}

impl ReadAt for PackedFile {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut file = self.0.lock();
        file.seek(offset);
        let bytes = file.get_buffer(buffer.len() as i64);
        if bytes.len() != buffer.len() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        buffer.copy_from_slice(bytes.as_slice());
        Ok(())
    }
}
