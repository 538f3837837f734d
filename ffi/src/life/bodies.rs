//! Bodies that follow their clouds' edits, and keep things from falling through.

use super::start::MoteKey;
use crate::geometry::MoteVec3;
use crate::job::MoteJob;
use crate::physics::colliders::MoteFocus;
use crate::support::prelude::*;
use crate::world::MoteWorld;
use mote_runtime::lifecycle::{Body, Key, Mover, RigidOptions, Source, StaticOptions};
use mote_runtime::scene::collider::Focus;

/// A cloud's surface, for physics to stand on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteStaticOptions {
    pub size: u32,
    /// Builds shapes only around each focus and each mover, as a large cloud needs.
    pub streamed: MoteBool,
    /// The smallest feature, in the cloud's local units, or 0 to choose it from the points' spacing.
    pub voxel_size: f64,
    /// About how far simplifying may move the surface, from 0 to 1 voxel.
    pub simplify: f64,
    /// Only movers of this space are held, and get ground around them.
    pub space: u64,
    /// Has `mote_life_catch_up` wait for the first shapes, and for those that you expect.
    pub waits: MoteBool,
    /// Holds a mover in place while the ground near it is not ready.
    pub holds_movers: MoteBool,
    /// Whether hidden classes, and what clips hide, collide.
    pub solid_when_hidden: MoteBool,
    /// Zero.
    pub reserved: u32,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteStaticOptions {
    fn defaults() -> Self {
        let options = StaticOptions::default();
        Self {
            size: 0,
            streamed: options.streamed.into(),
            voxel_size: options.voxel_size,
            simplify: options.simplify,
            space: options.space,
            waits: options.waits.into(),
            holds_movers: options.holds_movers.into(),
            solid_when_hidden: options.solid_when_hidden.into(),
            reserved: 0,
        }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

impl From<MoteStaticOptions> for StaticOptions {
    fn from(given: MoteStaticOptions) -> Self {
        let mut options = Self::default();
        options.streamed = given.streamed != 0;
        options.voxel_size = given.voxel_size;
        options.simplify = given.simplify;
        options.space = given.space;
        options.waits = given.waits != 0;
        options.holds_movers = given.holds_movers != 0;
        options.solid_when_hidden = given.solid_when_hidden != 0;
        options
    }
}

/// Convex shapes, for physics to move.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteRigidOptions {
    pub size: u32,
    /// 1 makes the convex hull. More follow hollows.
    pub max_parts: u32,
    /// The mass of a cubic unit of the world, or 0 to leave the mass to you.
    pub density: f64,
    /// Whether you have shapes for the cloud as it is now, such as from a saved scene.
    pub has_shapes: MoteBool,
    /// Zero.
    pub reserved: u32,
}

// SAFETY: it starts with its size, and has only numbers.
unsafe impl Input for MoteRigidOptions {
    fn defaults() -> Self {
        let RigidOptions { max_parts, density, has_shapes, .. } = RigidOptions::default();
        Self { size: 0, max_parts, density, has_shapes: has_shapes.into(), reserved: 0 }
    }

    fn reserved(&self) -> u32 {
        self.reserved
    }
}

/// Something that your physics or scripts move, and that must not fall through a scan. The layout
/// never changes.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteMover {
    pub key: MoteKey,
    /// As in `MoteStaticOptions`.
    pub space: u64,
    /// Where it is in the world.
    pub position: MoteVec3,
    /// In units a second, or zero if you do not know.
    pub velocity: MoteVec3,
}

/// How a body is getting on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteBodyStatus {
    /// Whether your shapes match its cloud as it is now.
    pub settled: MoteBool,
    /// Zero.
    pub reserved: u32,
    /// For a static body, the voxel size in use, in the cloud's local units, or 0 until it is known.
    pub voxel_size: f64,
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_static_options(
    options: *mut MoteStaticOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Fills `options` with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_default_rigid_options(
    options: *mut MoteRigidOptions,
    size: u32,
) -> MoteResult {
    call(|| sized::give(options, size, "options", Input::defaults()))
}

/// Makes `body` a static body of `cloud`, or changes its options. The cloud need not be open yet.
/// `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_set_static_body(
    world: MoteWorld,
    body: MoteKey,
    cloud: MoteKey,
    options: *const MoteStaticOptions,
) -> MoteResult {
    call(|| {
        let options = sized::read_or_defaults(options, "options")?.into();
        world.life().map(|life| life.set_body(Key(body), Key(cloud), Body::Static(options)))
    })
}

/// The same for a rigid body, whose key is its key as a mover too. It has a rough shape at the next
/// poll, and a better one later.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_set_rigid_body(
    world: MoteWorld,
    body: MoteKey,
    cloud: MoteKey,
    options: *const MoteRigidOptions,
) -> MoteResult {
    call(|| {
        let given = sized::read_or_defaults(options, "options")?;
        let mut options = RigidOptions::default();
        options.max_parts = given.max_parts;
        options.density = given.density;
        options.has_shapes = given.has_shapes != 0;
        options.check()?;
        world.life().map(|life| life.set_body(Key(body), Key(cloud), Body::Rigid(options)))
    })
}

/// Says where a streamed body must have shapes, apart from around the movers. `focus` may be null
/// if `count` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_set_focus(
    world: MoteWorld,
    body: MoteKey,
    focus: *const MoteFocus,
    count: u32,
) -> MoteResult {
    call(|| {
        let focus = pointer::array(focus, count.into(), "focus")?.iter();
        let focus: Vec<_> = focus.map(|one| Focus::new(one.center.into(), one.radius)).collect();
        world.life().map(|life| life.set_focus(Key(body), &focus))
    })
}

/// Asks whether the next step has a use for the movers, which may take you time to gather.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_needs_movers(
    world: MoteWorld,
    needs: *mut MoteBool,
) -> MoteResult {
    call(|| {
        let needs = pointer::output(needs, "needs")?;
        *needs = world.life()?.needs_movers().into();
        Ok(())
    })
}

/// Brings the bodies up to date before a physics step of `seconds`, and holds the movers whose
/// ground is not ready. Poll next. `movers` may be null if `count` is zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_step(
    world: MoteWorld,
    movers: *const MoteMover,
    count: u32,
    seconds: f64,
) -> MoteResult {
    call(|| {
        mote_runtime::scene::check_range("step's length", seconds, 0.0..=f64::MAX)?;
        let to_core = |given: &MoteMover| {
            let mut mover =
                Mover::new(Key(given.key), given.position.into(), given.velocity.into());
            mover.space = given.space;
            mover
        };
        let movers = pointer::array(movers, count.into(), "movers")?;
        world.life().map(|life| life.step(&movers.iter().map(to_core).collect::<Vec<_>>(), seconds))
    })
}

/// Blocks until the static bodies that wait have all their shapes ready to poll.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_catch_up(world: MoteWorld) -> MoteResult {
    call(|| world.life().map(|life| life.catch_up()))
}

/// Blocks until all the shapes of one body, for its cloud as it is now, are ready to poll.
#[unsafe(no_mangle)]
pub extern "C" fn mote_life_wait_for_body(world: MoteWorld, body: MoteKey) -> MoteResult {
    call(|| world.life().map(|life| life.wait_for_body(Key(body))))
}

/// Asks how a body is getting on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_life_get_body_status(
    world: MoteWorld,
    body: MoteKey,
    status: *mut MoteBodyStatus,
    status_size: u32,
) -> MoteResult {
    call(|| {
        let (status, life) = (Output::new(status, status_size, "status")?, world.life()?);
        status.set(MoteBodyStatus {
            settled: life.is_body_settled(Key(body)).into(),
            reserved: 0,
            voxel_size: life.voxel_size(Key(body)).unwrap_or(0.0),
        });
        Ok(())
    })
}

/// Starts to build all the shapes of a file that streams into `folder`, for a game to ship as its
/// `shipped_collider_folder`. `options` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mote_bake_colliders(
    path: *const c_char,
    options: *const MoteStaticOptions,
    folder: *const c_char,
    job: *mut MoteJob,
) -> MoteResult {
    call(|| {
        let job = pointer::output(job, "job")?;
        let options = StaticOptions::from(sized::read_or_defaults(options, "options")?);
        let source = Source::File(text::path(path, "path")?.to_owned());
        *job = options.bake(&source, text::path(folder, "folder")?)?.into();
        Ok(())
    })
}
