//! Bounds what a call does before it leaves the rest to another thread.

/// An allowance of work, counted and not timed, so that it goes the same way on every machine.
/// A unit is about one exact test of a point against a shape, which takes a few nanoseconds.
pub(crate) struct Work {
    spent: usize,
    limit: usize,
}

impl Work {
    /// For threads and calls that may take their time.
    pub fn unlimited() -> Self {
        Self { spent: 0, limit: usize::MAX }
    }

    /// About a millisecond.
    pub fn brief() -> Self {
        Self { spent: 0, limit: 150_000 }
    }

    /// For a call, of which a frame may have several.
    pub fn moment() -> Self {
        Self { spent: 0, limit: 50_000 }
    }

    /// For one node among the many that a call looks at.
    pub fn glance() -> Self {
        Self { spent: 0, limit: 2_000 }
    }

    /// Counts `units`, and gives `None` if they were too many.
    #[must_use]
    pub fn spend(&mut self, units: usize) -> Option<()> {
        self.spent = self.spent.saturating_add(units);
        (self.spent <= self.limit).then_some(())
    }

    #[cfg(test)]
    pub fn spent(&self) -> usize {
        self.spent
    }
}
