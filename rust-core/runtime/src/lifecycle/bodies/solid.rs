//! The points of a cloud that collide.

use crate::lifecycle::withdrawal::is_withdrawn;
use glam::DAffine3;
use mote_scene::{ClassSet, Clip, Cloud, CloudSnapshot};
use std::mem::discriminant;

/// A clip that moves with its cloud shifts by the rounding of an engine's transforms. Less than
/// this share of the cloud's size is no change.
const UNMOVED: f64 = 1e-3;

/// A cloud less what it hides, as of its last change.
pub(super) struct Solid {
    pub snapshot: CloudSnapshot,
    edits: CloudSnapshot,
    hiding: Hiding,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    /// An edit, or a clip that has moved. These may come every frame.
    Edit,
    /// A class or a clip has been turned on or off.
    Switch,
}

struct Hiding {
    classes: ClassSet,
    clips: Vec<Clip>,
    world_to_local: DAffine3,
}

impl Solid {
    pub fn of(cloud: &Cloud, when_hidden: bool) -> Self {
        let hides = !when_hidden && !is_withdrawn(cloud);
        let edits = cloud.snapshot().clone();
        let snapshot = if hides { cloud.solid_snapshot() } else { edits.clone() };
        Self { snapshot, edits, hiding: Hiding::of(cloud, hides) }
    }

    /// Catches up with `cloud`, and returns what that changed, if anything.
    pub fn follow(&mut self, cloud: &Cloud, when_hidden: bool) -> Option<Change> {
        let size = cloud.local_bounds().size().length();
        // An object that leaves its world for a moment, to be moved in the tree, keeps its shapes.
        let hides_the_same =
            is_withdrawn(cloud) || self.hiding.is_like(&Hiding::of(cloud, !when_hidden), size);
        if hides_the_same && self.edits.shows_the_same(cloud.snapshot()) {
            return None;
        }
        let earlier = std::mem::replace(self, Self::of(cloud, when_hidden));
        Some(if earlier.hiding.is_of_a_kind(&self.hiding) { Change::Edit } else { Change::Switch })
    }
}

impl Hiding {
    fn of(cloud: &Cloud, hides: bool) -> Self {
        let look = cloud.appearance();
        Self {
            classes: if hides { look.classes } else { ClassSet::ALL },
            clips: if hides { look.clips.clone() } else { Vec::new() },
            world_to_local: cloud.transform().inverse(),
        }
    }

    /// Whether the two differ at most in where their clips are.
    fn is_of_a_kind(&self, other: &Self) -> bool {
        let kinds = |hiding: &Self| hiding.clips.iter().map(discriminant).collect::<Vec<_>>();
        self.classes == other.classes && kinds(self) == kinds(other)
    }

    fn is_like(&self, other: &Self, size: f64) -> bool {
        let is_near = |(ours, theirs): (&Clip, &Clip)| {
            let numbers = self.in_local_space(ours, size).into_iter();
            let mut pairs = numbers.zip(other.in_local_space(theirs, size));
            pairs.all(|(ours, theirs)| (ours - theirs).abs() <= UNMOVED * size)
        };
        self.is_of_a_kind(other) && self.clips.iter().zip(&other.clips).all(is_near)
    }

    /// A clip as lengths in the cloud's local space.
    fn in_local_space(&self, clip: &Clip, size: f64) -> Vec<f64> {
        match *clip {
            Clip::KeepInside(cube) | Clip::KeepOutside(cube) => {
                (self.world_to_local * cube).to_cols_array().into()
            }
            Clip::Plane { normal, distance } => {
                let to_world = self.world_to_local.inverse();
                let local = to_world.matrix3.transpose() * normal;
                let offset = (distance - normal.dot(to_world.translation)) / local.length();
                (local.normalize() * size).extend(offset).to_array().into()
            }
            _ => Vec::new(),
        }
    }
}
