//! Convex shapes for a piece that moves.

use super::{MoteMesh, MoteWinding, WINDINGS, limit};
use crate::support::prelude::*;
use crate::world::cloud::MoteCloud;
use glam::DAffine3;
use mote_runtime::scene::collider::{EngineMesh, HullJob, Winding};
use parking_lot::Mutex;
use std::time::Duration;

/// Convex hulls of a cloud or piece, each of at most 64 vertices, made in the background.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteHulls {
    pub id: u64,
}

pub(crate) struct HullsObject {
    job: HullJob,
    scan_to_local: DAffine3,
    winding: Winding,
    outcome: Option<Result<Vec<EngineMesh>>>,
}

impl HullsObject {
    fn wait(&mut self, limit: Duration) -> Result<Option<&Vec<EngineMesh>>> {
        if self.outcome.is_none() {
            self.outcome = self.job.take(limit).map(|made| {
                Ok(made?
                    .iter()
                    .map(|hull| hull.for_engine(&self.scan_to_local, self.winding))
                    .collect())
            });
        }
        self.outcome.as_ref().map(|outcome| outcome.as_ref().map_err(Error::clone)).transpose()
    }
}

impl Handle for MoteHulls {
    type Object = Mutex<HullsObject>;
    const KIND: &'static str = "hull set";

    fn id(self) -> u64 {
        self.id
    }
}

/// How convex shapes are made.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteHullOptions {
    pub size: u32,
    pub winding: MaybeUninit<MoteWinding>,
    /// 1 makes the convex hull. More make a decomposition that follows hollows; 16 suits most things.
    pub max_parts: u32,
    /// Must be zero.
    pub reserved: u32,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteHullOptions {
    fn defaults() -> Self {
        Self {
            size: 0,
            winding: choice::write(Winding::default(), WINDINGS),
            max_parts: 1,
            reserved: 0,
        }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

/// Fills `options` with the defaults: one hull.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_hull_options(
    options: *mut MoteHullOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Starts to make hulls of the points that are visible now. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_hulls_create(
    cloud: MoteCloud,
    options: *const MoteHullOptions,
    hulls: *mut MoteHulls,
) -> MoteResult {
    call(|| {
        let made = pointer::output(hulls, "hulls")?;
        let given = sized::read_or_defaults(options, "options")?;
        let winding = choice::read(given.winding, WINDINGS, "winding")?;
        let (snapshot, scan_to_local) = cloud.snapshot()?;
        let job = cloud.get()?.owner.convex.lock().start(snapshot, given.max_parts)?;
        made.id =
            handle::insert(Mutex::new(HullsObject { job, scan_to_local, winding, outcome: None }));
        Ok(())
    })
}

/// Waits for the hulls for at most `milliseconds`: 0 only asks, and `MOTE_FOREVER` has no limit.
/// `ready`, which may be null, says whether they are made. It fails if making them did.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_hulls_wait(
    hulls: MoteHulls,
    milliseconds: u32,
    ready: *mut MoteBool,
) -> MoteResult {
    let wait = || Ok(hulls.get()?.lock().wait(limit(milliseconds))?.is_some().into());
    call(|| pointer::optional_output(ready, "ready", wait))
}

/// Lists hulls that are ready: `count` is how many there are, of which up to `capacity` are written.
/// Their arrays last until `hulls` is destroyed. `mesh_size` is the size of one mesh.
/// `meshes` may be null if `capacity` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_hulls_get_meshes(
    hulls: MoteHulls,
    meshes: *mut MoteMesh,
    mesh_size: u32,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let object = hulls.get()?;
        let mut object = object.lock();
        let not_ready = || Error::invalid("the hulls are not ready", "Call mote_hulls_wait first");
        let made = object.wait(Duration::ZERO)?.ok_or_else(not_ready)?;
        sized::fill(meshes, mesh_size, capacity, "meshes", made.iter().map(MoteMesh::from))?;
        *count = made.len() as u32;
        Ok(())
    })
}

/// Frees hulls, and cancels them if their making has not begun.
#[unsafe(no_mangle)]
pub extern "C" fn mote_hulls_destroy(hulls: MoteHulls) -> MoteResult {
    call(|| hulls.take().map(drop))
}
