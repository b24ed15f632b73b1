//! Transform feedback. It runs inside render passes: each pass resumes it from its counters, and saves them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use ash::vk;

use super::{Dirty, Recorder};
use crate::access::Access;
use crate::batch::{Large, Location};
use crate::usage::handle;
use crate::{Buffer, BufferUsage, Capability, Error, MAX_FEEDBACK_BUFFERS, Result, Slice};

/// Remembers how far transform feedback has written.
#[derive(Clone)]
pub struct Feedback(Arc<Counters>);

handle!(Feedback);

struct Counters {
    /// A word for each buffer.
    buffer: Buffer,
    /// A bit for each word that has been saved since capture began.
    saved: AtomicU8,
    /// Where capture is emulated, how many vertices it has written.
    records: AtomicU32,
}

impl Feedback {
    pub(super) fn records(&self) -> u32 {
        self.0.records.load(Relaxed)
    }

    pub(super) fn set_records(&self, records: u32) {
        self.0.records.store(records, Relaxed);
    }
}

pub(super) struct Capture {
    pub feedback: Feedback,
    pub buffers: [Option<Slice>; MAX_FEEDBACK_BUFFERS],
    /// The counters' buffer, while capture is running in the open pass.
    running: Option<vk::Buffer>,
}

impl Capture {
    pub fn writes(&self, buffer: &Buffer) -> bool {
        self.buffers.iter().flatten().any(|slice| slice.buffer == *buffer)
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    fn bound(&self) -> u8 {
        self.buffers.iter().rev().fold(0, |bits, slice| bits << 1 | u8::from(slice.is_some()))
    }
}

fn counter_buffers(raw: vk::Buffer, bits: u8) -> [vk::Buffer; MAX_FEEDBACK_BUFFERS] {
    std::array::from_fn(|index| if bits >> index & 1 != 0 { raw } else { vk::Buffer::null() })
}

impl Recorder {
    pub fn create_feedback(&mut self) -> Result<Feedback> {
        let buffer = self.create_buffer(4 * MAX_FEEDBACK_BUFFERS as u64, BufferUsage::Dynamic)?;
        Ok(Feedback(Arc::new(Counters { buffer, saved: AtomicU8::new(0), records: AtomicU32::new(0) })))
    }

    /// With `resume`, goes on where `feedback` stopped.
    pub fn begin_feedback(
        &mut self,
        feedback: &Feedback,
        buffers: &[Option<Slice>],
        resume: bool,
    ) -> Result<()> {
        if !self.device.has(Capability::TransformFeedback) {
            return Err(Error::Unsupported("transform feedback"));
        }
        // Earlier draws may read these buffers.
        self.memory_barrier();
        if !resume {
            feedback.0.saved.store(0, Relaxed);
            feedback.set_records(0);
        }
        let buffers = std::array::from_fn(|index| buffers.get(index).cloned().flatten());
        self.feedback = Some(Capture { feedback: feedback.clone(), buffers, running: None });
        self.dirty |= Dirty::FEEDBACK | Dirty::EMULATION;
        Ok(())
    }

    /// Ends or pauses.
    pub fn end_feedback(&mut self) {
        if self.feedback.is_some() {
            self.memory_barrier();
        }
        self.feedback = None;
    }

    /// Draws as many vertices of `stride` bytes as were written to buffer number `index`.
    pub fn draw_feedback(
        &mut self,
        feedback: &Feedback,
        index: u32,
        stride: u32,
        instances: u32,
    ) -> Result<()> {
        if !self.device.has(Capability::NativeFeedback) {
            return self.draw(feedback.records(), instances, 0, 0);
        }
        if index as usize >= MAX_FEEDBACK_BUFFERS {
            return Err(Error::OutOfBounds);
        }
        if stride > 0 && feedback.0.saved.load(Relaxed) >> index & 1 != 0 {
            self.repeat_elements(0, instances)?;
            self.prepare_draw(&[])?;
            let buffer = self.batch.use_buffer(&feedback.0.buffer, Access::COUNTED_DRAW);
            let counter = Location { buffer, offset: 4 * u64::from(index) };
            self.record_large(Large::DrawCounted { counter, stride, instances });
        }
        Ok(())
    }

    pub(super) fn resume_feedback(&mut self) {
        let native = self.device.has(Capability::NativeFeedback);
        let Some(capture) = self.feedback.as_mut().filter(|capture| native && !capture.is_running()) else {
            return;
        };
        let raw =
            self.batch.use_buffer(&capture.feedback.0.buffer, Access::FEEDBACK_COUNTER | Access::FEEDBACK);
        capture.running = Some(raw);
        // Vulkan cannot unbind, so a binding that is not used gets an empty range.
        let buffers = capture.buffers.each_ref().map(|slice| match slice {
            Some(slice) if slice.available() > 0 => {
                let buffer = self.batch.use_buffer(&slice.buffer, Access::FEEDBACK);
                vk::DescriptorBufferInfo { buffer, offset: slice.offset, range: slice.available() }
            }
            _ => vk::DescriptorBufferInfo { buffer: raw, offset: 0, range: 0 },
        });
        let counters = counter_buffers(raw, capture.feedback.0.saved.load(Relaxed) & capture.bound());
        self.record_large(Large::BeginFeedback { buffers, counters });
    }

    pub(super) fn suspend_feedback(&mut self) {
        let Some(capture) = &mut self.feedback else { return };
        let Some(raw) = capture.running.take() else { return };
        capture.feedback.0.saved.store(capture.bound(), Relaxed);
        let counters = counter_buffers(raw, capture.bound());
        self.record_large(Large::EndFeedback(counters));
    }
}
