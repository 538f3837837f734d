//! The points of an octree that belong to a piece.

use crate::edit::{Evaluation, Log};
use crate::octree::{Block, Node};
use crate::work::Work;
use mote_store::Bounds;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Weak};

/// Pieces of pieces are freed by recursion, so their depth has a limit.
pub(crate) const DEEPEST_PIECE: usize = 256;

/// The points of an octree that belong to a piece. Copies of the piece share it.
pub(crate) struct Subset {
    parent: Option<Arc<Subset>>,
    /// Ends with the [`Keep`](crate::edit::Operation::Keep) that made the piece.
    pub log: Log,
    /// By the id of each node seen.
    blocks: Mutex<FxHashMap<u64, Known>>,
}

/// How many of a node's points belong, and their block while it is loaded.
struct Known {
    count: u32,
    block: Weak<Block>,
    node_life: Weak<()>,
}

impl Subset {
    pub fn new(parent: Option<Arc<Self>>, log: Log) -> Arc<Self> {
        Arc::new(Self { parent, log, blocks: Mutex::default() })
    }

    /// How many times the points have been cut or copied out of a larger cloud.
    pub fn depth(&self) -> usize {
        std::iter::successors(Some(self), |subset| subset.parent.as_deref()).count()
    }

    /// How many of the node's points belong, if it has ever been loaded.
    pub fn count_in(&self, node: &Node) -> Option<u32> {
        self.blocks.lock().get(&node.info.id).map(|known| known.count)
    }

    fn loaded_block(&self, node: &Node) -> Option<Arc<Block>> {
        self.blocks.lock().get(&node.info.id)?.block.upgrade()
    }

    /// Those of the node's points, `whole`, that belong, unless finding them is too much work.
    pub fn block(&self, node: &Node, whole: &Arc<Block>, work: &mut Work) -> Option<Arc<Block>> {
        if let Some(block) = self.loaded_block(node) {
            return Some(block);
        }
        let parents = self.parent.as_ref().and_then(|parent| parent.loaded_block(node));
        let wider = parents.as_ref().unwrap_or(whole);
        let bounds = self.log.last().map_or(Bounds::EMPTY, |keep| keep.region.bounds);
        let mut indices = wider.indices_near(&bounds, work)?;
        if self.log.uniform_state(&wider.bounds()).is_none_or(|state| state.is_cut_out()) {
            let mut states = Evaluation::new(&self.log, wider, &indices, work)?.cuts()?.into_iter();
            indices.retain(|_| states.next().is_some_and(|state| !state.is_cut_out()));
        }
        // Enough for sending them to the GPU as well.
        let _ = work.spend(4 * indices.len());
        Some(self.keep(node, wider.part(&indices)))
    }

    /// Notes that `block` holds those of the node's points that belong, and gives the one to use.
    pub fn keep(&self, node: &Node, block: Arc<Block>) -> Arc<Block> {
        let mut blocks = self.blocks.lock();
        // Before the table grows, it forgets the nodes that have been evicted.
        if blocks.len() == blocks.capacity() {
            blocks.retain(|_, known| known.node_life.strong_count() > 0);
        }
        // Another thread may have made it meanwhile, and the GPU should hold only one.
        let earlier = blocks.get(&node.info.id).and_then(|known| known.block.upgrade());
        let block = earlier.unwrap_or(block);
        let count = block.len() as u32;
        let known = Known { count, block: Arc::downgrade(&block), node_life: node.life() };
        blocks.insert(node.info.id, known);
        block
    }
}
