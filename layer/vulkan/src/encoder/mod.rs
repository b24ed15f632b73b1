//! The encoder: a whole batch in, a submitted command buffer out.
//!
//! One batch is encoded at a time, under the device's [`Order`](crate::queue::Order) lock, and is submitted
//! before the lock is given up. So the layouts, blank levels and hazards that it finds in resources are exactly
//! what the queue will have when the batch runs, whichever recorders used them and whenever they recorded.
//!
//! For each step, the encoder
//! 1. joins its uses of each image into claims, each with one layout (`layout`);
//! 2. zeroes the blank bytes and subresources that it would see (`transfer`);
//! 3. gathers the barrier that the step needs (`barrier`);
//! 4. makes the Vulkan calls. Transfers are held back until a step depends on one, and so share a barrier.

mod barrier;
mod command;
mod command_buffer;
mod descriptor_pool;
mod layout;
mod moved;
mod pass;
mod present;
mod transfer;

use std::sync::Arc;

use ash::vk;
pub(crate) use command_buffer::CommandBuffer;

use self::barrier::Barriers;
use self::layout::Claim;
use crate::access::Access;
use crate::batch::{Batch, BufferUse, Step, Work};
use crate::queue::PresentSync;
use crate::{Device, Error, Result};

pub(crate) struct Submitted {
    /// The timeline value that says that the batch has finished.
    pub value: u64,
    pub barriers: u64,
}

/// Either way the batch is untouched, and the resources are as they were.
pub(crate) enum Failure {
    Encoding(Error),
    Submitting(Error),
}

/// `buffer` must be new, or its last submission must have finished. No pass of `batch` may be open.
pub(crate) fn submit(
    device: &Arc<Device>,
    batch: &Batch,
    buffer: &mut CommandBuffer,
    present: Option<PresentSync>,
) -> Result<Submitted, Failure> {
    let (mut order, raw) = (device.queue.order.lock(), buffer.raw);
    let (barriers, waiting) = (Barriers::new(&mut order), Vec::new());
    let mut encoder = Encoder { device, batch, buffer, barriers, waiting, unusual: Vec::new(), loops: None };
    let encoded = encoder.encode().map_err(Failure::Encoding);
    let value = encoded.and_then(|()| device.submit(Some(raw), present).map_err(Failure::Submitting));
    let barriers = encoder.barriers.count;
    if value.is_ok() {
        encoder.barriers.keep()
    } else {
        encoder.barriers.undo(batch)
    }
    value.map(|value| Submitted { value, barriers })
}

struct Encoder<'a> {
    device: &'a Arc<Device>,
    batch: &'a Batch,
    buffer: &'a mut CommandBuffer,
    barriers: Barriers<'a>,
    /// The transfers that come after the barrier being gathered.
    waiting: Vec<transfer::Waiting>,
    /// The sampled views of the step at hand that are not in the layout that their descriptors say.
    unusual: Vec<(vk::ImageView, vk::ImageLayout)>,
    /// The aspects that the command buffer has been told are in a feedback loop.
    loops: Option<vk::ImageAspectFlags>,
}

impl<'a> Encoder<'a> {
    fn encode(&mut self) -> Result<()> {
        self.buffer.begin()?;
        let mut claims = Vec::new();
        for step in &self.batch.steps {
            claims.clear();
            claims.extend(self.batch.uses.images[step.images.clone()].iter().map(Claim::of));
            self.encode_step(step, &mut claims)?;
            self.follow_moves(&claims)?;
        }
        self.catch_up();
        self.barriers.add_host();
        self.catch_up();
        self.buffer.end()
    }

    fn encode_step(&mut self, step: &'a Step, claims: &mut Vec<Claim<'a>>) -> Result<()> {
        let buffers = &self.batch.uses.buffers[step.buffers.clone()];
        match &step.work {
            Work::Pass(pass) => {
                let loads = pass::claim_attachments(pass, claims);
                self.prepare(buffers, claims)?;
                self.catch_up();
                self.begin_pass(pass, &loads, claims);
                self.replay(step, claims)?;
                self.end_pass(pass);
            }
            Work::Commands => {
                self.prepare(buffers, claims)?;
                self.catch_up();
                self.replay(step, claims)?;
            }
            Work::EarlyDispatch(commands) => {
                self.prepare(buffers, claims)?;
                self.catch_up();
                self.call_all(commands)?;
            }
            Work::Transfer(transfer) => {
                self.prepare(buffers, claims)?;
                self.waiting.push(transfer::Waiting::new(*transfer, claims));
            }
            Work::Discard(aspects) => {
                for claim in claims.iter() {
                    self.barriers.change(claim.image, &claim.part, |state| state.discarded |= *aspects);
                }
            }
            Work::Present(frame) => {
                self.prepare(buffers, claims)?;
                claims.iter().for_each(|source| self.present(source, frame));
            }
        }
        Ok(())
    }

    /// Makes way for a step, which must be encoded after the next [`Self::catch_up`].
    fn prepare(&mut self, buffers: &[BufferUse], claims: &mut Vec<Claim>) -> Result<()> {
        buffers.iter().for_each(|used| self.zero_blank_bytes(used.slot));
        layout::separate(claims);
        for claim in claims.iter().filter(|claim| !claim.access.contains(Access::REPLACES)) {
            self.zero_blanks(claim)?;
        }
        self.order(buffers, claims);
        Ok(())
    }

    fn order(&mut self, buffers: &[BufferUse], claims: &[Claim]) {
        if self.barriers.must_follow(self.batch, buffers, claims) {
            self.catch_up();
        }
        self.barriers.add(self.batch, buffers, claims);
    }

    /// Records the barrier that has been gathered, and the transfers that waited for it.
    fn catch_up(&mut self) {
        self.barriers.record(self.device, self.buffer.raw);
        self.waiting.drain(..).for_each(|transfer| transfer.record(self.device, self.buffer.raw));
    }
}
