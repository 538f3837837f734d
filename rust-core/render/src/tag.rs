//! What a picture's pixels leave for the engine to do.

use glam::{Affine3A, Mat4, Vec3, Vec4};
use mote_scene::Cloud;

/// How the engine should light a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shading {
    /// Not at all.
    Unlit,
    /// With all its lights.
    Lit,
    /// The colour holds its light already. The sun only casts shadows, and other lights add to it.
    Baked {
        /// The share of the light that a shadow takes away.
        shadow_darkness: f32,
    },
}

impl Shading {
    /// How `cloud` asks to be lit.
    #[doc(hidden)]
    pub fn of(cloud: &Cloud) -> Self {
        let effects = cloud.effects();
        if effects.baked_light {
            Self::Baked { shadow_darkness: effects.shadow_darkness.clamp(0.0, 1.0) }
        } else if cloud.appearance().lit {
            Self::Lit
        } else {
            Self::Unlit
        }
    }
}

/// What is left to do for some pixels, in a view that [reads tags](mote_scene::View::tagging).
///
/// The last byte of a pixel's [normal](crate::Pixel::normal) is then 0 if it is plain and unlit, 255
/// if it is plain and lit, and otherwise the number of its tag, from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tag {
    /// Linear light to add. It may be above 1.
    pub emission: Vec3,
    /// Multiplies the pixel's coverage.
    pub opacity: f32,
    /// How to light it.
    pub shading: Shading,
    /// Takes a place in view space to where it was at the view's last frame, in the same view space.
    pub motion: Affine3A,
}

impl Tag {
    /// The most tags in one frame.
    pub const MOST: usize = 254;

    /// The first three rows of the motion's matrix.
    pub fn motion_rows(&self) -> [Vec4; 3] {
        std::array::from_fn(|row| Mat4::from(self.motion).row(row))
    }
}
