//! How far a point's Voronoi cell reaches in each of 16 directions of a plane.
//!
//! Discs that hold their points' Voronoi cells close the surface, and no smaller ones do. Each
//! neighbour bounds the cell by its bisector. On a small lattice those bounds come from a table,
//! and a neighbour costs one vector minimum.

use glam::{Vec2, Vec4};
use std::f32::consts::TAU;
use std::sync::LazyLock;

const DIRECTIONS: usize = 16;
/// Steps of the lattice along the side of a cell.
pub(super) const STEPS: f32 = 16.0;
/// A site of a cell is less than this many steps from any in the cells around it.
const HALF: i32 = 58;
const SIDE: i32 = 2 * HALF;
/// A reach counts this many parts of a step.
const PARTS: f32 = 4.0;
const UNBOUNDED: u8 = u8::MAX;

/// A point of the lattice. The low 16 bits of this float are the place of its bounds in the table, in
/// units of 8 bytes: an address is scaled by 8 for free, and 16 bits need no bounds check.
pub(super) type Site = f32;
const UNIT_BYTES: usize = 8;
/// The part of the table that any site may index.
type Window = [u8; UNIT_BYTES * (u16::MAX as usize) + DIRECTIONS];
/// The place of the site in the middle of the lattice. Those of the others are less than twice this.
const MIDDLE: usize = 2 * (HALF * SIDE + HALF) as usize;

/// The sites nearest to four places, given in steps from the middle of the lattice.
#[inline(always)]
pub(super) fn sites(xs: Vec4, ys: Vec4) -> Vec4 {
    // The lowest bit of floats near the first is worth 1, and of those near the second a half.
    const WHOLE: f32 = (3 << 22) as f32;
    const HALVES: f32 = (3 << 21) as f32 + (MIDDLE / 2) as f32;
    let rows = (ys + WHOLE) - WHOLE;
    (rows * SIDE as f32 + xs + WHOLE) - (WHOLE - HALVES)
}

/// The site that is about `steps` from `site`.
pub(super) fn moved(site: Site, steps: Vec2) -> Site {
    site + steps.round().dot(Vec2::new(1.0, SIDE as f32))
}

#[inline(always)]
fn place_of(site: Site) -> usize {
    usize::from(site.to_bits() as u16)
}

#[derive(Clone, Copy)]
pub(super) struct Reaches([u8; DIRECTIONS]);

/// The bounds that a neighbour at each offset sets, each for a whole sector of directions.
static BOUNDS: LazyLock<Vec<u8>> = LazyLock::new(|| {
    // Rounded, so that no platform's sine changes the file.
    let edge = |k: usize| (Vec2::from_angle(k as f32 * TAU / DIRECTIONS as f32) * 256.0).round();
    let edges: [Vec2; DIRECTIONS + 1] = std::array::from_fn(|k| edge(k).normalize());
    let mut table = vec![UNBOUNDED; UNIT_BYTES * 2 * MIDDLE + size_of::<Window>()];
    for (x, y) in (-HALF..HALF).flat_map(|y| (-HALF..HALF).map(move |x| (x, y))) {
        let offset = Vec2::new(x as f32, y as f32);
        let start = UNIT_BYTES * (2 * MIDDLE).saturating_add_signed(2 * (x + y * SIDE) as isize);
        for (bound, sector) in table[start..].iter_mut().zip(edges.windows(2)) {
            let towards = offset.dot(sector[0]).min(offset.dot(sector[1]));
            if towards > 0.0 {
                *bound = (PARTS * offset.length_squared() / (2.0 * towards) + 0.5) as u8;
            }
        }
    }
    table
});

impl Reaches {
    /// Of the cell of `own` among `sites`. Sites in the same place share a cell.
    #[inline]
    pub fn of(own: Site, sites: &[[Site; 8]]) -> Self {
        let mut reaches = Self([UNBOUNDED; DIRECTIONS]);
        let start = UNIT_BYTES * (2 * MIDDLE).saturating_sub(place_of(own));
        let window: Option<&Window> = BOUNDS[start..].first_chunk();
        let Some(window) = window else { return reaches };
        let bounds =
            |site: &Site| Self(std::array::from_fn(|k| window[UNIT_BYTES * place_of(*site) + k]));
        for [a, b, c, d, e, f, g, h] in sites {
            let first = bounds(a).min(&bounds(b)).min(&bounds(c).min(&bounds(d)));
            let second = bounds(e).min(&bounds(f)).min(&bounds(g).min(&bounds(h)));
            reaches = reaches.min(&first.min(&second));
        }
        reaches
    }

    #[inline]
    fn min(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].min(other.0[k])))
    }

    /// The farthest reach, in steps.
    #[inline]
    pub fn farthest(&self) -> f32 {
        f32::from(self.0.into_iter().fold(0, u8::max)) / PARTS
    }

    /// The nearest reach, in steps.
    pub fn nearest(&self) -> f32 {
        f32::from(self.0.into_iter().fold(UNBOUNDED, u8::min)) / PARTS
    }

    /// The farthest that the cell reaches in two opposite directions at once, in steps. It stays
    /// small at the border of a surface, where the cell is open to one side.
    #[inline]
    pub fn both_ways(&self) -> f32 {
        let (ahead, behind) = self.0.split_at(DIRECTIONS / 2);
        f32::from(ahead.iter().zip(behind).map(|(&a, &b)| a.min(b)).fold(0, u8::max)) / PARTS
    }

    /// How far the cell reaches along the axis on which it is narrowest, in steps.
    pub fn narrowest(&self) -> f32 {
        let (ahead, behind) = self.0.split_at(DIRECTIONS / 2);
        f32::from(ahead.iter().zip(behind).map(|(&a, &b)| a.max(b)).fold(UNBOUNDED, u8::min))
            / PARTS
    }
}
