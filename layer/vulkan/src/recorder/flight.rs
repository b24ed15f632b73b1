//! The submissions that have yet to finish, and the command buffers that they leave behind.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::{BATCH_BYTES, BATCH_DRAWS};
use crate::batch::{Batch, Held};
use crate::encoder::CommandBuffer;
use crate::{Device, Result};

/// Past these the recorder waits for the oldest submission. Small ones may be many, as in a program that
/// flushes after each object; full ones take too much memory for that.
const MOST_SUBMISSIONS: usize = 64;
const MOST_BYTES: u64 = 8 * BATCH_BYTES;
const MOST_DRAWS: u64 = 4 * BATCH_DRAWS;
/// A driver keeps the memory of a command buffer's largest recording. So one is dropped after this many
/// submissions in which it has had no recording of a quarter of that size.
const BUFFER_LIFETIME: u64 = 256;

pub(super) struct Ticket {
    /// The timeline value at which the batch has run; 0 if it was refused.
    pub value: u64,
    /// The one at which its command buffer is free.
    pub end: u64,
    pub draws: u64,
}

struct Submission {
    buffer: CommandBuffer,
    held: Vec<Held>,
    end: u64,
    bytes: u64,
    draws: u64,
}

pub(super) struct Flight {
    submissions: VecDeque<Submission>,
    spare_buffers: Vec<CommandBuffer>,
    /// The emptied list of a finished submission, for the next to fill.
    spare_list: Vec<Held>,
    launched: u64,
    device: Arc<Device>,
}

impl Flight {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let (submissions, spare_list) = Default::default();
        let spare_buffers = vec![CommandBuffer::new(device, 0)?];
        Ok(Self { submissions, spare_buffers, spare_list, launched: 0, device: device.clone() })
    }

    /// A command buffer to encode in. It first waits if too much is in flight.
    pub fn next_buffer(&mut self) -> Result<CommandBuffer> {
        while self.is_crowded() && self.device.wait_for(self.submissions[0].end, Duration::MAX) {
            self.retire();
        }
        self.spare_buffers.retain(|buffer| self.launched - buffer.last_needed < BUFFER_LIFETIME);
        self.spare_buffers.pop().map_or_else(|| CommandBuffer::new(&self.device, self.launched), Ok)
    }

    fn is_crowded(&self) -> bool {
        let total =
            |part: fn(&Submission) -> u64| self.submissions.iter().map(part).fold(0, u64::saturating_add);
        self.submissions.len() >= MOST_SUBMISSIONS
            || self.submissions.len() > 1
                && (total(|it| it.bytes) >= MOST_BYTES || total(|it| it.draws) >= MOST_DRAWS)
    }

    /// Takes over what a batch that has been submitted holds, which leaves it empty.
    pub fn launch(
        &mut self,
        mut buffer: CommandBuffer,
        batch: &mut Batch,
        Ticket { value, end, draws }: Ticket,
    ) {
        buffer.largest = buffer.largest.max(batch.weight());
        if batch.weight() >= buffer.largest / 4 {
            buffer.last_needed = self.launched;
        }
        let (bytes, mut held) = (batch.bytes, std::mem::take(&mut self.spare_list));
        batch.hand_over(value, &mut held);
        self.submissions.push_back(Submission { buffer, held, end, bytes, draws });
        self.launched += 1;
    }

    /// Lets go of what finished submissions hold.
    pub fn retire(&mut self) {
        while self.submissions.front().is_some_and(|oldest| self.device.has_reached(oldest.end))
            && let Some(Submission { mut buffer, mut held, .. }) = self.submissions.pop_front()
        {
            held.clear();
            buffer.release();
            self.spare_list = held;
            self.spare_buffers.push(buffer);
        }
    }

    /// Waits for every submission, and frees all the memory that can be freed.
    pub fn land_all(&mut self) {
        let last = self.submissions.iter().map(|submission| submission.end).max();
        self.device.wait_for(last.unwrap_or(0), Duration::MAX);
        self.retire();
        self.spare_buffers.clear();
    }
}
