//! Opening, closing and adopting clouds.

use super::start::MoteKey;
use crate::import::options::{MoteImportOptions, read_options};
use crate::job::MoteJob;
use crate::support::prelude::*;
use crate::world::cloud::MoteCloud;
use crate::world::{MoteWorld, range};
use mote_runtime::lifecycle::{Key, Source, State};

/// Where a cloud is in its life.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteLifeState {
    /// It has no points. So is a key that is not known.
    Closed = 0,
    /// Its scan is being converted, or the scan of the cloud whose piece it claims.
    Opening = 1,
    /// It has points.
    Open = 2,
    /// It is a piece whose making has been undone.
    Undone = 3,
}

/// What is known of a cloud.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteLifeStatus {
    pub state: MoteLifeState,
    /// How far its conversion is, from 0 to 1. It is 1 when none is running.
    pub progress: f32,
    /// Null unless it is open or undone. Place, edit and query the cloud through it.
    pub cloud: MoteCloud,
    /// For a piece, the cloud that it was taken from. Otherwise zero.
    pub parent: MoteKey,
}

/// Opens any scan as the cloud `key`, in place of an earlier one with its edits and pieces, unless
/// `keep_edits` is set for a scan that was imported again. One that does not stream is converted in
/// the background into `cache_folder`, once for all who ask. A file that is missing or unknown is
/// refused at once, and the earlier scan stays. It reads file headers. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_open(
    world: MoteWorld,
    key: MoteKey,
    scan: *const c_char,
    cache_folder: *const c_char,
    options: *const MoteImportOptions,
    keep_edits: MoteBool,
) -> MoteResult {
    call(|| {
        let (life, scan) = (world.life()?, text::path(scan, "scan")?);
        let cache = text::path(cache_folder, "cache_folder")?;
        let source = Source::prepare(scan, cache, &read_options(options)?)?;
        // Saved edits name attached scans relative to this, as they do after `mote_cloud_open`.
        let file = source.file().map(ToOwned::to_owned);
        if keep_edits != 0 {
            life.reopen(Key(key), source, file)
        } else {
            life.open(Key(key), source, file)
        }
    })
}

/// As `mote_life_open`, for what `mote_cloud_open_range` takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_open_range(
    world: MoteWorld,
    key: MoteKey,
    path: *const c_char,
    offset: u64,
    length: u64,
) -> MoteResult {
    call(|| {
        let (life, path) = (world.life()?, text::path(path, "path")?);
        life.open(
            Key(key),
            Source::Opened(range::open(path, offset, length)?),
            Some(path.to_owned()),
        )
    })
}

/// As `mote_life_open`, for the output of a job such as `mote_import_points`. The job's handle goes
/// stale, and its file is deleted after use.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_open_job(world: MoteWorld, key: MoteKey, job: MoteJob) -> MoteResult {
    call(|| world.life()?.open(Key(key), Source::Temporary(job.into_job()?), None))
}

/// Blocks until the cloud is no longer opening. Poll next.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_wait_until_open(world: MoteWorld, key: MoteKey) -> MoteResult {
    call(|| world.life().map(|life| life.wait_until_open(Key(key))))
}

/// Lets go of a cloud's scan, with its edits and pieces.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_close(world: MoteWorld, key: MoteKey) -> MoteResult {
    call(|| world.life().map(|life| life.close(Key(key))))
}

/// Forgets a cloud or a body that you have destroyed. Pieces taken from a cloud stay.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_free(world: MoteWorld, key: MoteKey) -> MoteResult {
    call(|| world.life().map(|life| life.free(Key(key))))
}

/// Gives the piece of a `MOTE_LIFE_EVENT_KIND_PIECE_ADDED` to your object `key`.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_adopt(world: MoteWorld, key: MoteKey, piece: MoteCloud) -> MoteResult {
    call(|| {
        let (owner, piece) = (world.get()?, piece.get()?);
        if !std::sync::Arc::ptr_eq(&owner, &piece.owner) {
            return Err(Error::invalid("the piece is of another world", "Pass its own world"));
        }
        world.life()?.adopt(Key(key), piece.id)
    })
}

/// Gives the key of the object that has a cloud or piece, or zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_key(cloud: MoteCloud, key: *mut MoteKey) -> MoteResult {
    call(|| {
        let (key, cloud) = (pointer::output(key, "key")?, cloud.get()?);
        *key = cloud.owner.life.get().and_then(|life| life.key_of(cloud.id)).map_or(0, |key| key.0);
        Ok(())
    })
}

/// Asks where a cloud is in its life.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_get_status(
    world: MoteWorld,
    key: MoteKey,
    status: *mut MoteLifeStatus,
    status_size: u32,
) -> MoteResult {
    call(|| {
        let output = Output::new(status, status_size, "status")?;
        let (object, life) = (world.get()?, world.life()?);
        let status = life.status(Key(key));
        let state = match status.state {
            State::Opening => MoteLifeState::Opening,
            State::Open(_) => MoteLifeState::Open,
            State::Undone(_) => MoteLifeState::Undone,
            _ => MoteLifeState::Closed,
        };
        let cloud = status.state.cloud().map(|id| object.handle_of(&object.world.lock(), id));
        let parent = life.parent(Key(key)).map_or(0, |parent| parent.0);
        let progress = status.progress;
        output.set(MoteLifeStatus { state, progress, cloud: cloud.unwrap_or_default(), parent });
        Ok(())
    })
}
