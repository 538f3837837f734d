//! Worlds, and all that is in them.

pub(crate) mod settings;

pub(crate) mod light;

pub(crate) mod cloud;

pub(crate) mod range;

pub(crate) mod appearance;
pub(crate) mod clip;
pub(crate) mod effects;
pub(crate) mod event;
pub(crate) mod info;

pub(crate) mod region;

pub(crate) mod edit;
mod mending;
mod piece;
pub(crate) mod query;
pub(crate) mod request;
pub(crate) mod sample;
mod saved;

use crate::support::prelude::*;
use cloud::{CloudObject, MoteCloud};
use mote_runtime::World;
use mote_runtime::lifecycle::Lifecycle;
use mote_runtime::scene::collider::HullQueue;
use mote_runtime::scene::{Axes, CloudId, Scene};
use parking_lot::Mutex;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, OnceLock};

/// Clouds that share one point budget and one set of memory caps.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteWorld {
    pub id: u64,
}

pub(crate) struct WorldObject {
    pub world: World,
    pub life: OnceLock<Lifecycle>,
    pub convex: Mutex<HullQueue>,
    /// This and `failures` are locked only while the world is.
    handles: Mutex<HashMap<CloudId, MoteCloud>>,
    failures: Mutex<VecDeque<(CloudId, Error)>>,
}

impl Handle for MoteWorld {
    type Object = WorldObject;
    const KIND: &'static str = "world";

    fn id(self) -> u64 {
        self.id
    }
}

impl WorldObject {
    /// The one handle of a cloud, made when first asked for.
    pub fn handle_of(self: &Arc<Self>, scene: &Scene, id: CloudId) -> MoteCloud {
        let mut handles = self.handles.lock();
        if let Some(&handle) = handles.get(&id) {
            return handle;
        }
        // The scene frees undone pieces unasked, so their handles are swept before the map grows.
        if handles.len() == handles.capacity() {
            let gone = handles.extract_if(|&id, _| scene.cloud(id).is_err());
            gone.for_each(|(_, cloud)| handle::forget(cloud.id));
        }
        let cloud = MoteCloud { id: handle::insert(CloudObject { owner: self.clone(), id }) };
        handles.insert(id, cloud);
        cloud
    }

    unsafe fn list(
        self: &Arc<Self>,
        find: impl FnOnce(&Scene) -> Result<Vec<CloudId>>,
        clouds: *mut MoteCloud,
        capacity: u32,
    ) -> Result<u32> {
        let scene = self.world.lock();
        let found: Vec<_> = find(&scene)?.iter().map(|&id| self.handle_of(&scene, id)).collect();
        pointer::fill(clouds, capacity.into(), "clouds", &found)?;
        Ok(found.len() as u32)
    }
}

/// A host's axes. A scan is never mirrored in any of them.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum MoteAxes {
    /// Right-handed with z up, as in surveys.
    ZUp = 0,
    /// Right-handed with y up, as in Godot: the scan's (x, y, z) is (x, z, -y).
    YUp = 1,
    /// Left-handed with y up, as in Unity: the scan's (x, y, z) is (x, z, y).
    YUpLeftHanded = 2,
}

const AXES: Choices<MoteAxes, Axes> = &[
    (MoteAxes::ZUp, Axes::ZUp),
    (MoteAxes::YUp, Axes::YUp),
    (MoteAxes::YUpLeftHanded, Axes::YUpLeftHanded),
];

/// What is fixed for a world's life.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteWorldOptions {
    pub size: u32,
    /// The axes of the world and of every cloud's local space.
    pub axes: MaybeUninit<MoteAxes>,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteWorldOptions {
    fn defaults() -> Self {
        Self { size: 0, axes: choice::write(Axes::default(), AXES) }
    }
}

/// What a world holds now.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteWorldStats {
    /// The bytes of points, masks and search trees in memory.
    pub cpu_bytes: u64,
    /// The clouds and pieces.
    pub clouds: u64,
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_world_options(
    options: *mut MoteWorldOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Makes an empty world. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_create(
    options: *const MoteWorldOptions,
    world: *mut MoteWorld,
) -> MoteResult {
    call(|| {
        let made = pointer::output(world, "world")?;
        let axes = choice::read(sized::read_or_defaults(options, "options")?.axes, AXES, "axes")?;
        let (world, (life, convex, handles, failures)) = (World::new(axes)?, Default::default());
        made.id = handle::insert(WorldObject { world, life, convex, handles, failures });
        Ok(())
    })
}

/// Frees a world and its clouds. Its renderers draw nothing from now on, and are yours to destroy.
#[unsafe(no_mangle)]
pub extern "C" fn mote_world_destroy(world: MoteWorld) -> MoteResult {
    call(|| {
        let Some(object) = world.take()? else { return Ok(()) };
        let mut scene = object.world.lock();
        object.handles.lock().drain().for_each(|(_, cloud)| handle::forget(cloud.id));
        for id in scene.clouds().map(|(id, _)| id).collect::<Vec<_>>() {
            // An undone piece goes with the last of its family, before its own turn.
            let _ = scene.remove(id);
        }
        Ok(())
    })
}

/// Limits the steps that each cloud can undo. Zero, as at first, keeps them all.
#[unsafe(no_mangle)]
pub extern "C" fn mote_world_set_history_limit(world: MoteWorld, steps: u32) -> MoteResult {
    let limit = if steps == 0 { usize::MAX } else { steps as usize };
    call(|| world.get().map(|object| object.world.lock().set_history_limit(limit)))
}

/// Asks what a world holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_get_stats(
    world: MoteWorld,
    stats: *mut MoteWorldStats,
    stats_size: u32,
) -> MoteResult {
    call(|| {
        let stats = Output::new(stats, stats_size, "stats")?;
        let object = world.get()?;
        let scene = object.world.lock();
        let (cpu_bytes, clouds) = (scene.cpu_bytes(), scene.clouds().count() as u64);
        stats.set(MoteWorldStats { cpu_bytes, clouds });
        Ok(())
    })
}

/// Lists every cloud and piece: `count` is how many there are, of which up to `capacity` are
/// written. `clouds` may be null if `capacity` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_world_get_clouds(
    world: MoteWorld,
    clouds: *mut MoteCloud,
    capacity: u32,
    count: *mut u32,
) -> MoteResult {
    call(|| {
        let count = pointer::output(count, "count")?;
        let all = |scene: &Scene| Ok(scene.clouds().map(|(id, _)| id).collect());
        *count = world.get()?.list(all, clouds, capacity)?;
        Ok(())
    })
}
