//! Octree nodes: where they are and what they hold.

use crate::{Bounds, ExactPositions, Surfel};
use glam::{DVec3, I64Vec3, UVec3};
use mote_formats::Grid;

/// A cell of the octree: `cell` counts cubes of the root's side over 2^`level`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeKey {
    /// The depth below the root, at most 32.
    pub level: u8,
    /// The cell's place on each axis.
    pub cell: [u32; 3],
}

impl NodeKey {
    /// The cell in `octant`, whose bits 0, 1 and 2 choose the high x, y and z.
    pub fn child(self, octant: u8) -> Self {
        let cell = std::array::from_fn(|axis| self.cell[axis] << 1 | u32::from(octant >> axis & 1));
        Self { level: self.level + 1, cell }
    }

    /// The cell that holds this one, or none for the root.
    pub fn parent(self) -> Option<Self> {
        Some(Self { level: self.level.checked_sub(1)?, cell: self.cell.map(|c| c >> 1) })
    }

    /// Which of its parent's octants this cell is.
    pub fn octant(self) -> u8 {
        (self.cell[0] & 1 | (self.cell[1] & 1) << 1 | (self.cell[2] & 1) << 2) as u8
    }

    /// The cell's cube within the `root` cube. It gives a node's spacing; only
    /// [`NodeInfo::bounds`] is sure to hold the node's points.
    pub fn cube(self, root: &Bounds) -> Bounds {
        let size = root.size() / f64::from(self.level).exp2();
        let min = root.min + size * UVec3::from(self.cell).as_dvec3();
        Bounds { min, max: min + size }
    }
}

/// What the hierarchy says of a node, without its points.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeInfo {
    /// The node's cell.
    pub key: NodeKey,
    /// A number below 2^44, unique in the cloud and the same each time it is opened.
    pub id: u64,
    /// The node's own points, at most [`NodeInfo::MAX_POINTS`]. A source that cannot know gives an
    /// estimate; [`NodePoints`] has the truth.
    pub point_count: u32,
    /// The points of the node and all below it, where the source knows them exactly.
    pub subtree_points: Option<u64>,
    /// Holds every point of the node and of all below it. Tight in a `.mote`.
    pub bounds: Bounds,
    /// Bit `i` is set if octant `i` has a child.
    pub child_mask: u8,
    /// Where the source finds the node's points and children. Nothing else reads it.
    pub locator: [u64; 4],
}

impl NodeInfo {
    /// The most points in one node, so that a rank fits 20 bits of a point's id.
    pub const MAX_POINTS: u32 = 1 << 20;
}

/// A node's points as columns, ordered so that every prefix is an even subsample.
/// Each attribute is either empty or as long as `positions`.
#[derive(Clone, Debug, PartialEq)]
pub struct NodePoints {
    /// The node's lattice: the scan's own if it has one, else one chosen for this node.
    pub grid: Grid,
    /// The lattice point from which `positions` count.
    pub base: [i64; 3],
    /// Lattice steps from `base`.
    pub positions: Vec<[u32; 3]>,
    /// How the source's own numbers follow from the lattice.
    pub exact: ExactPositions,
    /// 8-bit sRGB.
    pub colors: Vec<[u8; 3]>,
    /// Return strength.
    pub intensities: Vec<u16>,
    /// ASPRS class codes.
    pub classes: Vec<u8>,
    /// Indices for [`normal::decode`](crate::normal::decode).
    pub normals: Vec<u16>,
    /// What each point knows of its surface.
    pub surfels: Vec<Surfel>,
    /// Whether each point was made, and not measured. Empty if none was.
    pub synthetic: Vec<bool>,
    /// The source's other fields.
    pub extra: Vec<u8>,
}

impl Default for NodePoints {
    fn default() -> Self {
        Self {
            grid: Grid { offset: DVec3::ZERO, step: DVec3::ONE },
            base: [0; 3],
            positions: Vec::new(),
            exact: ExactPositions::Lattice,
            colors: Vec::new(),
            intensities: Vec::new(),
            classes: Vec::new(),
            normals: Vec::new(),
            surfels: Vec::new(),
            synthetic: Vec::new(),
            extra: Vec::new(),
        }
    }
}

impl NodePoints {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The position of the point of `rank`, in the scan's own coordinates.
    #[inline]
    pub fn position(&self, rank: usize) -> DVec3 {
        self.lattice_position(self.positions[rank])
    }

    /// Where the lattice point that is `steps` from `base` lies in the scan's own coordinates.
    #[inline]
    pub fn lattice_position(&self, steps: [u32; 3]) -> DVec3 {
        let steps = (I64Vec3::from(self.base) + UVec3::from(steps).as_i64vec3()).as_dvec3();
        match self.exact {
            // 0.001 has no exact binary form, but 1000 has.
            ExactPositions::Decimal(digits) => steps / crate::exact::power_of_ten(digits),
            _ => self.grid.offset + self.grid.step * steps,
        }
    }

    /// The lattice coordinates of the point of `rank`.
    #[inline]
    pub(crate) fn steps(&self, rank: usize) -> [i64; 3] {
        std::array::from_fn(|axis| self.base[axis] + i64::from(self.positions[rank][axis]))
    }

    /// Puts the point of rank `order[i]` at rank `i`.
    pub(crate) fn reorder(&mut self, order: &[u32]) {
        let ranks = || order.iter().map(|&rank| rank as usize);
        self.extra = self.pick_extra(ranks());
        self.positions = pick(&self.positions, ranks());
        self.colors = pick(&self.colors, ranks());
        self.intensities = pick(&self.intensities, ranks());
        self.classes = pick(&self.classes, ranks());
        self.normals = pick(&self.normals, ranks());
        self.surfels = pick(&self.surfels, ranks());
        self.synthetic = pick(&self.synthetic, ranks());
        match &mut self.exact {
            ExactPositions::Single(values) => *values = pick(values, ranks()),
            ExactPositions::Double(values) => *values = pick(values, ranks()),
            ExactPositions::Lattice | ExactPositions::Decimal(_) => {}
        }
    }

    /// The extra fields of the points of `ranks`.
    pub(crate) fn pick_extra(&self, ranks: impl Iterator<Item = usize>) -> Vec<u8> {
        let mut picked = Vec::new();
        if let Some(size @ 1..) = self.extra.len().checked_div(self.len()) {
            picked.reserve(size * ranks.size_hint().0);
            ranks.for_each(|rank| picked.extend_from_slice(&self.extra[rank * size..][..size]));
        }
        picked
    }
}

/// The values of `column` at `ranks`. An absent column stays absent.
pub(crate) fn pick<T: Copy>(column: &[T], ranks: impl Iterator<Item = usize>) -> Vec<T> {
    if column.is_empty() { Vec::new() } else { ranks.map(|rank| column[rank]).collect() }
}
