//! An octree in memory: its hierarchy as far as it has been read, and its loaded points.

mod area;
mod block;
pub(crate) mod bvh;
mod facing;
mod octants;

pub use block::Block;
pub(crate) use block::next_uid;
pub(crate) use facing::Facing;
pub use octants::Octants;
pub(crate) use octants::{Spread, octants_in};

use crate::memory::MemoryMeter;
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
    children: OnceLock<Box<[Arc<Node>]>>,
    block: Mutex<Weak<Block>>,
    /// The true count and the points per unit of area. They outlive the block, so that eviction
    /// does not change what is selected.
    measured: OnceLock<(u32, f64)>,
    facing: OnceLock<Facing>,
    spread: OnceLock<Box<Spread>>,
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
        let children =
            if info.child_mask == 0 { OnceLock::from(Box::default()) } else { OnceLock::new() };
        let (block, measured, facing, spread, unreadable) = Default::default();
        Arc::new(Self { info, children, block, measured, facing, spread, unreadable, made })
    }

    /// The children, if they have been read.
    pub(crate) fn loaded_children(&self) -> Option<&[Arc<Node>]> {
        self.children.get().map(|children| &**children)
    }

    pub(crate) fn is_measured(&self) -> bool {
        self.measured.get().is_some() && self.children.get().is_some()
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
}

impl Octree {
    pub fn new(source: Arc<dyn NodeSource>, meter: MemoryMeter) -> Arc<Self> {
        let root = Node::new(source.root());
        Arc::new(Self {
            source,
            root,
            meter,
            damage_reported: false.into(),
            spacing: OnceLock::new(),
        })
    }

    pub fn info(&self) -> &CloudInfo {
        self.source.info()
    }

    /// The children of `node`, read from disk if need be.
    pub fn children<'a>(&self, node: &'a Node) -> Result<&'a [Arc<Node>]> {
        if let Some(children) = node.loaded_children() {
            return Ok(children);
        }
        let children = self.source.children(&node.info)?.into_iter().map(Node::new).collect();
        Ok(node.children.get_or_init(|| children))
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
        let (mut node, mut density) = (&self.root, 0.0);
        loop {
            // A damaged node must not take the rest of the cloud with it.
            let children = self.children(node).unwrap_or_default();
            density += self.block(node).map_or(0.0, |block| block.density());
            let mut rest =
                quantile * children.iter().map(|child| child.weight() as f64).sum::<f64>();
            let Some(last) = children.last() else { return density };
            node = last;
            for child in children {
                let weight = child.weight() as f64;
                if rest < weight {
                    (node, quantile) = (child, rest / weight);
                    break;
                }
                rest -= weight;
            }
        }
    }
}
