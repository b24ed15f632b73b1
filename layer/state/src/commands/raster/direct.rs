//! Writes pixels into the framebuffer's images without making fragments.

use verglas_formats::{Aspect, TexelFormat};
use verglas_translator::fixed::FragmentKey;
use verglas_vulkan::{Blit, Filter, Rect};

use super::zoom::Placement;
use crate::objects::framebuffer::{self, Plane};
use crate::objects::{assembly, fixed, query, texture};
use crate::prelude::*;

/// Whether every fragment's colour would reach the draw buffers as it is, and nothing else would change.
pub(super) fn colors_pass_unchanged(ctx: &Context) -> bool {
    let (render, targets) = (&ctx.render, &ctx.framebuffer.targets);
    let multisample = &render.multisample;
    let FragmentKey { stages, color_sum, fog, .. } = fixed::fragment_key(ctx);
    let is_shaded = assembly::has_fragment_program(ctx) || stages.iter().any(Option::is_some);
    let is_tested = ctx.fixed.alpha_test.enabled
        || (targets.depth_bits > 0 && (render.depth.test || render.depth.bounds_test))
        || (targets.stencil_bits > 0 && render.stencil.test);
    let is_combined = render.blend.enabled != 0
        || render.blend.logic_op_enabled
        || render.blend.buffers.iter().any(|buffer| buffer.mask != [true; 4]);
    let is_partial = multisample.alpha_to_coverage
        || multisample.alpha_to_one
        || multisample.coverage_enabled
        || multisample.mask_enabled;
    let is_converted = targets.unclamped | targets.integer != 0 || ctx.framebuffer.srgb;
    let is_recolored = is_shaded || color_sum || fog.is_some();
    !(is_recolored || is_tested || is_combined || is_partial || is_converted || query::needs_draws(ctx))
}

/// An image of this format and size, whose contents last until the next call.
pub(super) fn scratch(ctx: &mut Context, format: TexelFormat, size: [u32; 2]) -> Result<Plane> {
    let plane = match ctx.raster.scratch.take() {
        Some(plane) if (plane.format, plane.size) == (format, size) => plane,
        _ => Plane::new(ctx, format, size)?,
    };
    Ok(ctx.raster.scratch.insert(plane).clone())
}

/// Copies `area` of `source` to the corners x0, y0, x1, y1 of `destination`, as far as they are `visible`.
pub(super) fn copy(
    ctx: &mut Context,
    aspect: Aspect,
    (source, area): (&Plane, Rect),
    (destination, corners): (&Plane, [i32; 4]),
    visible: Rect,
) -> Result<()> {
    Ok(ctx.gpu.blit(&Blit {
        src: source.blit_side(framebuffer::corners(area), false),
        dst: destination.blit_side(corners, false),
        aspects: texture::vk_aspect(aspect),
        filter: Filter::NEAREST,
        swizzle: source.swizzle_towards(destination),
        scissor: Some(visible),
    })?)
}

/// Replaces `area` of `plane`, in every sample.
pub(super) fn write(
    ctx: &mut Context,
    plane: &Plane,
    aspect: Aspect,
    area: Rect,
    texels: &[u8],
) -> Result<()> {
    if plane.image.desc().samples == 1 {
        let fill = |memory: &mut [u8]| memory.copy_from_slice(texels);
        return Ok(ctx.gpu.upload(&plane.image, texture::vk_aspect(aspect), &plane.region(area), fill)?);
    }
    let single = scratch(ctx, plane.format, [area.width, area.height])?;
    write(ctx, &single, aspect, single.bounds(), texels)?;
    copy(ctx, aspect, (&single, single.bounds()), (plane, framebuffer::corners(area)), area)
}

pub(super) fn read(ctx: &mut Context, plane: &Plane, aspect: Aspect, area: Rect) -> Result<Vec<u8>> {
    Ok(ctx.gpu.download(&plane.image, texture::vk_aspect(aspect), &plane.region(area), <[u8]>::to_vec)?)
}

/// The part of a zoomed image that `area` of the window shows. The image covers all of `area`.
pub(super) fn zoomed(texels: &[u8], texel_bytes: usize, placement: &Placement, area: Rect) -> Vec<u8> {
    let [columns, rows] = placement.spans(area).map(|mut spans| {
        spans.sort_by_key(|(_, covered)| covered.start);
        spans.into_iter().flat_map(|(index, covered)| covered.map(move |_| index)).collect::<Vec<_>>()
    });
    let width = placement.size[0] as usize;
    let indices = rows.iter().flat_map(|row| columns.iter().map(move |column| row * width + column));
    indices.flat_map(|index| &texels[index * texel_bytes..][..texel_bytes]).copied().collect()
}
