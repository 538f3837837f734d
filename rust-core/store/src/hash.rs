//! Small hashes whose values are part of the file format, and so can never change.

use crate::{ExactPositions, NodePoints};
use glam::DVec3;

/// Spreads every bit of `value` over the high bits of the result.
#[inline]
pub(crate) fn mix(value: u32) -> u32 {
    let value = value.wrapping_mul(0x9e37_79b1);
    (value ^ value >> 15).wrapping_mul(0x85eb_ca6b)
}

/// A node's share of its cloud's fingerprint. Shares add up, so the order of points does not matter.
pub(crate) fn fingerprint(points: &NodePoints) -> u128 {
    let stir = |hash: u64, word: u64| {
        let hash = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash ^ hash >> 32
    };
    let of_point = |(rank, position): (usize, DVec3)| {
        // Adding zero turns -0 into 0.
        let [x, y, z] = (position + 0.0).to_array().map(f64::to_bits);
        let class = points.classes.get(rank).copied().unwrap_or(0);
        u128::from([x, y, z, class.into()].into_iter().fold(1, stir))
    };
    let ranks = 0..points.len();
    match points.exact {
        // The usual form is spared the choice for each point.
        ExactPositions::Lattice => {
            ranks.map(|rank| (rank, points.position(rank))).map(of_point).sum()
        }
        _ => ranks.map(|rank| (rank, points.exact_position(rank))).map(of_point).sum(),
    }
}

/// 128-bit FNV-1a.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fnv(pub u128);

impl Default for Fnv {
    fn default() -> Self {
        Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d)
    }
}

impl Fnv {
    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u128::from(byte)).wrapping_mul(1 << 88 | 0x13b);
        }
    }
}
