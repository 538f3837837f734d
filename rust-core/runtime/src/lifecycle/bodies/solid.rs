//! The points of a cloud that collide.

use crate::lifecycle::withdrawal::is_withdrawn;
use glam::DAffine3;
use mote_scene::{ClassSet, Clip, Cloud, CloudSnapshot};

/// A clip that moves with its cloud shifts by the rounding of an engine's transforms. Less than
/// this share of the cloud's size is no change.
const UNMOVED: f64 = 1e-3;

/// A cloud less what it hides, as of its last change.
pub(super) struct Solid {
    pub snapshot: CloudSnapshot,
    edits: CloudSnapshot,
    hiding: Hiding,
}

#[derive(Clone)]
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

    /// Catches up with `cloud`, and returns whether that changed anything.
    pub fn follow(&mut self, cloud: &Cloud, when_hidden: bool) -> bool {
        let size = cloud.local_bounds().size().length();
        // An object that leaves its world for a moment, to be moved in the tree, keeps its shapes.
        let hides_the_same =
            is_withdrawn(cloud) || self.hiding.is_like(&Hiding::of(cloud, !when_hidden), size);
        if hides_the_same && self.edits.shows_the_same(cloud.snapshot()) {
            return false;
        }
        *self = Self::of(cloud, when_hidden);
        true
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

    fn is_like(&self, other: &Self, size: f64) -> bool {
        let is_near = |(ours, theirs): (&Clip, &Clip)| {
            let numbers = self.in_local_space(ours, size).into_iter();
            let mut pairs = numbers.zip(other.in_local_space(theirs, size));
            std::mem::discriminant(ours) == std::mem::discriminant(theirs)
                && pairs.all(|(ours, theirs)| (ours - theirs).abs() <= UNMOVED * size)
        };
        self.classes == other.classes
            && self.clips.len() == other.clips.len()
            && self.clips.iter().zip(&other.clips).all(is_near)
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
