//! `glDrawPixels` and `glCopyPixels`.

use verglas_formats::{Aspect, InternalFormat, PixelKind, TexelFormat};
use verglas_vulkan::Rect;

use super::zoom::Placement;
use super::{direct, fragments};
use crate::commands::pixel_quads::Fragment;
use crate::objects::framebuffer::{self, DrawPlanes, Plane};
use crate::objects::pixel_store::{self, Source};
use crate::prelude::*;
use crate::resolve;

gl_enum! {
    pub enum Buffers: "a kind of buffer" {
        Color = COLOR,
        Depth = DEPTH,
        Stencil = STENCIL,
        DepthStencil = DEPTH_STENCIL,
        DepthStencilToRgba = DEPTH_STENCIL_TO_RGBA_NV,
        DepthStencilToBgra = DEPTH_STENCIL_TO_BGRA_NV,
    }
}

impl Buffers {
    fn aspects(self) -> &'static [Aspect] {
        match self {
            Self::Color => &[Aspect::Color],
            Self::Depth => &[Aspect::Depth],
            Self::Stencil => &[Aspect::Stencil],
            Self::DepthStencil | Self::DepthStencilToRgba | Self::DepthStencilToBgra => {
                &[Aspect::Depth, Aspect::Stencil]
            }
        }
    }
}

/// Where a rectangle's pixels come from.
enum Pixels {
    Client(Source),
    Framebuffer(Plane, Rect),
}

impl Pixels {
    /// One aspect in `format`, after the pixel transfer operations.
    fn texels(&self, ctx: &mut Context, format: TexelFormat, aspect: Aspect) -> Result<Vec<u8>> {
        match self {
            Self::Client(source) => source.texels(ctx, format, aspect),
            Self::Framebuffer(plane, area) => pixel_store::transferred(
                ctx,
                &plane.image,
                plane.format,
                &plane.region(*area),
                aspect,
                format,
            ),
        }
    }

    fn values<T: bytemuck::Pod>(&self, ctx: &mut Context, format: u32, aspect: Aspect) -> Result<Vec<T>> {
        Ok(bytemuck::pod_collect_to_vec(&self.texels(ctx, plain_format(format), aspect)?))
    }
}

fn plain_format(token: u32) -> TexelFormat {
    TexelFormat::preferred(InternalFormat::from_gl(token).expect("callers name formats of the table"))
}

fn destination(ctx: &mut Context, aspects: &[Aspect]) -> Result<DrawPlanes> {
    resolve::target(ctx)?;
    let planes = framebuffer::draw_planes(ctx)?;
    let has = |aspect: &Aspect| match aspect {
        Aspect::Color => true,
        Aspect::Depth => planes.depth.is_some(),
        Aspect::Stencil => planes.stencil.is_some(),
    };
    ensure!(aspects.iter().all(has), InvalidOperation, "there is no such buffer to draw to");
    Ok(planes)
}

/// Where an image goes that lies `skipped` pixels from the raster position.
fn place(ctx: &Context, skipped: [u32; 2], size: [u32; 2]) -> Placement {
    let (window, zoom) = (ctx.fixed.raster_position.window, ctx.raster.zoom);
    Placement { origin: [0, 1].map(|axis| window[axis] + zoom[axis] * skipped[axis] as f32), zoom, size }
}

fn copy_colors(
    ctx: &mut Context,
    planes: &DrawPlanes,
    pixels: &Pixels,
    at: &Placement,
    visible: Rect,
) -> Result<()> {
    for plane in planes.colors.iter().flatten() {
        let (source, area) = match pixels {
            Pixels::Framebuffer(source, area) if !ctx.pixel_store.transfer().changes_color() => {
                let is_apart = at.zoom == [1.0; 2] && area.intersect(visible).is_empty();
                if source.image != plane.image || is_apart {
                    (source.clone(), *area)
                } else {
                    let copy = direct::scratch(ctx, source.format, at.size)?;
                    let (all, corners) = (copy.bounds(), framebuffer::corners(copy.bounds()));
                    direct::copy(ctx, Aspect::Color, (source, *area), (&copy, corners), all)?;
                    (copy, all)
                }
            }
            _ => {
                let texels = pixels.texels(ctx, plane.format, Aspect::Color)?;
                if at.zoom == [1.0; 2] && visible == at.bounds() {
                    direct::write(ctx, plane, Aspect::Color, visible, &texels)?;
                    continue;
                }
                let image = direct::scratch(ctx, plane.format, at.size)?;
                let all = image.bounds();
                direct::write(ctx, &image, Aspect::Color, all, &texels)?;
                (image, all)
            }
        };
        direct::copy(ctx, Aspect::Color, (&source, area), (plane, at.corners()), visible)?;
    }
    Ok(())
}

/// Stencil indices, and the depths that come with them, undergo no test.
fn write_untested(
    ctx: &mut Context,
    plane: &Plane,
    aspect: Aspect,
    pixels: &Pixels,
    at: &Placement,
    visible: Rect,
) -> Result<()> {
    let mask = match aspect {
        Aspect::Stencil => ctx.render.stencil.faces[0].write_mask as u8,
        _ if ctx.render.depth.write => u8::MAX,
        _ => return Ok(()),
    };
    let texels = pixels.texels(ctx, plane.format, aspect)?;
    let mut texels = direct::zoomed(&texels, plane.format.storage.block_bytes(aspect), at, visible);
    if mask != u8::MAX {
        for (new, old) in texels.iter_mut().zip(direct::read(ctx, plane, aspect, visible)?) {
            *new = *new & mask | old & !mask;
        }
    }
    direct::write(ctx, plane, aspect, visible, &texels)
}

fn draw(
    ctx: &mut Context,
    planes: &DrawPlanes,
    aspects: &[Aspect],
    pixels: &Pixels,
    at: &Placement,
) -> Result<()> {
    let visible = at.bounds().intersect(planes.bounds()).intersect(ctx.render.scissor.rect(0));
    let fits_an_image =
        at.size.iter().all(|&length| length <= ctx.device.limits().core.max_image_dimension2_d);
    let fragment = Fragment::at_raster_position(ctx);
    match (aspects, &planes.stencil) {
        _ if visible.is_empty() => Ok(()),
        ([.., Aspect::Stencil], _) if !crate::objects::query::allows_writing(ctx)? => Ok(()),
        ([.., Aspect::Stencil], Some(plane)) => {
            aspects.iter().try_for_each(|&aspect| write_untested(ctx, plane, aspect, pixels, at, visible))
        }
        ([Aspect::Depth], _) => {
            let depths: Vec<f32> = pixels.values(ctx, gl::DEPTH_COMPONENT32F, Aspect::Depth)?;
            let with_depth = |index: usize| Fragment { depth: depths[index].clamp(0.0, 1.0), ..fragment };
            fragments::draw_image(ctx, at, visible, with_depth)
        }
        _ if fits_an_image && direct::colors_pass_unchanged(ctx) => {
            copy_colors(ctx, planes, pixels, at, visible)
        }
        _ => {
            let colors: Vec<[f32; 4]> = pixels.values(ctx, gl::RGBA32F, Aspect::Color)?;
            fragments::draw_image(ctx, at, visible, |index| Fragment { color: colors[index], ..fragment })
        }
    }
}

pub fn draw_pixels(
    ctx: &mut Context,
    width: i32,
    height: i32,
    format: u32,
    ty: u32,
    data: Address,
) -> Result<()> {
    let size = [non_negative("width", width)?, non_negative("height", height)?];
    resolve::target(ctx)?;
    let is_integer = verglas_formats::PixelFormat::new(format, gl::INT)
        .is_ok_and(|pixels| pixels.kind == PixelKind::Integer);
    ensure!(!is_integer, InvalidOperation, "integer pixels cannot be drawn");
    let pixels = pixel_store::pixel_format(ctx, format, ty)?;
    let planes = destination(ctx, pixels.aspects())?;
    let source = Source::new(ctx, pixels, [size[0], size[1], 1], 2, data)?;
    if !super::is_rasterized(ctx, gl::DRAW_PIXEL_TOKEN) || source.is_absent() {
        return Ok(());
    }
    let placement = place(ctx, [0; 2], size);
    draw(ctx, &planes, pixels.aspects(), &Pixels::Client(source), &placement)
}

pub fn copy_pixels(ctx: &mut Context, [x, y, width, height]: [i32; 4], buffers: Buffers) -> Result<()> {
    let area = Rect { x, y, width: non_negative("width", width)?, height: non_negative("height", height)? };
    let is_packed = matches!(buffers, Buffers::DepthStencilToRgba | Buffers::DepthStencilToBgra);
    let written = if is_packed { &[Aspect::Color] } else { buffers.aspects() };
    let planes = destination(ctx, written)?;
    let source = framebuffer::read_plane_of(ctx, buffers.aspects())?;
    ensure!(!source.format.internal.is_integer(), InvalidOperation, "integer pixels cannot be copied");
    let inside = area.intersect(source.bounds());
    if !super::is_rasterized(ctx, gl::COPY_PIXEL_TOKEN) || inside.is_empty() {
        return Ok(());
    }
    let placement = place(ctx, [inside.x.abs_diff(x), inside.y.abs_diff(y)], [inside.width, inside.height]);
    let mut pixels = Pixels::Framebuffer(source, inside);
    if is_packed {
        pixels = pack_as_colors(ctx, &pixels, placement.size, buffers)?;
    }
    draw(ctx, &planes, written, &pixels, &placement)
}

/// Spreads 24 bits of depth over red, green and blue, highest first, and puts stencil in alpha.
fn pack_as_colors(ctx: &mut Context, pixels: &Pixels, size: [u32; 2], buffers: Buffers) -> Result<Pixels> {
    let is_bgra = buffers == Buffers::DepthStencilToBgra;
    let depths: Vec<[u8; 4]> = pixels.values(ctx, gl::DEPTH24_STENCIL8, Aspect::Depth)?;
    let stencils: Vec<u8> = pixels.values(ctx, gl::DEPTH24_STENCIL8, Aspect::Stencil)?;
    let color = |([low, middle, high, _], stencil): ([u8; 4], u8)| {
        if is_bgra { [low, middle, high, stencil] } else { [high, middle, low, stencil] }
    };
    let texels: Vec<u8> = depths.into_iter().zip(stencils).flat_map(color).collect();
    let plane = Plane::new(ctx, plain_format(gl::RGBA8), size)?;
    let area = plane.bounds();
    direct::write(ctx, &plane, Aspect::Color, area, &texels)?;
    Ok(Pixels::Framebuffer(plane, area))
}
