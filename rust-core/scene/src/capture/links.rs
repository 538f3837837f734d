//! Links pieces to the cells of their cloud's octree in which they now lie.

use crate::CloudId;
use mote_store::{Bounds, NodeKey};
use rustc_hash::FxHashMap;

const DEEPEST_LEVEL: f64 = 12.0;

#[derive(Default)]
struct Cell {
    pieces: Vec<CloudId>,
    children: u8,
}

/// A loose octree on the cloud's own cells: a piece belongs to the smallest cell that is as large
/// as the piece and holds its centre, so it reaches at most half a cell beyond. The root takes
/// pieces that have left the cube.
pub(crate) struct Links {
    cube: Bounds,
    cells: FxHashMap<NodeKey, Cell>,
}

impl Links {
    pub fn new(cube: Bounds) -> Self {
        Self { cube, cells: FxHashMap::default() }
    }

    fn cell_for(&self, bounds: &Bounds) -> NodeKey {
        let place = (bounds.center() - self.cube.min) / self.cube.size();
        if !place.to_array().iter().all(|share| (0.0..1.0).contains(share)) {
            return NodeKey::default();
        }
        let level = (self.cube.size() / bounds.size())
            .min_element()
            .log2()
            .floor()
            .clamp(0.0, DEEPEST_LEVEL);
        NodeKey { level: level as u8, cell: (place * level.exp2()).as_uvec3().into() }
    }

    /// Moves `piece` from cell `old` to the cell for `bounds`, and returns that.
    pub fn relink(&mut self, piece: CloudId, old: Option<NodeKey>, bounds: &Bounds) -> NodeKey {
        let new = self.cell_for(bounds);
        if old != Some(new) {
            self.unlink(piece, old);
            self.cells.entry(new).or_default().pieces.push(piece);
            let mut key = new;
            while let Some(parent) = key.parent() {
                self.cells.entry(parent).or_default().children |= 1 << key.octant();
                key = parent;
            }
        }
        new
    }

    pub fn unlink(&mut self, piece: CloudId, mut key: Option<NodeKey>) {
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

    pub fn visit(&self, accept: &impl Fn(&Bounds) -> bool, visit: &mut impl FnMut(CloudId)) {
        self.visit_cell(NodeKey::default(), accept, visit);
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
