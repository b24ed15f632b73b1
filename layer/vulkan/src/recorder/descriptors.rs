//! The buffers and images that shaders read through descriptors.
//!
//! The descriptors last sent are kept, so a change of one binding describes only that binding again.

use std::sync::Arc;

use ash::vk;

use super::bindings::DUMMY_BYTES;
use super::{Dirty, Receipt, Recorder};
use crate::access::Access;
use crate::batch::{Command, Span};
use crate::shaders::{Descriptor, Layout, Place};
use crate::{Buffer, DescriptorKind as Kind, Error, Result, Sampler, Slice, Texels, View};

#[derive(Default)]
pub(super) enum Bound {
    #[default]
    Nothing,
    Buffer(Slice),
    Texture(View, Sampler),
    Image(View),
    Texels(Texels),
}

impl Bound {
    pub fn texture(&self) -> Option<&View> {
        match self {
            Self::Texture(view, _) => Some(view),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Descriptors {
    /// By binding, then by element.
    table: Vec<Vec<Bound>>,
    /// A bit for each binding that has changed since it was described.
    stale: u64,
    /// What the current layout's template reads.
    described: Vec<Descriptor>,
    /// Vulkan has yet to get them in this layout, stale or not.
    is_unsent: bool,
}

impl Descriptors {
    /// Whoever changes the slot must mark it stale, or set [`Dirty::EVERY_DESCRIPTOR`].
    #[inline]
    pub fn slot(&mut self, binding: u32, element: u32) -> &mut Bound {
        let (binding, element) = (binding as usize, element as usize);
        if self.table.get(binding).is_none_or(|elements| elements.len() <= element) {
            self.grow(binding, element);
        }
        &mut self.table[binding][element]
    }

    pub fn elements(&self, binding: usize) -> &[Bound] {
        self.table.get(binding).map_or(&[], Vec::as_slice)
    }

    pub fn textures(&self) -> impl Iterator<Item = &View> {
        self.table.iter().flatten().filter_map(Bound::texture)
    }

    /// Keeps the descriptors that `new` has where `old` had them. Returns false if none can be kept.
    pub fn follow_layout(&mut self, old: &Layout, new: &Layout) -> bool {
        let alike = old.places.iter().zip(&new.places).take_while(|(old, new)| old == new).count();
        self.stale |= u64::MAX.checked_shl(alike as u32).unwrap_or(0);
        self.is_unsent = true;
        new.places.len() <= u64::BITS as usize
    }

    #[cold]
    fn grow(&mut self, binding: usize, element: usize) {
        self.table.resize_with(self.table.len().max(binding + 1), Vec::new);
        self.table[binding].resize_with(element + 1, Bound::default);
    }
}

impl Recorder {
    #[inline]
    pub(super) fn mark_stale(&mut self, binding: u32) {
        match 1u64.checked_shl(binding) {
            Some(bit) => self.descriptors.stale |= bit,
            None => self.dirty |= Dirty::EVERY_DESCRIPTOR,
        }
        self.dirty |= Dirty::DESCRIPTORS;
    }

    /// A uniform or storage buffer, as the shaders declare. A slot that is unset or empty reads zeros.
    #[inline]
    pub fn bind_buffer(&mut self, binding: u32, element: u32, buffer: &Buffer, offset: u64, size: u64) {
        // Even the same range is described again, since another recorder may have renamed the buffer.
        match self.descriptors.slot(binding, element) {
            Bound::Buffer(bound) if bound.buffer == *buffer => (bound.offset, bound.size) = (offset, size),
            slot => *slot = Bound::Buffer(buffer.slice(offset, size)),
        }
        self.mark_stale(binding);
    }

    /// Streams `data` and binds it as a buffer.
    #[inline]
    pub fn bind_data(&mut self, binding: u32, element: u32, data: &[u8]) -> Result<()> {
        self.bind_data_again(binding, element, data, &mut None)
    }

    /// The same, with no copy if `receipt` shows that the ring still has the data.
    #[inline]
    pub fn bind_data_again(
        &mut self,
        binding: u32,
        element: u32,
        data: &[u8],
        receipt: &mut Option<Receipt>,
    ) -> Result<()> {
        let slice = self.stream_again(data, receipt)?;
        *self.descriptors.slot(binding, element) = Bound::Buffer(slice);
        self.mark_stale(binding);
        Ok(())
    }

    #[inline]
    pub fn bind_texture(&mut self, binding: u32, element: u32, view: &View, sampler: &Sampler) {
        match self.descriptors.slot(binding, element) {
            Bound::Texture(old_view, old_sampler) if old_sampler == sampler && old_view == view => return,
            Bound::Texture(old_view, old_sampler) if old_sampler == sampler => *old_view = view.clone(),
            slot => *slot = Bound::Texture(view.clone(), sampler.clone()),
        }
        self.loops.is_possible |= self.is_attached(view);
        self.mark_stale(binding);
    }

    #[inline]
    pub fn bind_storage_image(&mut self, binding: u32, element: u32, view: &View) {
        match self.descriptors.slot(binding, element) {
            Bound::Image(old) if old == view => return,
            Bound::Image(old) => *old = view.clone(),
            slot => *slot = Bound::Image(view.clone()),
        }
        self.mark_stale(binding);
    }

    /// A texel buffer, sampled or storage.
    #[inline]
    pub fn bind_texels(&mut self, binding: u32, element: u32, texels: &mut Texels) -> Result<()> {
        texels.view()?;
        match self.descriptors.slot(binding, element) {
            Bound::Texels(old) if old == texels => return Ok(()),
            Bound::Texels(old) => *old = texels.clone(),
            slot => *slot = Bound::Texels(texels.clone()),
        }
        self.mark_stale(binding);
        Ok(())
    }

    pub fn unbind(&mut self, binding: u32, element: u32) {
        if !matches!(std::mem::take(self.descriptors.slot(binding, element)), Bound::Nothing) {
            self.mark_stale(binding);
        }
    }

    pub(super) fn send_descriptors(&mut self) -> Result<()> {
        // Both are taken out, rather than cloned, to spare a count of references.
        let (shaders, mut table) = (self.state.shaders.take(), std::mem::take(&mut self.descriptors.table));
        let sent = shaders.as_ref().map_or(Ok(()), |shaders| self.send_table(&shaders.0.layout, &mut table));
        (self.state.shaders, self.descriptors.table) = (shaders, table);
        sent
    }

    #[inline]
    fn send_table(&mut self, layout: &Arc<Layout>, table: &mut [Vec<Bound>]) -> Result<()> {
        let is_whole = self.dirty.contains(Dirty::EVERY_DESCRIPTOR);
        let mut stale = self.descriptors.stale & layout.used;
        if layout.total == 0 || (stale == 0 && !is_whole && !self.descriptors.is_unsent) {
            return Ok(());
        }
        if self.descriptors.described.len() < layout.total {
            self.descriptors.described.resize(layout.total, Descriptor { texels: vk::BufferView::null() });
        }
        let mut everything = 0..if is_whole { layout.places.len() } else { 0 };
        let mut next_stale = || {
            let binding = (stale != 0 && !is_whole).then(|| stale.trailing_zeros() as usize)?;
            stale &= stale - 1;
            Some(binding)
        };
        while let Some(binding) = everything.next().or_else(&mut next_stale) {
            let place = &layout.places[binding];
            let elements = table.get_mut(binding).map_or(&mut [][..], Vec::as_mut_slice);
            for (element, index) in place.descriptors.clone().enumerate() {
                self.descriptors.described[index] = self.describe(place, elements.get_mut(element))?;
            }
        }

        let operands = &mut self.batch.operands;
        let span = Span::of(&mut operands.descriptors, &self.descriptors.described[..layout.total]);
        let layout = operands.layout(layout);
        self.record(Command::Descriptors { layout, span });
        (self.descriptors.stale, self.descriptors.is_unsent) = (0, false);
        Ok(())
    }

    #[inline(always)]
    fn describe(&mut self, place: &Place, bound: Option<&mut Bound>) -> Result<Descriptor> {
        let (limits, batch) = (&self.device.limits().core, &mut self.batch);
        let mut buffer = |slice: &Slice, access, most: u32| {
            let buffer = batch.use_buffer(&slice.buffer, access | place.shaders);
            let (offset, range) = (slice.offset, slice.available().min(most.into()));
            Ok(Descriptor { buffer: vk::DescriptorBufferInfo { buffer, offset, range } })
        };
        match (place.kind, bound) {
            (Kind::Texture, Some(Bound::Texture(view, sampler))) => {
                let view = self.loops.stand_in(view);
                self.batch.use_view(view, Access::SAMPLED | place.shaders);
                self.batch.hold(&sampler.0);
                Ok(image_descriptor(view, sampler.0.raw, view.0.sampled_layout))
            }
            (Kind::UniformBuffer, Some(Bound::Buffer(slice))) if slice.available() > 0 => {
                buffer(slice, Access::UNIFORM, limits.max_uniform_buffer_range)
            }
            (Kind::StorageBuffer, Some(Bound::Buffer(slice))) if slice.available() > 0 => {
                buffer(slice, Access::STORAGE, limits.max_storage_buffer_range)
            }
            (Kind::StorageImage, Some(Bound::Image(view))) => {
                self.batch.use_view(view, Access::STORAGE | place.shaders);
                Ok(image_descriptor(view, vk::Sampler::null(), vk::ImageLayout::GENERAL))
            }
            (Kind::TexelBuffer, Some(Bound::Texels(texels))) => {
                self.batch.use_buffer(texels.buffer(), Access::SAMPLED | place.shaders);
                self.describe_texels(texels)
            }
            (Kind::StorageTexelBuffer, Some(Bound::Texels(texels))) => {
                self.batch.use_buffer(texels.buffer(), Access::STORAGE | place.shaders);
                self.describe_texels(texels)
            }
            _ => self.describe_stand_in(place),
        }
    }

    #[inline]
    fn describe_texels(&mut self, texels: &mut Texels) -> Result<Descriptor> {
        let view = texels.view()?;
        self.batch.hold(view);
        Ok(Descriptor { texels: view.raw })
    }

    #[cold]
    fn describe_stand_in(&mut self, place: &Place) -> Result<Descriptor> {
        let kind = place.kind;
        let is_written = matches!(kind, Kind::StorageBuffer | Kind::StorageTexelBuffer);
        let dummy = self.dummy(is_written)?;
        let mut bound = match kind {
            Kind::Texture | Kind::StorageImage => return Err(Error::Unsupported("an image slot left empty")),
            Kind::UniformBuffer | Kind::StorageBuffer => Bound::Buffer(dummy.slice(0, DUMMY_BYTES)),
            Kind::TexelBuffer | Kind::StorageTexelBuffer => {
                Bound::Texels(Texels::new(&self.device, dummy.slice(0, 4), vk::Format::R32_SFLOAT)?)
            }
        };
        self.describe(place, Some(&mut bound))
    }
}

#[inline]
fn image_descriptor(view: &View, sampler: vk::Sampler, image_layout: vk::ImageLayout) -> Descriptor {
    Descriptor { image: vk::DescriptorImageInfo { sampler, image_view: view.0.raw, image_layout } }
}
