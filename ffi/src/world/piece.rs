//! Capture nodes: pieces of a cloud that move on their own.

use super::cloud::MoteCloud;
use super::region::{MoteRegion, read_region};
use crate::geometry::MoteTransform;
use crate::support::prelude::*;
use mote_runtime::scene::{Access, CaptureMode};

unsafe fn capture(
    cloud: MoteCloud,
    region: *const MoteRegion,
    mode: CaptureMode,
    access: Access,
    piece: *mut MoteCloud,
) -> Result<()> {
    let piece = pointer::output(piece, "piece")?;
    let (shape, classes) = read_region(region)?;
    let made = cloud.with_world(|world, id| match access {
        Access::Full => world.capture(id, &shape, classes, mode),
        _ => world.lock().capture_uncounted(id, &shape, classes, mode),
    })?;
    *piece = cloud.make(|_, _| Ok(made))?;
    Ok(())
}

/// Moves the points in `region` to a new piece, in place. If none is visible, the piece is null and
/// nothing changes. It may read the disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_cut(
    cloud: MoteCloud,
    region: *const MoteRegion,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| capture(cloud, region, CaptureMode::Cut, Access::Full, piece))
}

/// As `mote_cloud_cut`, but the cloud keeps the points too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_copy(
    cloud: MoteCloud,
    region: *const MoteRegion,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| capture(cloud, region, CaptureMode::Copy, Access::Full, piece))
}

/// As `mote_cloud_cut`, but it never waits. The piece has the same points, but they are not counted:
/// it may turn out empty, and its origin is only near their middle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_cut_uncounted(
    cloud: MoteCloud,
    region: *const MoteRegion,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| capture(cloud, region, CaptureMode::Cut, Access::Loaded, piece))
}

/// The same for `mote_cloud_copy`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_copy_uncounted(
    cloud: MoteCloud,
    region: *const MoteRegion,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| capture(cloud, region, CaptureMode::Copy, Access::Loaded, piece))
}

/// Makes another piece with the points and edits of `cloud`, placed by `transform`. The two share
/// their points, in memory and on the GPU, and are edited apart.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_paste(
    cloud: MoteCloud,
    transform: *const MoteTransform,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| {
        let piece = pointer::output(piece, "piece")?;
        let transform = pointer::read(transform, "transform")?.into();
        *piece = cloud.make(|scene, id| scene.paste(id, transform).map(Some))?;
        Ok(())
    })
}

/// Opens a file as `mote_cloud_open` does, as a piece of `cloud` that `transform` places.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_attach(
    cloud: MoteCloud,
    path: *const c_char,
    transform: *const MoteTransform,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| {
        let piece = pointer::output(piece, "piece")?;
        let transform = pointer::read(transform, "transform")?.into();
        let path = text::path(path, "path")?;
        let source = cloud.with_world(|world, _| world.source_of(path))?;
        let path = Some(path.to_owned());
        *piece = cloud.make(|scene, id| scene.attach(id, source, path, transform).map(Some))?;
        Ok(())
    })
}

/// Lists the pieces of a cloud, and theirs, oldest first, undone ones included. `count` is how many
/// there are, of which up to `capacity` are written. `pieces` may be null if `capacity` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_pieces(
    cloud: MoteCloud,
    pieces: *mut MoteCloud,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let object = cloud.get()?;
        *count = object.owner.list(|scene| scene.pieces(object.id), pieces, capacity)?;
        Ok(())
    })
}

/// Gives a number that names the piece among those of its cloud. It is the same on every peer and in
/// every saved game, and is zero for a cloud that was opened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_piece_id(
    cloud: MoteCloud,
    piece_id: *mut u64,
) -> MoteResult {
    call(|| {
        let piece_id = pointer::output(piece_id, "piece_id")?;
        *piece_id = cloud.with(|scene, id| scene.piece_id(id))?;
        Ok(())
    })
}

/// Finds the member of the cloud's family that has `piece_id`. If that is undone or freed, `piece` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_find_piece(
    cloud: MoteCloud,
    piece_id: u64,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| {
        let piece = pointer::output(piece, "piece")?;
        *piece = cloud.make(|scene, id| scene.find_piece(id, piece_id))?;
        Ok(())
    })
}
