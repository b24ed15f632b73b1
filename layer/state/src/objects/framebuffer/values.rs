//! What `glGet` says of framebuffers.

use verglas_formats::{Component, Numeric, Storage};
use verglas_vulkan::SampleCountFlags;

use super::attachment::{Point, Shape, max_color_attachments};
use super::{Framebuffer, clamps_fragment_color};
use crate::prelude::*;

/// The counts above 1 that `flags` holds, in rising order.
pub(super) fn sample_counts(flags: SampleCountFlags) -> impl Iterator<Item = u32> {
    [2, 4, 8, 16].into_iter().filter(move |count| flags.as_raw() & count != 0)
}

pub(crate) fn max_samples(ctx: &Context) -> u32 {
    let limits = &ctx.device.limits().core;
    let everywhere = limits.framebuffer_color_sample_counts
        & limits.framebuffer_depth_sample_counts
        & limits.framebuffer_stencil_sample_counts;
    sample_counts(everywhere).last().unwrap_or(0)
}

pub(super) fn max_size(ctx: &Context) -> u32 {
    let limits = &ctx.device.limits().core;
    limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
}

/// The limits on a framebuffer with no attachments.
pub(super) fn max_default(ctx: &Context, name: u32) -> Option<u32> {
    let limits = &ctx.device.limits().core;
    match name {
        gl::MAX_FRAMEBUFFER_WIDTH | gl::MAX_FRAMEBUFFER_HEIGHT => Some(max_size(ctx)),
        gl::MAX_FRAMEBUFFER_LAYERS => Some(limits.max_framebuffer_layers),
        gl::MAX_FRAMEBUFFER_SAMPLES => sample_counts(limits.framebuffer_no_attachments_sample_counts).last(),
        _ => None,
    }
}

pub(super) fn draw_buffer_value(ctx: &Context, framebuffer: &Framebuffer, name: u32) -> Option<Value> {
    let slot = if name == gl::DRAW_BUFFER { 0 } else { name.checked_sub(gl::DRAW_BUFFER0)? as usize };
    (slot < max_color_attachments(ctx)).then(|| Value::token(framebuffer.draw_buffers[slot]))
}

/// The values that `glGetFramebufferParameteriv` shares with `glGet`.
pub(super) fn surface_value(ctx: &Context, framebuffer: &Framebuffer, name: u32) -> Result<Option<Value>> {
    let samples = || framebuffer.check(ctx).map_or(0, |extent| extent.samples);
    Ok(Some(match name {
        gl::DOUBLEBUFFER => framebuffer.window().is_some_and(|window| window.config().double_buffered).into(),
        gl::STEREO => false.into(),
        gl::SAMPLES => samples().into(),
        gl::SAMPLE_BUFFERS => (samples() > 0).into(),
        gl::IMPLEMENTATION_COLOR_READ_FORMAT => Value::token(framebuffer.preferred_read(ctx)?.0),
        gl::IMPLEMENTATION_COLOR_READ_TYPE => Value::token(framebuffer.preferred_read(ctx)?.1),
        _ => return Ok(None),
    }))
}

/// The draw framebuffer's image that has `component`, taking colours from the first draw buffer.
fn shape_with(ctx: &Context, component: Component) -> Option<Shape> {
    let framebuffer = ctx.framebuffer.draw.borrow();
    let point = match component {
        Component::Depth => Point::DEPTH,
        Component::Stencil => Point::STENCIL,
        _ if framebuffer.is_default() => Point::FRONT,
        _ => framebuffer.draw_points()[0]?,
    };
    framebuffer[point].as_ref()?.reported_shape(ctx)
}

/// The size of a component in the draw framebuffer.
pub(crate) fn bits(ctx: &Context, component: Component) -> u32 {
    let Some(format) = shape_with(ctx, component).map(|shape| shape.format.internal) else { return 0 };
    let stand_ins: &[Component] = match component {
        Component::Red | Component::Green | Component::Blue => &[Component::Luminance, Component::Intensity],
        Component::Alpha => &[Component::Intensity],
        _ => &[],
    };
    stand_ins.iter().fold(format.bits(component), |bits, &other| bits.max(format.bits(other)))
}

pub(super) fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let state = &ctx.framebuffer;
    Ok(Some(match name {
        gl::DRAW_FRAMEBUFFER_BINDING => state.draw.borrow().name.into(),
        gl::READ_FRAMEBUFFER_BINDING => state.read.borrow().name.into(),
        gl::RENDERBUFFER_BINDING => state.renderbuffer.as_ref().map_or(0, |bound| bound.borrow().name).into(),
        gl::READ_BUFFER => Value::token(state.read.borrow().read_buffer),
        gl::DRAW_BUFFER | gl::DRAW_BUFFER0..=gl::DRAW_BUFFER15 => {
            return Ok(draw_buffer_value(ctx, &state.draw.borrow(), name));
        }
        gl::DOUBLEBUFFER | gl::STEREO | gl::SAMPLES | gl::SAMPLE_BUFFERS => {
            return surface_value(ctx, &state.draw.borrow(), name);
        }
        gl::IMPLEMENTATION_COLOR_READ_FORMAT | gl::IMPLEMENTATION_COLOR_READ_TYPE => {
            return surface_value(ctx, &state.read.borrow(), name);
        }

        gl::COLOR_CLEAR_VALUE => {
            let (color, clamps) = (state.clear.color.0.map(f32::from_bits), clamps_fragment_color(ctx));
            Value::normalized(color.map(|value| if clamps { value.clamp(0.0, 1.0) } else { value }))
        }
        gl::INDEX_CLEAR_VALUE => state.clear.index.into(),
        gl::DEPTH_CLEAR_VALUE => Value::normalized([state.clear.depth]),
        gl::STENCIL_CLEAR_VALUE => state.clear.stencil.into(),
        gl::ACCUM_CLEAR_VALUE => Value::normalized(state.clear.accum),
        gl::CLAMP_VERTEX_COLOR => state.clamp.vertex.into(),
        gl::CLAMP_FRAGMENT_COLOR => state.clamp.fragment.into(),
        gl::CLAMP_READ_COLOR => state.clamp.read.into(),

        gl::RED_BITS => bits(ctx, Component::Red).into(),
        gl::GREEN_BITS => bits(ctx, Component::Green).into(),
        gl::BLUE_BITS => bits(ctx, Component::Blue).into(),
        gl::ALPHA_BITS => bits(ctx, Component::Alpha).into(),
        gl::DEPTH_BITS => bits(ctx, Component::Depth).into(),
        gl::STENCIL_BITS => bits(ctx, Component::Stencil).into(),
        gl::ACCUM_RED_BITS..=gl::ACCUM_ALPHA_BITS => {
            let has_accum = state.draw.borrow().window().is_some_and(|window| window.config().accum);
            if has_accum { 16 } else { 0 }.into()
        }
        gl::INDEX_BITS | gl::AUX_BUFFERS | gl::INDEX_MODE => 0.into(),
        gl::RGBA_MODE => true.into(),
        gl::RGBA_INTEGER_MODE_EXT => {
            let framebuffer = ctx.framebuffer.draw.borrow();
            let mut shapes = framebuffer
                .draw_points()
                .into_iter()
                .filter_map(|point| framebuffer[point?].as_ref()?.shape());
            shapes.any(|shape| shape.format.internal.is_integer()).into()
        }
        gl::RGBA_FLOAT_MODE_ARB | gl::FRAMEBUFFER_SRGB_CAPABLE_EXT => {
            let format = shape_with(ctx, Component::Red).map(|shape| shape.format.internal);
            let holds = format.is_some_and(|format| match name {
                gl::RGBA_FLOAT_MODE_ARB => format.numeric() == Numeric::Float,

                _ => format.is_srgb(),
            });
            holds.into()
        }
        gl::RGBA_SIGNED_COMPONENTS_EXT => signed_components(ctx).into(),

        gl::MAX_DRAW_BUFFERS | gl::MAX_COLOR_ATTACHMENTS => max_color_attachments(ctx).into(),
        gl::MAX_RENDERBUFFER_SIZE => max_size(ctx).into(),
        gl::MAX_SAMPLES => max_samples(ctx).into(),
        _ => return Ok(max_default(ctx, name).map(Value::from)),
    }))
}

fn signed_components(ctx: &Context) -> [bool; 4] {
    let is_signed = shape_with(ctx, Component::Red).is_some_and(|shape| {
        let format = shape.format.internal;
        !matches!(format.numeric(), Numeric::Unorm | Numeric::Uint) && format.storage != Storage::Rg11B10Float
    });
    [Component::Red, Component::Green, Component::Blue, Component::Alpha]
        .map(|component| is_signed && bits(ctx, component) > 0)
}

/// Vulkan's standard sample locations, in sixteenths of a pixel.
fn standard_locations(samples: u32) -> &'static [[u8; 2]] {
    match samples {
        2 => &[[12, 12], [4, 4]],
        4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
        8 => &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
        16 => &[
            [9, 9],
            [7, 5],
            [5, 10],
            [12, 7],
            [3, 6],
            [10, 13],
            [13, 11],
            [11, 3],
            [6, 14],
            [8, 1],
            [4, 2],
            [2, 12],
            [0, 8],
            [15, 4],
            [14, 15],
            [1, 0],
        ],
        _ => &[],
    }
}

/// `glGetMultisamplefv`
pub fn sample_position(ctx: &mut Context, name: u32, index: u32, out: Out<f32>) -> Result<()> {
    ensure!(name == gl::SAMPLE_POSITION, InvalidEnum, "pname is {}, not GL_SAMPLE_POSITION", EnumName(name));
    let samples = ctx.framebuffer.draw.borrow().check(ctx).map_or(0, |extent| extent.samples);
    let location = standard_locations(samples).get(index as usize);
    let location = location.ok_or_else(|| error!(InvalidValue, "index {index} is not below GL_SAMPLES"))?;
    out.write(&location.map(|sixteenths| f32::from(sixteenths) / 16.0));
    Ok(())
}
