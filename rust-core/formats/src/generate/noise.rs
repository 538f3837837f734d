//! Hashes, smooth noise and a small random sequence.

use glam::{IVec3, Vec3};

/// Scrambles the bits of `value`.
#[inline]
pub fn hash(value: u64) -> u64 {
    let mixed = (value ^ value >> 31).wrapping_add(1).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    mixed ^ mixed >> 32
}

/// The low 16 bits as a number from 0 to 1.
#[inline]
pub fn unit(bits: u64) -> f32 {
    f32::from(bits as u16) / 65536.0
}

#[inline]
fn at_corner(corner: IVec3) -> f32 {
    let mixed = corner.wrapping_mul(IVec3::new(0x2c1b_3c6d, 0x297a_2d39, 0x5bd1_e995)).as_uvec3();
    let mixed = mixed.x ^ mixed.y.rotate_left(7) ^ mixed.z.rotate_left(19);
    unit(u64::from((mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d) >> 16))
}

/// Rounds down without a call to the C library, which `floor` needs on baseline x86-64.
#[inline]
fn corner_below(point: Vec3) -> IVec3 {
    let cut = point.as_ivec3();
    cut - IVec3::from(point.cmplt(cut.as_vec3()))
}

/// A number from 0 to 1 for the unit cube that holds `point`.
#[inline]
pub fn cell(point: Vec3) -> f32 {
    at_corner(corner_below(point))
}

/// Where `point` is within its unit cube.
#[inline]
pub fn within(point: Vec3) -> Vec3 {
    point - corner_below(point).as_vec3()
}

/// Noise from -1 to 1 with features about one unit across.
#[inline]
pub fn smooth(point: Vec3) -> f32 {
    let (corner, t) = (corner_below(point), within(point));
    let t = t * t * (3.0 - 2.0 * t);
    let mix = |low: f32, high: f32, t: f32| low + (high - low) * t;
    let at = |x, y, z| at_corner(corner + IVec3::new(x, y, z));
    let along_x = |y, z| mix(at(0, y, z), at(1, y, z), t.x);
    let along_y = |z| mix(along_x(0, z), along_x(1, z), t.y);
    mix(along_y(0), along_y(1), t.z) * 2.0 - 1.0
}

/// A sequence of choices made from a seed.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(hash(seed))
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.0 = hash(self.0);
        low + (high - low) * unit(self.0)
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f32) as usize % choices.len()]
    }
}
