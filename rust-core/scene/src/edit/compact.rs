//! Shortens a long log, by dropping the brushes that no longer decide any point's state.
//!
//! The short log has the long one's stamp, so nothing that was made from either is made again.
//! Undo steps keep the long one for as long as they are kept themselves.

use super::{Action, Entry, Evaluation, Kinds, Log, Operation};
use crate::work::Work;
use crate::{Cloud, CloudId, CloudSnapshot, Scene};
use mote_formats::Result;
use std::sync::{Arc, OnceLock};

/// A log is compacted when it has grown by this many entries, and by half.
const LEAST_GROWTH: usize = 2048;
/// The newest entries are left alone, so that whatever is a little behind can still catch up by them.
const RECENT_ENTRIES: usize = 256;

/// The short log, or `None` if there is none worth having.
type Outcome = OnceLock<Option<Log>>;

/// Where a cloud's log is in its round of growing and being compacted.
pub(crate) enum Compaction {
    /// Due once it has grown enough from this length.
    Waiting(usize),
    /// Dropping this stops the worker.
    Running(Arc<Outcome>),
}

impl Default for Compaction {
    fn default() -> Self {
        Self::Waiting(0)
    }
}

impl Compaction {
    pub(super) fn after_loading(log: &Log) -> Self {
        let checkpoint = log.newest_first().find(|entry| entry.is_checkpoint);
        Self::Waiting(checkpoint.map_or(0, |entry| entry.length))
    }
}

impl CloudSnapshot {
    /// The part of the log that a piece shares with the cloud that it came from, and the entries
    /// after that, newest first.
    fn split_log(log: &Log) -> (&Log, Vec<&Entry>) {
        let is_own = |entry: &&Entry| entry.operation != Operation::Keep;
        let own: Vec<_> = log.newest_first().take_while(is_own).collect();
        (own.last().map_or(log, |oldest| &oldest.earlier), own)
    }

    /// `log`, less those of this cloud's own brushes that `matters` rejects.
    fn thinned(log: &Log, matters: impl Fn(&Entry) -> bool) -> Log {
        let (inherited, own) = Self::split_log(log);
        let Some((last, earlier)) = own.split_first() else { return log.clone() };
        // A selected point's state depends on the order of all its edits.
        let selected = log.selection_bounds();
        let mut short = inherited.clone();
        for entry in earlier.iter().rev() {
            if !entry.operation.is_brush() || entry.touches(&selected) || matters(entry) {
                short = short.then(entry.operation, entry.region.clone());
            }
        }
        short.then_standing_for(last)
    }

    /// `log`, less the paint and erasure before it if its last entry restores the whole cloud.
    pub(super) fn without_restored(&self, log: Log) -> Log {
        let restores_all = log.last().is_some_and(|entry| {
            entry.operation == Operation::Brush(Action::Restore)
                && entry.region.covers_all(&self.bounds())
        });
        if restores_all && !log.kinds().meets(Kinds::SELECT) {
            Self::thinned(&log, |_| false)
        } else {
            log
        }
    }

    /// A log that is at least a quarter shorter and gives the same states, if there is one and it
    /// stays wanted. This reads the nodes that have a brush in doubt.
    pub(super) fn compacted(&self, is_wanted: impl Fn() -> bool) -> Result<Option<Log>> {
        let inherited = Self::split_log(&self.log).0.len();
        // By the length of the log that each entry ends.
        let mut matters = vec![false; self.log.len() + 1];
        self.walk(|node, bounds| {
            let mut own = self.log.touching(bounds).take_while(|entry| entry.length > inherited);
            if !is_wanted() || own.all(|entry| matters[entry.length] || !entry.operation.is_brush())
            {
                return Ok(false);
            }
            let block = self.block(node)?;
            let indices: Vec<u32> = (0..block.len() as u32).collect();
            Evaluation::new(&self.log, &block, &indices, &mut Work::unlimited())
                .and_then(|evaluation| evaluation.states(|entry| matters[entry.length] = true));
            Ok(true)
        })?;
        if !is_wanted() {
            return Ok(None);
        }
        let short = Self::thinned(&self.log, |entry| matters[entry.length]);
        if (short.len() - inherited) * 4 > (self.log.len() - inherited) * 3 {
            return Ok(None);
        }
        // Indexed here, so that no frame has to.
        for entry in short.newest_first() {
            entry.index();
        }
        Ok(Some(short))
    }
}

impl Log {
    /// This log with `short` in place of the start that it stands for, if it still has that start.
    fn rebased_on(&self, short: &Self) -> Option<Self> {
        let is_later = |entry: &&Entry| entry.stamp.edits > short.stamp().edits;
        let later: Vec<_> = self.newest_first().take_while(is_later).collect();
        let start = later.last().map_or(self, |oldest| &oldest.earlier);
        let copy = |log: Self, entry: &&Entry| log.then_standing_for(entry);
        (start == short && !later.iter().any(|entry| entry.is_checkpoint))
            .then(|| later.iter().rev().fold(short.clone(), copy))
    }
}

impl Cloud {
    /// The log, as short as a finished compaction can make it.
    pub(super) fn shortest_log(&self) -> Log {
        let log = &self.snapshot().log;
        let Compaction::Running(outcome) = &self.compaction else { return log.clone() };
        let short = outcome.get().and_then(Option::as_ref);
        short.and_then(|short| log.rebased_on(short)).unwrap_or_else(|| log.clone())
    }
}

impl Scene {
    /// Takes in a compaction of the log of `id` that has finished, and starts one that is due.
    pub(super) fn compact_when_due(&mut self, id: CloudId) {
        let cloud = &mut self.clouds[id];
        if let Compaction::Running(outcome) = &cloud.compaction
            && let Some(short) = outcome.get()
        {
            let length = short.as_ref().unwrap_or(&cloud.snapshot().log).len();
            cloud.set_log(cloud.shortest_log());
            cloud.compaction = Compaction::Waiting(length);
        }
        let Compaction::Waiting(last_length) = cloud.compaction else { return };
        let mut snapshot = cloud.snapshot().clone();
        let inherited = snapshot.subset.as_ref().map_or(0, |subset| subset.log.len());
        let last_length = last_length.max(inherited);
        if snapshot.log.len() < last_length + LEAST_GROWTH.max(last_length / 2) + RECENT_ENTRIES {
            return;
        }
        let settled = snapshot.log.prefixes().nth(RECENT_ENTRIES).cloned();
        snapshot.log = settled.unwrap_or_default();
        let outcome = Arc::new(Outcome::new());
        let mailbox = Arc::downgrade(&outcome);
        cloud.compaction = Compaction::Running(outcome);
        self.loader.when_idle(move || {
            // With a damaged node the log stays long, and drawing reports the damage.
            let short = snapshot.compacted(|| mailbox.strong_count() > 0).unwrap_or_default();
            mailbox.upgrade().map(|outcome| outcome.set(short));
        });
    }

    /// Compacts the log of `id` now, as a long one is in the background. This reads the disk.
    #[doc(hidden)]
    pub fn compact_edits(&mut self, id: CloudId) -> Result<()> {
        let cloud = self.cloud_mut(id)?;
        if let Some(short) = cloud.snapshot().compacted(|| true)? {
            cloud.set_log(short);
        }
        cloud.compaction = Compaction::Waiting(cloud.snapshot().log.len());
        Ok(())
    }
}
