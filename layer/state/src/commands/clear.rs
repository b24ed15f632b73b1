//! `glClear` and `glClearBuffer`.

use verglas_formats::{Component, Numeric, TexelFormat};
use verglas_vulkan::{Clear, Color, ColorComponentFlags};

use crate::commands::{raster, selection};
use crate::objects::framebuffer::{DrawPlanes, Target, Which, max_color_attachments};
use crate::objects::query;
use crate::prelude::*;

/// A clear before masks, the scissor and the attachments' formats have had their say.
#[derive(Default)]
struct Request {
    /// With the one draw buffer that it is for, or `None` for all.
    color: Option<(Color, Option<usize>)>,
    depth: Option<f32>,
    stencil: Option<i32>,
}

/// Holds a colour to the range of `format`, which may be narrower than that of its storage.
fn fit(Color(bits): Color, format: TexelFormat) -> Color {
    use Component::{Alpha, Blue, Green, Intensity, Luminance, Red};
    let internal = format.internal;
    let unused_bits = |channel: usize| {
        let components = [[Red, Green, Blue, Alpha][channel], Luminance, Intensity];
        32 - components.into_iter().fold(1, |bits, component| internal.bits(component).max(bits))
    };
    Color(std::array::from_fn(|channel| {
        let value = bits[channel];
        match internal.numeric() {
            Numeric::Unorm => f32::from_bits(value).clamp(0.0, 1.0).to_bits(),
            Numeric::Snorm => f32::from_bits(value).clamp(-1.0, 1.0).to_bits(),
            Numeric::Float => value,
            Numeric::Uint => value.min(u32::MAX >> unused_bits(channel)),
            Numeric::Sint => {
                let highest = i32::MAX >> unused_bits(channel);
                (value as i32).clamp(!highest, highest) as u32
            }
        }
    }))
}

/// Widens a write mask by the channels that `format` lacks, since clearing every channel is fastest.
/// `None` if it writes no channel that counts.
fn widen(mask: ColorComponentFlags, format: TexelFormat) -> Option<ColorComponentFlags> {
    let used = format.base().channels().into_iter().rfold(0, |bits, used| bits << 1 | u32::from(used));
    (mask.as_raw() & used != 0).then(|| ColorComponentFlags::from_raw((mask.as_raw() | !used) & 0xf))
}

fn masked(ctx: &Context, planes: &DrawPlanes, request: &Request) -> Clear {
    let state = &ctx.render;
    let stencil_mask = state.stencil.faces[0].write_mask & 0xff;
    let color = |slot: usize| {
        let (color, only) = request.color?;
        let (format, buffer) = (planes.colors[slot].as_ref()?.format, planes.draw_buffer_of(slot));
        let mask = widen(state.blend.buffers[buffer].write_mask(), format)
            .filter(|_| only.is_none_or(|only| only == buffer))?;
        Some((fit(color, format), mask))
    };
    let stencil = request.stencil.filter(|_| planes.stencil.is_some() && stencil_mask != 0);
    Clear {
        colors: std::array::from_fn(color),
        depth: request
            .depth
            .filter(|_| planes.depth.is_some() && state.depth.write)
            .map(|z| z.clamp(0.0, 1.0)),
        stencil: stencil.map(|value| (value as u32 & 0xff, stencil_mask)),
        scissor: (state.scissor.enabled & 1 != 0).then(|| state.scissor.rect(0)),
    }
}

/// Returns whether the clear took place.
fn run(ctx: &mut Context, which: Which, request: &Request) -> Result<bool> {
    let framebuffer = which.find(ctx)?;
    let planes = DrawPlanes::of(ctx, &framebuffer.borrow())?;
    if ctx.render.discard || selection::is_active(ctx) || !query::allows_rendering(ctx) {
        return Ok(false);
    }
    if let Which::Named(_) | Which::Implied(_) = which {
        ctx.dirty |= Dirty::FRAMEBUFFER;
    }
    if ctx.dirty.contains(Dirty::FRAMEBUFFER) {
        ctx.gpu.set_target(&planes.target(ctx.framebuffer.srgb)?);
    }
    let clear = masked(ctx, &planes, request);
    ctx.gpu.clear(&clear)?;
    // Draws reach the layers that all attachments have, but a clear reaches every layer of each.
    for layers in planes.surplus_layers() {
        ctx.dirty |= Dirty::FRAMEBUFFER;
        ctx.gpu.set_target(&planes.target_with_layers(ctx.framebuffer.srgb, layers)?);
        ctx.gpu.clear(&clear)?;
    }
    Ok(true)
}

pub fn clear(ctx: &mut Context, mask: u32) -> Result<()> {
    let accum = if ctx.is_compatibility() { gl::ACCUM_BUFFER_BIT } else { 0 };
    let known = gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT | accum;
    ensure!(mask & !known == 0, InvalidValue, "mask {mask:#x} has bits that name no buffer");
    let values = ctx.framebuffer.clear;
    let request = Request {
        color: (mask & gl::COLOR_BUFFER_BIT != 0).then_some((values.color, None)),
        depth: (mask & gl::DEPTH_BUFFER_BIT != 0).then_some(values.depth as f32),
        stencil: (mask & gl::STENCIL_BUFFER_BIT != 0).then_some(values.stencil),
    };
    if run(ctx, Which::Bound(Target::Draw), &request)? && mask & accum != 0 && query::allows_writing(ctx)? {
        raster::clear_accumulation(ctx, values.accum);
    }
    Ok(())
}

/// The value argument of `glClearBuffer`, in whichever form it came.
#[derive(Clone, Copy, Debug)]
pub enum BufferValue {
    Floats(In<f32>),
    Ints(In<i32>),
    Uints(In<u32>),
    DepthStencil(f32, i32),
}

pub fn clear_buffer(
    ctx: &mut Context,
    which: Which,
    buffer: u32,
    index: i32,
    value: BufferValue,
) -> Result<()> {
    let color = |bits| Request { color: Some((Color(bits), Some(index as usize))), ..Request::default() };
    let request = match (buffer, value) {
        (gl::COLOR, BufferValue::Floats(values)) => color(values.array()?.map(f32::to_bits)),
        (gl::COLOR, BufferValue::Ints(values)) => color(values.array()?.map(i32::cast_unsigned)),
        (gl::COLOR, BufferValue::Uints(values)) => color(values.array()?),
        (gl::DEPTH, BufferValue::Floats(depth)) => {
            Request { depth: Some(depth.at(0)?), ..Request::default() }
        }
        (gl::STENCIL, BufferValue::Ints(value)) => {
            Request { stencil: Some(value.at(0)?), ..Request::default() }
        }
        (gl::DEPTH_STENCIL, BufferValue::DepthStencil(depth, stencil)) => {
            Request { color: None, depth: Some(depth), stencil: Some(stencil) }
        }
        _ => bail!(InvalidEnum, "buffer is {}, which this command does not clear", EnumName(buffer)),
    };
    let count = if buffer == gl::COLOR { max_color_attachments(ctx) as i32 } else { 1 };
    ensure!((0..count).contains(&index), InvalidValue, "drawbuffer is {index}, and must be below {count}");
    run(ctx, which, &request).map(drop)
}
