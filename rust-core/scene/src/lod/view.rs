//! A camera, with one eye or two.

use crate::placement::check_transform;
use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, UVec2};
use mote_formats::{Error, Result};

/// What a host does with the tags of a view's pixels, which say what effects leave for it to do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tagging {
    /// It reads none. Emission is added to the picture's colour, and opacity scales its alpha.
    #[default]
    None,
    /// It applies each tag's emission, opacity and shading.
    Looks,
    /// It also writes motion vectors, so clouds that have moved since the last frame get tags.
    LooksAndMotion,
}

/// A camera. In view space, x is right, y is up, and the camera looks along -z.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// From view space to the world.
    pub camera: DAffine3,
    /// From view space to clip space, with x right and y up. The row for depth is not read, so any
    /// depth convention will do. For stereo this is the left eye's, with its offset included.
    pub projection: DMat4,
    /// The same for the right eye.
    pub right_projection: Option<DMat4>,
    /// The size of one eye's picture, in pixels.
    pub size: UVec2,
    /// Nearer points are not drawn.
    pub near: f64,
    /// Farther points are not drawn.
    pub far: f64,
    /// The view draws the clouds that share one of these bits.
    pub layers: u32,
    /// The view draws only the clouds of this space.
    #[doc(hidden)]
    pub space: u64,
    /// The view draws only the clouds of this [group](crate::Effects::group). Those of the others
    /// still take their share of the point budget. With none, it draws them all.
    pub group: Option<u32>,
    /// What the host does with the picture's tags.
    pub tagging: Tagging,
    /// The view draws only the clouds that cast shadows.
    #[doc(hidden)]
    pub only_casters: bool,
}

impl View {
    /// The most pixels along either side of all eyes together.
    pub const MAX_SIDE: u32 = 16384;

    /// A view with one eye, that sees every layer.
    pub fn new(camera: DAffine3, projection: DMat4, size: UVec2, near: f64, far: f64) -> Self {
        Self {
            camera,
            projection,
            right_projection: None,
            size,
            near,
            far,
            layers: u32::MAX,
            space: 0,
            group: None,
            tagging: Tagging::None,
            only_casters: false,
        }
    }

    /// A perspective view, with a vertical field of view in radians.
    pub fn perspective(camera: DAffine3, fov: f64, size: UVec2, near: f64, far: f64) -> Self {
        let y = (fov / 2.0).tan().recip();
        let x = y * f64::from(size.y) / f64::from(size.x);
        let projection =
            DMat4::from_cols(DVec4::X * x, DVec4::Y * y, DVec4::NEG_W, DVec4::Z * near);
        Self::new(camera, projection, size, near, far)
    }

    /// An orthographic view that takes in `height` units from top to bottom.
    pub fn orthographic(camera: DAffine3, height: f64, size: UVec2, near: f64, far: f64) -> Self {
        let x = 2.0 / height * f64::from(size.y) / f64::from(size.x);
        Self::new(
            camera,
            DMat4::from_diagonal(DVec4::new(x, 2.0 / height, 1.0, 1.0)),
            size,
            near,
            far,
        )
    }

    /// The transform of a camera at `eye` that faces `target`, in a right-handed world.
    pub fn look_at(eye: DVec3, target: DVec3, up: DVec3) -> DAffine3 {
        let back = (eye - target).normalize();
        let right = up.cross(back).try_normalize().unwrap_or(DVec3::X);
        DAffine3::from_mat3_translation(DMat3::from_cols(right, back.cross(right), back), eye)
    }

    /// Each eye's projection.
    #[doc(hidden)]
    pub fn eyes(&self) -> impl Iterator<Item = DMat4> + use<> {
        std::iter::once(self.projection).chain(self.right_projection)
    }

    /// The size of the picture, with the eyes side by side.
    pub fn picture_size(&self) -> UVec2 {
        UVec2::new(self.size.x.saturating_mul(self.eyes().count() as u32), self.size.y)
    }

    /// Whether distance leaves sizes as they are.
    #[doc(hidden)]
    pub fn is_orthographic(&self) -> bool {
        self.projection.row(3).truncate() == DVec3::ZERO
    }

    /// The pixels that one unit covers, at a depth of one.
    #[doc(hidden)]
    pub fn pixels_per_unit(&self) -> f64 {
        self.projection.row(1).truncate().truncate().length() * f64::from(self.size.y) / 2.0
    }

    /// Refuses a view that cannot be drawn.
    pub fn check(&self) -> Result<()> {
        check_transform(&self.camera)?;
        let size = self.picture_size();
        if size.min_element() == 0 || size.max_element() > Self::MAX_SIDE {
            let remedy = format!("Give 1 to {} pixels each way", Self::MAX_SIDE);
            return Err(Error::invalid(format!("the picture is {}x{}", size.x, size.y), remedy));
        }
        if !self.eyes().all(|eye| eye.is_finite() && eye.x_axis.x != 0.0)
            || !self.pixels_per_unit().is_normal()
        {
            return Err(Error::invalid(
                "the projection is not finite, or is flat",
                "Check the field of view",
            ));
        }
        let near_is_usable = self.near > 0.0 || self.is_orthographic() && self.near.is_finite();
        if !(near_is_usable && self.far > self.near) {
            let cause = format!("the near and far planes are at {} and {}", self.near, self.far);
            return Err(Error::invalid(
                cause,
                "Put the near plane above zero, and the far plane beyond it",
            ));
        }
        Ok(())
    }
}
