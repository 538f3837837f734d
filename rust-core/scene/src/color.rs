//! Where a point's colour comes from.

use glam::Vec3;
use mote_formats::Attributes;

/// Where a point's colour comes from. Paint covers all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorBy {
    /// The scan's colour; without one, intensity; without that, height.
    #[default]
    Rgb,
    /// Return strength, as grey, stretched over the range in view; without it, height.
    Intensity,
    /// Height, from blue to red.
    Height,
    /// Class.
    Class,
    /// The surface's direction.
    Normal,
}

/// What a [`ColorBy`] comes to in one cloud.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorSource {
    // The shaders read these numbers.
    /// The scan's colour.
    Rgb,
    /// Return strength.
    Intensity,
    /// Height.
    Height,
    /// Class.
    Class,
}

impl ColorSource {
    /// The nearest to `wanted` that `attributes` offer. Normals are coloured later, over the
    /// cloud's own colour.
    pub fn of(wanted: ColorBy, attributes: Attributes) -> Self {
        match wanted {
            ColorBy::Class => Self::Class,
            ColorBy::Rgb | ColorBy::Normal if attributes.rgb => Self::Rgb,
            ColorBy::Rgb | ColorBy::Normal | ColorBy::Intensity if attributes.intensity => {
                Self::Intensity
            }
            _ => Self::Height,
        }
    }
}

/// The colour of a height from 0, the cloud's lowest, to 1. The shaders have the same ramp.
pub fn height_color(height: f32) -> [u8; 3] {
    let ramp = 1.5 - (0.5 + 3.0 * height.clamp(0.0, 1.0) - Vec3::new(3.0, 2.0, 1.0)).abs();
    (ramp.clamp(Vec3::ZERO, Vec3::ONE) * 215.0 + 30.0).to_array().map(|channel| channel as u8)
}

/// The colour of an ASPRS class.
pub fn class_color(class: u8) -> [u8; 3] {
    match class {
        0 | 1 => [170, 170, 170],
        2 => [166, 116, 60],
        3 => [160, 220, 110],
        4 => [80, 180, 70],
        5 => [30, 120, 40],
        6 => [235, 130, 60],
        7 | 18 => [230, 50, 200],
        9 => [50, 110, 230],
        11 => [90, 90, 100],
        other => [97, 57, 151].map(|factor| 64 + other.wrapping_mul(factor) % 192),
    }
}
