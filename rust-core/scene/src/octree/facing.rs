//! Which ways a node's surfaces face, so that one seen at a slant can do with fewer points.

use super::Block;
use glam::{DVec3, Mat3, Vec3};

/// The first points are an even sample, and this many show the mix well enough.
const SAMPLES: usize = 512;

/// The mean of each normal times its transpose. A point with no normal faces every way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facing(Mat3);

impl Facing {
    pub const EVERY_WAY: Self = Self(Mat3::IDENTITY);

    pub fn of(block: &Block) -> Self {
        let count = block.len().min(SAMPLES);
        let spread = |index| match mote_store::normal::decode(block.surfel(index).normal) {
            Vec3::ZERO => Mat3::IDENTITY,
            normal => Mat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z),
        };
        match count {
            0 => Self::EVERY_WAY,
            _ => Self((0..count).map(spread).sum::<Mat3>() / count as f32),
        }
    }

    /// The root mean square of the normals' dot products with `sight`.
    pub fn along(&self, sight: DVec3) -> f64 {
        sight.dot(self.0.as_dmat3() * sight).max(0.0).sqrt()
    }
}
