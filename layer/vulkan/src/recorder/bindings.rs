//! The resources that draws and dispatches read: vertices, indices, descriptors and push constants.

use std::ops::Range;

use ash::vk;

use super::{Dirty, Recorder};
use crate::image::LAYOUT;
use crate::shaders::{Descriptor, Layout, PUSH_STAGES};
use crate::{
    Buffer, BufferUsage, DescriptorKind as Kind, Error, MAX_PUSH_CONSTANTS, MAX_VERTEX_BUFFERS, Result,
    Sampler, Slice, View, format,
};

/// The size of the zeroed buffer that stands in for a missing one: the least uniform range of any device.
const DUMMY_BYTES: u64 = 16384;

#[derive(Default)]
pub(super) enum Bound {
    #[default]
    Nothing,
    Buffer(Slice),
    Texture(View, Sampler),
    Image(View),
    Texels(Slice, vk::Format),
}

pub(super) struct Bindings {
    pub vertices: [Option<(Buffer, u64)>; MAX_VERTEX_BUFFERS],
    /// What is bound in their place: see `divisor`.
    pub repeated: [Option<(Buffer, u64)>; MAX_VERTEX_BUFFERS],
    /// A bit for each vertex binding that Vulkan has not been told of.
    pub vertex_dirty: u32,
    pub indices: Option<(Buffer, u64, vk::IndexType)>,
    /// How many indices the index buffer has.
    pub index_count: u32,
    /// By binding, then by element.
    pub table: Vec<Vec<Bound>>,
    pub constants: [u8; MAX_PUSH_CONSTANTS],
    constants_dirty: Range<usize>,
    descriptors: Vec<Descriptor>,
    /// One to read and one to write.
    dummies: [Option<Buffer>; 2],
}

impl Default for Bindings {
    fn default() -> Self {
        Self {
            vertices: Default::default(),
            repeated: Default::default(),
            vertex_dirty: !0,
            indices: None,
            index_count: 0,
            table: Vec::new(),
            constants: [0; MAX_PUSH_CONSTANTS],
            constants_dirty: 0..MAX_PUSH_CONSTANTS,
            descriptors: Vec::new(),
            dummies: Default::default(),
        }
    }
}

impl Bindings {
    pub fn forget_sent(&mut self) {
        self.vertex_dirty = !0;
        self.constants_dirty = 0..MAX_PUSH_CONSTANTS;
    }

    #[inline]
    pub fn slot(&mut self, binding: u32, element: u32) -> &mut Bound {
        fn grown<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
            if list.len() <= index {
                list.resize_with(index + 1, T::default);
            }
            &mut list[index]
        }
        grown(grown(&mut self.table, binding as usize), element as usize)
    }
}

impl Recorder {
    /// Reads past the buffer's end are safe.
    #[inline]
    pub fn set_vertex_buffer(&mut self, binding: u32, buffer: &Buffer, offset: u64) {
        match self.bindings.vertices.get_mut(binding as usize) {
            Some(Some(bound)) if bound.0 == *buffer => bound.1 = offset,
            Some(slot) => *slot = Some((buffer.clone(), offset)),
            None => return,
        }
        // Even the same buffer is bound again, since another recorder may have renamed it.
        self.bindings.vertex_dirty |= 1 << binding;
        self.dirty |= Dirty::VERTEX_BUFFERS;
    }

    /// `offset` is a multiple of the index size. `UINT8_EXT` needs [`crate::Capability::IndexUint8`].
    #[inline]
    pub fn set_index_buffer(&mut self, buffer: &Buffer, offset: u64, kind: vk::IndexType) {
        match &mut self.bindings.indices {
            Some(bound) if bound.0 == *buffer => {
                if (bound.1, bound.2) == (offset, kind) && self.sent.indices.3 == buffer.storage_address() {
                    return;
                }
                (bound.1, bound.2) = (offset, kind);
            }
            slot => *slot = Some((buffer.clone(), offset, kind)),
        }
        let shift = match kind {
            vk::IndexType::UINT32 => 2,
            vk::IndexType::UINT16 => 1,
            _ => 0,
        };
        let aligned = offset.trailing_zeros() >= shift;
        let count = if aligned { buffer.size().saturating_sub(offset) >> shift } else { 0 };
        self.bindings.index_count = count.try_into().unwrap_or(u32::MAX);
        self.dirty |= Dirty::INDEX_BUFFER;
    }

    /// Every stage sees the device's whole range. The offset and the size are multiples of 4.
    #[inline]
    pub fn set_push_constants(&mut self, offset: u32, data: &[u8]) {
        let range = offset as usize..offset as usize + data.len();
        let Some(stored) = self.bindings.constants.get_mut(range.clone()).filter(|stored| *stored != data)
        else {
            return;
        };
        stored.copy_from_slice(data);
        let dirty = &mut self.bindings.constants_dirty;
        *dirty = dirty.start.min(range.start)..dirty.end.max(range.end);
        self.dirty |= Dirty::PUSH_CONSTANTS;
    }

    /// A uniform or storage buffer, as the shaders declare. A slot that is unset or empty reads zeros.
    #[inline]
    pub fn bind_buffer(&mut self, binding: u32, element: u32, buffer: &Buffer, offset: u64, size: u64) {
        match self.bindings.slot(binding, element) {
            Bound::Buffer(bound) if bound.buffer == *buffer => (bound.offset, bound.size) = (offset, size),
            slot => *slot = Bound::Buffer(buffer.slice(offset, size)),
        }
        self.dirty |= Dirty::DESCRIPTORS;
    }

    /// Streams `data` and binds it as a buffer.
    #[inline]
    pub fn bind_data(&mut self, binding: u32, element: u32, data: &[u8]) -> Result<()> {
        let slice = self.stream(data)?;
        *self.bindings.slot(binding, element) = Bound::Buffer(slice);
        self.dirty |= Dirty::DESCRIPTORS;
        Ok(())
    }

    #[inline]
    pub fn bind_texture(&mut self, binding: u32, element: u32, view: &View, sampler: &Sampler) {
        match self.bindings.slot(binding, element) {
            Bound::Texture(old_view, old_sampler) if old_sampler == sampler && old_view == view => return,
            Bound::Texture(old_view, old_sampler) if old_sampler == sampler => *old_view = view.clone(),
            slot => *slot = Bound::Texture(view.clone(), sampler.clone()),
        }
        self.dirty |= Dirty::DESCRIPTORS;
    }

    pub fn bind_storage_image(&mut self, binding: u32, element: u32, view: &View) {
        let slot = self.bindings.slot(binding, element);
        if !matches!(slot, Bound::Image(old) if old == view) {
            *slot = Bound::Image(view.clone());
            self.dirty |= Dirty::DESCRIPTORS;
        }
    }

    /// A texel buffer, sampled or storage.
    pub fn bind_texel_buffer(&mut self, binding: u32, element: u32, slice: &Slice, format: vk::Format) {
        *self.bindings.slot(binding, element) = Bound::Texels(slice.clone(), format);
        self.dirty |= Dirty::DESCRIPTORS;
    }

    pub fn unbind(&mut self, binding: u32, element: u32) {
        if !matches!(std::mem::take(self.bindings.slot(binding, element)), Bound::Nothing) {
            self.dirty |= Dirty::DESCRIPTORS;
        }
    }

    fn dummy(&mut self, writable: bool) -> Result<Buffer> {
        let index = usize::from(writable);
        if let Some(dummy) = &self.bindings.dummies[index] {
            return Ok(dummy.clone());
        }
        let dummy = self.create_buffer(DUMMY_BYTES, BufferUsage::Dynamic)?;
        Ok(self.bindings.dummies[index].insert(dummy).clone())
    }

    /// Binds each run of changed buffers with one command.
    pub(super) fn send_vertex_buffers(&mut self) -> Result<()> {
        let wanted = self.bindings.vertex_dirty & self.state.vertex_bindings;
        let (mut left, mut changed) = (wanted, 0u32);
        while left != 0 {
            let index = left.trailing_zeros() as usize;
            left &= left - 1;
            let (raw, offset) =
                match self.bindings.repeated[index].as_ref().or(self.bindings.vertices[index].as_ref()) {
                    Some((buffer, offset)) if *offset < buffer.size() => {
                        (self.batch.read_buffer(buffer), *offset)
                    }
                    _ => self.dummy(false).map(|dummy| (self.batch.read_buffer(&dummy), 0))?,
                };
            let sent = &mut self.sent;
            changed |=
                u32::from((sent.vertex_buffers[index], sent.vertex_offsets[index]) != (raw, offset)) << index;
            (sent.vertex_buffers[index], sent.vertex_offsets[index]) = (raw, offset);
        }
        while changed != 0 {
            let first = changed.trailing_zeros();
            let run = first as usize..(first + (changed >> first).trailing_ones()) as usize;
            changed &= (!0u32).checked_shl(run.end as u32).unwrap_or(0);
            let sent = &self.sent;
            record!(
                self,
                cmd_bind_vertex_buffers(first, &sent.vertex_buffers[run.clone()], &sent.vertex_offsets[run])
            );
        }
        self.bindings.vertex_dirty &= !wanted;
        Ok(())
    }

    pub(super) fn send_index_buffer(&mut self) {
        if let Some((buffer, offset, kind)) =
            self.bindings.indices.as_ref().filter(|_| self.bindings.index_count > 0)
        {
            let now = (self.batch.read_buffer(buffer), *offset, *kind, buffer.storage_address());
            if std::mem::replace(&mut self.sent.indices, now) != now {
                record!(self, cmd_bind_index_buffer(now.0, *offset, *kind));
            }
        }
    }

    #[inline]
    pub(super) fn send_push_constants(&mut self, layout: vk::PipelineLayout) {
        let limit = self.device.limits().core.max_push_constants_size as usize;
        let dirty = std::mem::replace(&mut self.bindings.constants_dirty, Range { start: limit, end: 0 });
        let (start, end) = (dirty.start & !3, dirty.end.next_multiple_of(4).min(limit));
        if start < end {
            record!(
                self,
                cmd_push_constants(layout, PUSH_STAGES, start as u32, &self.bindings.constants[start..end])
            );
        }
    }

    pub(super) fn send_descriptors(&mut self) -> Result<()> {
        // Both are taken out, rather than cloned, to spare a count of references.
        let (shaders, table) = (self.state.shaders.take(), std::mem::take(&mut self.bindings.table));
        let sent = shaders.as_ref().map_or(Ok(()), |shaders| self.send_table(&shaders.0.layout, &table));
        (self.state.shaders, self.bindings.table) = (shaders, table);
        sent
    }

    fn send_table(&mut self, layout: &Layout, table: &[Vec<Bound>]) -> Result<()> {
        if layout.bindings.is_empty() {
            return Ok(());
        }
        self.bindings.descriptors.clear();
        for binding in &layout.bindings {
            let elements = table.get(binding.binding as usize).map_or(&[][..], Vec::as_slice);
            for element in 0..binding.count as usize {
                let descriptor =
                    self.describe(binding.kind, elements.get(element).unwrap_or(&Bound::Nothing))?;
                self.bindings.descriptors.push(descriptor);
            }
        }
        let data = self.bindings.descriptors.as_ptr().cast();
        if layout.pushed {
            record!(self.push, cmd_push_descriptor_set_with_template(layout.template, layout.raw, 0, data));
        } else {
            let set = self.batch.descriptors.allocate(layout)?;
            // SAFETY: the set is new, and the data has an entry of the right kind for each descriptor.
            unsafe { self.device.raw.update_descriptor_set_with_template(set, layout.template, data) };
            record!(self, cmd_bind_descriptor_sets(layout.point, layout.raw, 0, &[set], &[]));
        }
        Ok(())
    }

    #[inline]
    fn describe(&mut self, kind: Kind, bound: &Bound) -> Result<Descriptor> {
        let limits = &self.device.limits().core;
        match (kind, bound) {
            (Kind::Texture, Bound::Texture(view, sampler)) => {
                let slot = self.hold_image(view.image())?;
                self.batch.read(slot);
                self.batch.hold(&sampler.0);
                Ok(image_descriptor(view, sampler.0.raw))
            }
            (Kind::UniformBuffer, Bound::Buffer(slice)) if slice.available() > 0 => {
                let range = slice.available().min(limits.max_uniform_buffer_range.into());
                let buffer = self.batch.read_buffer(&slice.buffer);
                Ok(Descriptor { buffer: vk::DescriptorBufferInfo { buffer, offset: slice.offset, range } })
            }
            (Kind::StorageBuffer, Bound::Buffer(slice)) if slice.available() > 0 => {
                let range = slice.available().min(limits.max_storage_buffer_range.into());
                let buffer = self.batch.write_buffer(&slice.buffer);
                Ok(Descriptor { buffer: vk::DescriptorBufferInfo { buffer, offset: slice.offset, range } })
            }
            (Kind::StorageImage, Bound::Image(view)) => {
                let slot = self.hold_image(view.image())?;
                self.batch.write(slot);
                Ok(image_descriptor(view, vk::Sampler::null()))
            }
            _ => self.describe_rare(kind, bound),
        }
    }

    /// Texel buffers, and stand-ins for what is missing.
    #[inline(never)]
    fn describe_rare(&mut self, kind: Kind, bound: &Bound) -> Result<Descriptor> {
        let writable = matches!(kind, Kind::StorageBuffer | Kind::StorageTexelBuffer);
        let (slice, format) = match (kind, bound) {
            (Kind::Texture | Kind::StorageImage, _) => {
                return Err(Error::Unsupported("an image slot left empty"));
            }
            (Kind::UniformBuffer | Kind::StorageBuffer, _) => {
                let dummy = Bound::Buffer(self.dummy(writable)?.slice(0, DUMMY_BYTES));
                return self.describe(kind, &dummy);
            }
            (_, Bound::Texels(slice, format)) => (Some(slice), *format),
            _ => (None, vk::Format::R32_SFLOAT),
        };
        let texel = u64::from(format::block(format).ok_or(Error::Unsupported("this format"))?.bytes);
        let slice = match slice.filter(|slice| slice.available() >= texel) {
            Some(slice) => slice.clone(),
            None => self.dummy(writable)?.slice(0, texel),
        };
        let texels =
            (slice.available() / texel).min(self.device.limits().core.max_texel_buffer_elements.into());
        match writable {
            true => self.batch.write_buffer(&slice.buffer),
            false => self.batch.read_buffer(&slice.buffer),
        };
        let range = slice.offset..slice.offset + texels * texel;
        Ok(Descriptor { texels: slice.buffer.storage().texel_view(format, range)? })
    }
}

#[inline]
fn image_descriptor(view: &View, sampler: vk::Sampler) -> Descriptor {
    Descriptor { image: vk::DescriptorImageInfo { sampler, image_view: view.raw, image_layout: LAYOUT } }
}
