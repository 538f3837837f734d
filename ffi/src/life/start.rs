//! Starting a world's lifecycle, and its work in each frame.

use crate::physics::{MoteWinding, WINDINGS};
use crate::support::prelude::*;
use crate::world::MoteWorld;
use mote_runtime::lifecycle::{Host, Lifecycle};
use mote_runtime::scene::collider::Winding;

/// Your own name for one of your objects: a cloud, a body, or a thing that moves. Never zero.
pub type MoteKey = u64;

/// What is fixed about a host.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteLifeOptions {
    pub size: u32,
    /// The order of corners that your physics engine wants.
    pub winding: MaybeUninit<MoteWinding>,
    /// Where colliders are kept from one run to the next. Null keeps none.
    pub collider_folder: *const c_char,
    /// Where the game has those that `mote_bake_colliders` made, or null. It is only read, and only
    /// if there is a `collider_folder`.
    pub shipped_collider_folder: *const c_char,
}

// SAFETY: it starts with its size, and has only numbers and pointers.
unsafe impl Input for MoteLifeOptions {
    fn defaults() -> Self {
        Self {
            size: 0,
            winding: choice::write(Winding::default(), WINDINGS),
            collider_folder: std::ptr::null(),
            shipped_collider_folder: std::ptr::null(),
        }
    }
}

impl MoteWorld {
    pub(super) fn life(self) -> Result<Lifecycle> {
        let missing = || Error::invalid("the world has no lifecycle", "Call mote_life_start first");
        self.get()?.life.get().cloned().ok_or_else(missing)
    }
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_life_options(
    options: *mut MoteLifeOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Gives a world its lifecycle, once. From then on `mote_life_poll` has the failures that
/// `mote_world_poll_event` would. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_start(
    world: MoteWorld,
    options: *const MoteLifeOptions,
) -> MoteResult {
    call(|| {
        let given = sized::read_or_defaults(options, "options")?;
        let mut host = Host::default();
        host.winding = choice::read(given.winding, WINDINGS, "winding")?;
        let folders = [given.collider_folder, given.shipped_collider_folder];
        for folder in folders.into_iter().take_while(|folder| !folder.is_null()) {
            host.collider_folders.push(text::path(folder, "collider_folder")?.to_owned());
        }
        let object = world.get()?;
        let started = object.life.set(Lifecycle::new(object.world.clone(), host));
        started.map_err(|_| Error::invalid("the world has a lifecycle already", "Start it once"))
    })
}

/// Takes in what has finished in the background. Call it once a frame, and then poll.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_update(world: MoteWorld) -> MoteResult {
    call(|| world.life().map(|life| life.update()))
}

/// Takes in the edit, cut or undo that you have just made. Poll next. With `expect_shapes`, the
/// static bodies that wait, and rigid bodies of one hull, will have its shapes after
/// `mote_life_catch_up`.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_follow(world: MoteWorld, expect_shapes: MoteBool) -> MoteResult {
    call(|| {
        let life = world.life()?;
        if expect_shapes != 0 {
            life.expect_shapes();
        }
        life.follow();
        Ok(())
    })
}
