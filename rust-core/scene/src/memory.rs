//! Counts the bytes that loaded points hold, wherever they are shared.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes in use, and the cap on them. Clones share one count.
#[derive(Clone, Debug)]
pub(crate) struct MemoryMeter(Arc<(AtomicUsize, AtomicUsize)>);

impl MemoryMeter {
    pub fn new(cap: usize) -> Self {
        Self(Arc::new((AtomicUsize::new(0), AtomicUsize::new(cap))))
    }

    pub fn used(&self) -> usize {
        self.0.0.load(Relaxed)
    }

    pub fn cap(&self) -> usize {
        self.0.1.load(Relaxed)
    }

    pub fn set_cap(&self, cap: usize) {
        self.0.1.store(cap, Relaxed);
    }

    pub fn is_full(&self) -> bool {
        self.used() > self.cap()
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        self.0.0.fetch_add(bytes, Relaxed);
        Charge { meter: self.clone(), bytes }
    }
}

/// Bytes that count against a meter until this is dropped.
#[derive(Debug)]
pub(crate) struct Charge {
    pub meter: MemoryMeter,
    bytes: usize,
}

impl Clone for Charge {
    fn clone(&self) -> Self {
        self.meter.charge(self.bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.meter.0.0.fetch_sub(self.bytes, Relaxed);
    }
}
