//! The nodes of made points that a log has, beside the root of its scan.

use crate::edit::form::Form;
use crate::edit::{Operation, Region};
use crate::octree::Node;
use mote_store::Bounds;
use std::sync::Arc;

struct Graft {
    node: Arc<Node>,
    /// Those of the node, kept here so that a search follows one pointer a graft.
    bounds: Bounds,
    /// Holds the points of this graft and the earlier ones, but for those that a piece inherited.
    added_bounds: Bounds,
    earlier: Grafts,
}

impl Drop for Graft {
    /// Unlinks in a loop, since a long list would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.earlier.0.take();
        while let Some(mut graft) = next.and_then(Arc::into_inner) {
            next = graft.earlier.0.take();
        }
    }
}

/// A shared, immutable list, newest first. Without made points it is one null pointer.
#[derive(Clone, Default)]
pub(crate) struct Grafts(Option<Arc<Graft>>);

impl Grafts {
    pub const NONE: &Self = &Self(None);

    /// The grafts of a log after one more entry.
    pub fn after(&self, operation: Operation, region: &Region) -> Self {
        match (operation, &region.form) {
            (Operation::Make, Form::Made(made)) => {
                self.with(&made.node, self.added_bounds().union(made.node.info.bounds))
            }
            (Operation::Keep, _) => {
                let kept: Vec<_> = self.near(region.bounds).collect();
                kept.iter().rev().fold(Self::default(), |list, node| list.with(node, Bounds::EMPTY))
            }
            _ => self.clone(),
        }
    }

    fn with(&self, node: &Arc<Node>, added_bounds: Bounds) -> Self {
        let bounds = node.info.bounds;
        Self(Some(Arc::new(Graft {
            node: node.clone(),
            bounds,
            added_bounds,
            earlier: self.clone(),
        })))
    }

    fn grafts(&self) -> impl Iterator<Item = &Graft> {
        std::iter::successors(self.0.as_deref(), |graft| graft.earlier.0.as_deref())
    }

    pub fn nodes(&self) -> impl Iterator<Item = &Arc<Node>> {
        self.grafts().map(|graft| &graft.node)
    }

    /// The nodes whose bounds pass `test`.
    pub fn matching(&self, test: impl Fn(&Bounds) -> bool) -> impl Iterator<Item = &Arc<Node>> {
        self.grafts().filter(move |graft| test(&graft.bounds)).map(|graft| &graft.node)
    }

    pub fn near(&self, bounds: Bounds) -> impl Iterator<Item = &Arc<Node>> {
        self.matching(move |own| own.intersects(&bounds))
    }

    pub fn contains(&self, node: &Node) -> bool {
        self.nodes().any(|own| own.info.id == node.info.id)
    }

    /// Whether `node` is in a log with these grafts, as every node of the scan is.
    pub fn admit(&self, node: &Node) -> bool {
        !node.is_made() || self.contains(node)
    }

    /// Holds the points that were made for this cloud, and not inherited.
    pub fn added_bounds(&self) -> Bounds {
        self.0.as_ref().map_or(Bounds::EMPTY, |graft| graft.added_bounds)
    }

    pub fn points(&self) -> u64 {
        self.nodes().map(|node| u64::from(node.info.point_count)).sum()
    }

    /// Whether both are the very same list.
    pub fn is(&self, other: &Self) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}
