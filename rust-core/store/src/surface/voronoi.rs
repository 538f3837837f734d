//! How far a point's Voronoi cell reaches in each of 16 directions of a plane.
//!
//! Discs that hold their points' Voronoi cells close the surface, and no smaller ones do. Each
//! neighbour bounds the cell by its bisector. On a small lattice those bounds come from a table,
//! and a neighbour costs one vector minimum.

use glam::Vec2;
use std::f32::consts::TAU;
use std::sync::LazyLock;

const DIRECTIONS: usize = 16;
/// The lattice wraps around after this many steps.
const SIDE: usize = 128;
/// A reach counts this many parts of a step.
const PARTS: f32 = 4.0;
const UNBOUNDED: u8 = u8::MAX;

/// A point of the lattice. Two that are compared must be under half of its side apart.
pub(super) type Site = u16;

#[inline]
pub(super) fn site(x: i32, y: i32) -> Site {
    x.wrapping_add(y.wrapping_mul(SIDE as i32)) as Site
}

#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Reaches([u8; DIRECTIONS]);

/// The bounds that a neighbour at each offset sets, each for a whole sector of directions.
static BOUNDS: LazyLock<Box<[Reaches; SIDE * SIDE]>> = LazyLock::new(|| {
    // Rounded, so that no platform's sine changes the file.
    let edge = |k: usize| (Vec2::from_angle(k as f32 * TAU / DIRECTIONS as f32) * 256.0).round();
    let edges: [Vec2; DIRECTIONS + 1] = std::array::from_fn(|k| edge(k).normalize());
    let mut table = vec![Reaches([UNBOUNDED; DIRECTIONS]); SIDE * SIDE];
    let half = SIDE as i32 / 2;
    for (x, y) in (-half..half).flat_map(|y| (-half..half).map(move |x| (x, y))) {
        let offset = Vec2::new(x as f32, y as f32);
        let bounds = &mut table[usize::from(site(x, y)) % (SIDE * SIDE)].0;
        for (bound, sector) in bounds.iter_mut().zip(edges.windows(2)) {
            let towards = offset.dot(sector[0]).min(offset.dot(sector[1]));
            if towards > 0.0 {
                *bound = (PARTS * offset.length_squared() / (2.0 * towards) + 0.5) as u8;
            }
        }
    }
    table.try_into().unwrap_or_else(|_| unreachable!("the table has its length"))
});

impl Reaches {
    /// Of the cell of `own` among `sites`. Sites in the same place share a cell.
    #[inline(never)]
    pub fn of(own: Site, sites: &[Site]) -> Self {
        let table = &**BOUNDS;
        let bounds = |site: Site| &table[usize::from(site.wrapping_sub(own)) % (SIDE * SIDE)];
        let mut reaches = Self([UNBOUNDED; DIRECTIONS]);
        let (fours, rest) = sites.as_chunks();
        for &[a, b, c, d] in fours {
            reaches = reaches.min(&bounds(a).min(bounds(b)).min(&bounds(c).min(bounds(d))));
        }
        rest.iter().fold(reaches, |reaches, &site| reaches.min(bounds(site)))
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

    /// The farthest that the cell reaches in two opposite directions at once, in steps. It stays
    /// small at the border of a surface, where the cell is open to one side.
    #[inline]
    pub fn both_ways(&self) -> f32 {
        let (ahead, behind) = self.0.split_at(DIRECTIONS / 2);
        f32::from(ahead.iter().zip(behind).map(|(&a, &b)| a.min(b)).fold(0, u8::max)) / PARTS
    }
}
