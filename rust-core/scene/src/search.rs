//! Finds a node's points near a place or a ray.
//!
//! A search tree takes milliseconds to build, and so can bringing a node's mask up to date. A call
//! that must not wait does neither. It looks at each point, applies the edits to the few that are
//! near, and leaves the node for a loading thread to make ready.

use crate::edit::{Log, Mask};
use crate::octree::{Block, Node};
use crate::residents::Freshness;
use crate::work::Work;
use crate::{Access, CloudReader, LoadedNode};
use glam::{DVec3, UVec3};
use mote_formats::Result;
use mote_store::Bounds;
use std::sync::Arc;

const LOOKS_FOR_EACH_SAMPLE: usize = 32;

/// A node whose points are in memory.
pub(crate) struct Searchable<'a> {
    loaded: LoadedNode,
    /// The edits, if the mask does not reflect them.
    unapplied: Option<&'a Log>,
    access: Access,
}

/// At least the points that were asked for, with their true states.
pub(crate) struct Nearby {
    pub loaded: LoadedNode,
    pub indices: Vec<u32>,
}

impl CloudReader {
    /// The node, unless it is not in memory and `access` forbids reading it.
    pub(crate) fn to_search(
        &self,
        node: &Arc<Node>,
        access: Access,
    ) -> Result<Option<Searchable<'_>>> {
        if access == Access::Full {
            let loaded = self.node(node, access)?;
            return Ok(loaded.map(|loaded| Searchable { loaded, unapplied: None, access }));
        }
        let edits = Some(&self.snapshot.log);
        let (loaded, unapplied) = match self.in_memory_now(node, &mut Work::glance()) {
            Some(Freshness::Current(loaded)) => (loaded, None),
            Some(Freshness::Stale(loaded)) => (loaded, edits),
            // A piece's edits cut out the points that are not its own.
            None => match node.loaded_block() {
                Some(block) => (LoadedNode { block, mask: None }, edits),
                None if node.is_made() => {
                    let Some(loaded) = self.node(node, access)? else { return Ok(None) };
                    (loaded, None)
                }
                None => return Ok(None),
            },
        };
        if unapplied.is_some() || !loaded.block.has_bvh() {
            self.unready.lock().push(node.clone());
        }
        Ok(Some(Searchable { loaded, unapplied, access }))
    }

    /// The work that makes the nodes searched so far quick to search again, if there is any.
    pub(crate) fn into_chore(mut self) -> Option<impl FnOnce() + Send + 'static> {
        let nodes = std::mem::take(self.unready.get_mut());
        (!nodes.is_empty()).then_some(move || {
            for node in nodes {
                if let Ok(Some(loaded)) = self.node(&node, Access::Loaded) {
                    loaded.block.bvh();
                }
            }
        })
    }
}

impl Searchable<'_> {
    pub fn block(&self) -> &Block {
        &self.loaded.block
    }

    /// Up to `count` of the first points in `bounds`, which are an even sample of those there.
    pub fn first_in(&self, bounds: &Bounds, count: usize) -> Nearby {
        let block = self.block();
        let is_inside = |&index: &u32| bounds.contains(block.position(index as usize));
        let looked_at = block.len().min(count * LOOKS_FOR_EACH_SAMPLE) as u32;
        self.with_states((0..looked_at).filter(is_inside).take(count).collect())
    }

    pub fn near_box(&self, bounds: &Bounds) -> Nearby {
        let block = self.block();
        let wanted = block.bounds().intersection(*bounds);
        // A search tree does not pay for itself when much of the block is wanted.
        let is_small = wanted.size().max_element() * 2.0 < block.bounds().size().max_element();
        if self.access == Access::Full && is_small && !wanted.is_empty() {
            block.bvh();
        }
        self.with_states(block.indices_near(bounds, &mut Work::unlimited()).unwrap_or_default())
    }

    /// Takes what the search tree's `near_segment` does.
    pub fn near_segment(&self, ends: [DVec3; 2], radius: f64, own_radii: Option<f64>) -> Nearby {
        let block = self.block();
        let mut indices = Vec::new();
        if self.access == Access::Full || block.has_bvh() {
            block.bvh().near_segment(ends, radius, own_radii, |index| indices.push(index as u32));
        } else {
            indices = indices_near_line(block, ends, radius);
        }
        self.with_states(indices)
    }

    fn with_states(&self, indices: Vec<u32>) -> Nearby {
        let Some(log) = self.unapplied.filter(|_| !indices.is_empty()) else {
            return Nearby { loaded: self.loaded.clone(), indices };
        };
        let block = self.loaded.block.part(&indices);
        let mut mask = None;
        Mask::update(&mut mask, &block, &Log::default(), log);
        Nearby { indices: (0..block.len() as u32).collect(), loaded: LoadedNode { block, mask } }
    }
}

/// The points that may lie within `radius` of the line through two places near the block.
fn indices_near_line(block: &Block, [from, to]: [DVec3; 2], radius: f64) -> Vec<u32> {
    let low = block.extent().0;
    let step = block.points().grid.step.as_vec3();
    let start = (from - block.lattice_to_scan(low)).as_vec3();
    let Some(direction) = (to - from).as_vec3().try_normalize() else {
        let around = Bounds::of([from, to]).grown(radius);
        return block.indices_near(&around, &mut Work::unlimited()).unwrap_or_default();
    };
    let rounding = 1e-5 * (block.bounds().size().length() + radius);
    let reach = (radius + rounding) as f32;
    let (across, also_across) = direction.any_orthonormal_pair();
    let is_near = |&index: &u32| {
        let lattice = UVec3::from(block.points().positions[block.rank(index as usize)]);
        let offset = (lattice - low).as_vec3() * step - start;
        offset.dot(across).abs().max(offset.dot(also_across).abs()) <= reach
    };
    (0..block.len() as u32).filter(is_near).collect()
}
