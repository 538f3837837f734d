//! The surface of a cloud that stands still, as a mesh for each cell of its octree.

use super::{MoteMesh, MoteWinding, WINDINGS, limit};
use crate::geometry::MoteVec3;
use crate::support::prelude::*;
use crate::world::cloud::MoteCloud;
use glam::DAffine3;
use mote_runtime::scene::collider::{
    ColliderEvent, ColliderOptions, Colliders, EngineMesh, Focus, Winding,
};
use parking_lot::Mutex;

/// The surface of one cloud as a mesh for each cell of its octree, built and kept up to date in the background.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteColliders {
    pub id: u64,
}

pub(crate) struct CollidersObject {
    colliders: Colliders,
    cloud: MoteCloud,
    streamed: bool,
    scan_to_local: DAffine3,
    winding: Winding,
    lent: Option<LentMesh>,
}

/// The last event's mesh, which the caller reads in place.
struct LentMesh {
    mesh: MoteMesh,
    _arrays: EngineMesh,
}

// SAFETY: its pointers lead only into the arrays that it owns.
unsafe impl Send for LentMesh {}

/// Local units to one unit of the scan, which is what the core measures voxels in.
fn scale(scan_to_local: &DAffine3) -> f64 {
    scan_to_local.matrix3.x_axis.length()
}

impl Handle for MoteColliders {
    type Object = Mutex<CollidersObject>;
    const KIND: &'static str = "collider set";

    fn id(self) -> u64 {
        self.id
    }
}

/// How a surface is built.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteColliderOptions {
    pub size: u32,
    pub winding: MaybeUninit<MoteWinding>,
    /// The smallest feature, in the cloud's local units, or 0 to choose it from the points' spacing.
    pub voxel_size: f64,
    /// About how far simplifying may move the surface, from 0 to 1 voxel. 0 keeps every triangle.
    pub simplify: f64,
    /// Builds only the meshes near each focus, as a large cloud needs.
    pub streamed: MoteBool,
    /// The threads to build on, or 0 to have that chosen.
    pub threads: u32,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteColliderOptions {
    fn defaults() -> Self {
        let options = ColliderOptions::default();
        Self {
            size: 0,
            winding: choice::write(Winding::default(), WINDINGS),
            voxel_size: options.voxel_size.unwrap_or(0.0),
            simplify: options.simplify,
            streamed: 0,
            threads: options.threads as u32,
        }
    }
}

/// A ball in the world within which colliders are wanted. The layout never changes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteFocus {
    pub center: MoteVec3,
    pub radius: f64,
}

/// What to do to your collision shapes.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteColliderChange {
    /// Nothing is ready.
    #[expect(dead_code, reason = "it is what a zeroed event holds")]
    None = 0,
    /// Make a shape.
    Added = 1,
    /// Change the shape of this id.
    Replaced = 2,
    /// Free the shape of this id.
    Removed = 3,
}

/// A change to the surface within one cell of the octree.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteColliderEvent {
    pub change: MoteColliderChange,
    /// Zero.
    pub reserved: u32,
    /// Names the shape from when it is added until it is removed.
    pub id: u64,
    /// Null unless a shape is added or replaced. It lasts until the next poll of these colliders.
    pub mesh: *const MoteMesh,
}

/// How a surface is getting on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteColliderStatus {
    /// Whether nothing is left to build or to poll.
    pub settled: MoteBool,
    /// The meshes that are known to need building.
    pub meshes_waiting: u32,
    /// The voxel size in use, in the cloud's local units, or 0 until it has been chosen.
    pub voxel_size: f64,
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_collider_options(
    options: *mut MoteColliderOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Starts to build the surface of a cloud, without its pieces. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_colliders_create(
    cloud: MoteCloud,
    options: *const MoteColliderOptions,
    colliders: *mut MoteColliders,
) -> MoteResult {
    call(|| {
        let made = pointer::output(colliders, "colliders")?;
        let given = sized::read_or_defaults(options, "options")?;
        let (winding, streamed) =
            (choice::read(given.winding, WINDINGS, "winding")?, given.streamed != 0);
        let (snapshot, scan_to_local) = cloud.snapshot()?;
        let mut options = ColliderOptions::default();
        options.voxel_size =
            Some(given.voxel_size / scale(&scan_to_local)).filter(|&size| size != 0.0);
        (options.simplify, options.threads) = (given.simplify, given.threads as usize);
        let colliders = Colliders::new(snapshot, options, streamed.then_some(&[]))?;
        let object =
            CollidersObject { colliders, cloud, streamed, scan_to_local, winding, lent: None };
        made.id = handle::insert(Mutex::new(object));
        Ok(())
    })
}

/// Call it each frame. It has the meshes that edits touched rebuilt and, if streamed, adds those
/// near each focus and removes those well away from all. `focus` may be null if `count` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_colliders_update(
    colliders: MoteColliders,
    focus: *const MoteFocus,
    count: u32,
) -> MoteResult {
    call(|| {
        let to_core = |focus: &MoteFocus| Focus::new(focus.center.into(), focus.radius);
        let focus: Vec<_> =
            pointer::array(focus, count.into(), "focus")?.iter().map(to_core).collect();
        let object = colliders.get()?;
        let CollidersObject { colliders, cloud, streamed, .. } = &mut *object.lock();
        cloud.with(|scene, id| colliders.follow(scene.cloud(id)?, streamed.then_some(&focus)))
    })
}

/// Takes the next change, if one is ready. Take a few a frame, to spread your engine's own work.
/// It fails, once, if the voxel size does not suit the cloud or some of it cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_colliders_poll(
    colliders: MoteColliders,
    event: *mut MoteColliderEvent,
    event_size: u32,
) -> MoteResult {
    use MoteColliderChange::{Added, Removed, Replaced};
    call(|| {
        let output = Output::new(event, event_size, "event")?;
        let object = colliders.get()?;
        let CollidersObject { colliders, scan_to_local, winding, lent, .. } = &mut *object.lock();
        *lent = None;
        let (change, id, built) = match colliders.poll() {
            Some(ColliderEvent::Failed(error)) => return Err(error),
            Some(ColliderEvent::Added(region)) => (Added, region.id, Some(region.mesh)),
            Some(ColliderEvent::Replaced(region)) => (Replaced, region.id, Some(region.mesh)),
            Some(ColliderEvent::Removed(id)) => (Removed, id, None),
            _ => return Ok(()),
        };
        *lent = built.map(|built| {
            let arrays = built.for_engine(scan_to_local, *winding);
            LentMesh { mesh: (&arrays).into(), _arrays: arrays }
        });
        let mesh = lent.as_ref().map_or(std::ptr::null(), |lent| &raw const lent.mesh);
        output.set(MoteColliderEvent { change, reserved: 0, id, mesh });
        Ok(())
    })
}

/// Waits until all that has been asked for is ready to poll, for at most `milliseconds`, which may
/// be `MOTE_FOREVER`. `ready`, which may be null, says whether it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_colliders_wait(
    colliders: MoteColliders,
    milliseconds: u32,
    ready: *mut MoteBool,
) -> MoteResult {
    let wait = || Ok(colliders.get()?.lock().colliders.wait(limit(milliseconds)).into());
    call(|| pointer::optional_output(ready, "ready", wait))
}

/// Asks how a surface is getting on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_colliders_get_status(
    colliders: MoteColliders,
    status: *mut MoteColliderStatus,
    status_size: u32,
) -> MoteResult {
    call(|| {
        let status = Output::new(status, status_size, "status")?;
        let object = colliders.get()?;
        let CollidersObject { colliders, scan_to_local, .. } = &*object.lock();
        status.set(MoteColliderStatus {
            settled: colliders.is_settled().into(),
            meshes_waiting: colliders.regions_waiting() as u32,
            voxel_size: colliders.voxel_size().unwrap_or(0.0) * scale(scan_to_local),
        });
        Ok(())
    })
}

/// Stops building, and frees the colliders.
#[unsafe(no_mangle)]
pub extern "C" fn mote_colliders_destroy(colliders: MoteColliders) -> MoteResult {
    call(|| colliders.take().map(drop))
}
