//! Fences in the open batch, and the patience shown to a program that asks about them or about queries.
//!
//! Many programs ask once or twice a frame and carry on, and a submission for each would cut their frames to
//! pieces. Others ask in a loop, which must end (GL 4.6, section 4.2.3). So the batch goes when asking persists.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Recorder;
use crate::fence::Marker;
use crate::{Fence, Result};

/// How many polls of one fence or query leave the batch open.
const POLLS_OF_ONE: u32 = 2;
/// And how many of all its fences, since a loop may make a new one for each.
const POLLS_OF_BATCH: u32 = 256;

/// The polls of fences that the open batch has seen.
#[derive(Default)]
pub(super) struct Polls {
    /// The recorder's count of submissions, which names the batch.
    batch: u64,
    count: u32,
}

impl Recorder {
    /// A fence that neither flushes nor ends the pass. It is signalled only after this recorder's next
    /// submission, so call [`Self::submit_fence`] before waiting for it.
    pub fn deferred_fence(&mut self) -> Fence {
        if self.batch.is_empty() {
            return Fence::submitted(&self.device, self.last_submit);
        }
        let marker = Arc::<Marker>::default();
        self.batch.hold(&marker);
        Fence::deferred(&self.device, marker)
    }

    /// Flushes if the fence lies in the open batch.
    pub fn submit_fence(&mut self, fence: &Fence) -> Result<()> {
        if self.open_marker(fence).is_some() { self.flush() } else { Ok(()) }
    }

    /// Whether the fence is signalled. A caller that keeps asking will be told so in the end.
    pub fn poll_fence(&mut self, fence: &Fence) -> Result<bool> {
        if let Some(marker) = self.open_marker(fence) {
            if self.polls.batch != self.counters.submits {
                self.polls = Polls { batch: self.counters.submits, count: 0 };
            }
            self.polls.count += 1;
            if persists(&marker.polls) || self.polls.count > POLLS_OF_BATCH {
                self.flush()?;
            }
        }
        Ok(fence.is_signaled())
    }

    fn open_marker<'a>(&self, fence: &'a Fence) -> Option<&'a Arc<Marker>> {
        fence.unsubmitted().filter(|marker| self.batch.find(marker).is_some())
    }
}

/// Counts a poll of something in the open batch, and says whether it is one too many.
pub(super) fn persists(polls: &AtomicU32) -> bool {
    polls.fetch_add(1, Relaxed) >= POLLS_OF_ONE
}
