//! Counts the points that edits have left.

use super::{Kinds, Log, Mask, Operation, PointState};
use crate::{Access, CloudId, CloudSnapshot, Scene};
use mote_formats::Result;
use std::sync::atomic::Ordering::Relaxed;

impl CloudSnapshot {
    /// The visible points, if they have been counted since the last edit that could change them.
    pub(crate) fn known_point_count(&self) -> Option<u64> {
        self.count_after(&self.log)
    }

    fn count_after(&self, log: &Log) -> Option<u64> {
        if log.kinds().meets(Kinds::HIDING_OR_SHOWING) {
            log.last()?.visible.get().copied()
        } else {
            Some(self.info().points)
        }
    }

    /// The latest count that is known, and the log that it belongs to. A piece may never have had one.
    fn last_counted(&self) -> Option<(u64, &Log)> {
        for log in self.log.prefixes() {
            if let Some(count) = self.count_after(log) {
                return Some((count, log));
            }
            if log.last()?.operation == Operation::Keep {
                break;
            }
        }
        None
    }

    /// The latest count that is known, or else a guess from the hierarchy. It never waits.
    pub(crate) fn estimated_point_count(&self) -> u64 {
        if let Some((count, _)) = self.last_counted() {
            return count;
        }
        let mut count = 0;
        let mut stack: Vec<_> = self.roots().cloned().collect();
        while let Some(node) = &stack.pop() {
            if !self.bounds_in(node).is_empty() {
                count += u64::from(self.count_in(node));
                stack.extend(node.loaded_children().unwrap_or_default().into_nodes());
            }
        }
        count.max(1)
    }

    /// The points neither erased nor cut out. It reads the disk if edits are still uncounted.
    pub fn point_count(&self) -> Result<u64> {
        let count = match self.last_counted() {
            Some((count, log)) if *log == self.log => return Ok(count),
            Some((count, log)) => self.count_changes(count, log)?,
            None => self.count_afresh()?,
        };
        Ok(self.log.last().map_or(count, |entry| *entry.visible.get_or_init(|| count)))
    }

    fn count_afresh(&self) -> Result<u64> {
        let mut count = 0;
        self.walk(|node, _| {
            if let Some((points, state)) = self.uniform_subtree(node) {
                count += points * u64::from(state.is_visible());
                return Ok(false);
            }
            count += self.load(node)?.visible().count() as u64;
            Ok(true)
        })?;
        Ok(count)
    }

    /// Brings the `count` that the earlier `log` had up to date.
    fn count_changes(&self, mut count: u64, log: &Log) -> Result<u64> {
        let counted = Self { log: log.clone(), ..self.clone() };
        let changes = self.changed_since(&counted);
        self.walk(|node, bounds| {
            if !changes.iter().any(|change| change.intersects(&bounds)) {
                return Ok(false);
            }
            if let (Some((points, before)), Some((_, after))) =
                (counted.uniform_subtree(node), self.uniform_subtree(node))
            {
                let visible = |state: PointState| points * u64::from(state.is_visible());
                count = count.saturating_sub(visible(before)) + visible(after);
                return Ok(false);
            }
            if !log.grafts().admit(node) {
                count += self.load(node)?.visible().count() as u64;
                return Ok(false);
            }
            let mut loaded = counted.load(node)?;
            count = count.saturating_sub(loaded.visible().count() as u64);
            Mask::update(&mut loaded.mask, &loaded.block, &counted.log, &self.log);
            count += loaded.visible().count() as u64;
            Ok(true)
        })?;
        Ok(count)
    }
}

impl Scene {
    /// The points neither erased nor cut out. After a brush or a cut that did not wait,
    /// [`Access::Loaded`] gives the last count known, or a guess for a new piece, and has it brought
    /// up to date in the background.
    pub fn point_count(&self, id: CloudId, access: Access) -> Result<u64> {
        let cloud = self.cloud(id)?;
        let snapshot = cloud.snapshot();
        if !cloud.present {
            return Ok(0);
        }
        match (snapshot.known_point_count(), access) {
            (Some(count), _) => Ok(count),
            (None, Access::Full) => snapshot.point_count(),
            (None, Access::Loaded) => {
                if !cloud.counting.swap(true, Relaxed) {
                    let (snapshot, counting) = (snapshot.clone(), cloud.counting.clone());
                    self.loader.when_idle(move || {
                        counting.store(snapshot.point_count().is_err(), Relaxed)
                    });
                }
                Ok(snapshot.estimated_point_count())
            }
        }
    }
}
