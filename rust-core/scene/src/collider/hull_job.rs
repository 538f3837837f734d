//! Convex shapes, made in the background.

use super::Mesh;
use super::convex_decomposition::{check_part_count, convex_hulls};
use crate::CloudSnapshot;
use crate::stream::Workers;
use mote_formats::{Error, ErrorKind, Result};
use parking_lot::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Weak};
use std::time::Duration;

/// Runs [`convex_hulls`] for any number of pieces, in turn. Its thread starts with the first job.
#[derive(Default)]
pub struct HullQueue {
    workers: Option<Workers>,
}

/// Shapes that are being made. Dropping it before its turn cancels it.
pub struct HullJob {
    result: Arc<Mutex<Receiver<Result<Vec<Mesh>>>>>,
}

impl HullQueue {
    /// Asks for at most `max_parts` hulls: 1 for a plain convex hull.
    pub fn start(&mut self, snapshot: CloudSnapshot, max_parts: u32) -> Result<HullJob> {
        check_part_count(max_parts)?;
        let workers = self.workers.take().map_or_else(|| Workers::new("mote-convex", 1), Ok)?;
        let (sender, receiver) = channel();
        let result = Arc::new(Mutex::new(receiver));
        let wanted: Weak<_> = Arc::downgrade(&result);
        self.workers.insert(workers).run(move || {
            if wanted.strong_count() > 0 {
                let _ = sender.send(convex_hulls(&snapshot, max_parts));
            }
        });
        Ok(HullJob { result })
    }
}

impl HullJob {
    /// The shapes, once, if they are ready within `limit`. `Duration::ZERO` never blocks, and
    /// `Duration::MAX` is no limit.
    pub fn take(&self, limit: Duration) -> Option<Result<Vec<Mesh>>> {
        match self.result.lock().recv_timeout(limit) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                let cause = "the convex shapes were taken already, or their making was stopped";
                Some(Err(Error::new(ErrorKind::Cancelled, cause, "Ask for them again")))
            }
        }
    }
}
