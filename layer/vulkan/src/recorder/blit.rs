//! Blits, resolves and mipmaps: by the plainest Vulkan command that is exact, and else by drawing.

use std::ops::Range;

use ash::vk::{self, FormatFeatureFlags as Feature, ImageAspectFlags as Aspect};

use super::Recorder;
use super::images::each_aspect;
use super::internal::{Cover, Parameters, write_stencil};
use super::resolve::Layer;
use crate::batch::{End, Transfer};
use crate::format::{self, Scalar};
use crate::quirk::Quirk;
use crate::{
    Blit, BlitSide, Capability, Clear, DepthStencil, Error, IDENTITY_SWIZZLE, Image, ImageDesc, Rect, Region,
    Result, Target, ViewDesc, ViewUsage,
};

/// One axis of a clipped blit: destination pixels `start..end`, whose centre `d` shows `d * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Span {
    start: i32,
    end: i32,
    scale: f64,
    offset: f64,
}

impl Span {
    /// Keeps the pixels that lie within `bounds` and whose source lies within `0..size`.
    fn clip(src: [i32; 2], size: u32, dst: [i32; 2], bounds: (i32, u32)) -> Option<Self> {
        if src[0] == src[1] || dst[0] == dst[1] {
            return None;
        }
        let ([s0, s1], [d0, d1]) = (src.map(f64::from), dst.map(f64::from));
        let scale = (s1 - s0) / (d1 - d0);
        let offset = s0 - d0 * scale;
        let [a, b] = [0.0, f64::from(size)].map(|edge| ((edge - offset) / scale - 0.5).ceil());
        let start = d0.min(d1).max(a.min(b)).max(bounds.0.into());
        let end = d0.max(d1).min(a.max(b)).min(f64::from(bounds.0) + f64::from(bounds.1));
        (start < end).then_some(Self { start: start as i32, end: end as i32, scale, offset })
    }

    fn length(self) -> u32 {
        self.start.abs_diff(self.end)
    }

    /// The source's edges, if they fall on whole texels within `0..=size`.
    fn exact_source(self, size: u32) -> Option<[i32; 2]> {
        let edges = [self.start, self.end].map(|edge| f64::from(edge) * self.scale + self.offset);
        let exact =
            |edge: &f64| (edge - edge.round()).abs() < 1e-6 && (0.0..=size.into()).contains(&edge.round());
        edges.iter().all(exact).then(|| edges.map(|edge| edge.round() as i32))
    }
}

impl BlitSide<'_> {
    fn region(&self, offset: [i32; 2], extent: [u32; 2]) -> Region {
        let offset = [offset[0] as u32, offset[1] as u32, self.layer];
        Region { level: self.level, offset, extent: [extent[0], extent[1], 1] }
    }

    fn size(&self) -> [u32; 3] {
        self.image.desc().level(self.level).extent
    }

    /// Whether the image is seen in its own format, which is all that transfer commands can do.
    fn is_native(&self) -> bool {
        self.format == self.image.desc().format
    }
}

impl Recorder {
    /// Resolves too. [`Error::Unsupported`] if the destination can be neither blitted nor rendered to.
    pub fn blit(&mut self, blit: &Blit) -> Result<()> {
        self.unconditionally(|recorder| recorder.blit_conditionally(blit))
    }

    /// The same, if the condition allows it. Transfers obey none, so under one it is drawn.
    pub fn blit_conditionally(&mut self, blit: &Blit) -> Result<()> {
        let (src, dst) = (&blit.src, &blit.dst);
        for side in [src, dst] {
            side.image.clip(&side.region([0; 2], [1; 2]))?;
        }
        self.limit_batch()?;
        let aspects = blit.aspects & src.image.0.aspects & dst.image.0.aspects;
        let bounds =
            blit.scissor.unwrap_or(Rect::EVERYTHING).intersect(Rect::sized(dst.size()[0], dst.size()[1]));
        let span = |axis: usize, bounds| {
            let ends = |side: &BlitSide| [side.corners[axis], side.corners[axis + 2]];
            Span::clip(ends(src), src.size()[axis], ends(dst), bounds)
        };
        let (Some(x), Some(y)) = (span(0, (bounds.x, bounds.width)), span(1, (bounds.y, bounds.height)))
        else {
            return Ok(());
        };
        let scaled = x.scale.abs() != 1.0 || y.scale.abs() != 1.0;
        let filters = scaled && aspects == Aspect::COLOR && format::scalar(src.format) == Scalar::Float;
        let blit = Blit { aspects, filter: if filters { blit.filter } else { vk::Filter::NEAREST }, ..*blit };
        if aspects.is_empty() || (self.condition.is_none() && self.blit_by_transfer(&blit, x, y)?) {
            return Ok(());
        }
        self.blit_by_drawing(&blit, x, y)
    }

    /// Returns false if no transfer command does exactly this.
    fn blit_by_transfer(&mut self, blit: &Blit, x: Span, y: Span) -> Result<bool> {
        use vk::ComponentSwizzle as Swizzle;
        let (src, dst, aspects) = (&blit.src, &blit.dst, blit.aspects);
        let mut channels = blit.swizzle.into_iter().zip([Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A]);
        let unswizzled = channels.all(|(given, own)| given == own || given == Swizzle::IDENTITY);
        let (Some([x0, x1]), Some([y0, y1]), true) =
            (x.exact_source(src.size()[0]), y.exact_source(src.size()[1]), unswizzled)
        else {
            return Ok(false);
        };
        if aspects != dst.image.0.aspects && self.device.adapter().has_quirk(Quirk::CopiesBothAspects) {
            return Ok(false);
        }
        let from = src.region([x0.min(x1), y0.min(y1)], [x0.abs_diff(x1), y0.abs_diff(y1)]);
        let to = dst.region([x.start, y.start], [x.length(), y.length()]);
        let samples = [src, dst].map(|side| side.image.desc().samples);
        let verbatim = x.scale == 1.0 && y.scale == 1.0 && src.format == dst.format;
        if verbatim && samples[0] == samples[1] && !src.image.block(aspects).is_compressed() {
            return self
                .copy_aspects(aspects, src.image, &from, dst.image, to.level, to.offset)
                .map(|()| true);
        }
        // A resolve need not convert sRGB, and some devices do and some do not.
        let resolves = verbatim && samples[0] > 1 && samples[1] == 1 && !format::is_srgb(src.format);
        let layers = [Layer { image: src.image, region: &from }, Layer { image: dst.image, region: &to }];
        if resolves && self.resolve_in_pass(layers[0], layers[1], aspects, |format| format == src.format) {
            return Ok(true);
        }
        let resolves =
            resolves && aspects == Aspect::COLOR && dst.image.desc().kind == vk::ImageType::TYPE_2D;
        let blits =
            samples == [1, 1] && self.can_blit(src.format, dst.format, blit.filter) && !shares_texels(blit);
        if !src.is_native() || !dst.is_native() || !(resolves || blits) {
            return Ok(false);
        }
        let (src_subresource, src_offset, extent) = src.image.locate(aspects, &from);
        let (dst_subresource, dst_offset, _) = dst.image.locate(aspects, &to);
        let (read, written) = (End::Texels(src.image, aspects, &from), End::Texels(dst.image, aspects, &to));
        let (src, dst) = (src.image.0.raw, dst.image.0.raw);
        let transfer = if resolves {
            let resolve =
                vk::ImageResolve { src_subresource, src_offset, dst_subresource, dst_offset, extent };
            Transfer::Resolve { src, dst, resolve }
        } else {
            let corner = |x, y, z| vk::Offset3D { x, y, z };
            let src_offsets = [corner(x0, y0, src_offset.z), corner(x1, y1, src_offset.z + 1)];
            let dst_offsets = [dst_offset, corner(x.end, y.end, dst_offset.z + 1)];
            let region = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
            Transfer::Blit { src, dst, blit: region, filter: blit.filter }
        };
        self.transfer(transfer, Some(read), written);
        Ok(true)
    }

    fn can_blit(&self, src: vk::Format, dst: vk::Format, filter: vk::Filter) -> bool {
        let filtering = if filter == vk::Filter::NEAREST {
            Feature::empty()
        } else {
            Feature::SAMPLED_IMAGE_FILTER_LINEAR
        };
        let color = format::aspects(src) == Aspect::COLOR;
        (if color { format::scalar(src) == format::scalar(dst) } else { src == dst })
            && self.device.format(src).image.contains(Feature::BLIT_SRC | filtering)
            && self.device.format(dst).image.contains(Feature::BLIT_DST)
    }

    fn blit_by_drawing(&mut self, blit: &Blit, x: Span, y: Span) -> Result<()> {
        let (src, dst) = (blit.src, &blit.dst);
        let whole = *src.image.desc();
        // The shaders read 2D images only, and not the one that they write.
        if whole.kind != vk::ImageType::TYPE_2D || shares_texels(blit) || !src.image.is_sampleable() {
            let [width, height, _] = src.size();
            let desc = ImageDesc { samples: whole.samples, ..ImageDesc::flat(src.format, width, height) };
            return self.with_scratch(&desc, |recorder, copy| {
                if !copy.is_sampleable() {
                    return Err(Error::Unsupported("blits from this format"));
                }
                recorder.copy_image(src.image, &src.region([0; 2], [width, height]), copy, 0, [0; 3])?;
                let src = BlitSide { image: copy, level: 0, layer: 0, ..src };
                recorder.blit_by_drawing(&Blit { src, ..*blit }, x, y)
            });
        }
        let each_sample =
            whole.samples == dst.image.desc().samples && self.device.has(Capability::SampleRateShading);
        let reading = match whole.samples {
            1 => "plain",
            _ if each_sample => "samples",
            _ if blit.aspects == Aspect::COLOR && format::scalar(src.format) == Scalar::Float => "average",
            _ => "first",
        };
        let area = Rect { x: x.start, y: y.start, width: x.length(), height: y.length() };
        let parameters = Parameters {
            scale: [x.scale as f32, y.scale as f32],
            offset: [x.offset as f32, y.offset as f32],
            linear: (blit.filter != vk::Filter::NEAREST).into(),
            ..Parameters::default()
        };
        let target = Target::of(dst.image.attachment(dst.format, dst.level, dst.layer, 1)?, blit.aspects);
        self.with_target(&target, |recorder| {
            each_aspect(blit.aspects).try_for_each(|aspect| {
                let view = src.image.view(&ViewDesc {
                    usage: ViewUsage::Sampled,
                    kind: vk::ImageViewType::TYPE_2D,
                    format: src.format,
                    aspect,
                    swizzle: if aspect == Aspect::COLOR { blit.swizzle } else { IDENTITY_SWIZZLE },
                    base_level: src.level,
                    levels: 1,
                    base_layer: src.layer,
                    layers: 1,
                })?;
                let cover = Cover { source: Some(&view), parameters, area, ..Cover::default() };
                recorder.draw_aspect(aspect, [src.format, dst.format].map(format::scalar), reading, cover)
            })
        })
    }

    fn draw_aspect(
        &mut self,
        aspect: Aspect,
        [from, to]: [Scalar; 2],
        reading: &str,
        cover: Cover,
    ) -> Result<()> {
        let writing = match aspect {
            Aspect::DEPTH => "depth".into(),
            Aspect::STENCIL => "stencil".into(),
            _ => format!("{}-{}", from.name(), to.name()),
        };
        let fragment = format!("blit-{writing}-{reading}");
        let mut cover = Cover { fragment: &fragment, ..cover };
        if aspect == Aspect::DEPTH {
            let depth_compare = vk::CompareOp::ALWAYS;
            cover.depth_stencil =
                DepthStencil { depth_test: true, depth_write: true, depth_compare, ..cover.depth_stencil };
        }
        if aspect != Aspect::STENCIL {
            return self.cover(&cover);
        }
        // Few devices let a shader write stencil, so each bit is a draw that discards where the bit is clear.
        self.clear(&Clear { stencil: Some((0, !0)), scissor: Some(cover.area), ..Clear::default() })?;
        (0..8).try_for_each(|bit| {
            (cover.parameters.stencil_bit, cover.depth_stencil) = (1 << bit, write_stencil(!0, 1 << bit));
            self.cover(&cover)
        })
    }

    /// Fills `levels.start + 1..levels.end` from `levels.start`, seeing the image in `format`. A 3D image is
    /// done whole. [`Error::Unsupported`] for formats that cannot be rendered to, such as compressed ones.
    pub fn generate_mipmaps(
        &mut self,
        image: &Image,
        format: vk::Format,
        levels: Range<u32>,
        layers: Range<u32>,
    ) -> Result<()> {
        let aspects = image.0.aspects;
        let smooth = aspects == Aspect::COLOR && format::scalar(format) == Scalar::Float;
        let filter = if smooth { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
        let by_transfer = format == image.desc().format && self.can_blit(format, format, filter);
        let region = |level| {
            let mut region = image.desc().level(level);
            if !image.is_3d() {
                (region.offset[2], region.extent[2]) = (layers.start, layers.len() as u32);
            }
            image.clip(&region)
        };
        if image.desc().samples > 1 || image.block(aspects).is_compressed() {
            return Err(Error::Unsupported("mipmaps of this image"));
        }
        self.limit_batch()?;
        for level in levels.skip(1).filter(|_| image.is_3d() || !layers.is_empty()) {
            let (from, to) = (region(level - 1)?, region(level)?);
            if by_transfer {
                self.shrink(image, &from, &to, filter);
                continue;
            }
            for index in 0..to.extent[2] {
                let side = |region: &Region| BlitSide {
                    image,
                    format,
                    level: region.level,
                    layer: region.offset[2] + index * region.extent[2] / to.extent[2],
                    corners: [0, 0, region.extent[0] as i32, region.extent[1] as i32],
                };
                let (src, dst) = (side(&from), side(&to));
                self.blit(&Blit { src, dst, aspects, filter, swizzle: IDENTITY_SWIZZLE, scissor: None })?;
            }
        }
        Ok(())
    }

    fn shrink(&mut self, image: &Image, from: &Region, to: &Region, filter: vk::Filter) {
        let aspects = image.0.aspects;
        let [(src_subresource, src_offsets), (dst_subresource, dst_offsets)] = [from, to].map(|region| {
            let (layers, origin, size) = image.locate(aspects, region);
            (
                layers,
                [origin, vk::Offset3D { x: size.width as i32, y: size.height as i32, z: size.depth as i32 }],
            )
        });
        let blit = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
        let transfer = Transfer::Blit { src: image.0.raw, dst: image.0.raw, blit, filter };
        self.transfer(transfer, Some(End::Texels(image, aspects, from)), End::Texels(image, aspects, to));
    }
}

fn shares_texels(Blit { src, dst, .. }: &Blit) -> bool {
    src.image == dst.image && src.level == dst.level && src.layer == dst.layer
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flipped_span_loses_the_pixels_whose_source_is_outside() {
        let span = Span::clip([12, -4], 10, [0, 16], (0, 100)).unwrap();
        assert_eq!((span.start, span.end, span.exact_source(10)), (2, 12, Some([10, 0])));
    }

    #[test]
    fn a_scissor_that_cuts_a_magnified_texel_is_not_exact() {
        let span = Span::clip([0, 4], 4, [0, 16], (2, 100)).unwrap();
        assert_eq!((span.start, span.end, span.exact_source(4)), (2, 16, None));
    }

    #[test]
    fn extreme_corners_do_not_overflow() {
        let span = Span::clip([i32::MIN, i32::MAX], 8, [i32::MIN, i32::MAX], (0, 16)).unwrap();
        assert_eq!((span.start, span.end), (0, 8));
    }
}
