//! Made points: for holes, behind cuts, and in craters.

use super::cloud::MoteCloud;
use super::info::{ACCESSES, MoteAccess};
use super::region::{MoteRegion, read_region};
use crate::geometry::MoteVec3;
use crate::job::MoteJob;
use crate::support::prelude::*;
use mote_runtime::scene::Crater;

/// Fills the holes that floors, walls and ground have within `region`, whose classes are not read,
/// as one undo step. It reads the disk. `made`, which may be null, gets the number of points made.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_mend(
    cloud: MoteCloud,
    region: *const MoteRegion,
    made: *mut u64,
) -> MoteResult {
    let mend = || cloud.with_world(|world, id| world.mend(id, &read_region(region)?.0));
    call(|| pointer::optional_output(made, "made", mend))
}

/// Starts `mote_cloud_mend` in the background. The job counts the points made, and has no file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_start_mending(
    cloud: MoteCloud,
    region: *const MoteRegion,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        *job =
            cloud.with_world(|world, id| world.start_mending(id, &read_region(region)?.0))?.into();
        Ok(())
    })
}

/// As `mote_cloud_cut`. In the same undo step it fills the floor and walls that the points hid, and
/// closes the piece's underside and back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_cut_and_mend(
    cloud: MoteCloud,
    region: *const MoteRegion,
    piece: *mut MoteCloud,
) -> MoteResult {
    call(|| {
        let piece = pointer::output(piece, "piece")?;
        let (shape, classes) = read_region(region)?;
        let made = cloud.with_world(|world, id| world.cut_and_mend(id, &shape, classes))?;
        *piece = cloud.make(|_, _| Ok(made))?;
        Ok(())
    })
}

/// Erases a ball and lines the hollow, as one undo step. `normal` points out of the surface into the
/// air, as a hit's does; with zero, Mote guesses. `access` says whether it may read the disk.
/// `made`, which may be null, gets the number of points made.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_erase_crater(
    cloud: MoteCloud,
    center: MoteVec3,
    radius: f64,
    normal: MoteVec3,
    access: MaybeUninit<MoteAccess>,
    made: *mut u64,
) -> MoteResult {
    let crater = Crater::new(center.into(), radius).with_normal(normal.into());
    let erase = || {
        let access = choice::read(access, ACCESSES, "access")?;
        cloud.with_world(|world, id| world.erase_crater(id, &crater, access))
    };
    call(|| pointer::optional_output(made, "made", erase))
}

/// As `mote_cloud_export`, less the points that were made and not measured.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_export_measured(
    cloud: MoteCloud,
    path: *const c_char,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let path = text::path(path, "path")?;
        *job = cloud.with_world(|world, id| world.export_measured(id, path))?.into();
        Ok(())
    })
}
