//! Storage that its owner has finished with, and may use again once the GPU has too.
//!
//! A buffer or a ring owns its spares, since they hold its old data and keep the device alive. The device
//! limits their total, and can reach them all to release the old ones without taking any buffer's lock.

use std::collections::VecDeque;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::{Allowance, Charge};
use crate::Device;
use crate::buffer::{self, Storage};

const RENAMED_BYTES: u64 = 96 << 20;
const CHUNK_BYTES: u64 = 64 << 20;
/// What one spare counts as. The least stands for its Vulkan object. The most lets a buffer of any size be
/// orphaned at each frame, while the device keeps no more than nine such.
const WEIGHT: std::ops::Range<u64> = 4 << 10..10 << 20;

/// The device's view of all spares.
pub(crate) struct Stock {
    pub renamed: Allowance,
    pub chunks: Allowance,
    owners: Mutex<Vec<Weak<Mutex<Queues>>>>,
}

impl Default for Stock {
    fn default() -> Self {
        Self {
            renamed: Allowance::new(RENAMED_BYTES),
            chunks: Allowance::new(CHUNK_BYTES),
            owners: Mutex::default(),
        }
    }
}

impl Stock {
    pub(super) fn release_before(&self, epoch: u64) {
        self.owners.lock().retain(|owner| {
            let Some(queues) = owner.upgrade() else { return false };
            let Queues { busy, idle, .. } = &mut *queues.lock();
            for queue in [busy, idle] {
                queue.drain(..queue.partition_point(|spare| spare.epoch < epoch));
            }
            true
        });
    }
}

struct Spare {
    storage: Arc<Storage>,
    /// A buffer that may still name the storage.
    holder: Weak<buffer::Shared>,
    /// When it was put aside.
    epoch: u64,
    _charge: Charge,
}

/// Both are oldest first.
#[derive(Default)]
struct Queues {
    busy: VecDeque<Spare>,
    idle: VecDeque<Spare>,
    /// The latest submission at the time that the GPU was last asked how far it had come.
    polled: u64,
}

/// One owner's spares, all of one size and placement.
#[derive(Default)]
pub(crate) struct Spares(Option<Arc<Mutex<Queues>>>);

impl Spares {
    /// Keeps `storage` if `allowance` has room. It is not reused if `holder` is still alive by then.
    pub fn put(
        &mut self,
        storage: Arc<Storage>,
        holder: Weak<buffer::Shared>,
        allowance: impl Fn(&Stock) -> &Allowance,
    ) {
        let (stock, epoch) = (&storage.device().memory.stock, storage.device().epoch());
        let Some(_charge) = allowance(stock).charge(storage.size.clamp(WEIGHT.start, WEIGHT.end)) else {
            return;
        };
        let queues = self.0.get_or_insert_with(|| {
            let queues = Arc::default();
            stock.owners.lock().push(Arc::downgrade(&queues));
            queues
        });
        queues.lock().busy.push_back(Spare { storage, holder, epoch, _charge });
    }

    /// The newest that is idle, so that any surplus grows old.
    pub fn take(&mut self, device: &Device) -> Option<Arc<Storage>> {
        let Queues { busy, idle, polled } = &mut *self.0.as_ref()?.lock();
        if idle.is_empty() || *polled != device.last_submit() {
            *polled = device.last_submit();
            // The holder is looked at first: once that is gone, no further use can begin.
            while let Some(spare) = busy.front() {
                let is_held = spare.holder.strong_count() > 0;
                if spare.storage.usage.is_busy(device) {
                    break;
                }
                idle.extend(busy.pop_front().filter(|_| !is_held));
            }
        }
        idle.pop_back().map(|spare| spare.storage)
    }
}
