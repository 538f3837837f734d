//! An octree in memory: its hierarchy as far as it has been read, and its loaded points.

mod area;
mod block;
pub(crate) mod bvh;
mod children;
mod facing;
mod octants;
mod pruning;

pub use block::Block;
pub(crate) use block::next_uid;
pub(crate) use children::Children;
pub(crate) use facing::Facing;
pub use octants::Octants;
pub(crate) use octants::{Spread, octants_in};
pub(crate) use pruning::Forest;

use crate::memory::{Charge, MemoryMeter};
use crate::mend::Packed;
use crate::work::Work;
use mote_formats::{Attributes, Result};
use mote_store::{CloudInfo, NodeInfo, NodeSource};
use parking_lot::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock, Weak};

/// A node and its ancestors have at least this many points across its cube, wherever the scan does.
pub(crate) const SAMPLES_ACROSS: f64 = 110.0;

const LOCK_TRIES: usize = 256;

/// A node of the hierarchy, shared by every cloud and piece that comes from its file.
#[derive(Debug)]
pub(crate) struct Node {
    /// What the file says of the node.
    pub info: NodeInfo,
    /// `None` until they are read, and again once they are evicted.
    children: Mutex<Option<Children>>,
    block: Mutex<Weak<Block>>,
    /// The true count and the points per unit of area. They outlive the block, so that eviction
    /// does not change what is selected.
    measured: OnceLock<(u32, f64)>,
    facing: OnceLock<Facing>,
    spread: OnceLock<Box<Spread>>,
    /// Dies with the node, to tell those who keep notes about it by id.
    life: OnceLock<Arc<()>>,
    /// Set once a background read fails, so that it is not tried every frame.
    pub(crate) unreadable: AtomicBool,
    /// The points of a node that an edit made, and that is not in the file.
    made: Option<Arc<Packed>>,
}

impl Node {
    fn new(info: NodeInfo) -> Arc<Self> {
        Self::with_points(info, None)
    }

    pub(crate) fn of_made(info: NodeInfo, points: Arc<Packed>) -> Arc<Self> {
        Self::with_points(info, Some(points))
    }

    #[inline]
    pub(crate) fn is_made(&self) -> bool {
        self.made.is_some()
    }

    fn with_points(info: NodeInfo, made: Option<Arc<Packed>>) -> Arc<Self> {
        let (children, block, measured, facing, spread, life, unreadable) = Default::default();
        Arc::new(Self { info, children, block, measured, facing, spread, life, unreadable, made })
    }

    /// The children, if they are in memory.
    pub(crate) fn loaded_children(&self) -> Option<Children> {
        if self.info.child_mask == 0 {
            return Some(Children::default());
        }
        self.children.lock().clone()
    }

    /// Something that is alive until the node is evicted.
    pub(crate) fn life(&self) -> Weak<()> {
        Arc::downgrade(self.life.get_or_init(Arc::default))
    }

    /// Whether neither its points nor its children are in memory.
    fn is_bare(&mut self) -> bool {
        self.block.get_mut().strong_count() == 0 && self.children.get_mut().is_none()
    }

    /// True too while another thread is reading them.
    fn may_have_points_in_memory(&self) -> bool {
        self.block.try_lock().is_none_or(|block| block.strong_count() > 0)
    }

    pub(crate) fn is_measured(&self) -> bool {
        self.measured.get().is_some() && self.loaded_children().is_some()
    }

    /// The node's own points and their number per unit of area: estimates until first loaded.
    pub(crate) fn count_and_density(&self) -> (u32, f64) {
        self.measured.get().copied().unwrap_or_else(|| {
            let size = self.info.bounds.size();
            let area = (size.x * size.y).max(size.y * size.z).max(size.z * size.x);
            (self.info.point_count, f64::from(self.info.point_count) / area.max(1e-12))
        })
    }

    /// The node's points, if they are in memory. This does not wait for a thread that is reading them.
    pub(crate) fn loaded_block(&self) -> Option<Arc<Block>> {
        self.measured.get()?;
        // Others hold the lock only for a moment, unless they are reading the node again.
        (0..LOCK_TRIES).find_map(|_| self.block.try_lock())?.upgrade()
    }

    /// Which ways the node's own points face, once it has been loaded.
    pub(crate) fn facing(&self) -> Option<&Facing> {
        self.facing.get()
    }

    /// Where the node's own points are, once it has been loaded.
    pub(crate) fn spread(&self) -> Option<&Spread> {
        self.spread.get().map(Box::as_ref)
    }

    /// The points at and below this node, estimated where the source does not know.
    pub(crate) fn weight(&self) -> u64 {
        let estimate =
            u64::from(self.info.point_count) * u64::from(1 + self.info.child_mask.count_ones());
        self.info.subtree_points.unwrap_or(estimate)
    }
}

/// One source's octree. Any thread may load from it.
pub(crate) struct Octree {
    pub source: Arc<dyn NodeSource>,
    pub root: Arc<Node>,
    pub meter: MemoryMeter,
    /// Whether the user has been told that some of the file cannot be read.
    pub damage_reported: AtomicBool,
    spacing: OnceLock<f64>,
    forest: Arc<Forest>,
    /// For the pages of the hierarchy that the source keeps.
    source_charge: Mutex<Option<Charge>>,
}

impl Octree {
    pub fn new(source: Arc<dyn NodeSource>, forest: &Arc<Forest>) -> Arc<Self> {
        let root = Node::new(source.root());
        let octree = Arc::new(Self {
            source,
            root,
            meter: forest.meter.clone(),
            damage_reported: false.into(),
            spacing: OnceLock::new(),
            forest: forest.clone(),
            source_charge: Mutex::default(),
        });
        forest.add(&octree);
        octree
    }

    pub fn info(&self) -> &CloudInfo {
        self.source.info()
    }

    /// The children of `node`, read from disk if need be.
    pub fn children(&self, node: &Node) -> Result<Children> {
        if let Some(children) = node.loaded_children() {
            return Ok(children);
        }
        let read = Children::new(self.source.children(&node.info)?, &self.meter);
        // Another thread may have been first.
        let children = node.children.lock().get_or_insert(read).clone();
        self.charge_for_source();
        self.forest.keep_within_allowance();
        Ok(children)
    }

    fn charge_for_source(&self) {
        let mut charge = self.source_charge.lock();
        *charge = None;
        *charge = Some(self.meter.charge_hierarchy(self.source.kept_bytes() as usize));
    }

    /// The points of `node`, read from disk unless something still holds them.
    pub fn block(&self, node: &Node) -> Result<Arc<Block>> {
        let mut slot = node.block.lock();
        if let Some(block) = slot.upgrade() {
            return Ok(block);
        }
        let info = self.info();
        let block = Arc::new(if let Some(made) = &node.made {
            let points = made.unpack(info.attributes);
            Block::new(points, true, node.info.bounds, Some(node.info.id), &self.meter)
        } else {
            let mut points = self.source.points(&node.info, Attributes::ALL.with_extra(false))?;
            if !info.has_surfels {
                points.estimate_surfels(&node.info, info);
            }
            Block::new(points, info.has_surfels, node.info.key.cube(&info.cube), None, &self.meter)
        });
        node.facing.get_or_init(|| Facing::of(&block));
        node.spread.get_or_init(|| Box::new(Spread::of(&block)));
        node.measured.get_or_init(|| (block.len() as u32, block.density()));
        *slot = Arc::downgrade(&block);
        Ok(block)
    }

    /// The points of `node`, if they were made and so need no disk, and `work` allows unpacking them.
    pub fn unpacked(&self, node: &Node, work: &mut Work) -> Option<Arc<Block>> {
        const WORK_A_POINT: usize = 32;
        node.made.as_ref()?;
        work.spend(WORK_A_POINT * node.info.point_count as usize)?;
        self.block(node).ok()
    }

    /// [`spacing`](Self::spacing), if it has been measured.
    pub fn known_spacing(&self) -> Option<f64> {
        self.spacing.get().copied()
    }

    /// The usual distance between neighbouring points at full resolution.
    pub fn spacing(&self) -> Result<f64> {
        if let Some(spacing) = self.known_spacing() {
            return Ok(spacing);
        }
        let mut densities =
            [0.1, 0.3, 0.5, 0.7, 0.9].map(|quantile| self.density_at_quantile(quantile));
        densities.sort_by(f64::total_cmp);
        if densities[2] == 0.0 {
            // With nothing to go by, say why.
            self.block(&self.root)?;
        }
        let spacing = densities[2].sqrt().recip();
        Ok(*self
            .spacing
            .get_or_init(|| if spacing.is_normal() { spacing } else { area::LONE_POINT_SPACING }))
    }

    /// The density summed down the branch that holds the given share of the points.
    fn density_at_quantile(&self, mut quantile: f64) -> f64 {
        let (mut node, mut density) = (self.root.clone(), 0.0);
        loop {
            // A damaged node must not take the rest of the cloud with it.
            let children = self.children(&node).unwrap_or_default();
            density += self.block(&node).map_or(0.0, |block| block.density());
            let mut rest =
                quantile * children.iter().map(|child| child.weight() as f64).sum::<f64>();
            let Some(last) = children.last() else { return density };
            node = last.clone();
            for child in children.iter() {
                let weight = child.weight() as f64;
                if rest < weight {
                    (node, quantile) = (child.clone(), rest / weight);
                    break;
                }
                rest -= weight;
            }
        }
    }
}
