//! Links pieces to the cells of their cloud's octree in which they now lie.

use crate::CloudId;
use mote_store::{Bounds, NodeKey};
use rustc_hash::FxHashMap;

const DEEPEST_LEVEL: u8 = 12;
/// The cells around a cloud reach this many levels above its own.
const LEVELS_AROUND: u8 = 8;

#[derive(Default)]
struct Cell {
    pieces: Vec<CloudId>,
    children: u8,
}

/// The cell that a piece is linked to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Link {
    /// One of the cloud's own.
    Inside(NodeKey),
    /// One of those around it, for a piece that has left the cloud's cube.
    Outside(NodeKey),
}

/// Where a family's pieces are, in its first cloud's coordinates.
pub(crate) struct Links {
    inside: LooseOctree,
    outside: LooseOctree,
}

impl Links {
    pub fn new(cube: Bounds) -> Self {
        // Off centre, since the middle of an octree is a corner of cells at every level.
        let size = cube.size() * f64::from(1 << LEVELS_AROUND);
        let min = cube.center() - size / 3.0;
        Self {
            inside: LooseOctree::new(cube, DEEPEST_LEVEL),
            outside: LooseOctree::new(
                Bounds { min, max: min + size },
                DEEPEST_LEVEL + LEVELS_AROUND,
            ),
        }
    }

    /// Moves `piece` from cell `old` to the cell for `bounds`, and returns that.
    pub fn relink(&mut self, piece: CloudId, old: Option<Link>, bounds: &Bounds) -> Link {
        let outside = || Link::Outside(self.outside.cell_for(bounds).unwrap_or_default());
        let new = self.inside.cell_for(bounds).map_or_else(outside, Link::Inside);
        if old != Some(new) {
            self.unlink(piece, old);
            match new {
                Link::Inside(key) => self.inside.link(piece, key),
                Link::Outside(key) => self.outside.link(piece, key),
            }
        }
        new
    }

    pub fn unlink(&mut self, piece: CloudId, link: Option<Link>) {
        match link {
            Some(Link::Inside(key)) => self.inside.unlink(piece, Some(key)),
            Some(Link::Outside(key)) => self.outside.unlink(piece, Some(key)),
            None => {}
        }
    }

    pub fn visit(&self, accept: &impl Fn(&Bounds) -> bool, visit: &mut impl FnMut(CloudId)) {
        self.inside.visit_cell(NodeKey::default(), accept, visit);
        self.outside.visit_cell(NodeKey::default(), accept, visit);
    }
}

/// A piece belongs to the smallest cell that is as large as the piece and holds its centre, so it
/// reaches at most half a cell beyond. The root's pieces are always visited, wherever they are.
struct LooseOctree {
    cube: Bounds,
    deepest_level: u8,
    cells: FxHashMap<NodeKey, Cell>,
}

impl LooseOctree {
    fn new(cube: Bounds, deepest_level: u8) -> Self {
        Self { cube, deepest_level, cells: FxHashMap::default() }
    }

    fn cell_for(&self, bounds: &Bounds) -> Option<NodeKey> {
        let place = (bounds.center() - self.cube.min) / self.cube.size();
        if !place.to_array().iter().all(|share| (0.0..1.0).contains(share)) {
            return None;
        }
        let level = (self.cube.size() / bounds.size())
            .min_element()
            .log2()
            .floor()
            .clamp(0.0, self.deepest_level.into());
        Some(NodeKey { level: level as u8, cell: (place * level.exp2()).as_uvec3().into() })
    }

    fn link(&mut self, piece: CloudId, mut key: NodeKey) {
        self.cells.entry(key).or_default().pieces.push(piece);
        while let Some(parent) = key.parent() {
            self.cells.entry(parent).or_default().children |= 1 << key.octant();
            key = parent;
        }
    }

    fn unlink(&mut self, piece: CloudId, mut key: Option<NodeKey>) {
        let mut emptied_child = 0;
        while let Some((current, cell)) = key.and_then(|key| Some((key, self.cells.get_mut(&key)?)))
        {
            cell.pieces.retain(|&other| other != piece);
            cell.children &= !emptied_child;
            if !cell.pieces.is_empty() || cell.children != 0 {
                return;
            }
            self.cells.remove(&current);
            (key, emptied_child) = (current.parent(), 1 << current.octant());
        }
    }

    fn visit_cell(
        &self,
        key: NodeKey,
        accept: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(CloudId),
    ) {
        let Some(cell) = self.cells.get(&key) else { return };
        cell.pieces.iter().copied().for_each(&mut *visit);
        for child in
            (0..8).filter(|octant| cell.children >> octant & 1 != 0).map(|octant| key.child(octant))
        {
            let cube = child.cube(&self.cube);
            if accept(&Bounds::around(cube.center(), cube.size())) {
                self.visit_cell(child, accept, visit);
            }
        }
    }
}
