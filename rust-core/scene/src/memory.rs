//! Counts the bytes that loaded points hold, wherever they are shared.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The bytes in use, and the cap on them. Clones share one count.
#[derive(Clone, Debug)]
pub(crate) struct MemoryMeter(Arc<(AtomicU64, AtomicU64)>);

impl MemoryMeter {
    pub fn new(cap: u64) -> Self {
        Self(Arc::new((AtomicU64::new(0), AtomicU64::new(cap))))
    }

    pub fn used(&self) -> u64 {
        self.0.0.load(Relaxed)
    }

    pub fn cap(&self) -> u64 {
        self.0.1.load(Relaxed)
    }

    pub fn set_cap(&self, cap: u64) {
        self.0.1.store(cap, Relaxed);
    }

    pub fn is_full(&self) -> bool {
        self.used() > self.cap()
    }

    pub fn charge(&self, bytes: usize) -> Charge {
        self.add(bytes as u64)
    }

    fn add(&self, bytes: u64) -> Charge {
        self.0.0.fetch_add(bytes, Relaxed);
        Charge { meter: self.clone(), bytes }
    }
}

/// Bytes that count against a meter until this is dropped.
#[derive(Debug)]
pub(crate) struct Charge {
    pub meter: MemoryMeter,
    bytes: u64,
}

impl Clone for Charge {
    fn clone(&self) -> Self {
        self.meter.add(self.bytes)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.meter.0.0.fetch_sub(self.bytes, Relaxed);
    }
}
