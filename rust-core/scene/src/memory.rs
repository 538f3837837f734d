//! Counts the bytes that loaded points and hierarchies hold, wherever they are shared.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Debug, Default)]
struct Counts {
    cap: AtomicU64,
    points: AtomicU64,
    hierarchy: AtomicU64,
}

/// What a charge is for.
#[derive(Clone, Copy, Debug)]
enum Purpose {
    /// Points, and all that is made from them.
    Points,
    Hierarchy,
}

/// The bytes in use, and the cap on them. Clones share one count.
#[derive(Clone, Debug)]
pub(crate) struct MemoryMeter(Arc<Counts>);

impl MemoryMeter {
    pub fn new(cap: u64) -> Self {
        Self(Arc::new(Counts { cap: cap.into(), ..Counts::default() }))
    }

    pub fn used(&self) -> u64 {
        self.0.points.load(Relaxed) + self.hierarchy()
    }

    /// The part of [`used`](Self::used) that hierarchies take.
    pub fn hierarchy(&self) -> u64 {
        self.0.hierarchy.load(Relaxed)
    }

    pub fn cap(&self) -> u64 {
        self.0.cap.load(Relaxed)
    }

    pub fn set_cap(&self, cap: u64) {
        self.0.cap.store(cap, Relaxed);
    }

    pub fn is_full(&self) -> bool {
        self.used() > self.cap()
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        self.add(Purpose::Points, bytes as u64)
    }

    pub fn charge_hierarchy(&self, bytes: usize) -> Charge {
        self.add(Purpose::Hierarchy, bytes as u64)
    }

    fn add(&self, purpose: Purpose, bytes: u64) -> Charge {
        self.count_for(purpose).fetch_add(bytes, Relaxed);
        Charge { meter: self.clone(), purpose, bytes }
    }

    fn count_for(&self, purpose: Purpose) -> &AtomicU64 {
        match purpose {
            Purpose::Points => &self.0.points,
            Purpose::Hierarchy => &self.0.hierarchy,
        }
    }
}

/// Bytes that count against a meter until this is dropped.
#[derive(Debug)]
pub(crate) struct Charge {
    pub meter: MemoryMeter,
    purpose: Purpose,
    bytes: u64,
}

impl Clone for Charge {
    fn clone(&self) -> Self {
        self.meter.add(self.purpose, self.bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.meter.count_for(self.purpose).fetch_sub(self.bytes, Relaxed);
    }
}
