//! Edits in saved games, and in the host's own scenes.

use super::start::MoteKey;
use crate::job::MoteJob;
use crate::support::prelude::*;
use crate::world::MoteWorld;
use crate::world::cloud::MoteCloud;
use mote_runtime::lifecycle::Key;

unsafe fn give(
    find: impl FnOnce() -> Result<Vec<u8>>,
    bytes: *mut u8,
    capacity: u64,
    count: *mut u64,
) -> Result<()> {
    let count = pointer::output(count, "count")?;
    let found = find()?;
    pointer::fill(bytes, capacity, "bytes", &found)?;
    *count = found.len() as u64;
    Ok(())
}

/// Says who a piece is, for the edits that are saved from now on. Loading gives `name` and `data`
/// back in an event, with the body that the piece has at this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_set_label(
    world: MoteWorld,
    key: MoteKey,
    name: *const c_char,
    data: *const c_char,
) -> MoteResult {
    call(|| world.life()?.set_label(Key(key), text::read(name, "name")?, text::read(data, "data")?))
}

/// As `mote_cloud_set_edits`, and the pieces that are kept are announced as restored. Follow next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_set_edits(
    world: MoteWorld,
    key: MoteKey,
    bytes: *const u8,
    count: u64,
) -> MoteResult {
    call(|| world.life()?.set_edits(Key(key), pointer::array(bytes, count, "bytes")?, None))
}

/// Starts to write the edits and pieces, as they are now, to a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_start_saving(
    world: MoteWorld,
    key: MoteKey,
    path: *const c_char,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        *job = world.life()?.start_saving(Key(key), text::path(path, "path")?)?.into();
        Ok(())
    })
}

/// Starts to read a file of edits, and then sets them as `mote_life_set_edits` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_start_loading(
    world: MoteWorld,
    key: MoteKey,
    path: *const c_char,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        *job = world.life()?.start_loading(Key(key), text::path(path, "path")?)?.into();
        Ok(())
    })
}

/// Gives what your scene should keep of a cloud: nothing if it is unedited or a piece. `count` is
/// how many bytes that takes, of which up to `capacity` are written. `bytes` may be null if that is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_get_stored_edits(
    world: MoteWorld,
    key: MoteKey,
    bytes: *mut u8,
    capacity: u64,
    count: *mut u64,
) -> MoteResult {
    call(|| give(|| world.life()?.stored_edits(Key(key)), bytes, capacity, count))
}

/// Gives those back. They are applied now, or when the scan opens. Their pieces are not announced:
/// your objects claim them, and the rest are freed a frame after the cloud is first visible.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_store_edits(
    world: MoteWorld,
    key: MoteKey,
    bytes: *const u8,
    count: u64,
) -> MoteResult {
    call(|| {
        world.life()?.store_edits(Key(key), pointer::array(bytes, count, "bytes")?.to_vec());
        Ok(())
    })
}

/// Gives the edits that turn a fresh cloud of a piece's scan into the piece, for a copy or a prefab,
/// in the way of `mote_life_get_stored_edits`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_get_piece_edits(
    world: MoteWorld,
    key: MoteKey,
    bytes: *mut u8,
    capacity: u64,
    count: *mut u64,
) -> MoteResult {
    call(|| give(|| world.life()?.piece_edits(Key(key)), bytes, capacity, count))
}

/// Has `key` be the piece at `index` in the stored edits of the cloud `of`, counting as
/// `mote_cloud_get_pieces` did when they were stored, without undone pieces. It is found or lost once
/// that cloud is no longer opening. If another object has the piece, this one gets a copy.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_claim(
    world: MoteWorld,
    key: MoteKey,
    of: MoteKey,
    index: u32,
) -> MoteResult {
    call(|| world.life().map(|life| life.claim(Key(key), Key(of), index as usize, Vec::new())))
}

/// Repeats the `bytes` of a `MOTE_LIFE_EVENT_KIND_EDITED` from another machine, on a cloud of the
/// same scan. Apply each once, in order. It never waits, and is not announced again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_apply_change(
    cloud: MoteCloud,
    bytes: *const u8,
    count: u64,
) -> MoteResult {
    call(|| cloud.with(|scene, id| scene.apply_change(id, pointer::array(bytes, count, "bytes")?)))
}
