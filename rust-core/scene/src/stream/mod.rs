//! Loads nodes in the background, and evicts them under the memory cap.

mod loader;
mod workers;

pub(crate) use loader::{Loader, Request, Wanted};
pub(crate) use workers::Workers;

use crate::Scene;
use crate::occlusion::Outline;
use crate::reader::tick;
use loader::Delivery;
use rustc_hash::FxHashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

impl Scene {
    /// Takes in the nodes that have finished loading.
    pub(crate) fn adopt_loaded(&mut self) {
        for (request, result) in self.loader.take_finished() {
            let Some(cloud) = self.clouds.get(request.cloud) else { continue };
            if !cloud.snapshot().has_blocks_of(&request.snapshot) {
                continue;
            }
            match result {
                Ok(Delivery::Points(loaded)) => {
                    let residents = &cloud.reader.residents;
                    residents.insert(request.node.info.id, loaded, request.snapshot.log, tick());
                }
                Ok(Delivery::Edits) => {}
                Ok(Delivery::Outline(outline, filter)) => {
                    self.outlines.insert(request, outline, filter);
                }
                // The node is still drawn, and its outline is not asked for again.
                Err(error) if let Wanted::Outline(filter) = request.wanted => {
                    if !request.snapshot.octree.damage_reported.swap(true, Relaxed) {
                        self.failures.push((request.cloud, error));
                    }
                    let outline = Outline::unknown(&request.snapshot, &request.node);
                    self.outlines.insert(request, outline.into(), filter);
                }
                Err(error) => {
                    request.node.unreadable.store(true, Relaxed);
                    self.revision += 1;
                    if !request.snapshot.octree.damage_reported.swap(true, Relaxed) {
                        self.failures.push((request.cloud, error));
                    }
                }
            }
        }
    }

    /// If memory is over its cap, drops the nodes longest unused, but none used since `in_use`.
    pub(crate) fn evict(&mut self, in_use: u64) {
        if !self.meter.is_full() {
            return;
        }
        let mut seen = FxHashSet::default();
        let mut idle = Vec::new();
        for (id, cloud) in &self.clouds {
            // Twins share their nodes.
            if seen.insert(Arc::as_ptr(&cloud.reader.residents)) {
                let uses = cloud.reader.residents.uses().into_iter();
                idle.extend(uses.map(|(last_used, node)| (last_used, id, node)));
            }
        }
        idle.retain(|&(last_used, ..)| last_used < in_use);
        idle.sort_unstable();
        // Going well under the cap makes this rare, and leaves room for queries to keep nodes.
        let target = self.meter.cap() / 10 * 9;
        let mut oldest_kept = in_use;
        for (last_used, id, node) in idle {
            if self.meter.used() <= target {
                oldest_kept = last_used;
                break;
            }
            self.clouds[id].reader.residents.remove(node);
        }
        self.outlines.evict(oldest_kept);
        // The hierarchy is small beside the points, and saves reads, so it goes last.
        if self.meter.is_full() {
            self.forest.prune();
        }
    }
}
