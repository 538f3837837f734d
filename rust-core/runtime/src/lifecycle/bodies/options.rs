//! The bodies that a host may ask for.

use crate::lifecycle::label::SavedBody;
use crate::lifecycle::source::Source;
use crate::{Job, Result, World};
use mote_scene::collider::{self, ColliderOptions};
use mote_scene::{Axes, check_range};
use std::path::Path;

/// A cloud's surface, for physics to stand on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StaticOptions {
    /// The smallest feature, in the cloud's local units, or 0 to choose it from the points' spacing.
    pub voxel_size: f64,
    /// About how far simplifying may move the surface, from 0 to 1 voxel.
    pub simplify: f64,
    /// Builds shapes only around each focus and each mover, as a large cloud needs.
    pub streamed: bool,
    /// Makes the host wait for the first shapes, for those after an edit that it
    /// [expects](super::super::Lifecycle::expect_shapes), and for those after a class or a clip is
    /// turned on or off.
    pub waits: bool,
    /// Holds a mover in place while the ground near it is not ready.
    pub holds_movers: bool,
    /// Whether hidden classes, and what clips hide, collide.
    pub solid_when_hidden: bool,
    /// Only movers of this space are held, and get ground around them.
    pub space: u64,
}

impl Default for StaticOptions {
    fn default() -> Self {
        Self {
            voxel_size: 0.0,
            simplify: ColliderOptions::default().simplify,
            streamed: false,
            waits: false,
            holds_movers: true,
            solid_when_hidden: false,
            space: 0,
        }
    }
}

impl StaticOptions {
    /// Whether both give the same shapes. By their bits, since a NaN that was refused must equal itself.
    pub(super) fn builds_the_same(&self, other: &Self) -> bool {
        let shapes = |it: &Self| (it.voxel_size.to_bits(), it.simplify.to_bits(), it.streamed);
        shapes(self) == shapes(other)
    }

    /// Starts to build all the shapes of a scan into `folder`, for a game to ship as one of its
    /// [`collider_folders`](crate::lifecycle::Host::collider_folders).
    pub fn bake(&self, source: &Source, folder: &Path) -> Result<Job> {
        let world = World::new(Axes::default())?;
        let points = source.open(&world)?;
        let mut scene = world.lock();
        let id = scene.add(points, None);
        let snapshot = scene.cloud(id)?.snapshot().clone();
        let options = self.for_scan(snapshot.info().scale);
        options.check()?;
        let file = folder.join(collider::cache_file_name(snapshot.info(), &options));
        let folder = folder.to_owned();
        Job::start(&file, move |_, progress| {
            let points = snapshot.info().points;
            collider::bake(&snapshot, &options, &folder, progress).map(|_| points)
        })
    }

    /// As the colliders take them, for a scan whose unit is `scale` local units.
    pub(super) fn for_scan(&self, scale: f64) -> ColliderOptions {
        let mut options = ColliderOptions::default();
        options.voxel_size = Some(self.voxel_size / scale).filter(|&size| size != 0.0);
        options.simplify = self.simplify;
        options
    }
}

/// Convex shapes, for physics to move.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RigidOptions {
    /// 1 makes the convex hull. More follow hollows.
    pub max_parts: u32,
    /// The mass of a cubic unit of the world, or 0 to leave the mass to the host.
    pub density: f64,
    /// Whether the host has shapes for the cloud as it is now, such as from a saved scene.
    pub has_shapes: bool,
}

impl RigidOptions {
    /// Refuses values that suit no cloud.
    pub fn check(&self) -> Result<()> {
        check_range("number of convex parts", self.max_parts.into(), 1.0..=256.0)?;
        check_range("density", self.density, 0.0..=f64::MAX)
    }
}

impl Default for RigidOptions {
    fn default() -> Self {
        Self { max_parts: 1, density: 0.0, has_shapes: false }
    }
}

/// What a cloud is to the host's physics.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Body {
    /// It stands still.
    Static(StaticOptions),
    /// It moves. The body's key is its key as a [`Mover`](super::Mover) too.
    Rigid(RigidOptions),
}

impl From<Body> for SavedBody {
    fn from(body: Body) -> Self {
        match body {
            Body::Static(StaticOptions { voxel_size, simplify, .. }) => {
                Self::Static { voxel_size, simplify }
            }
            Body::Rigid(RigidOptions { max_parts, density, .. }) => {
                Self::Rigid { max_parts, density }
            }
        }
    }
}
