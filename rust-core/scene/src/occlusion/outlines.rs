//! Keeps the outlines that have been made, for as long as they are true.

use super::{Filter, Outline};
use crate::edit::Log;
use crate::octree::Node;
use crate::reader::tick;
use crate::stream::Request;
use crate::{Cloud, CloudId};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

struct Kept {
    outline: Arc<Outline>,
    /// The edits and the look that it reflects.
    log: Log,
    filter: Filter,
    last_used: u64,
}

impl Kept {
    fn is_true_of(&self, cloud: &Cloud) -> bool {
        let (undone, added) = self.log.difference(&cloud.snapshot().log);
        let mut changes = undone.chain(added).filter(|entry| entry.operation.changes_visibility());
        self.filter == Filter::of(cloud.appearance())
            && !changes.any(|entry| entry.touches(&self.outline.domain))
    }
}

/// A scene's outlines, by cloud and node.
#[derive(Default)]
pub(crate) struct Outlines(FxHashMap<(CloudId, u64), Kept>);

impl Outlines {
    pub fn insert(&mut self, request: Request, outline: Arc<Outline>, filter: Filter) {
        let log = request.snapshot.log;
        let kept = Kept { outline, log, filter, last_used: tick() };
        self.0.insert((request.cloud, request.node.info.id), kept);
    }

    /// The outline of `node`, unless there is none, or an edit or a new look may have changed it.
    pub fn get(&mut self, id: CloudId, cloud: &Cloud, node: &Node) -> Option<Arc<Outline>> {
        let Entry::Occupied(mut entry) = self.0.entry((id, node.info.id)) else { return None };
        let kept = entry.get_mut();
        if !kept.is_true_of(cloud) {
            entry.remove();
            return None;
        }
        kept.log = cloud.snapshot().log.clone();
        kept.last_used = tick();
        Some(kept.outline.clone())
    }

    /// Drops those last used before `time`, unless a view still holds them.
    pub fn evict(&mut self, time: u64) {
        self.0.retain(|_, kept| kept.last_used >= time || Arc::strong_count(&kept.outline) > 1);
    }

    /// Drops those of clouds that are gone.
    pub fn retain_clouds(&mut self, exists: impl Fn(CloudId) -> bool) {
        self.0.retain(|&(id, _), _| exists(id));
    }
}
