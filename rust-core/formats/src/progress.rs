//! Progress, warnings and cancellation of long work, polled from any thread.

use crate::{Error, ErrorKind, Result};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Debug, Default)]
struct Shared {
    /// The bits of a non-negative `f32`, which order as integers do.
    fraction: AtomicU32,
    cancelled: AtomicBool,
    warnings: Mutex<Vec<String>>,
}

/// Joins long work to whoever watches it. Clones share one state.
#[derive(Clone, Debug)]
pub struct Progress {
    shared: Arc<Shared>,
    start: f32,
    span: f32,
}

impl Default for Progress {
    fn default() -> Self {
        Self { shared: Arc::default(), start: 0.0, span: 1.0 }
    }
}

impl Progress {
    /// A view for one stage of the work, whose 0 to 1 is this one's `from` to `to`.
    #[doc(hidden)]
    pub fn stage(&self, from: f32, to: f32) -> Self {
        let (start, span) = (self.start + from * self.span, (to - from) * self.span);
        Self { shared: self.shared.clone(), start, span }
    }

    /// Records that `done` of `total` is finished. Fails once the work is cancelled.
    pub fn report(&self, done: u64, total: u64) -> Result<()> {
        let part = done.min(total) as f32 / total.max(1) as f32;
        let fraction = (self.start + part * self.span).clamp(0.0, 1.0);
        self.shared.fraction.fetch_max(fraction.to_bits(), Relaxed);
        self.check()
    }

    /// Fails once the work is cancelled.
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "cancelled", "Start it again to finish"));
        }
        Ok(())
    }

    /// How much of the whole work is finished, from 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.shared.fraction.load(Relaxed))
    }

    /// Asks the work to stop at its next report.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Adds a warning for the user, unless the same one is waiting.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut warnings = self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Removes and returns the waiting warnings, oldest first.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
