//! What a cloud's look hides, in the scan's coordinates, so that it need not collide.

use crate::{Appearance, ClassSet, Clip, Cloud, CloudSnapshot};
use glam::{DAffine3, DVec3};
use mote_store::Bounds;
use std::sync::Arc;

/// Engines keep transforms in single precision, so a clip that moves with its cloud trembles by
/// less than this share of the cloud's size.
const TREMBLE: f64 = 1e-5;

/// The points `p` with `normal . p >= distance`.
#[derive(Clone, Copy, Debug)]
struct HalfSpace {
    normal: DVec3,
    distance: f64,
}

impl HalfSpace {
    /// The half space `normal . q >= distance`, where `q` is a scan's point after `transform`.
    fn after(transform: &DAffine3, normal: DVec3, distance: f64) -> Self {
        let (own, length) = (transform.matrix3.transpose() * normal).normalize_and_length();
        Self { normal: own, distance: (distance - normal.dot(transform.translation)) / length }
    }

    /// How far inside `point` is.
    fn depth(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.distance
    }

    /// The least and greatest depth in `bounds`.
    fn depths(&self, bounds: &Bounds) -> (f64, f64) {
        let middle = self.depth(bounds.center());
        let spread = self.normal.abs().dot(bounds.size()) / 2.0;
        (middle - spread, middle + spread)
    }
}

/// A clip: the space inside all of some half spaces, which is either kept or hidden.
#[derive(Clone, Debug)]
struct Convex {
    sides: Vec<HalfSpace>,
    is_kept: bool,
}

impl Convex {
    const HIDES_ALL: Self = Self { sides: Vec::new(), is_kept: false };

    fn of(clip: &Clip, scan_to_world: &DAffine3) -> Self {
        let sides_of = |cube: &DAffine3| {
            let to_cube = cube.inverse() * *scan_to_world;
            let normals = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
            normals.map(|normal| HalfSpace::after(&to_cube, normal, -1.0)).collect()
        };
        match clip {
            Clip::KeepInside(cube) => Self { sides: sides_of(cube), is_kept: true },
            Clip::KeepOutside(cube) => Self { sides: sides_of(cube), is_kept: false },
            Clip::Plane { normal, distance } => {
                let side = HalfSpace::after(scan_to_world, *normal, *distance);
                Self { sides: vec![side], is_kept: true }
            }
        }
    }

    fn shows(&self, point: DVec3) -> bool {
        self.sides.iter().all(|side| side.depth(point) >= 0.0) == self.is_kept
    }

    /// The same clip with only the sides that cross `bounds`, or none if it hides nothing there.
    fn within(&self, bounds: &Bounds) -> Option<Self> {
        if self.sides.iter().any(|side| side.depths(bounds).1 < 0.0) {
            return self.is_kept.then_some(Self::HIDES_ALL);
        }
        let crosses = |side: &HalfSpace| side.depths(bounds).0 < 0.0;
        let sides: Vec<HalfSpace> = self.sides.iter().copied().filter(crosses).collect();
        let shows_all = sides.is_empty() && self.is_kept;
        (!shows_all).then_some(Self { sides, is_kept: self.is_kept })
    }

    fn is_like(&self, other: &Self, bounds: &Bounds) -> bool {
        let tolerance = TREMBLE * bounds.size().length();
        let agree = |(a, b): (&HalfSpace, &HalfSpace)| {
            let is_close = |corner: DVec3| (a.depth(corner) - b.depth(corner)).abs() <= tolerance;
            bounds.corners().into_iter().all(is_close)
        };
        self.is_kept == other.is_kept
            && self.sides.len() == other.sides.len()
            && self.sides.iter().zip(&other.sides).all(agree)
    }
}

/// The classes and clipped parts that a snapshot leaves out of its colliders. Cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Hidden {
    shown_classes: ClassSet,
    clips: Arc<[Convex]>,
}

impl Default for Hidden {
    fn default() -> Self {
        Self { shown_classes: ClassSet::ALL, clips: Arc::default() }
    }
}

impl Hidden {
    fn of(look: &Appearance, scan_to_world: &DAffine3) -> Self {
        let clips = look.clips.iter().map(|clip| Convex::of(clip, scan_to_world)).collect();
        Self { shown_classes: look.classes, clips }
    }

    /// Whether a point is left in.
    #[inline]
    pub fn shows(&self, position: DVec3, class: u8) -> bool {
        self.shown_classes.contains(class) && self.shows_place(position)
    }

    /// Whether every clip leaves `place` in.
    #[inline]
    pub fn shows_place(&self, place: DVec3) -> bool {
        self.clips.iter().all(|clip| clip.shows(place))
    }

    /// Whether a clip hides any of `bounds`.
    pub fn clips(&self, bounds: &Bounds) -> bool {
        !self.clips_within(bounds).is_empty()
    }

    fn clips_within(&self, bounds: &Bounds) -> Vec<Convex> {
        let clips: Vec<Convex> = self.clips.iter().filter_map(|clip| clip.within(bounds)).collect();
        if clips.iter().any(|clip| clip.sides.is_empty()) { vec![Convex::HIDES_ALL] } else { clips }
    }

    /// Whether both hide the same of the points in `bounds`, which have only `classes`.
    pub fn is_like(&self, other: &Self, bounds: &Bounds, classes: &ClassSet) -> bool {
        let differs = |word: usize| {
            (self.shown_classes.0[word] ^ other.shown_classes.0[word]) & classes.0[word]
        };
        let ours = self.clips_within(bounds);
        let theirs = other.clips_within(bounds);
        (0..classes.0.len()).all(|word| differs(word) == 0)
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(a, b)| a.is_like(b, bounds))
    }
}

impl Cloud {
    /// The points and edits as they are now, for colliders and hulls that leave out hidden classes
    /// and clipped parts.
    pub fn solid_snapshot(&self) -> CloudSnapshot {
        let mut snapshot = self.snapshot().clone();
        snapshot.hidden = Hidden::of(self.appearance(), self.scan_to_world());
        snapshot
    }
}
