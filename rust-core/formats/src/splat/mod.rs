//! Gaussian splats as points: each is a disc or a ball with a colour, and is not blended.

pub mod packed_ply;
pub mod spz;

use crate::read::block::{Block, is_valid};
use crate::{PointBatch, Positions};
use glam::{Mat3, Quat, Vec3};

/// The spherical harmonic of degree zero, which scales a splat's base colour.
pub const HARMONIC_0: f64 = 0.282_094_791_773_878_14;
/// What is more transparent than this is not drawn: a whole splat, or the rim of one.
const FAINTEST: f32 = 0.1;
/// A splat is flat if its thickness is at most this share of its width.
const FLAT: f32 = 0.5;

/// All of a splat but its place and its colour.
pub struct Shape {
    /// From 0 to 1.
    pub opacity: f32,
    /// The logarithms of the standard deviations along its own axes.
    pub log_scales: Vec3,
    /// Turns those axes into the scan's. It need not be of unit length.
    pub rotation: Quat,
}

impl Shape {
    /// Gives the last point of `batch` this shape.
    pub fn add_to(&self, batch: &mut PointBatch) {
        let scales = self.log_scales.exp();
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| scales[a].total_cmp(&scales[b]));
        let [thickness, width, length] = axes.map(|axis| scales[axis]);
        // The disc has the area of the ellipse in which the splat is more than faint.
        let deviations = (2.0 * (self.opacity / FAINTEST).ln()).max(1.0).sqrt();
        let radius = deviations * (width * length).sqrt();
        let normal = Mat3::from_quat(self.rotation.normalize()).col(axes[0]);
        let is_flat = thickness <= FLAT * width && normal.is_finite();
        batch.normals.push(if is_flat { normal.into() } else { [0.0; 3] });
        batch.radii.push(if radius.is_finite() { radius } else { 0.0 });
        batch.strays.push(self.opacity < FAINTEST);
    }
}

/// A block of the `splats` that have a valid position. Each has a position, a colour from 0 to 1
/// and a shape.
fn block(splats: impl Iterator<Item = (Vec3, Vec3, Shape)>) -> Block {
    let mut block = Block::default();
    let mut positions = Vec::new();
    for (position, color, shape) in splats.filter(|splat| is_valid(splat.0.as_dvec3().into())) {
        positions.push(position.into());
        block.batch.colors.push(color.to_array().map(|channel| (channel * 255.0 + 0.5) as u8));
        shape.add_to(&mut block.batch);
    }
    block.batch.positions = Positions::Single(positions);
    block
}

/// The four parts of a unit quaternion, from its three `smallest` and the index of the largest.
fn with_largest(smallest: Vec3, index: u32) -> [f32; 4] {
    let largest = (1.0 - smallest.length_squared()).max(0.0).sqrt();
    let mut parts = smallest.extend(largest).to_array();
    parts[index as usize..].rotate_right(1);
    parts
}
