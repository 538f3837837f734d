//! Estimates the area of the surface that points lie on, by counting the cells they occupy.

use glam::{UVec3, Vec3};

/// The spacing given to points that span nothing: a centimetre, in a scan in metres.
pub(super) const LONE_POINT_SPACING: f64 = 0.01;
const FINEST_BITS: u32 = 6;
/// With fewer points than this to an occupied cell, empty cells are gaps in the sample and not in
/// the surface.
const POINTS_PER_CELL: usize = 4;

/// The area under `positions`, which lie between `low` and `high` on a lattice of `step`.
pub(super) fn surface_area(positions: &[[u32; 3]], low: UVec3, high: UVec3, step: Vec3) -> f64 {
    let side = ((high - low).as_vec3() * step).max_element();
    if side <= 0.0 {
        return LONE_POINT_SPACING * LONE_POINT_SPACING;
    }
    let to_cell = step * ((1 << FINEST_BITS) as f32 * 0.9999 / side);
    // One word is a row of cells along x.
    let mut rows = vec![0u64; 1 << (2 * FINEST_BITS)];
    for &position in positions {
        let cell = ((UVec3::from(position) - low).as_vec3() * to_cell).as_uvec3() & 63;
        rows[(cell.z << FINEST_BITS | cell.y) as usize] |= 1 << cell.x;
    }
    let mut cells_across = 1usize << FINEST_BITS;
    loop {
        let occupied: usize = rows.iter().map(|row| row.count_ones() as usize).sum();
        if occupied * POINTS_PER_CELL <= positions.len() || cells_across == 1 {
            return occupied as f64 * (f64::from(side) / cells_across as f64).powi(2);
        }
        rows = halve(&rows, cells_across);
        cells_across /= 2;
    }
}

/// Merges each 2x2x2 cells into one. Along x, a merged cell keeps the lower one's bit.
fn halve(rows: &[u64], across: usize) -> Vec<u64> {
    let bit_stride = 64 / across;
    let kept_bits = (0..64).step_by(2 * bit_stride).fold(0u64, |bits, bit| bits | 1 << bit);
    let mut merged = vec![0; across * across / 4];
    for (index, row) in rows.iter().enumerate() {
        let (y, z) = (index % across / 2, index / across / 2);
        merged[z * across / 2 + y] |= (row | row >> bit_stride) & kept_bits;
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_square_has_its_area_at_any_density() {
        for across in [20u32, 60, 300] {
            let positions: Vec<_> =
                (0..across * across).map(|i| [i % across, i / across, 7]).collect();
            let (low, high) = (UVec3::new(0, 0, 7), UVec3::new(across - 1, across - 1, 7));
            let area = surface_area(&positions, low, high, Vec3::splat(0.5));
            let truth = (f64::from(across) * 0.5).powi(2);
            assert!((area / truth - 1.0).abs() < 0.12, "{across}: {area} for {truth}");
        }
    }
}
