//! Unit vectors as 16-bit indices into an octahedral map: within one degree, and no table.

use glam::{Vec2, Vec3, Vec3Swizzles};

/// The index of a point that has no normal.
pub const NONE: u16 = 0;

/// The index nearest to `direction`, or [`NONE`] if it is zero or not finite.
pub fn encode(direction: Vec3) -> u16 {
    let on_octahedron = direction / direction.abs().element_sum();
    if !on_octahedron.is_finite() {
        return NONE;
    }
    let flat = on_octahedron.xy();
    let square = if on_octahedron.z < 0.0 { fold(flat) } else { flat };
    let cell = (square * 127.0).round() + 128.0;
    cell.x as u16 | (cell.y as u16) << 8
}

/// The unit vector of `index`, or zero for [`NONE`].
pub fn decode(index: u16) -> Vec3 {
    if index == NONE {
        return Vec3::ZERO;
    }
    let square = (Vec2::new(f32::from(index & 255), f32::from(index >> 8)) - 128.0) / 127.0;
    let z = 1.0 - square.abs().element_sum();
    (if z < 0.0 { fold(square) } else { square }).extend(z).normalize()
}

fn fold(square: Vec2) -> Vec2 {
    (1.0 - Vec2::new(square.y, square.x).abs()) * square.signum()
}
