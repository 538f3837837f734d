//! Tight boxes around a node's points, since its own bounds are mostly air.

use super::Sample;
use glam::Vec3;
use std::ops::Range;

/// The cube is halved this many times.
const LEVELS: u32 = 3;
const ACROSS: u32 = 1 << LEVELS;

/// The box around the points in one part of the cube.
#[derive(Clone)]
pub(crate) struct Cell {
    pub low: Vec3,
    pub high: Vec3,
    /// The radius of their widest splat.
    pub reach: f32,
    /// The same where finer points are drawn around them.
    pub own_radius: f32,
    parts: Range<u16>,
}

impl Cell {
    const EMPTY: Self = Self {
        low: Vec3::INFINITY,
        high: Vec3::NEG_INFINITY,
        reach: 0.0,
        own_radius: 0.0,
        parts: 0..0,
    };

    fn include(&mut self, other: &Self) {
        self.low = self.low.min(other.low);
        self.high = self.high.max(other.high);
        self.reach = self.reach.max(other.reach);
        self.own_radius = self.own_radius.max(other.own_radius);
    }
}

/// An octree of boxes.
pub(crate) struct BoxTree {
    cells: Vec<Cell>,
    /// The box of each octant that has points.
    pub octants: [Option<Cell>; 8],
}

impl BoxTree {
    /// The cube has the given size, and its middle at zero.
    pub(super) fn new(samples: &[Sample], cube_size: Vec3) -> Self {
        let mut finest = vec![Cell::EMPTY; ACROSS.pow(3) as usize];
        let to_cell = ACROSS as f32 / cube_size;
        let spread: [u32; ACROSS as usize] = std::array::from_fn(|step| {
            (0..LEVELS).map(|bit| (step as u32 >> bit & 1) << (3 * bit)).sum()
        });
        for &Sample { place, reach, own_radius } in samples {
            // Rounding comes first, so that a point by the middle stays in its own octant.
            let steps = ((place * to_cell).floor() + (ACROSS / 2) as f32).as_uvec3();
            let [x, y, z] = steps.to_array().map(|step| spread[step.min(ACROSS - 1) as usize]);
            let point = Cell { low: place, high: place, reach, own_radius, parts: 0..0 };
            finest[(x | y << 1 | z << 2) as usize].include(&point);
        }
        let mut cells = Vec::new();
        let mut eighths = finest.chunks(finest.len() / 8);
        let octants = std::array::from_fn(|_| merge(eighths.next()?, &mut cells));
        cells.shrink_to_fit();
        Self { cells, octants }
    }

    /// The smaller boxes that hold the points of `cell`, if it is divided.
    pub fn parts(&self, cell: &Cell) -> &[Cell] {
        &self.cells[usize::from(cell.parts.start)..usize::from(cell.parts.end)]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.cells)
    }
}

/// The cell around `finest`, which are in Morton order. Its parts are added to `cells`.
fn merge(finest: &[Cell], cells: &mut Vec<Cell>) -> Option<Cell> {
    if let [cell] = finest {
        return cell.low.cmple(cell.high).all().then(|| cell.clone());
    }
    let parts: Vec<Cell> =
        finest.chunks(finest.len() / 8).filter_map(|eighth| merge(eighth, cells)).collect();
    let first = cells.len() as u16;
    let mut whole = Cell { parts: first..first + parts.len() as u16, ..Cell::EMPTY };
    for part in parts {
        whole.include(&part);
        cells.push(part);
    }
    (!whole.parts.is_empty()).then_some(whole)
}
