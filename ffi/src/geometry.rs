//! Small values. Their layouts never change.

use glam::{DAffine3, DVec3, Vec3};
use mote_runtime::store::Bounds;

/// A place or a direction.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteVec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

/// Three floats: a vertex, a normal or a linear colour.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteVec3f {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

/// An affine transform, as the columns of a 3 by 4 matrix. It may scale, shear and mirror.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteTransform {
    pub x_axis: MoteVec3,
    pub y_axis: MoteVec3,
    pub z_axis: MoteVec3,
    pub origin: MoteVec3,
}

/// An axis-aligned box.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteBounds {
    pub min: MoteVec3,
    pub max: MoteVec3,
}

/// An sRGB colour.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct MoteColor {
    pub r: u8,
    pub g: u8,
    pub b: u8,
    pub a: u8,
}

/// A set of class codes: class `c` is bit `c % 32` of word `c / 32`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct MoteClassSet {
    pub words: [u32; 8],
}

impl From<DVec3> for MoteVec3 {
    fn from(DVec3 { x, y, z }: DVec3) -> Self {
        Self { x, y, z }
    }
}

impl From<MoteVec3> for DVec3 {
    fn from(MoteVec3 { x, y, z }: MoteVec3) -> Self {
        Self { x, y, z }
    }
}

impl From<Vec3> for MoteVec3f {
    fn from(Vec3 { x, y, z }: Vec3) -> Self {
        Self { x, y, z }
    }
}

impl From<MoteVec3f> for Vec3 {
    fn from(MoteVec3f { x, y, z }: MoteVec3f) -> Self {
        Self { x, y, z }
    }
}

impl From<DAffine3> for MoteTransform {
    fn from(transform: DAffine3) -> Self {
        let [x_axis, y_axis, z_axis, origin] =
            transform.to_cols_array_2d().map(|column| DVec3::from(column).into());
        Self { x_axis, y_axis, z_axis, origin }
    }
}

impl From<MoteTransform> for DAffine3 {
    fn from(MoteTransform { x_axis, y_axis, z_axis, origin }: MoteTransform) -> Self {
        Self::from_cols(x_axis.into(), y_axis.into(), z_axis.into(), origin.into())
    }
}

impl From<Bounds> for MoteBounds {
    fn from(bounds: Bounds) -> Self {
        Self { min: bounds.min.into(), max: bounds.max.into() }
    }
}

impl From<[u8; 3]> for MoteColor {
    fn from([r, g, b]: [u8; 3]) -> Self {
        Self { r, g, b, a: u8::MAX }
    }
}

impl From<MoteColor> for [u8; 3] {
    fn from(color: MoteColor) -> Self {
        [color.r, color.g, color.b]
    }
}
