//! Transform feedback. It runs inside render passes: each pass resumes it from its counters, and saves them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use ash::vk;

use super::{Dirty, Recorder};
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

const COUNTER_OFFSETS: [u64; MAX_FEEDBACK_BUFFERS] = [0, 4, 8, 12];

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
        let offset = *COUNTER_OFFSETS.get(index as usize).ok_or(Error::OutOfBounds)?;
        if stride > 0 && feedback.0.saved.load(Relaxed) >> index & 1 != 0 {
            self.repeat_elements(0, instances)?;
            self.prepare_draw()?;
            let raw = self.batch.read_buffer(&feedback.0.buffer);
            record!(self.feedback.fp, cmd_draw_indirect_byte_count_ext(instances, 0, raw, offset, 0, stride));
        }
        Ok(())
    }

    pub(super) fn resume_feedback(&mut self) {
        let native = self.device.has(Capability::NativeFeedback);
        let Some(capture) = self.feedback.as_mut().filter(|capture| native && !capture.is_running()) else {
            return;
        };
        let raw = self.batch.write_buffer(&capture.feedback.0.buffer);
        capture.running = Some(raw);
        // Vulkan cannot unbind, so a binding that is not used gets an empty range.
        let ranges = capture.buffers.each_ref().map(|slice| match slice {
            Some(slice) if slice.available() > 0 => {
                (self.batch.write_buffer(&slice.buffer), slice.offset, slice.available())
            }
            _ => (raw, 0, 0),
        });
        let (buffers, starts, sizes) = (ranges.map(|r| r.0), ranges.map(|r| r.1), ranges.map(|r| r.2));
        let (buffers, starts, sizes) = (buffers.as_ptr(), starts.as_ptr(), sizes.as_ptr());
        let count = self.device.limits().feedback_buffers.min(MAX_FEEDBACK_BUFFERS as u32);
        record!(self.feedback.fp, cmd_bind_transform_feedback_buffers_ext(0, count, buffers, starts, sizes));
        let counters = counter_buffers(raw, capture.feedback.0.saved.load(Relaxed) & capture.bound());
        let (counters, offsets) = (counters.as_ptr(), COUNTER_OFFSETS);
        record!(self.feedback.fp, cmd_begin_transform_feedback_ext(0, count, counters, offsets.as_ptr()));
    }

    pub(super) fn suspend_feedback(&mut self) {
        let Some(capture) = &mut self.feedback else { return };
        let Some(raw) = capture.running.take() else { return };
        capture.feedback.0.saved.store(capture.bound(), Relaxed);
        let count = self.device.limits().feedback_buffers.min(MAX_FEEDBACK_BUFFERS as u32);
        let (counters, offsets) = (counter_buffers(raw, capture.bound()), COUNTER_OFFSETS);
        record!(
            self.feedback.fp,
            cmd_end_transform_feedback_ext(0, count, counters.as_ptr(), offsets.as_ptr())
        );
    }
}
