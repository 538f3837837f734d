//! A `.mote` that lies within a larger file.

use super::MoteWorld;
use super::cloud::MoteCloud;
use crate::support::prelude::*;
use mote_runtime::store::{self, NodeSource, ReadAt};
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

/// The store checks each read against the range's length.
#[derive(Debug)]
struct FileFrom {
    file: File,
    start: u64,
}

impl ReadAt for FileFrom {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.file.read_at(self.start + offset, buffer)
    }
}

pub(crate) fn open(path: &Path, start: u64, length: u64) -> Result<Arc<dyn NodeSource>> {
    let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
    let (size, file) = opened.map_err(|error| Error::from(error).in_file(path))?;
    if start.checked_add(length).is_none_or(|end| end > size) {
        let cause = format!("it has {size} bytes, and so not {length} from byte {start}");
        return Err(Error::invalid(cause, "Check the offset and the length").in_file(path));
    }
    store::open_reader(Box::new(FileFrom { file, start }), length, path)
}

/// As `mote_cloud_open`, for a `.mote` that is stored as it is in the `length` bytes from `offset`
/// of a larger file, such as an Android package or a game's own archive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_open_range(
    world: MoteWorld,
    path: *const c_char,
    offset: u64,
    length: u64,
    cloud: *mut MoteCloud,
) -> MoteResult {
    call(|| {
        let cloud = pointer::output(cloud, "cloud")?;
        let (object, path) = (world.get()?, text::path(path, "path")?);
        let source = open(path, offset, length)?;
        let mut scene = object.world.lock();
        let id = scene.add(source, Some(path.to_owned()));
        *cloud = object.handle_of(&scene, id);
        Ok(())
    })
}
