//! The recorder: state and commands in, batches out.
//!
//! - A setter compares, stores and marks a group dirty; a draw turns the dirty groups into commands.
//! - A render pass opens at the first draw or clear, and stays open until something must come after it.
//! - The end of a pass makes the bindings dirty, so all that a pass uses is listed in it.
//! - A new batch makes everything dirty, since a command buffer starts with no state.

mod allocation;
mod bindings;
mod blit;
mod buffers;
mod clear;
mod condition;
mod descriptors;
mod divisor;
mod download;
mod draw;
mod dynamic;
mod emulation;
mod feedback;
mod flight;
mod formula;
mod images;
mod internal;
mod invalidate;
mod kernel;
mod labels;
mod look_up;
mod loops;
mod mapping;
mod pack;
mod parcel;
mod pass;
mod polling;
mod present;
mod query;
mod query_pool;
mod query_result;
mod reading;
mod redirect;
mod resolve;
mod scratch;
mod setters;
mod shelf;
mod snapshot;
mod stream;
mod transfer;
mod updates;
mod vertex_input;

use std::ffi::CString;
use std::sync::Arc;
use std::time::Duration;

pub use condition::Sense;
pub use feedback::Feedback;
pub use mapping::Mapping;
pub use parcel::{Download, Upload};
pub use query::Query;
pub use query_result::Answer;
pub use snapshot::Snapshot;
pub use stream::Receipt;

use crate::batch::{Batch, Command, Large};
use crate::encoder::{self, CommandBuffer, Failure, Submitted};
use crate::queue::PresentSync;
use crate::quirk::Quirk;
use crate::{Counters, Device, Error, Fence, Result};

/// Past these a batch is submitted unasked, to bound memory and to keep the GPU fed.
const BATCH_BYTES: u64 = 32 << 20;
const BATCH_DRAWS: u64 = 32768;
const BATCH_WEIGHT: u64 = 1 << 19;
/// What stays under a MiB in the driver, at 64 bytes a unit and with some room to spare.
const SMALL_BATCH_WEIGHT: u64 = 12288;
/// After this many submissions a batch's lists start afresh, so that one huge frame does not pin their memory.
const BATCH_LIFETIME: u64 = 512;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Dirty: u32 {
        /// The next draw must see that a pass is open, and note which attachments it writes.
        const PASS = 1;
        /// The pipeline must be looked up again.
        const PIPELINE = 1 << 1;
        const TOPOLOGY = 1 << 2;
        const VERTEX_INPUT = 1 << 3;
        const RASTER = 1 << 4;
        const DEPTH_STENCIL = 1 << 5;
        const BLEND = 1 << 6;
        const MULTISAMPLE = 1 << 7;
        const VIEWPORTS = 1 << 8;
        const VERTEX_BUFFERS = 1 << 9;
        const INDEX_BUFFER = 1 << 10;
        const DESCRIPTORS = 1 << 11;
        const PUSH_CONSTANTS = 1 << 12;
        const FEEDBACK = 1 << 13;
        const QUERIES = 1 << 14;
        /// Stays set while the CPU must see every draw: see `emulation` and `updates`.
        const EMULATION = 1 << 15;
        /// Not only the stale bindings must be described again.
        const EVERY_DESCRIPTOR = 1 << 16;
        /// The formats of the attachments.
        const TARGET = 1 << 17;

        /// What must be bound again when a buffer is renamed.
        const BUFFERS = Self::VERTEX_BUFFERS.bits()
            | Self::INDEX_BUFFER.bits()
            | Self::DESCRIPTORS.bits()
            | Self::EVERY_DESCRIPTOR.bits();
        /// What changes from draw to draw. The rest takes a slower path.
        const BINDINGS = Self::BUFFERS.bits() | Self::PUSH_CONSTANTS.bits() | Self::VERTEX_INPUT.bits();
    }
}

/// Takes state and commands from one thread at a time. State persists across flushes, clears and blits.
/// Setters compare, so repeating one is cheap.
pub struct Recorder {
    dirty: Dirty,
    counters: Counters,
    /// The counters as they stood when the last frame ended.
    logged: Counters,
    /// The bytes that images and buffers have been given since then.
    uploaded: u64,
    batch: Batch,
    /// The counts of draws at which the batch began and at which it is full, and the weight at which it is.
    first_draw: u64,
    draw_limit: u64,
    weight_limit: u64,
    flight: flight::Flight,
    last_submit: u64,
    probing: Option<download::Probing>,
    polls: polling::Polls,
    state: setters::State,
    bindings: bindings::Bindings,
    descriptors: descriptors::Descriptors,
    sent: dynamic::Sent,
    pipelines: draw::Pipelines,
    target: pass::Framebuffer,
    loops: loops::Loops,
    scratch: scratch::Scratch,
    updates: updates::Updates,
    ring: stream::Rings,
    shelf: shelf::Shelf,
    queries: query::Queries,
    condition: Option<condition::Condition>,
    feedback: Option<feedback::Capture>,
    internal: internal::Programs,
    kernels: kernel::Kernels,
    labels: Vec<CString>,
    device: Arc<Device>,
}

impl Recorder {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let is_small = device.adapter().has_quirk(Quirk::SmallCommandBuffers);
        let weight_limit = if is_small { SMALL_BATCH_WEIGHT } else { BATCH_WEIGHT };
        Ok(Self {
            dirty: Dirty::all(),
            counters: Counters::default(),
            logged: Counters::default(),
            uploaded: 0,
            batch: Batch::default(),
            first_draw: 0,
            draw_limit: BATCH_DRAWS.min(weight_limit),
            weight_limit,
            flight: flight::Flight::new(device)?,
            last_submit: 0,
            probing: None,
            polls: Default::default(),
            state: Default::default(),
            bindings: Default::default(),
            descriptors: Default::default(),
            sent: Default::default(),
            pipelines: Default::default(),
            target: Default::default(),
            loops: Default::default(),
            scratch: Default::default(),
            updates: Default::default(),
            ring: Default::default(),
            shelf: Default::default(),
            queries: Default::default(),
            condition: None,
            feedback: None,
            internal: Default::default(),
            kernels: Default::default(),
            labels: Vec::new(),
            device: device.clone(),
        })
    }

    #[inline]
    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    pub fn counters(&self) -> Counters {
        self.counters
    }

    #[inline(always)]
    fn record(&mut self, command: Command) {
        self.counters.commands += 1;
        self.batch.commands.push(command);
    }

    fn record_large(&mut self, command: Large) {
        self.counters.commands += 1;
        self.batch.record_large(command);
    }

    /// Submits what has been recorded, if anything.
    pub fn flush(&mut self) -> Result<()> {
        self.end_pass();
        if self.batch.is_empty() { Ok(()) } else { self.submit() }
    }

    pub fn finish(&mut self) -> Result<()> {
        self.flush()?;
        self.stall(self.last_submit)?;
        self.log_frame();
        Ok(())
    }

    /// Says what was done since the last presentation or finish, so that a user can tell why it was slow.
    fn log_frame(&mut self) {
        let now = self.counters();
        let before = std::mem::replace(&mut self.logged, now);
        let uploaded = std::mem::take(&mut self.uploaded);
        tracing::debug!(
            draws = now.draws - before.draws,
            commands = now.commands - before.commands,
            passes = now.passes - before.passes,
            barriers = now.barriers - before.barriers,
            submits = now.submits - before.submits,
            stalls = now.stalls - before.stalls,
            pipelines = now.pipelines - before.pipelines,
            uploaded,
            "frame"
        );
    }

    /// Flushes. There is one queue, so the GPU need never be told to wait for a fence.
    pub fn fence(&mut self) -> Result<Fence> {
        self.flush()?;
        Ok(Fence::submitted(&self.device, self.last_submit))
    }

    /// If the queue refuses the batch, its commands are lost but the recorder stays usable.
    fn submit(&mut self) -> Result<()> {
        self.end_pass();
        self.retire();
        let buffer = self.flight.next_buffer()?;
        self.submit_in(buffer, None)
    }

    /// Submits the batch, in which no pass is open.
    fn submit_in(&mut self, mut buffer: CommandBuffer, present: Option<PresentSync>) -> Result<()> {
        self.close_labels();
        self.batch.close();
        self.batch.announce_writes();
        let submitted = self.encode(&mut buffer, present);
        let value = submitted.as_ref().map_or(0, |submitted| submitted.value);
        let end = match (&submitted, present) {
            // The swapchain signals the semaphore all the same, and it cannot be used again before a wait.
            (Err(_), Some(sync)) => self.device.submit(None, Some(sync)).unwrap_or(0),
            _ => value,
        };
        let draws = self.counters.draws - self.first_draw;
        self.flight.launch(buffer, &mut self.batch, flight::Ticket { value, end, draws });
        self.last_submit = self.last_submit.max(end);
        self.counters.submits += 1;
        self.begin_batch();
        submitted.map(|submitted| self.counters.barriers += submitted.barriers)
    }

    /// A driver that has no memory for the commands may have some once the earlier ones have run.
    fn encode(&mut self, buffer: &mut CommandBuffer, present: Option<PresentSync>) -> Result<Submitted> {
        let mut outcome = encoder::submit(&self.device, &self.batch, buffer, present);
        if let Err(Failure::Encoding(Error::OutOfMemory)) = outcome {
            self.flight.land_all();
            outcome = encoder::submit(&self.device, &self.batch, buffer, present);
        }
        outcome.map_err(|(Failure::Encoding(error) | Failure::Submitting(error))| error)
    }

    fn begin_batch(&mut self) {
        if self.counters.submits.is_multiple_of(BATCH_LIFETIME) {
            self.batch = Batch::default();
        }
        self.first_draw = self.counters.draws;
        self.draw_limit = self.first_draw + BATCH_DRAWS.min(self.weight_limit);
        self.probing = None;
        self.updates.age(self.counters.submits);
        self.scratch.age(self.counters.submits);
        self.dirty = Dirty::all();
        self.sent = Default::default();
        self.pipelines.forget_batch();
        self.bindings.forget_sent();
        self.reopen_labels();
    }

    /// Lets go of what finished batches hold.
    fn retire(&mut self) {
        self.flight.retire();
        self.device.age_memory();
    }

    /// Waits for a submission because its results are needed.
    fn stall(&mut self, value: u64) -> Result<()> {
        if !self.device.has_reached(value) {
            self.counters.stalls += 1;
            if !self.device.wait_for(value, Duration::MAX) {
                return Err(Error::OutOfMemory);
            }
        }
        self.retire();
        if self.device.is_lost() { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Submits a batch that has grown large. Call it only where no half-recorded command is pending.
    #[inline]
    fn limit_batch(&mut self) -> Result<()> {
        let batch = &self.batch;
        let has_room = batch.bytes < BATCH_BYTES
            && self.counters.draws < self.draw_limit
            && batch.weight() < self.weight_limit;
        if has_room { Ok(()) } else { self.submit() }
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        // Other recorders may yet read what this one wrote.
        _ = self.flush();
        self.device.wait_for(self.last_submit, Duration::MAX);
    }
}

impl std::fmt::Debug for Recorder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Recorder").field(&self.counters).finish()
    }
}
