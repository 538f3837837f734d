//! Finds what a cut or a copy would take.

use crate::edit::{Mask, Region};
use crate::octree::Node;
use crate::work::Work;
use crate::{Access, CloudReader, LoadedNode};
use mote_formats::Result;
use mote_store::Bounds;

/// The points of a cloud in a region.
pub(crate) struct Survey {
    /// How many are visible, unless some were not looked at.
    pub visible: Option<u64>,
    /// Holds them all, erased ones too. It is tight where they were looked at.
    pub bounds: Bounds,
}

impl Survey {
    /// With [`Access::Loaded`] it is brief, and takes the hierarchy's word for the rest.
    pub fn of(reader: &CloudReader, region: &Region, access: Access) -> Result<Self> {
        let snapshot = &reader.snapshot;
        let mut work = if access == Access::Full { Work::unlimited() } else { Work::moment() };
        let mut survey = Self { visible: Some(0), bounds: Bounds::EMPTY };
        let mut stack = Vec::from_iter(snapshot.roots_near(region.bounds).cloned());
        while let Some(node) = &stack.pop() {
            let shared = snapshot.bounds_in(node).intersection(region.bounds);
            if shared.is_empty() || survey.has_nothing_to_learn_in(shared) {
                continue;
            }
            if region.covers_all(&node.info.bounds)
                && let Some((points, state)) = snapshot.uniform_subtree(node)
            {
                let bounds = if state.is_cut_out() { Bounds::EMPTY } else { shared };
                survey.add(Some(points * u64::from(state.is_visible())), bounds);
                continue;
            }
            let loaded = reader.node_within(node, access, &mut work)?;
            if loaded.and_then(|loaded| survey.add_points(&loaded, region, &mut work)).is_none() {
                survey.add_unseen(node, shared);
            }
            match (node.loaded_children(), access) {
                (None, Access::Loaded) => survey.add(None, shared),
                _ => stack.extend(snapshot.octree.children(node)?.into_nodes()),
            }
        }
        Ok(survey)
    }

    pub fn is_surely_empty(&self) -> bool {
        self.visible == Some(0) || self.bounds.is_empty()
    }

    fn has_nothing_to_learn_in(&self, bounds: Bounds) -> bool {
        self.visible.is_none() && self.bounds.union(bounds) == self.bounds
    }

    fn add(&mut self, visible: Option<u64>, bounds: Bounds) {
        if !bounds.is_empty() {
            self.visible = self.visible.zip(visible).map(|(so_far, more)| so_far + more);
            self.bounds = self.bounds.union(bounds);
        }
    }

    fn add_points(&mut self, loaded: &LoadedNode, region: &Region, work: &mut Work) -> Option<()> {
        let block = &loaded.block;
        let indices = block.indices_near(&region.bounds, work)?;
        work.spend(3 * indices.len())?;
        let mut visible = 0;
        let mut bounds = Bounds::EMPTY;
        for index in indices.into_iter().map(|index| index as usize) {
            let position = block.position(index);
            let state = Mask::state(&loaded.mask, index);
            if !state.is_cut_out() && region.covers(position, block.class(index), state) {
                visible += u64::from(state.is_visible());
                bounds = bounds.union(Bounds { min: position, max: position });
            }
        }
        self.add(Some(visible), bounds);
        Some(())
    }

    /// Allows for the node's own points in `within`, without looking at them.
    fn add_unseen(&mut self, node: &Node, within: Bounds) {
        let Some(spread) = node.spread() else { return self.add(None, within) };
        for octant in spread.bounds {
            self.add(None, octant.intersection(within));
        }
    }
}
