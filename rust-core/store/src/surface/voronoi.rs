//! How far a point's Voronoi cell reaches in each of 16 directions of a plane.
//!
//! Discs that hold their points' Voronoi cells close the surface, and no smaller ones do. Each
//! neighbour bounds the cell by its bisector. On a small lattice those bounds come from a table,
//! and a neighbour costs one vector minimum.

use glam::Vec2;
use std::f32::consts::TAU;
use std::sync::LazyLock;
use wide::{i16x8, i32x4, u8x16};

const DIRECTIONS: usize = 16;
/// Steps of the lattice along the side of a cell.
pub(super) const STEPS: f32 = 16.0;
/// A site of a cell is less than this many steps from any in the cells around it.
const HALF: i32 = 58;
const SIDE: i32 = 2 * HALF;
/// A reach counts this many parts of a step.
const PARTS: f32 = 4.0;
const UNBOUNDED: u8 = u8::MAX;

/// A point of the lattice, as the place of its bounds in the table, in units of 8 bytes: an address is
/// scaled by 8 for free, and 16 bits need no bounds check.
pub(super) type Site = u16;
const UNIT_BYTES: usize = 8;
/// The part of the table that any site may index.
type Window = [u8; UNIT_BYTES * (u16::MAX as usize) + DIRECTIONS];
/// The place of the site in the middle of the lattice. Those of the others are less than twice this.
const MIDDLE: usize = 2 * (HALF * SIDE + HALF) as usize;
/// Bounds no cell.
pub(super) const NO_SITE: Site = Site::MAX;

/// Eight points of the lattice, in steps from its middle.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    pub xs: i16x8,
    pub ys: i16x8,
}

impl Steps {
    #[inline(always)]
    pub fn sites(self) -> [Site; 8] {
        let rows = self.ys * i16x8::splat(2 * SIDE as i16);
        bytemuck::cast(rows + self.xs + self.xs + i16x8::splat(MIDDLE as i16))
    }
}

/// The site that is about `steps` from `site`.
pub(super) fn moved(site: Site, steps: Vec2) -> Site {
    let whole = (steps + Vec2::splat(0.5).copysign(steps)).as_ivec2();
    site.wrapping_add_signed(2 * (whole.x + whole.y * SIDE) as i16)
}

#[derive(Clone, Copy)]
pub(super) struct Reaches(u8x16);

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

/// The table of bounds.
#[derive(Clone, Copy)]
pub(super) struct Neighbours(&'static [u8]);

/// The part of that table which holds for one site.
#[derive(Clone, Copy)]
pub(super) struct Bounds(&'static Window);

impl Neighbours {
    #[inline]
    pub fn new() -> Self {
        Self(&BOUNDS)
    }

    #[inline(always)]
    pub fn of(self, own: Site) -> Bounds {
        let start = UNIT_BYTES * (2 * MIDDLE).saturating_sub(own.into());
        Bounds(self.0[start..].first_chunk().expect("the table ends in a whole window"))
    }
}

impl Bounds {
    /// Those that `site` sets.
    #[inline(always)]
    pub fn set_by(self, site: Site) -> Reaches {
        let start = UNIT_BYTES * usize::from(site);
        Reaches(bytemuck::pod_read_unaligned(&self.0[start..start + DIRECTIONS]))
    }
}

impl Reaches {
    /// Of the cell of `own` among `sites`. Sites in the same place share a cell.
    #[inline]
    pub fn of(own: Site, sites: &[[Site; 8]]) -> Self {
        let mut reaches = Self(u8x16::splat(UNBOUNDED));
        let table = Neighbours::new().of(own);
        let bounds = |site: &Site| table.set_by(*site);
        for [a, b, c, d, e, f, g, h] in sites {
            let first = bounds(a).min(&bounds(b)).min(&bounds(c).min(&bounds(d)));
            let second = bounds(e).min(&bounds(f)).min(&bounds(g).min(&bounds(h)));
            reaches = reaches.min(&first.min(&second));
        }
        reaches
    }

    #[inline(always)]
    pub fn min(&self, other: &Self) -> Self {
        Self(self.0.min(other.0))
    }

    /// The farthest reach, in steps.
    #[inline]
    pub fn farthest(&self) -> f32 {
        greatest(self.0)
    }

    /// The nearest reach, in steps.
    pub fn nearest(&self) -> f32 {
        least(self.0)
    }

    /// The farthest that the cell reaches in two opposite directions at once, in steps. It stays
    /// small at the border of a surface, where the cell is open to one side.
    #[inline]
    pub fn both_ways(&self) -> f32 {
        greatest(self.0.min(self.opposite()))
    }

    /// How far the cell reaches along the axis on which it is narrowest, in steps.
    pub fn narrowest(&self) -> f32 {
        least(self.0.max(self.opposite()))
    }

    /// For each direction, the reach in the opposite one.
    #[inline(always)]
    fn opposite(&self) -> u8x16 {
        let quarters: i32x4 = bytemuck::cast(self.0);
        bytemuck::cast(quarters.shuffle_consts::<2, 3, 0, 1>())
    }
}

/// In steps. `reduce_max` does not always become vector code.
#[inline(always)]
fn greatest(reaches: u8x16) -> f32 {
    let quarters = |bytes: u8x16| -> i32x4 { bytemuck::cast(bytes) };
    let greater = |bytes: u8x16, other: i32x4| bytes.max(bytemuck::cast(other));
    let eight = greater(reaches, quarters(reaches).shuffle_consts::<2, 3, 0, 1>());
    let four = greater(eight, quarters(eight).shuffle_consts::<1, 0, 3, 2>());
    let two = greater(four, quarters(four) >> 16);
    let one = greater(two, quarters(two) >> 8);
    f32::from(quarters(one).to_array()[0] as u8) / PARTS
}

#[inline(always)]
fn least(reaches: u8x16) -> f32 {
    f32::from(u8::MAX) / PARTS - greatest(!reaches)
}
