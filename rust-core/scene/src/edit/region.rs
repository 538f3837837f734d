//! The shapes that edits, cuts and queries cover.

use super::PointState;
use crate::placement::check_transform;
use glam::{DAffine3, DVec3};
use mote_formats::{Error, Result};
use mote_store::Bounds;
use serde::{Deserialize, Serialize};

/// Larger sizes are treated as this, so that their squares stay finite.
const HUGE: f64 = 1e100;

/// A part of world space, or of a cloud.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A ball.
    Sphere {
        /// Its middle.
        center: DVec3,
        /// Its radius.
        radius: f64,
    },
    /// All that a ball covers as it moves in a straight line.
    Capsule {
        /// Where the ball starts.
        from: DVec3,
        /// Where the ball ends.
        to: DVec3,
        /// Its radius.
        radius: f64,
    },
    /// An oriented box.
    Box {
        /// Places the box's middle and axes.
        transform: DAffine3,
        /// Half of each side.
        half_size: DVec3,
    },
    /// The selected points.
    Selection,
    /// The whole cloud.
    Everything,
}

impl Shape {
    /// An axis-aligned box.
    pub fn aligned_box(bounds: Bounds) -> Self {
        Self::Box {
            transform: DAffine3::from_translation(bounds.center()),
            half_size: bounds.size() * 0.5,
        }
    }
}

/// A set of class codes. Collect one from the codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClassSet(#[doc(hidden)] pub [u32; 8]);

impl ClassSet {
    /// Every class.
    pub const ALL: Self = Self([u32::MAX; 8]);
    /// No class.
    pub const NONE: Self = Self([0; 8]);

    /// Whether `class` is in the set.
    #[inline]
    pub fn contains(&self, class: u8) -> bool {
        self.0[usize::from(class >> 5)] >> (class & 31) & 1 != 0
    }
}

impl FromIterator<u8> for ClassSet {
    fn from_iter<I: IntoIterator<Item = u8>>(classes: I) -> Self {
        let mut set = Self::NONE;
        for class in classes {
            set.0[usize::from(class >> 5)] |= 1 << (class & 31);
        }
        set
    }
}

/// A shape in its own frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Form {
    // The order of the variants is part of the edits file.
    Capsule { from: [f64; 3], to: [f64; 3], radius: f64 },
    Box { half_size: [f64; 3] },
    Selection,
    Everything,
}

/// A shape fixed to a scan, so that it covers the same points wherever the cloud moves later.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Region {
    pub form: Form,
    /// From the scan's coordinates to the form's.
    pub frame: DAffine3,
    pub classes: ClassSet,
    /// Holds every point covered, in the scan's coordinates.
    pub bounds: Bounds,
}

impl Region {
    /// Fixes `shape` to a cloud that `scan_to_world` places and whose points lie in `within`.
    pub fn new(
        shape: &Shape,
        classes: ClassSet,
        scan_to_world: &DAffine3,
        within: Bounds,
    ) -> Result<Self> {
        let capsule = |from: DVec3, to: DVec3, radius| Form::Capsule {
            from: from.into(),
            to: to.into(),
            radius,
        };
        let (form, frame) = match *shape {
            Shape::Sphere { center, radius } => (capsule(center, center, radius), *scan_to_world),
            Shape::Capsule { from, to, radius } => (capsule(from, to, radius), *scan_to_world),
            Shape::Box { transform, half_size } => {
                check_transform(&transform)?;
                (Form::Box { half_size: half_size.into() }, transform.inverse() * *scan_to_world)
            }
            Shape::Selection => (Form::Selection, DAffine3::IDENTITY),
            Shape::Everything => (Form::Everything, DAffine3::IDENTITY),
        };
        Self::from_form(form, frame, classes, within)
    }

    pub fn from_form(
        form: Form,
        frame: DAffine3,
        classes: ClassSet,
        within: Bounds,
    ) -> Result<Self> {
        check_transform(&frame)?;
        let is_place = |p: [f64; 3]| p.iter().all(|v| v.abs() < HUGE);
        let is_size = |size: f64| size.is_finite() && size >= 0.0;
        let own_bounds = match form {
            Form::Capsule { from, to, radius }
                if is_place(from) && is_place(to) && is_size(radius) =>
            {
                Some(Bounds::of([from.into(), to.into()]).grown(radius.min(HUGE)))
            }
            Form::Box { half_size } if half_size.into_iter().all(is_size) => {
                Some(Bounds::around(DVec3::ZERO, DVec3::from(half_size).min(DVec3::splat(HUGE))))
            }
            Form::Selection | Form::Everything => None,
            _ => {
                return Err(Error::invalid(
                    "the shape has a position or a size that is not finite, or a negative size",
                    "Give finite positions, and sizes of zero or more",
                ));
            }
        };
        let bounds = own_bounds.map_or(within, |own| {
            let bounds = own.transformed(&frame.inverse());
            // Rounding must never make the bounds exclude a point that the exact test accepts.
            let slack = bounds.min.abs().max(bounds.max.abs()).max_element() * 1e-11 + 1e-9;
            bounds.grown(slack).intersection(within)
        });
        Ok(Self { form, frame, classes, bounds })
    }

    /// Whether the region covers a point, given all that can matter about it.
    #[inline]
    pub fn covers(&self, position: DVec3, class: u8, state: PointState) -> bool {
        self.classes.contains(class)
            && if self.form == Form::Selection { state.is_selected() } else { self.holds(position) }
    }

    /// Whether the region covers every point in `bounds`, whatever its class and state.
    pub fn covers_all(&self, bounds: &Bounds) -> bool {
        self.classes == ClassSet::ALL
            && bounds.corners().into_iter().all(|corner| self.holds(corner))
    }

    #[inline]
    fn holds(&self, position: DVec3) -> bool {
        let p = self.frame.transform_point3(position);
        match self.form {
            Form::Capsule { from, to, radius } => {
                let (offset, along) = (p - DVec3::from(from), DVec3::from(to) - DVec3::from(from));
                let t = if from == to {
                    0.0
                } else {
                    (offset.dot(along) / along.length_squared()).clamp(0.0, 1.0)
                };
                (offset - along * t).length_squared() <= radius * radius
            }
            Form::Box { half_size } => p.abs().cmple(half_size.into()).all(),
            Form::Selection => false,
            Form::Everything => true,
        }
    }
}
