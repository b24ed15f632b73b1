//! What every resource knows about the GPU's use of it.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use ash::vk;
use parking_lot::Mutex;

use crate::Device;
use crate::hazard::Hazards;

/// Something that a batch keeps alive until the GPU is done with it.
pub(crate) trait Resource: Send + Sync + 'static {
    fn usage(&self) -> &Usage;

    /// A batch that writes the resource is about to be submitted.
    fn will_be_written(&self) {}

    /// Such a batch has been submitted, or refused.
    fn was_written(&self) {}
}

/// Whole words of a buffer that hold whatever its memory held before.
#[derive(Clone, Debug)]
pub(crate) struct Blank {
    pub buffer: vk::Buffer,
    pub bytes: Range<u64>,
}

#[derive(Debug, Default)]
pub(crate) struct Usage {
    /// Where the batch that last looked for the resource lists it. Only a hint.
    pub slot: AtomicU32,
    /// How many batches that are still recording list it.
    recording: AtomicU32,
    /// How many of those write it.
    writing: AtomicU32,
    last_use: AtomicU64,
    last_write: AtomicU64,
    /// Those of a buffer's storage. Only the encoder locks it.
    pub hazards: Mutex<Hazards>,
    /// What the encoder must zero before the first use of a buffer's storage, whichever recorder makes that.
    pub blank: Mutex<Option<Blank>>,
}

impl Usage {
    pub fn enlist(&self) {
        self.recording.fetch_add(1, Ordering::AcqRel);
    }

    /// A batch that lists the resource has recorded its first write to it.
    pub fn enlist_writer(&self) {
        self.writing.fetch_add(1, Ordering::AcqRel);
    }

    /// A batch that listed the resource has been submitted with this timeline value.
    pub fn submit(&self, value: u64, written: bool) {
        self.last_use.fetch_max(value, Ordering::AcqRel);
        if written {
            self.last_write.fetch_max(value, Ordering::AcqRel);
            self.writing.fetch_sub(1, Ordering::AcqRel);
        }
        self.recording.fetch_sub(1, Ordering::AcqRel);
    }

    pub fn is_recording(&self) -> bool {
        self.recording.load(Ordering::Acquire) > 0
    }

    pub fn is_busy(&self, device: &Device) -> bool {
        self.is_recording() || !device.has_reached(self.last_use())
    }

    /// Whether a batch that is still recording writes it.
    pub fn has_writer(&self) -> bool {
        self.writing.load(Ordering::Acquire) > 0
    }

    /// Whether the GPU has yet to write it, for any recorder.
    pub fn is_being_written(&self, device: &Device) -> bool {
        self.has_writer() || !device.has_reached(self.last_write())
    }

    pub fn last_use(&self) -> u64 {
        self.last_use.load(Ordering::Acquire)
    }

    pub fn last_write(&self) -> u64 {
        self.last_write.load(Ordering::Acquire)
    }
}

/// Makes a type with a `usage` field a [`Resource`].
macro_rules! resource {
    ($name:ty) => {
        impl $crate::usage::Resource for $name {
            fn usage(&self) -> &$crate::usage::Usage {
                &self.usage
            }
        }
    };
}

/// Makes a wrapper round an `Arc` compare and print by identity.
macro_rules! handle {
    ($name:ident) => {
        impl PartialEq for $name {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                std::sync::Arc::ptr_eq(&self.0, &other.0)
            }
        }

        impl Eq for $name {}

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({:p})", stringify!($name), self.0)
            }
        }
    };
}

pub(crate) use {handle, resource};
