//! A batch: the work of one submission, described but not yet given to Vulkan. The recorder writes it, and the
//! encoder reads it.
//!
//! It is a list of steps, each with the buffers and images that it uses. A pass joins the list only when it
//! ends. So a transfer that is added while the pass is open comes before it, and does not break it.
//!
//! A batch knows nothing that another recorder could change: no layout, and no earlier use of a resource.

mod command;
mod pass;
mod resources;
mod transfer;

use std::ops::Range;

use ash::vk;
pub(crate) use command::{Command, FeedbackCounters, Large, Location, Operands, Span};
pub(crate) use pass::{ATTACHMENTS, Attachment, AttachmentSet, DEPTH, Pass, STENCIL, aspect_of};
pub(crate) use resources::{Held, Slot};
use rustc_hash::FxHashMap;
pub(crate) use transfer::{End, Transfer};

use crate::access::Access;
use crate::hazard::Area;
use crate::subresource::Part;
use crate::swapchain::Frame;
use crate::{Buffer, Image, Region, View};

pub(crate) enum Work {
    Pass(Pass),
    /// Commands outside a pass, such as a dispatch.
    Commands,
    /// A dispatch with its pipeline and descriptors, which needs no other state.
    EarlyDispatch([Command; 3]),
    Transfer(Transfer),
    /// These aspects of the step's one image are no longer needed.
    Discard(vk::ImageAspectFlags),
    /// The step's one image is copied to a window.
    Present(Frame),
}

/// The ranges are of the batch's lists.
pub(crate) struct Step {
    pub work: Work,
    pub commands: Range<usize>,
    pub buffers: Range<usize>,
    pub images: Range<usize>,
}

pub(crate) struct BufferUse {
    pub slot: Slot,
    pub access: Access,
    pub area: Area,
}

/// A use other than as an attachment.
pub(crate) struct ImageUse {
    slot: Slot,
    pub image: Image,
    /// Null unless it is used through a descriptor.
    pub view: vk::ImageView,
    pub part: Part,
    pub access: Access,
    pub area: Area,
}

#[derive(Default)]
pub(crate) struct Uses {
    pub buffers: Vec<BufferUse>,
    pub images: Vec<ImageUse>,
}

#[derive(Default)]
pub(crate) struct Batch {
    pub steps: Vec<Step>,
    pub commands: Vec<Command>,
    pub operands: Operands,
    /// Those of the steps in the list.
    pub uses: Uses,
    /// Memory that cannot be reused until the batch has finished.
    pub bytes: u64,
    /// How many of the commands bind a graphics pipeline.
    pub pipelines: u64,
    /// The pass that is open.
    pub pass: Option<Pass>,
    /// The uses of the pass or dispatch that is being recorded, and how many came before it.
    open: Uses,
    closed: u32,
    /// How many commands belong to steps in the list.
    listed_commands: usize,
    held: Vec<Held>,
    slots: FxHashMap<usize, Slot>,
}

impl Batch {
    /// Whether submitting it would do nothing. Labels alone do nothing.
    pub fn is_empty(&self) -> bool {
        self.held.is_empty()
    }

    /// About how much room it takes in a driver's command buffer, in plain commands.
    #[inline]
    pub fn weight(&self) -> u64 {
        /// A pipeline sets most of the GPU's registers, and so does a pass or a transfer that the driver draws.
        const HEAVY: u64 = 24;
        self.commands.len() as u64 + HEAVY * (self.pipelines + self.steps.len() as u64)
    }

    fn clear(&mut self) {
        self.steps.clear();
        self.commands.clear();
        self.operands.clear();
        self.uses.buffers.clear();
        self.uses.images.clear();
        self.slots.clear();
        (self.bytes, self.pipelines, self.closed, self.listed_commands) = (0, 0, 0, 0);
    }

    pub fn record_large(&mut self, command: Large) {
        self.commands.push(Command::Large(self.operands.large.len() as u32));
        self.operands.large.push(command);
    }

    /// The number of the pass or dispatch that is being recorded. It is never 0.
    #[inline]
    fn open_step(&self) -> u32 {
        self.closed + 1
    }

    /// Notes how the pass or dispatch that is being recorded uses a buffer's storage.
    #[inline]
    pub fn use_storage(&mut self, slot: Slot, access: Access) {
        let (step, uses) = (self.open_step(), &mut self.open.buffers);
        let held = &mut self.held[slot.0];
        if access.writes() {
            held.mark_written();
        }
        if held.step == step {
            uses[held.place as usize].access |= access;
        } else {
            (held.step, held.place) = (step, uses.len() as u32);
            uses.push(BufferUse { slot, access, area: Area::EVERYTHING });
        }
    }

    /// The same for a buffer. One that is written has contents that the CPU no longer knows.
    #[inline]
    pub fn use_buffer(&mut self, buffer: &Buffer, access: Access) -> vk::Buffer {
        if access.writes() && !buffer.is_volatile() {
            buffer.make_volatile();
        }
        let (slot, raw) = self.hold_buffer(buffer);
        self.use_storage(slot, access);
        raw
    }

    /// Notes that storage which the open pass reads is to be written once it has ended.
    pub fn defer_write(&mut self, slot: Slot) {
        let held = &mut self.held[slot.0];
        held.mark_written();
        self.open.buffers[held.place as usize].access |= Access::PATCHED;
    }

    /// Notes a use of a sampled or storage view.
    #[inline]
    pub fn use_view(&mut self, view: &View, access: Access) {
        let slot = self.hold(&view.0);
        let held = &self.held[slot.0];
        if held.step == self.open_step() {
            self.open.images[held.place as usize].access |= access;
        } else {
            self.list_view(slot, view, access);
        }
    }

    fn list_view(&mut self, view_slot: Slot, view: &View, access: Access) {
        let (step, place) = (self.open_step(), self.open.images.len() as u32);
        (self.held[view_slot.0].step, self.held[view_slot.0].place) = (step, place);
        let (slot, image) = (self.hold_image(view.image(), access), view.image().clone());
        self.held[slot.0].step = step;
        let (part, area) = (view.part(), Area::EVERYTHING);
        self.open.images.push(ImageUse { slot, image, view: view.0.raw, part, access, area });
    }

    fn hold_image(&mut self, image: &Image, access: Access) -> Slot {
        let slot = self.hold(&image.0);
        if access.writes() {
            self.held[slot.0].mark_written();
        }
        slot
    }

    /// The open pass. If there is none, `describe` gives it.
    #[inline]
    pub fn open_pass(&mut self, describe: impl FnOnce() -> Pass) -> &mut Pass {
        match self.pass {
            Some(ref mut open) => open,
            None => {
                self.close();
                let pass = describe();
                for attachment in &pass.attachments {
                    self.hold(&attachment.view.0);
                    let slot = self.hold_image(attachment.view.image(), Access::COLOR);
                    self.held[slot.0].step = self.open_step();
                }
                self.pass.insert(pass)
            }
        }
    }

    /// Makes a step of the open pass, or else of the commands that belong to none yet.
    pub fn close(&mut self) {
        let commands = self.listed_commands..self.commands.len();
        let work = match self.pass.take() {
            Some(pass) => Work::Pass(pass),
            None if commands.is_empty() && self.open.buffers.is_empty() && self.open.images.is_empty() => {
                return;
            }
            None => Work::Commands,
        };
        if let Work::Pass(pass) = &work {
            for attachment in &pass.attachments {
                let slot = self.hold(&attachment.view.image().0);
                self.held[slot.0].last_step = Some(self.steps.len() as u32);
            }
        }
        self.uses.buffers.append(&mut self.open.buffers);
        self.uses.images.append(&mut self.open.images);
        (self.listed_commands, self.closed) = (commands.end, self.closed + 1);
        self.push(work, commands);
    }

    /// Adds a step, which takes the uses that belong to none yet.
    fn push(&mut self, work: Work, commands: Range<usize>) {
        let (buffers, images) = self.steps.last().map_or((0, 0), |last| (last.buffers.end, last.images.end));
        for used in &self.uses.images[images..] {
            self.held[used.slot.0].last_step = Some(self.steps.len() as u32);
        }
        let (buffers, images) = (buffers..self.uses.buffers.len(), images..self.uses.images.len());
        self.steps.push(Step { work, commands, buffers, images });
    }

    /// Adds a step that has no commands. It comes before the open pass, if there is one.
    fn push_between<'a>(&mut self, work: Work, ends: impl IntoIterator<Item = (End<'a>, Access)>) {
        if self.pass.is_none() {
            self.close();
        }
        let first = self.uses.buffers.len();
        for (end, access) in ends {
            match end {
                End::Bytes(slot, bytes) => {
                    if access.writes() {
                        self.held[slot.0].mark_written();
                    }
                    match self.uses.buffers[first..].iter_mut().find(|known| known.slot == slot) {
                        Some(known) => (known.access, known.area) = (known.access | access, Area::EVERYTHING),
                        None => {
                            self.uses.buffers.push(BufferUse { slot, access, area: Area::of_bytes(&bytes) })
                        }
                    }
                }
                End::Texels(image, _, region) => {
                    let (slot, view) = (self.hold_image(image, access), vk::ImageView::null());
                    let (part, area) = (image.part(region), image.area(region));
                    self.uses.images.push(ImageUse { slot, image: image.clone(), view, part, access, area });
                }
            }
        }
        self.push(work, 0..0);
    }

    /// It comes before the open pass, if there is one. [`Self::pass_access`] tells whether it may.
    pub fn transfer(&mut self, transfer: Transfer, src: Option<End>, dst: End) {
        let (src, writing) = (src.map(|src| (src, Access::TRANSFER_READ)), dst.writing());
        self.push_between(Work::Transfer(transfer), src.into_iter().chain([(dst, writing)]));
    }

    /// It comes before the open pass, which must write none of these buffers, nor use one that it writes.
    pub fn dispatch_early(&mut self, commands: [Command; 3], buffers: [(End, Access); 3]) {
        self.push_between(Work::EarlyDispatch(commands), buffers);
    }

    /// `region` is of whole layers.
    pub fn discard(&mut self, image: &Image, aspects: vk::ImageAspectFlags, region: &Region) {
        self.push_between(Work::Discard(aspects), [(End::Texels(image, aspects, region), Access::empty())]);
    }

    pub fn present(&mut self, image: &Image, frame: Frame) {
        let region = Region { extent: [1; 3], ..Region::default() };
        let end = End::Texels(image, vk::ImageAspectFlags::COLOR, &region);
        self.push_between(Work::Present(frame), [(end, Access::TRANSFER_READ)]);
    }

    /// How the open pass uses a buffer, or the levels and layers of some texels. Attachments count as written.
    pub fn pass_access(&self, end: &End) -> Access {
        let Some(pass) = &self.pass else { return Access::empty() };
        let in_pass = |slot: &Slot| self.held[slot.0].step == self.open_step();
        match *end {
            End::Bytes(slot, _) if in_pass(&slot) => {
                self.open.buffers[self.held[slot.0].place as usize].access
            }
            End::Texels(image, _, region) if self.find(&image.0).is_some_and(|slot| in_pass(&slot)) => {
                let part = image.part(region);
                let attached =
                    pass.select(|each| each.view.image() == image && each.view.part().overlaps(&part));
                let uses =
                    self.open.images.iter().filter(|used| used.image == *image && used.part.overlaps(&part));
                let attached = if attached == 0 { Access::empty() } else { Access::COLOR };
                uses.fold(attached, |all, used| all | used.access)
            }
            _ => Access::empty(),
        }
    }

    /// The index of the last finished step that used `image`.
    pub fn last_step(&self, image: &Image) -> Option<usize> {
        self.held[self.find(&image.0)?.0].last_step.map(|index| index as usize)
    }

    /// The finished pass that was the last step to use `image`, if it was one.
    pub fn last_pass(&mut self, image: &Image) -> Option<&mut Pass> {
        let index = self.last_step(image)?;
        match &mut self.steps[index].work {
            Work::Pass(pass) => Some(pass),
            _ => None,
        }
    }

    /// Has the pass of [`Self::last_pass`] resolve some attachments, which are of `image`, to `view`.
    pub fn resolve(&mut self, image: &Image, attachments: AttachmentSet, view: &View) {
        self.hold(&view.0);
        let (slot, step) = (self.hold_image(view.image(), Access::COLOR), self.last_step(image));
        self.held[slot.0].last_step = step.map(|index| index as u32);
        let all = self.last_pass(image).into_iter().flat_map(|pass| &mut pass.attachments);
        all.filter(|each| attachments & each.bit() != 0).for_each(|each| each.resolve = Some(view.clone()));
    }
}
