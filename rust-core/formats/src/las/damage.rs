//! Signs that a LAZ file, which has no checksums, has decoded to noise.

use super::header::Header;
use crate::{PointBatch, Positions};
use glam::DVec3;

/// A point is far outside if it misses the header's bounds by their size along that axis, and by
/// this share of their longest side.
const LEAST_MARGIN: f64 = 0.05;

pub struct DamageWatch {
    /// The integers that are not far outside the header's bounds.
    near: [[i32; 3]; 2],
    far_points: u64,
    /// How many batches there were, and how many of them started near the bounds.
    batches: u64,
    near_starts: u64,
    /// Chunks whose points did not take exactly their bytes.
    pub inexact_chunks: u64,
}

impl DamageWatch {
    pub fn new(header: &Header) -> Self {
        let [min, max] = header.bounds;
        let size = max - min;
        let margin = size.max(DVec3::splat(LEAST_MARGIN * size.max_element()));
        let [a, b] =
            [min - margin, max + margin].map(|p| (p - header.grid.offset) / header.grid.step);
        let near = [a.min(b) - 2.0, a.max(b) + 2.0].map(|corner| corner.as_ivec3().to_array());
        // Bounds that were never filled in say nothing, and then no point is far.
        let is_box = size.min_element() >= 0.0 && size.max_element() > 0.0 && size.is_finite();
        let near = if is_box { near } else { [[i32::MIN; 3], [i32::MAX; 3]] };
        Self { near, far_points: 0, batches: 0, near_starts: 0, inexact_chunks: 0 }
    }

    pub fn see(&mut self, batch: &PointBatch) {
        let Positions::Gridded(_, positions) = &batch.positions else { return };
        let Some(first) = positions.first() else { return };
        let [min, max] = self.near;
        let is_far = |position: &&[i32; 3]| {
            (0..3).fold(false, |far, i| far | (position[i] < min[i]) | (position[i] > max[i]))
        };
        self.batches += 1;
        self.near_starts += u64::from(!is_far(&first));
        self.far_points += positions.iter().filter(is_far).count() as u64;
    }

    pub fn warning(&self) -> Option<String> {
        // A chunk's first point is stored plainly. If most of those miss, the header is at fault.
        let header_is_right = 2 * self.near_starts >= self.batches;
        let sign = if self.far_points > 0 && header_is_right {
            format!("{} points decode far outside the bounds in its header", self.far_points)
        } else if self.inexact_chunks > 0 {
            format!("{} of its chunks do not end where they should", self.inexact_chunks)
        } else {
            return None;
        };
        Some(format!(
            "the file seems damaged: {sign}, so some points may be noise. \
             If it looks wrong, copy, download or export it again"
        ))
    }
}
