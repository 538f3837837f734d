//! A node's children, as a list that stays valid for whoever holds it.

use super::{Block, Node, Spread};
use crate::memory::{Charge, MemoryMeter};
use mote_store::NodeInfo;
use std::ops::Deref;
use std::sync::Arc;

/// The most that a node takes. One that has been loaded keeps its spread, and its block's allocation.
const NODE_BYTES: usize = size_of::<Node>() + size_of::<Spread>() + size_of::<Block>();

#[derive(Debug)]
struct List {
    nodes: Box<[Arc<Node>]>,
    _charge: Charge,
}

/// The children of one node, in octant order. They are not evicted while a clone of this lives.
#[derive(Clone, Debug, Default)]
pub(crate) struct Children(Option<Arc<List>>);

impl Children {
    pub(super) fn new(infos: Vec<NodeInfo>, meter: &MemoryMeter) -> Self {
        let _charge = meter.charge_hierarchy(size_of::<List>() + infos.len() * NODE_BYTES);
        let nodes = infos.into_iter().map(Node::new).collect();
        Self(Some(Arc::new(List { nodes, _charge })))
    }

    /// Whether nothing else holds the list or any node of it, and nothing is loaded below it.
    pub(super) fn is_idle(&mut self) -> bool {
        let is_idle = |node: &mut Arc<Node>| Arc::get_mut(node).is_some_and(Node::is_bare);
        let list = self.0.as_mut().and_then(Arc::get_mut);
        list.is_some_and(|list| list.nodes.iter_mut().all(is_idle))
    }

    /// Each child, held by itself.
    pub fn into_nodes(self) -> impl DoubleEndedIterator<Item = Arc<Node>> {
        (0..self.len()).map(move |index| self[index].clone())
    }
}

impl Deref for Children {
    type Target = [Arc<Node>];

    fn deref(&self) -> &Self::Target {
        self.0.as_ref().map_or(&[], |list| &list.nodes)
    }
}
