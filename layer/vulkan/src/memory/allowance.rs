//! Limits on memory that is kept only because it may come in useful.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A number of bytes that the whole device shares.
pub(crate) struct Allowance {
    used: Arc<AtomicU64>,
    limit: AtomicU64,
}

/// Part of an allowance, which goes back when this is dropped.
pub(crate) struct Charge {
    used: Arc<AtomicU64>,
    bytes: u64,
}

impl Allowance {
    pub fn new(limit: u64) -> Self {
        Self { used: Arc::default(), limit: AtomicU64::new(limit) }
    }

    pub fn charge(&self, bytes: u64) -> Option<Charge> {
        let add = |used: u64| used.checked_add(bytes).filter(|&sum| sum <= self.limit.load(Relaxed));
        self.used.fetch_update(Relaxed, Relaxed, add).ok()?;
        Some(Charge { used: self.used.clone(), bytes })
    }

    pub fn double_up_to(&self, most: u64) {
        self.limit.store((self.limit.load(Relaxed) * 2).min(most), Relaxed);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}
