//! The accumulation buffer, which lives in the CPU's memory.

use glam::Vec4;
use verglas_formats::{Aspect, PackOptions, PixelFormat, PixelStore, TexelFormat, Transfer};
use verglas_vulkan::Rect;

use super::direct;
use crate::commands::selection;
use crate::objects::framebuffer::{self, Plane, WindowFramebuffer};
use crate::objects::query;
use crate::prelude::*;

gl_enum! {
    pub enum Operation: "an accumulation operation" {
        Accumulate = ACCUM,
        Load = LOAD,
        Return = RETURN,
        Multiply = MULT,
        Add = ADD,
    }
}

/// The pixels of `window` that the scissor test lets through.
fn scissored(ctx: &Context, window: &WindowFramebuffer) -> Rect {
    let (width, height) = window.size();
    Rect::sized(width, height).intersect(ctx.render.scissor.rect(0))
}

/// Calls `visit` with the index within `area` and the value of each of its pixels.
fn each_pixel(window: &WindowFramebuffer, area: Rect, mut visit: impl FnMut(usize, &mut Vec4)) {
    let (mut pixels, stride) = window.accumulation();
    let rows = pixels.chunks_exact_mut(stride.max(1)).skip(area.y as usize).take(area.height as usize);
    let inside = rows.flat_map(|row| row.iter_mut().skip(area.x as usize).take(area.width as usize));
    inside.enumerate().for_each(|(index, pixel)| visit(index, pixel));
}

pub(crate) fn clear_accumulation(ctx: &Context, color: [f32; 4]) {
    if let Some(window) = framebuffer::bound_window(ctx).filter(|window| window.config().accum) {
        each_pixel(&window, scissored(ctx, &window), |_, pixel| *pixel = color.into());
    }
}

fn float_layout(area: Rect) -> Result<verglas_formats::ClientLayout> {
    let pixels = PixelFormat::new(gl::RGBA, gl::FLOAT).ok();
    let layout = pixels.and_then(|pixels| PixelStore::TIGHT.layout(pixels, [area.width, area.height, 1], 2));
    layout.ok_or_else(|| error!(OutOfMemory, "the window is too large to accumulate"))
}

fn read_colors(ctx: &mut Context, plane: &Plane, area: Rect) -> Result<Vec<Vec4>> {
    let texels = direct::read(ctx, plane, Aspect::Color, area)?;
    let mut colors = vec![Vec4::ZERO; area.width as usize * area.height as usize];
    let (layout, bytes) = (float_layout(area)?, bytemuck::cast_slice_mut(&mut colors));
    verglas_formats::pack(&texels, plane.format, Aspect::Color, PackOptions::default(), &layout, bytes);
    Ok(colors)
}

fn encode(colors: &[Vec4], format: TexelFormat, area: Rect) -> Result<Vec<u8>> {
    let mut texels = vec![0; format.image_bytes(Aspect::Color, [area.width, area.height, 1])];
    let (layout, bytes) = (float_layout(area)?, bytemuck::cast_slice(colors));
    verglas_formats::unpack(&layout, bytes, format, Aspect::Color, Transfer::NONE, &mut texels);
    Ok(texels)
}

fn give_back(ctx: &mut Context, window: &WindowFramebuffer, area: Rect, scale: f32) -> Result<()> {
    let mask = glam::BVec4A::from_array(ctx.render.blend.buffers[0].mask);
    for plane in framebuffer::draw_planes(ctx)?.colors.iter().flatten() {
        let mut colors = match mask.all() {
            true => vec![Vec4::ZERO; area.width as usize * area.height as usize],
            false => read_colors(ctx, plane, area)?,
        };
        each_pixel(window, area, |index, pixel| {
            colors[index] = Vec4::select(mask, *pixel * scale, colors[index])
        });
        direct::write(ctx, plane, Aspect::Color, area, &encode(&colors, plane.format, area)?)?;
    }
    Ok(())
}

pub fn accumulate(ctx: &mut Context, operation: Operation, value: f32) -> Result<()> {
    let window = framebuffer::bound_window(ctx).filter(|window| window.config().accum);
    let window = window.ok_or_else(|| error!(InvalidOperation, "there is no accumulation buffer"))?;
    ensure!(
        framebuffer::reads_where_it_draws(ctx),
        InvalidOperation,
        "the read and draw framebuffers differ"
    );
    let area = scissored(ctx, &window);
    if area.is_empty() || ctx.render.discard || selection::is_active(ctx) || !query::allows_writing(ctx)? {
        return Ok(());
    }
    match operation {
        Operation::Accumulate | Operation::Load => {
            let plane = framebuffer::read_plane(ctx, Aspect::Color)?;
            let colors = read_colors(ctx, &plane, area)?;
            let kept = if operation == Operation::Load { 0.0 } else { 1.0 };
            each_pixel(&window, area, |index, pixel| *pixel = *pixel * kept + colors[index] * value);
        }
        Operation::Multiply => each_pixel(&window, area, |_, pixel| *pixel *= value),
        Operation::Add => each_pixel(&window, area, |_, pixel| *pixel += value),
        Operation::Return => give_back(ctx, &window, area, value)?,
    }
    Ok(())
}
