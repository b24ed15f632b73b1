//! Points in the queue's work, for the CPU to wait for.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::time::{Duration, Instant};

use crate::Device;
use crate::usage::{Usage, resource};

/// How often a thread looks whether another has submitted the batch that it waits for.
const SUBMISSION_CHECK: Duration = Duration::from_millis(1);

/// A point in the queue's work.
#[derive(Clone, Debug)]
pub struct Fence {
    device: Arc<Device>,
    point: Point,
}

#[derive(Clone, Debug)]
enum Point {
    /// A value of the timeline.
    Submitted(u64),
    Deferred(Arc<Marker>),
}

/// Stands for the end of the batch that holds it, whose timeline value it learns at submission.
#[derive(Debug, Default)]
pub(crate) struct Marker {
    usage: Usage,
    /// How often the program has asked about it before that.
    pub polls: AtomicU32,
}

resource!(Marker);

impl Fence {
    pub(crate) fn submitted(device: &Arc<Device>, value: u64) -> Self {
        Self { device: device.clone(), point: Point::Submitted(value) }
    }

    /// A batch must hold the marker already.
    pub(crate) fn deferred(device: &Arc<Device>, marker: Arc<Marker>) -> Self {
        Self { device: device.clone(), point: Point::Deferred(marker) }
    }

    /// The marker, while its batch is still recording.
    pub(crate) fn unsubmitted(&self) -> Option<&Arc<Marker>> {
        match &self.point {
            Point::Deferred(marker) if marker.usage.is_recording() => Some(marker),
            _ => None,
        }
    }

    /// `None` until it has been submitted.
    fn value(&self) -> Option<u64> {
        match &self.point {
            Point::Submitted(value) => Some(*value),
            Point::Deferred(marker) => (!marker.usage.is_recording()).then(|| marker.usage.last_use()),
        }
    }

    /// A lost device signals every fence.
    pub fn is_signaled(&self) -> bool {
        self.value().map_or_else(|| self.device.is_lost(), |value| self.device.has_reached(value))
    }

    /// Whether it was signalled in time.
    pub fn wait(&self, timeout: Duration) -> bool {
        let start = Instant::now();
        loop {
            let left = timeout.saturating_sub(start.elapsed());
            match self.value() {
                Some(value) => return self.device.wait_for(value, left),
                None if left.is_zero() || self.device.is_lost() => return self.device.is_lost(),
                None => std::thread::sleep(left.min(SUBMISSION_CHECK)),
            }
        }
    }
}
