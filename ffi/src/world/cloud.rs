//! Opening, placing and exporting clouds.

use super::{MoteWorld, WorldObject};
use crate::geometry::MoteTransform;
use crate::job::MoteJob;
use crate::support::prelude::*;
use glam::DAffine3;
use mote_runtime::World;
use mote_runtime::scene::{CloudId, CloudSnapshot, Scene};
use std::sync::Arc;

/// A cloud, or a piece of one.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteCloud {
    pub id: u64,
}

pub(crate) struct CloudObject {
    pub owner: Arc<WorldObject>,
    pub id: CloudId,
}

impl Handle for MoteCloud {
    type Object = CloudObject;
    const KIND: &'static str = "cloud";

    fn id(self) -> u64 {
        self.id
    }
}

impl MoteCloud {
    /// Runs `work` with the cloud's world locked.
    pub(crate) fn with<T>(self, work: impl FnOnce(&mut Scene, CloudId) -> Result<T>) -> Result<T> {
        let object = self.get()?;
        work(&mut object.owner.world.lock(), object.id)
    }

    /// Runs `work` with the cloud's world, for a call that locks it only when it must.
    pub(crate) fn with_world<T>(
        self,
        work: impl FnOnce(&World, CloudId) -> Result<T>,
    ) -> Result<T> {
        let object = self.get()?;
        work(&object.owner.world, object.id)
    }

    /// The cloud's points and edits as they are now, and the transform from them to its local space.
    pub(crate) fn snapshot(self) -> Result<(CloudSnapshot, DAffine3)> {
        self.with(|scene, id| {
            scene.cloud(id).map(|cloud| (cloud.snapshot().clone(), *cloud.scan_to_local()))
        })
    }

    /// Runs `make` with the cloud's world locked, and gives the handle of what it made, or null.
    pub(super) fn make(
        self,
        make: impl FnOnce(&mut Scene, CloudId) -> Result<Option<CloudId>>,
    ) -> Result<Self> {
        let object = self.get()?;
        let mut scene = object.owner.world.lock();
        let made = make(&mut scene, object.id)?;
        Ok(made.map(|id| object.owner.handle_of(&scene, id)).unwrap_or_default())
    }
}

/// Adds the cloud in a file that streams, such as a `.mote`, with its origin at the
/// world's. It reads only the file's header. For other scans, see `mote_prepare`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_open(
    world: MoteWorld,
    path: *const c_char,
    cloud: *mut MoteCloud,
) -> MoteResult {
    call(|| {
        let cloud = pointer::output(cloud, "cloud")?;
        let object = world.get()?;
        let id = object.world.open(text::path(path, "path")?)?;
        *cloud = object.handle_of(&object.world.lock(), id);
        Ok(())
    })
}

/// Frees a cloud or piece. Pieces taken from it stay.
#[unsafe(no_mangle)]
pub extern "C" fn mote_cloud_destroy(cloud: MoteCloud) -> MoteResult {
    call(|| {
        let Some(object) = cloud.take()? else { return Ok(()) };
        let mut scene = object.owner.world.lock();
        object.owner.handles.lock().remove(&object.id);
        scene.remove(object.id)
    })
}

/// Whether the handle names a cloud. Mote itself frees an undone piece once it cannot be redone,
/// and the pieces that `mote_cloud_load_edits` replaces.
#[unsafe(no_mangle)]
pub extern "C" fn mote_cloud_is_valid(cloud: MoteCloud) -> MoteBool {
    mote_runtime::guarded(|| cloud.with(|scene, id| scene.cloud(id).map(drop))).is_ok().into()
}

/// Gives the transform from the cloud's local space to the world.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_get_transform(
    cloud: MoteCloud,
    transform: *mut MoteTransform,
) -> MoteResult {
    call(|| {
        let transform = pointer::output(transform, "transform")?;
        *transform = cloud.with(|scene, id| Ok(*scene.cloud(id)?.transform()))?.into();
        Ok(())
    })
}

/// Places a cloud or piece in the world. Its pieces do not move with it. No point is touched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_set_transform(
    cloud: MoteCloud,
    transform: *const MoteTransform,
) -> MoteResult {
    call(|| {
        let transform = pointer::read(transform, "transform")?.into();
        cloud.with(|scene, id| scene.set_transform(id, transform))
    })
}

/// Places a cloud where its scan's coordinates put it beside `other`, as neighbouring tiles of a
/// survey lie. It takes on the size and the turn of `other`. Its pieces do not move with it.
#[unsafe(no_mangle)]
pub extern "C" fn mote_cloud_align_to(cloud: MoteCloud, other: MoteCloud) -> MoteResult {
    call(|| {
        let other = other.get()?;
        if !Arc::ptr_eq(&cloud.get()?.owner, &other.owner) {
            let remedy = "Open both clouds in one world";
            return Err(Error::invalid("the other cloud is in another world", remedy));
        }
        cloud.with(|scene, id| scene.align_to(id, other.id).map(drop))
    })
}

/// Starts to write a cloud and its pieces as they are now, in the scan's own coordinates. The
/// path ends in `.mote`, `.las`, `.laz`, `.ply` or `.xyz`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_cloud_export(
    cloud: MoteCloud,
    path: *const c_char,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let object = cloud.get()?;
        *job = object.owner.world.export(object.id, text::path(path, "path")?)?.into();
        Ok(())
    })
}
