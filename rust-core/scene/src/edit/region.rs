//! The shapes that edits, cuts and queries cover.

use super::PointState;
pub(super) use super::form::Form;
use crate::placement::check_transform;
use glam::{DAffine3, DVec3};
use mote_formats::{Error, Result};
use mote_store::Bounds;
use serde::{Deserialize, Serialize};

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
        if !form.is_valid() {
            return Err(Error::invalid(
                "the shape has a position or a size that is not finite, or a negative size",
                "Give finite positions, and sizes of zero or more",
            ));
        }
        if let Form::Made(made) = &form {
            // Made points may lie beyond all that their cloud had.
            let bounds = made.node.info.bounds;
            return Ok(Self { form, frame, classes, bounds });
        }
        let bounds = form.bounds().map_or(within, |own| {
            if own.is_empty() {
                return own;
            }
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
            && match self.form {
                Form::Selection => state.is_selected(),
                _ => self.holds(position),
            }
    }

    /// Whether the region covers every point in `bounds`, whatever its class and state.
    pub fn covers_all(&self, bounds: &Bounds) -> bool {
        self.classes == ClassSet::ALL
            && self.form.is_convex()
            && bounds.corners().into_iter().all(|corner| self.holds(corner))
    }

    /// Whether the region's shape holds `position`. A selection holds none.
    #[inline]
    pub fn holds(&self, position: DVec3) -> bool {
        self.form.holds(self.frame.transform_point3(position))
    }
}
