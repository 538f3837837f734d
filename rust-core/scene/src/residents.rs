//! The nodes that a cloud has loaded, with their masks. Frames, queries and loaders share them.

use crate::LoadedNode;
use crate::edit::{Log, Mask};
use crate::work::Work;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

#[derive(Clone)]
struct Resident {
    loaded: LoadedNode,
    /// The log that the mask reflects.
    log: Log,
    /// When that became its cloud's log.
    log_time: u64,
    last_used: u64,
    /// Whether a cloud that is now edited apart has the same mask.
    shares_mask: bool,
}

/// A loaded node, and whether its mask has caught up with the log.
pub(crate) enum Freshness {
    Current(LoadedNode),
    Stale(LoadedNode),
}

/// Loaded nodes by id. Its lock is never held while the disk is read or points are searched.
#[derive(Default)]
pub(crate) struct Residents(Mutex<FxHashMap<u64, Resident>>);

impl Residents {
    /// The node, if it is loaded. Its mask catches up with `log`, which dates from `log_time`,
    /// unless that is too much work.
    pub fn get(
        &self,
        node: u64,
        (log, log_time): (&Log, u64),
        now: u64,
        work: &mut Work,
    ) -> Option<Freshness> {
        let mut nodes = self.0.lock();
        let resident = nodes.get_mut(&node)?;
        resident.last_used = resident.last_used.max(now);
        let mut loaded = resident.loaded.clone();
        if resident.log == *log {
            return Some(Freshness::Current(loaded));
        }
        let old_log = resident.log.clone();
        drop(nodes);

        let Some(changes) = Mask::changes(&loaded.mask, &loaded.block, &old_log, log, work) else {
            return Some(Freshness::Stale(loaded));
        };
        let mut nodes = self.0.lock();
        let same = nodes.get_mut(&node).filter(|it| it.loaded.block.uid() == loaded.block.uid());
        match same {
            Some(resident) if resident.log == *log => loaded = resident.loaded.clone(),
            // A query that began before the last edit must not take the mask back in time.
            Some(resident) if resident.log == old_log && resident.log_time <= log_time => {
                // With no other holder, the mask changes in place.
                drop(loaded);
                let LoadedNode { block, mask } = &mut resident.loaded;
                if !changes.is_empty() && std::mem::take(&mut resident.shares_mask) {
                    mask.iter_mut().for_each(Mask::detach);
                }
                Mask::write(mask, block, &changes);
                resident.log = log.clone();
                resident.log_time = log_time;
                loaded = resident.loaded.clone();
            }
            _ => {
                drop(nodes);
                loaded.mask.iter_mut().for_each(Mask::detach);
                Mask::write(&mut loaded.mask, &loaded.block, &changes);
            }
        }
        Some(Freshness::Current(loaded))
    }

    /// Adds a node whose mask reflects `log`, unless it is here already.
    pub fn insert(&self, node: u64, loaded: LoadedNode, log: Log, now: u64) {
        let resident = Resident { loaded, log, log_time: 0, last_used: now, shares_mask: false };
        self.0.lock().entry(node).or_insert(resident);
    }

    /// Notes that the node is in use, and returns whether it is loaded.
    pub fn keep(&self, node: u64, now: u64) -> bool {
        self.0.lock().get_mut(&node).map(|resident| resident.last_used = now).is_some()
    }

    pub fn remove(&self, node: u64) {
        let removed = self.0.lock().remove(&node);
        drop(removed);
    }

    /// When each node was last used, and its id.
    pub fn uses(&self) -> Vec<(u64, u64)> {
        self.0.lock().iter().map(|(&node, resident)| (resident.last_used, node)).collect()
    }

    /// If there are `most` nodes, drops the half that has been unused longest.
    pub fn make_room(&self, most: usize) {
        let mut nodes = self.0.lock();
        if nodes.len() >= most {
            let mut uses: Vec<u64> = nodes.values().map(|resident| resident.last_used).collect();
            let median = *uses.select_nth_unstable(most / 2).1;
            nodes.retain(|_, resident| resident.last_used >= median);
        }
    }

    /// A copy for a cloud that is edited apart from now on. Masks are copied only when they change.
    pub fn fork(&self) -> Self {
        let mut nodes = self.0.lock();
        nodes.values_mut().for_each(|resident| resident.shares_mask = true);
        Self(Mutex::new(nodes.clone()))
    }
}
