//! Making images, and copying to, from and between them.
//!
//! Bytes are tightly packed, in Vulkan's layout for copies of one aspect: 24-bit depth in the low bits of
//! four bytes, stencil in one byte, and compressed formats in whole blocks.

use ash::vk::{self, ImageAspectFlags as Aspect};

use super::Recorder;
use crate::batch::{End, Transfer};
use crate::image::Move;
use crate::{Buffer, BufferLayout, BufferUsage, Error, Image, ImageDesc, ImagePurpose, Region, Result};

impl Recorder {
    /// Zeroed. It can be sampled, copied and rendered to, as far as its format allows.
    pub fn create_image(&mut self, desc: &ImageDesc) -> Result<Image> {
        self.create_image_for(desc, ImagePurpose::Any)
    }

    /// The same, with only the uses that the purpose has.
    pub fn create_image_for(&mut self, desc: &ImageDesc, purpose: ImagePurpose) -> Result<Image> {
        self.limit_batch()?;
        let image = self.allocate_or_submit(|device| Image::new(device, desc, purpose))?;
        self.batch.bytes += image.block(Aspect::COLOR).size_of(desc.level(0).extent) / 4;
        Ok(image)
    }

    /// `fill` writes straight into staging memory, all of it. Never waits.
    pub fn upload(
        &mut self,
        image: &Image,
        aspect: Aspect,
        region: &Region,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<()> {
        let region = image.clip(region)?;
        let block = image.block(aspect);
        if region.extent.contains(&0) {
            return Ok(());
        }
        let staged = self.stage(block.size_of(region.extent), u64::from(block.bytes) * 4, fill)?;
        self.uploaded += staged.size;
        let layout = BufferLayout { offset: staged.offset, ..BufferLayout::default() };
        self.copy_buffer_to_image(&staged.buffer, layout, image, aspect, &region)
    }

    pub fn copy_buffer_to_image(
        &mut self,
        buffer: &Buffer,
        layout: BufferLayout,
        image: &Image,
        aspect: Aspect,
        region: &Region,
    ) -> Result<()> {
        let Some((copy, bytes)) = buffer_image_copy(buffer, layout, image, aspect, region)? else {
            return Ok(());
        };
        if image.desc().samples > 1 {
            return Err(Error::Unsupported("uploads to multisampled images"));
        }
        self.limit_batch()?;
        let (region, (slot, src)) = (image.clip(region)?, self.batch.hold_buffer(buffer));
        let upload = Transfer::Upload { src, dst: image.0.raw, copy };
        self.transfer(upload, Some(End::Bytes(slot, bytes)), End::Texels(image, aspect, &region));
        Ok(())
    }

    pub fn copy_image_to_buffer(
        &mut self,
        image: &Image,
        aspect: Aspect,
        region: &Region,
        buffer: &Buffer,
        layout: BufferLayout,
    ) -> Result<()> {
        let Some((copy, bytes)) = buffer_image_copy(buffer, layout, image, aspect, region)? else {
            return Ok(());
        };
        let region = image.clip(region)?;
        self.limit_batch()?;
        if image.desc().samples > 1 {
            let [width, height, layers] = region.extent;
            let desc = ImageDesc { layers, ..ImageDesc::flat(image.desc().format, width, height) };
            return self.with_scratch(&desc, |recorder, resolved| {
                recorder.resolve_region(image, aspect, &region, resolved)?;
                recorder.copy_image_to_buffer(resolved, aspect, &desc.level(0), buffer, layout)
            });
        }
        buffer.lock().define(bytes.clone());
        buffer.touch();
        let (slot, dst) = self.batch.hold_buffer(buffer);
        let download = Transfer::Download { src: image.0.raw, dst, copy };
        self.transfer(download, Some(End::Texels(image, aspect, &region)), End::Bytes(slot, bytes));
        Ok(())
    }

    /// Copies bits, of all aspects, between any kinds of image with equal block sizes and sample counts.
    /// The extent is in the source's texels.
    pub fn copy_image(
        &mut self,
        src: &Image,
        from: &Region,
        dst: &Image,
        to_level: u32,
        to_offset: [u32; 3],
    ) -> Result<()> {
        self.limit_batch()?;
        self.copy_aspects(src.0.aspects, src, from, dst, to_level, to_offset)
    }

    /// Copies whole layers to an image of the same kind and format, which takes their place. What other recorders
    /// have written to them and not yet flushed goes there too, when they do.
    pub fn move_image(
        &mut self,
        src: &Image,
        from: &Region,
        dst: &Image,
        level: u32,
        layer: u32,
    ) -> Result<()> {
        self.copy_image(src, from, dst, level, [0, 0, layer])?;
        let (from, mut moves) = (src.clip(from)?, src.0.moves.lock());
        if src.0.usage.has_writer() {
            moves.push(Move { from, to: dst.clone(), level, layer });
        }
        Ok(())
    }

    pub(super) fn copy_aspects(
        &mut self,
        aspects: Aspect,
        src: &Image,
        from: &Region,
        dst: &Image,
        level: u32,
        offset: [u32; 3],
    ) -> Result<()> {
        let from = src.clip(from)?;
        let (src_block, dst_block) = (src.block(aspects), dst.block(aspects));
        let [columns, rows, depth] = src_block.count(from.extent);
        let to = dst.clip(&Region {
            level,
            offset,
            extent: [columns * dst_block.width, rows * dst_block.height, depth],
        })?;
        if src_block.bytes != dst_block.bytes || src.desc().samples != dst.desc().samples {
            return Err(Error::Unsupported("copies between these images"));
        }
        if from.extent.contains(&0) || to.extent.contains(&0) {
            return Ok(());
        }
        let overlaps = |axis: usize| from.offset[axis].abs_diff(to.offset[axis]) < from.extent[axis];
        let overlapping = src == dst && from.level == to.level && (0..3).all(overlaps);
        if overlapping && src.desc().samples > 1 {
            return Ok(());
        }
        // What one copy cannot express goes through a buffer.
        let one_dimensional = |image: &Image| image.desc().kind == vk::ImageType::TYPE_1D;
        let color = aspects == Aspect::COLOR;
        let reshaped = src_block != dst_block || (src_block.is_compressed() && from.extent != to.extent);
        let reinterpreted =
            if color { dst.0.aspects != aspects } else { src.desc().format != dst.desc().format };
        if overlapping || reshaped || reinterpreted || one_dimensional(src) != one_dimensional(dst) {
            return each_aspect(aspects).try_for_each(|aspect| {
                let between =
                    self.create_buffer(src.block(aspect).size_of(from.extent), BufferUsage::Static)?;
                self.copy_image_to_buffer(src, aspect, &from, &between, BufferLayout::default())?;
                let aspect = each_aspect(dst.0.aspects).find(|&own| own == aspect).unwrap_or(dst.0.aspects);
                self.copy_buffer_to_image(&between, BufferLayout::default(), dst, aspect, &to)
            });
        }
        let (src_subresource, src_offset, mut extent) = src.locate(aspects, &from);
        let (dst_subresource, dst_offset, dst_extent) = dst.locate(aspects, &to);
        extent.depth = extent.depth.max(dst_extent.depth);
        let copy = vk::ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent };
        let transfer = Transfer::CopyImage { src: src.0.raw, dst: dst.0.raw, copy };
        self.transfer(transfer, Some(End::Texels(src, aspects, &from)), End::Texels(dst, aspects, &to));
        Ok(())
    }
}

pub(super) fn each_aspect(aspects: Aspect) -> impl Iterator<Item = Aspect> {
    [Aspect::COLOR, Aspect::DEPTH, Aspect::STENCIL]
        .into_iter()
        .filter(move |&aspect| aspects.contains(aspect))
}

/// Checks a copy between a buffer and an image, and gives it with the bytes it spans. `None` if it is empty.
fn buffer_image_copy(
    buffer: &Buffer,
    layout: BufferLayout,
    image: &Image,
    aspect: Aspect,
    region: &Region,
) -> Result<Option<(vk::BufferImageCopy, std::ops::Range<u64>)>> {
    let region = image.clip(region)?;
    let (block, [width, height, depth]) = (image.block(aspect), region.extent);
    if region.extent.contains(&0) {
        return Ok(None);
    }
    let alignment = if aspect == Aspect::COLOR { block.bytes } else { 4 };
    if !layout.offset.is_multiple_of(alignment.into()) || !image.0.aspects.contains(aspect) {
        return Err(Error::Unsupported("this layout of texels in a buffer"));
    }
    let pitch = [layout.row_length.max(width), layout.image_height.max(height), 1];
    let ([row, rows, _], [last_row, last_rows, _]) = (block.count(pitch), block.count(region.extent));
    let rows_before = u64::from(depth - 1) * u64::from(rows) + u64::from(last_rows - 1);
    let blocks = rows_before.saturating_mul(row.into()).saturating_add(last_row.into());

    let bytes = buffer.range(layout.offset, blocks.saturating_mul(block.bytes.into()))?;
    let (image_subresource, image_offset, image_extent) = image.locate(aspect, &region);
    let copy = vk::BufferImageCopy {
        buffer_offset: layout.offset,
        buffer_row_length: row * block.width,
        buffer_image_height: rows * block.height,
        image_subresource,
        image_offset,
        image_extent,
    };
    Ok(Some((copy, bytes)))
}
