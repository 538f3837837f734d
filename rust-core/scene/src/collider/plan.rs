//! Which cells are wanted and not yet built, and in what order.
//!
//! Only a node's points say which cells it has a surface in, so nodes are *surveyed* in turn with
//! the building, each just before the cells that it may touch.

use super::Focus;
use super::lattice::{Cell, Lattice};
use crate::{CloudSnapshot, Node};
use glam::DVec3;
use mote_formats::{Progress, Result};
use mote_store::Bounds;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::sync::Arc;

/// How far a focus may drift, in cells, before the plan is made again.
const SLACK: f64 = 0.25;
/// How far beyond every focus a cell is removed, in cells. It is further out than cells are
/// built, so that a body on a border does not make them flicker.
const FAR: f64 = 1.0;
/// Cells are built in rings around each focus, this many to a cell's width.
const RINGS_PER_CELL: f64 = 2.0;
/// The ring of what is near no focus.
const LAST_RING: u32 = u32::MAX;
/// A ball that touches more cells than this is covered only if it lies within one focus.
const MOST_CELLS_ASKED: f64 = 32_768.0;

/// What the caller asks for. The default is everything, in any order.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Wishes {
    /// Where cells are wanted, or none for everywhere.
    pub focus: Option<Vec<Focus>>,
    /// Where those that are wanted come first.
    pub hurried: Vec<Focus>,
}

impl Wishes {
    /// How far `bounds` lies outside every focus.
    fn beyond(&self, bounds: &Bounds) -> f64 {
        let Some(focus) = &self.focus else { return 0.0 };
        let beyond_one = |one: &Focus| bounds.distance_to(one.center) - one.radius;
        focus.iter().map(beyond_one).fold(f64::INFINITY, f64::min)
    }

    fn wants(&self, lattice: &Lattice, cell: Cell) -> bool {
        self.beyond(&lattice.reach(cell)) <= SLACK * lattice.cell_size()
    }

    /// Lower rings are built first.
    fn ring(&self, lattice: &Lattice, bounds: &Bounds) -> u32 {
        let ring_of = |one: &Focus| {
            let distance = bounds.distance_to(one.center);
            let is_within = distance <= one.radius + SLACK * lattice.cell_size();
            if is_within {
                (distance * RINGS_PER_CELL / lattice.cell_size()) as u32
            } else {
                LAST_RING
            }
        };
        let all = self.focus.iter().flatten().chain(&self.hurried);
        all.map(ring_of).min().unwrap_or(LAST_RING)
    }

    fn is_close_to(&self, other: &Self, slack: f64) -> bool {
        let is_close = |(a, b): (&Focus, &Focus)| {
            a.center.distance(b.center) + (a.radius - b.radius).abs() <= slack
        };
        let are_close =
            |a: &[Focus], b: &[Focus]| a.len() == b.len() && a.iter().zip(b).all(is_close);
        are_close(&self.hurried, &other.hurried)
            && match (&self.focus, &other.focus) {
                (Some(ours), Some(theirs)) => are_close(ours, theirs),
                (ours, theirs) => ours.is_none() && theirs.is_none(),
            }
    }
}

struct Unsurveyed {
    node: Arc<Node>,
    /// Holds every cell that the node may have a surface in.
    cells: Bounds,
    ring: u32,
}

pub(super) struct Plan {
    lattice: Lattice,
    /// What the plan was made for, once it has been.
    wishes: Option<Wishes>,
    /// The cells of each surveyed node near the focus.
    cells_of_node: FxHashMap<u64, Vec<Cell>>,
    /// The most urgent last.
    unsurveyed: Vec<Unsurveyed>,
    missing: FxHashSet<Cell>,
    /// The missing cells with their rings, the most urgent last.
    queue: Vec<(u32, Cell)>,
    is_sorted: bool,
}

impl Plan {
    pub fn new(lattice: Lattice) -> Self {
        Self {
            lattice,
            wishes: None,
            cells_of_node: FxHashMap::default(),
            unsurveyed: Vec::new(),
            missing: FxHashSet::default(),
            queue: Vec::new(),
            is_sorted: true,
        }
    }

    /// The number of cells that are known to be missing.
    pub fn waiting(&self) -> usize {
        self.queue.len()
    }

    pub fn has_work(&self) -> bool {
        !(self.queue.is_empty() && self.unsurveyed.is_empty())
    }

    pub fn wishes(&self) -> Option<&Wishes> {
        self.wishes.as_ref()
    }

    /// Whether the plan is as good as one made for `wishes`.
    pub fn serves(&self, wishes: &Wishes) -> bool {
        let slack = SLACK * self.lattice.cell_size();
        self.wishes.as_ref().is_some_and(|planned| planned.is_close_to(wishes, slack))
    }

    /// Whether a built cell should be removed.
    pub fn is_far(&self, cell: Cell) -> bool {
        let limit = FAR * self.lattice.cell_size();
        self.wishes.as_ref().is_some_and(|wishes| wishes.beyond(&self.lattice.reach(cell)) > limit)
    }

    /// Plans again from the hierarchy, without reading any points.
    pub fn remake(
        &mut self,
        snapshot: &CloudSnapshot,
        wishes: Wishes,
        is_built: impl Fn(&Cell) -> bool,
        stop: &Progress,
    ) -> Result<()> {
        let lattice = self.lattice;
        let mut known = std::mem::take(&mut self.cells_of_node);
        let mut cells: FxHashSet<Cell> = FxHashSet::default();
        self.unsurveyed.clear();
        let walked = snapshot.walk(|node, bounds| {
            stop.check()?;
            let around = lattice.reach_of_cells_near(&bounds);
            if wishes.beyond(&around) > SLACK * lattice.cell_size() {
                return Ok(false);
            }
            if let Some(own) = known.remove(&node.info.id) {
                cells.extend(&own);
                self.cells_of_node.insert(node.info.id, own);
            } else {
                let ring = wishes.ring(&lattice, &around);
                self.unsurveyed.push(Unsurveyed { node: node.clone(), cells: around, ring });
            }
            Ok(true)
        });
        self.unsurveyed.sort_by_key(|waiting| waiting.ring);
        self.unsurveyed.reverse();
        self.wishes = Some(wishes);
        self.missing.clear();
        self.queue.clear();
        self.want(cells, is_built);
        walked
    }

    /// Queues those of `cells` that are wanted and not yet built.
    fn want(&mut self, cells: impl IntoIterator<Item = Cell>, is_built: impl Fn(&Cell) -> bool) {
        let Some(wishes) = &self.wishes else { return };
        for cell in cells {
            if !is_built(&cell) && wishes.wants(&self.lattice, cell) && self.missing.insert(cell) {
                self.queue.push((wishes.ring(&self.lattice, &self.lattice.reach(cell)), cell));
                self.is_sorted = false;
            }
        }
    }

    /// The node to survey next, unless a cell is more urgent.
    pub fn node_to_survey(&self) -> Option<Arc<Node>> {
        let next = self.unsurveyed.last()?;
        let is_first = self.queue.iter().all(|&(ring, _)| next.ring <= ring);
        is_first.then(|| next.node.clone())
    }

    /// Takes the cells of [`node_to_survey`](Self::node_to_survey).
    pub fn surveyed(&mut self, cells: Vec<Cell>, is_built: impl Fn(&Cell) -> bool) {
        let Some(done) = self.unsurveyed.pop() else { return };
        self.want(cells.iter().copied(), is_built);
        self.cells_of_node.insert(done.node.info.id, cells);
    }

    /// The cell to build next, unless a node is as urgent.
    pub fn take_cell(&mut self) -> Option<Cell> {
        if !self.is_sorted {
            self.queue.sort_by(|a, b| b.0.cmp(&a.0).then(z_order(&b.1, &a.1)));
            self.is_sorted = true;
        }
        let next_node = self.unsurveyed.last();
        let (_, cell) = self.queue.pop_if(|(ring, _)| next_node.is_none_or(|n| *ring < n.ring))?;
        self.missing.remove(&cell);
        Some(cell)
    }

    /// Where nothing is left to do, in a cloud of these `bounds`.
    pub fn coverage(&self, bounds: Bounds) -> Option<Coverage> {
        Some(Coverage {
            lattice: self.lattice,
            bounds: self.lattice.reach_of_cells_near(&bounds),
            wishes: self.wishes.clone()?,
            unsurveyed: self.unsurveyed.iter().rev().map(|waiting| waiting.cells).collect(),
            missing: self.missing.clone(),
        })
    }
}

/// How far a plan has come, for another thread to ask.
pub(super) struct Coverage {
    pub lattice: Lattice,
    /// Holds every cell that may have a surface.
    bounds: Bounds,
    wishes: Wishes,
    unsurveyed: Vec<Bounds>,
    missing: FxHashSet<Cell>,
}

impl Coverage {
    /// Whether each cell that touches the ball is built or known to be empty, and is none of those
    /// for which `is_untaken` holds. `untaken` lists at least those.
    pub fn covers(
        &self,
        center: DVec3,
        radius: f64,
        is_untaken: impl Fn(&Cell) -> bool,
        untaken: impl Iterator<Item = Cell>,
    ) -> bool {
        let lattice = &self.lattice;
        let touches = |bounds: &Bounds| bounds.distance_to(center) <= radius;
        if !touches(&self.bounds) {
            return true;
        }
        if self.unsurveyed.iter().any(touches) {
            return false;
        }
        let holds_ball = |one: &Focus| one.center.distance(center) + radius <= one.radius;
        let is_all_wanted = self.wishes.focus.as_ref().is_none_or(|all| all.iter().any(holds_ball));
        let around = Bounds::around(center, DVec3::splat(radius)).intersection(self.bounds);
        if (around.size() / lattice.cell_size() + 1.0).element_product() > MOST_CELLS_ASKED {
            let mut waiting = self.missing.iter().copied().chain(untaken.filter(is_untaken));
            return is_all_wanted && !waiting.any(|cell| touches(&lattice.reach(cell)));
        }
        lattice.cells_in(&around).filter(|&cell| touches(&lattice.reach(cell))).all(|cell| {
            !self.missing.contains(&cell)
                && !is_untaken(&cell)
                && (is_all_wanted || self.wishes.wants(lattice, cell))
        })
    }
}

/// The order of the octree, in which one cell after another needs the same nodes.
pub(super) fn z_order(a: &Cell, b: &Cell) -> Ordering {
    let axis = (0..3).min_by_key(|&axis| (a[axis] ^ b[axis]).leading_zeros()).unwrap_or(0);
    a[axis].cmp(&b[axis])
}
