//! How one cloud looks, and which of its points are shown.

use crate::placement::check_transform;
use crate::{Block, ClassSet, ColorBy, check_range};
use glam::{DAffine3, DVec3};
use mote_formats::{Error, Result};

/// Hides part of a cloud without editing it. It is given in world space, and stays there, but for
/// those that a piece inherits when it is cut or copied: the piece carries them along.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Clip {
    /// Shows only the inside of the cube from -1 to 1 that the transform places.
    KeepInside(DAffine3),
    /// Hides the inside of such a cube.
    KeepOutside(DAffine3),
    /// Shows only the points `p` with `normal . p >= distance`.
    Plane {
        /// Points to the side that is shown.
        normal: DVec3,
        /// The plane's place along `normal`.
        distance: f64,
    },
}

impl Clip {
    /// The clip, moved along with the space that it is in.
    pub(crate) fn transformed(&self, transform: &DAffine3) -> Self {
        match *self {
            Self::KeepInside(cube) => Self::KeepInside(*transform * cube),
            Self::KeepOutside(cube) => Self::KeepOutside(*transform * cube),
            Self::Plane { normal, distance } => {
                let normal = transform.matrix3.inverse().transpose() * normal;
                Self::Plane { normal, distance: distance + normal.dot(transform.translation) }
            }
        }
    }

    /// From the clip's own space to the world. For a plane, that has y towards the hidden side, and
    /// its origin as close to `near` as it can be.
    #[doc(hidden)]
    pub fn frame(&self, near: DVec3) -> DAffine3 {
        match *self {
            Self::KeepInside(cube) | Self::KeepOutside(cube) => cube,
            Self::Plane { normal, distance } => {
                let turn = glam::DQuat::from_rotation_arc(DVec3::NEG_Y, normal.normalize());
                let above = (normal.dot(near) - distance) / normal.length_squared();
                DAffine3::from_rotation_translation(turn, near - normal * above)
            }
        }
    }

    fn shows(&self, point: DVec3) -> bool {
        let is_inside =
            |cube: &DAffine3| cube.inverse().transform_point3(point).abs().max_element() <= 1.0;
        match self {
            Self::KeepInside(cube) => is_inside(cube),
            Self::KeepOutside(cube) => !is_inside(cube),
            Self::Plane { normal, distance } => normal.dot(point) >= *distance,
        }
    }
}

/// How one cloud looks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Appearance {
    /// A hidden cloud is not drawn, but queries still find it.
    pub visible: bool,
    /// Whether the scene's lights apply. Unlit points show their own colours.
    pub lit: bool,
    /// Whether the cloud is among the shadow casters that an engine is given.
    pub casts_shadows: bool,
    /// The cloud is drawn in views that share one of these bits.
    pub layers: u32,
    /// The cloud is drawn only in views of the same space: any number that names one of the host's worlds.
    #[doc(hidden)]
    pub space: u64,
    /// Multiplies the size that closes the gaps between points.
    pub point_size: f32,
    /// Where colour comes from.
    pub color_by: ColorBy,
    /// The classes that are drawn and that queries find.
    pub classes: ClassSet,
    /// Skips points whose stored normal faces away.
    pub cull_by_normal: bool,
    /// Whether strays, the points that hang alone off every surface, are drawn, found by queries
    /// and collided with. They are edited, counted and exported either way.
    pub show_strays: bool,
    /// A point is drawn, and found by queries, if every clip shows it.
    pub clips: Vec<Clip>,
}

impl Default for Appearance {
    fn default() -> Self {
        Self {
            visible: true,
            lit: false,
            casts_shadows: false,
            layers: 1,
            space: 0,
            point_size: 1.0,
            color_by: ColorBy::default(),
            classes: ClassSet::ALL,
            cull_by_normal: false,
            show_strays: false,
            clips: Vec::new(),
        }
    }
}

impl Appearance {
    /// The most clips on one cloud.
    pub const MAX_CLIPS: usize = 8;

    /// Refuses values out of range.
    pub fn check(&self) -> Result<()> {
        check_range("point size", self.point_size.into(), 0.0..=64.0)?;
        if self.clips.len() > Self::MAX_CLIPS {
            let remedy = format!("Use at most {}", Self::MAX_CLIPS);
            return Err(Error::invalid(
                format!("the cloud has {} clips", self.clips.len()),
                remedy,
            ));
        }
        self.clips.iter().try_for_each(|clip| match clip {
            Clip::KeepInside(cube) | Clip::KeepOutside(cube) => check_transform(cube),
            Clip::Plane { normal, distance }
                if normal.length().is_normal() && distance.is_finite() =>
            {
                Ok(())
            }
            Clip::Plane { .. } => Err(Error::invalid(
                "a clip plane is not finite, or has no normal",
                "Give it a direction",
            )),
        })
    }

    /// Whether point `index` of `block` shows, by its class, its stray mark and the clips.
    #[doc(hidden)]
    pub fn shows(&self, block: &Block, index: usize, world_position: DVec3) -> bool {
        self.classes.contains(block.class(index))
            && (self.show_strays || !block.is_stray(index))
            && self.clips.iter().all(|clip| clip.shows(world_position))
    }
}
