//! Estimates surfels for a node that was stored without them.

use super::descent::estimate;
use super::samples::{Sample, curve_order};
use crate::survey::extremes;
use crate::{CloudInfo, Layout, NodeInfo, NodePoints, Surfel, normal};
use glam::UVec3;

/// A layered octree has about this many points across a node's cube, wherever the scan does.
const SAMPLES_ACROSS: f64 = 128.0;
/// The node's ancestors have a point in any wider gap, in those spacings.
const LARGEST: f32 = 2.0;
/// The points fill one cell of this level, so that a small node is one patch.
const LEVEL: u8 = 2;

impl NodePoints {
    /// Gives the points of `node` what they show by themselves: normals, and radii where no finer
    /// points will close the gaps. The other radii stay unknown, and nothing is a stray.
    pub fn estimate_surfels(&mut self, node: &NodeInfo, cloud: &CloudInfo) {
        if self.is_empty() {
            return;
        }
        let (samples, place_size) = self.samples();
        let order = curve_order(&samples, LEVEL);
        let sorted: Vec<_> = order.iter().map(|&rank| samples[rank as usize]).collect();
        let estimates = estimate(&sorted, 0..sorted.len(), cloud.up.direction().as_vec3a());

        let cube = node.key.cube(&cloud.cube);
        let spacing = (cube.size().max_element() / SAMPLES_ACROSS) as f32;
        let largest = match cloud.layout {
            Layout::Layered => Surfel::size_of(LARGEST * spacing),
            _ => u8::MAX,
        };
        self.surfels = vec![Surfel::default(); self.len()];
        for (rank, estimate) in order.into_iter().map(|rank| rank as usize).zip(estimates) {
            let surfel = estimate.surfel(place_size);
            let octant = self.position(rank).cmpge(cube.center()).bitmask();
            // Where finer points follow, a gap in this node may be a window.
            let is_finest = node.child_mask >> octant & 1 == 0;
            let has_radius = is_finest && surfel.normal != normal::NONE;
            let size = if has_radius { surfel.size.min(largest) } else { 0 };
            self.surfels[rank] = Surfel { normal: surfel.normal, size, stray: false };
        }
    }

    /// A sample for each point, and the distance between neighbouring places.
    fn samples(&self) -> (Vec<Sample>, f32) {
        let [low, high] = extremes(&self.positions).map(UVec3::from);
        let step = self.grid.step.abs();
        let side = ((high - low).as_dvec3() * step).max_element();
        let place_size = side / f64::from((u32::MAX >> LEVEL) - 1);
        let places_per_step = step / place_size;
        let sample = |&position: &[u32; 3]| {
            let place = (UVec3::from(position) - low).as_dvec3() * places_per_step;
            Sample { place: place.as_uvec3().min(UVec3::MAX >> LEVEL).into(), weight: 1 }
        };
        (self.positions.iter().map(sample).collect(), place_size as f32)
    }
}
