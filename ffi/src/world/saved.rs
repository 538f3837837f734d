//! Edits and pieces, saved to a file or to memory.

use super::cloud::MoteCloud;
use crate::support::prelude::*;
use mote_runtime::World;
use mote_runtime::scene::CloudId;
use std::path::PathBuf;

/// Writes the edits and pieces of a cloud to a small file, which appears whole or not at all.
/// It waits for the disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_save_edits(
    cloud: MoteCloud,
    path: *const c_char,
) -> MoteResult {
    call(|| cloud.with_world(|world, id| world.save_edits(id, text::path(path, "path")?)))
}

/// Replaces the edits and pieces of a cloud with those in a file, and clears its undo history.
/// `mote_cloud_get_pieces` lists the pieces, which all have new handles; `mote_life_set_edits` keeps
/// those that it can. It waits for the disk. On failure nothing changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_load_edits(
    cloud: MoteCloud,
    path: *const c_char,
) -> MoteResult {
    call(|| load(cloud, |world, id| world.load_edits(id, text::path(path, "path")?)))
}

/// The scene keeps the pieces that it can. A program may destroy the handles that it had before
/// loading, so those must not lead to them.
fn load(
    cloud: MoteCloud,
    load: impl FnOnce(&World, CloudId) -> Result<Vec<CloudId>>,
) -> Result<()> {
    let object = cloud.get()?;
    let pieces = load(&object.owner.world, object.id)?;
    let _scene = object.owner.world.lock();
    let mut handles = object.owner.handles.lock();
    pieces.iter().filter_map(|id| handles.remove(id)).for_each(|piece| handle::forget(piece.id));
    Ok(())
}

/// Stands for the edits file where there is none: it names them in messages, and the paths of
/// attached files are kept relative to it.
fn beside_cloud(world: &World, id: CloudId) -> Result<PathBuf> {
    Ok(world.lock().cloud(id)?.path().unwrap_or("cloud".as_ref()).with_extension("edits"))
}

/// As `mote_cloud_save_edits`, to memory, for a saved game or a scene of your own. `count` is how
/// many bytes they take, of which up to `capacity` are written. `bytes` may be null if that is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_edits(
    cloud: MoteCloud,
    bytes: *mut u8,
    capacity: u64,
    count: *mut u64,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let edits =
            cloud.with_world(|world, id| world.edits_to_bytes(id, &beside_cloud(world, id)?))?;
        pointer::fill(bytes, capacity, "bytes", &edits)?;
        *count = edits.len() as u64;
        Ok(())
    })
}

/// As `mote_cloud_load_edits`, from memory. It reads the headers of attached files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_edits(
    cloud: MoteCloud,
    bytes: *const u8,
    count: u64,
) -> MoteResult {
    call(|| {
        let bytes = pointer::array(bytes, count, "bytes")?;
        load(cloud, |world, id| world.edits_from_bytes(id, bytes, &beside_cloud(world, id)?))
    })
}
