//! The recorder: state and commands in, command buffers out.
//!
//! - A setter compares, stores and marks a group dirty; a draw sends the dirty groups to Vulkan.
//! - A render pass opens at the first draw and stays open. While none is open, [`Dirty::PASS`] is set.
//! - Passes and dispatches have a barrier on both sides, so only transfers track hazards: see `batch`.
//! - A new batch makes everything dirty, so all that is bound is listed in the batch that draws with it.

/// Records a command: `record!(self, name(..))` in the main command buffer, `record!(self, commands,
/// name(..))` in another, and `record!(self.table, name(..))` through an extension's table.
macro_rules! record {
    ($recorder:ident, $name:ident($($argument:expr),*)) => {
        record!(@count $recorder, $recorder.device.raw.$name($recorder.batch.main.raw, $($argument),*))
    };
    ($recorder:ident, $commands:ident, $name:ident($($argument:expr),*)) => {
        record!(@count $recorder, $recorder.device.raw.$name($commands, $($argument),*))
    };
    ($recorder:ident.$table:ident, $name:ident($($argument:expr),*)) => {
        record!(@count $recorder, $recorder.device.ext.$table.$name($recorder.batch.main.raw, $($argument),*))
    };
    ($recorder:ident.$table:ident.fp, $name:ident($($argument:expr),*)) => {{
        let function = $recorder.device.ext.$table.fp().$name;
        record!(@count $recorder, function($recorder.batch.main.raw, $($argument),*))
    }};
    (@count $recorder:ident, $call:expr) => {{
        $recorder.counters.commands += 1;
        record!(@call $call)
    }};
    (@call $call:expr) => {
        // SAFETY: the command buffer is recording and is this recorder's alone, and the batch holds every
        // resource that a command names until the GPU is done with it.
        unsafe { $call }
    };
}

mod allocation;
mod batch;
mod bindings;
mod blit;
mod buffers;
mod clear;
mod descriptor_pool;
mod descriptors;
mod divisor;
mod download;
mod draw;
mod dynamic;
mod emulation;
mod feedback;
mod images;
mod internal;
mod kernel;
mod labels;
mod mapping;
mod pack;
mod pass;
mod polling;
mod present;
mod query;
mod query_pool;
mod reading;
mod setters;
mod shelf;
mod snapshot;
mod stream;
mod transfer;
mod vertex_input;

use std::collections::VecDeque;
use std::ffi::CString;
use std::sync::Arc;
use std::time::Duration;

pub use feedback::Feedback;
pub use mapping::Mapping;
pub use query::Query;
pub use snapshot::Snapshot;
pub use stream::Receipt;

use self::batch::Batch;
use crate::queue::PresentSync;
use crate::{Counters, Device, Error, Fence, Result};

/// Past these a batch is submitted unasked, to bound memory and to keep the GPU fed.
const BATCH_BYTES: u64 = 32 << 20;
const BATCH_DRAWS: u64 = 32768;
const BATCHES_IN_FLIGHT: usize = 8;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Dirty: u32 {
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
        /// Stays set while the CPU must see every draw: see `emulation`.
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
    batch: Batch,
    in_flight: VecDeque<Batch>,
    spare_batches: Vec<Batch>,
    last_submit: u64,
    probing: Option<download::Probing>,
    polls: polling::Polls,
    state: setters::State,
    bindings: bindings::Bindings,
    descriptors: descriptors::Descriptors,
    sent: dynamic::Sent,
    pipelines: draw::Pipelines,
    pass: pass::Pass,
    ring: stream::Rings,
    shelf: shelf::Shelf,
    queries: query::Queries,
    feedback: Option<feedback::Capture>,
    internal: internal::Programs,
    kernels: kernel::Kernels,
    labels: Vec<CString>,
    device: Arc<Device>,
}

impl Recorder {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let mut batch = Batch::new(device)?;
        batch.begin(0)?;
        Ok(Self {
            dirty: Dirty::all(),
            counters: Counters::default(),
            logged: Counters::default(),
            batch,
            in_flight: VecDeque::new(),
            spare_batches: Vec::new(),
            last_submit: 0,
            probing: None,
            polls: Default::default(),
            state: Default::default(),
            bindings: Default::default(),
            descriptors: Default::default(),
            sent: Default::default(),
            pipelines: Default::default(),
            pass: Default::default(),
            ring: Default::default(),
            shelf: Default::default(),
            queries: Default::default(),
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
        Counters { barriers: self.counters.barriers + self.batch.barriers, ..self.counters }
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
        tracing::debug!(
            draws = now.draws - before.draws,
            commands = now.commands - before.commands,
            passes = now.passes - before.passes,
            barriers = now.barriers - before.barriers,
            submits = now.submits - before.submits,
            stalls = now.stalls - before.stalls,
            pipelines = now.pipelines - before.pipelines,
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
        let next = self.next_batch()?;
        self.submit_before(next, None)
    }

    /// An empty batch that is ready to record.
    fn next_batch(&mut self) -> Result<Batch> {
        if self.in_flight.len() >= BATCHES_IN_FLIGHT {
            self.device.wait_for(self.in_flight[0].value, Duration::MAX);
        }
        self.retire();
        let mut next = self.spare_batches.pop().map_or_else(|| Batch::new(&self.device), Ok)?;
        next.begin(self.counters.draws)?;
        Ok(next)
    }

    /// Submits the batch, in which no pass is open, and goes on in `next`.
    fn submit_before(&mut self, next: Batch, present: Option<PresentSync>) -> Result<()> {
        self.close_labels();
        let mut batch = std::mem::replace(&mut self.batch, next);
        let submitted = batch.submit(present);
        self.last_submit = self.last_submit.max(batch.value);
        self.probing = None;
        self.counters.submits += 1;
        self.counters.barriers += batch.barriers;
        self.in_flight.push_back(batch);
        self.dirty = Dirty::all();
        self.sent = Default::default();
        self.pipelines.forget_batch();
        self.bindings.forget_sent();
        self.reopen_labels();
        submitted
    }

    /// Lets go of what finished batches hold.
    fn retire(&mut self) {
        while self.in_flight.front().is_some_and(|batch| self.device.has_reached(batch.value)) {
            let finished = self.in_flight.pop_front();
            self.spare_batches.extend(finished.map(Batch::emptied));
        }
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
        if self.batch.bytes < BATCH_BYTES && self.counters.draws - self.batch.first_draw < BATCH_DRAWS {
            return Ok(());
        }
        self.submit()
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
