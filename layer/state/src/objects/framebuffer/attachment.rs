//! What can be attached to a framebuffer, and the images behind it.

use std::rc::Rc;
use std::sync::Arc;

use verglas_formats::{Aspect, Base, TexelFormat};
use verglas_vulkan::{BlitSide, ComponentSwizzle, Format, IDENTITY_SWIZZLE, Image, ImageDesc, Rect, Region};

use super::window::WindowBuffer;
use super::{Renderbuffer, WindowFramebuffer};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::objects::texture::{self, Texture};
use crate::prelude::*;

/// An attachment point: the colours, then depth and stencil.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Point(pub usize);

impl Point {
    pub const COUNT: usize = MAX_DRAW_BUFFERS + 2;
    pub const DEPTH: Self = Self(MAX_DRAW_BUFFERS);
    pub const STENCIL: Self = Self(MAX_DRAW_BUFFERS + 1);
    /// A window's colour buffers take the first two points.
    pub const FRONT: Self = Self(0);
    pub const BACK: Self = Self(1);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self)
    }

    pub fn aspect(self) -> Aspect {
        match self {
            Self::DEPTH => Aspect::Depth,
            Self::STENCIL => Aspect::Stencil,
            _ => Aspect::Color,
        }
    }

    /// The point of a `GL_COLOR_ATTACHMENTi`, or `None` for any other enum.
    pub fn color(ctx: &Context, token: u32) -> Result<Option<Self>> {
        if !(gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31).contains(&token) {
            return Ok(None);
        }
        let index = (token - gl::COLOR_ATTACHMENT0) as usize;
        ensure!(
            index < max_color_attachments(ctx),
            InvalidOperation,
            "colour attachment {index} is not below GL_MAX_COLOR_ATTACHMENTS"
        );
        Ok(Some(Self(index)))
    }

    /// The first and last of the points that an `attachment` argument names in a framebuffer object.
    pub fn named(ctx: &Context, token: u32) -> Result<[Self; 2]> {
        Ok(match (token, Self::color(ctx, token)?) {
            (_, Some(point)) => [point; 2],
            (gl::DEPTH_ATTACHMENT, _) => [Self::DEPTH; 2],
            (gl::STENCIL_ATTACHMENT, _) => [Self::STENCIL; 2],
            (gl::DEPTH_STENCIL_ATTACHMENT, _) if ctx.has_enum(token) => [Self::DEPTH, Self::STENCIL],
            _ => bail!(InvalidEnum, "attachment is {}, which is not an attachment point", EnumName(token)),
        })
    }
}

pub(crate) fn max_color_attachments(ctx: &Context) -> usize {
    match ctx.flavor {
        Flavor::Es1 => 1,
        _ => MAX_DRAW_BUFFERS.min(ctx.device.limits().core.max_color_attachments as usize),
    }
}

/// Which part of a texture is attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TexturePart {
    pub level: u32,
    /// Of a cube map; 0 for every other target.
    pub face: u32,
    /// `None` attaches every layer, slice or face.
    pub layer: Option<u32>,
}

#[derive(Clone)]
pub(crate) enum Attachment {
    Window(Arc<WindowFramebuffer>, WindowBuffer),
    Renderbuffer(Object<Renderbuffer>),
    Texture(Object<Texture>, TexturePart),
}

impl PartialEq for Attachment {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Window(a, buffer), Self::Window(b, other)) => Arc::ptr_eq(a, b) && buffer == other,
            (Self::Renderbuffer(a), Self::Renderbuffer(b)) => Rc::ptr_eq(a, b),
            (Self::Texture(a, part), Self::Texture(b, other)) => Rc::ptr_eq(a, b) && part == other,
            _ => false,
        }
    }
}

/// What completeness and queries need to know of an attached image. Finding it allocates nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub format: TexelFormat,
    pub size: [u32; 2],
    /// The number of layers, if the attachment is layered.
    pub layers: Option<u32>,
    /// 0 if it is not multisampled.
    pub samples: u32,
    pub fixed_locations: bool,
}

impl Shape {
    pub fn flat(format: TexelFormat, size: [u32; 2], samples: u32) -> Self {
        Self { format, size, layers: None, samples, fixed_locations: true }
    }
}

/// The part of an image on the device that an attachment stands for. Copies and reads take its first layer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane {
    pub image: Image,
    pub format: TexelFormat,
    pub level: u32,
    pub layer: u32,
    pub layers: u32,
    pub size: [u32; 2],
}

impl Plane {
    /// A new image of its own.
    pub fn new(ctx: &mut Context, format: TexelFormat, size: [u32; 2]) -> Result<Self> {
        let desc = ImageDesc::flat(texture::vk_format(format.storage), size[0], size[1]);
        Ok(Self { image: ctx.gpu.create_image(&desc)?, format, level: 0, layer: 0, layers: 1, size })
    }

    pub fn bounds(&self) -> Rect {
        Rect::sized(self.size[0], self.size[1])
    }

    /// The texels of a rectangle that lies within the bounds.
    pub fn region(&self, Rect { x, y, width, height }: Rect) -> Region {
        Region { level: self.level, offset: [x as u32, y as u32, self.layer], extent: [width, height, 1] }
    }

    /// The format to see the image in, with or without its sRGB conversion.
    pub fn view_format(&self, srgb: bool) -> Format {
        texture::vk_format(if srgb { self.format.storage } else { self.format.storage.linear() })
    }

    pub fn blit_side(&self, corners: [i32; 4], srgb: bool) -> BlitSide<'_> {
        let Self { ref image, level, layer, .. } = *self;
        BlitSide { image, format: self.view_format(srgb), level, layer, corners }
    }

    /// What gives a copy to `destination` the channels that this format lacks. A like format needs nothing.
    pub fn swizzle_towards(&self, destination: &Self) -> [ComponentSwizzle; 4] {
        let base = self.format.base();
        if base == destination.format.base() || !base.is_color() || base == Base::Rgba {
            IDENTITY_SWIZZLE
        } else {
            base.swizzle().map(texture::vk_swizzle)
        }
    }
}

impl From<Plane> for texture::Surface {
    fn from(Plane { image, format, level, layer, size, .. }: Plane) -> Self {
        Self::flat(image, level, layer, format, size)
    }
}

/// x0, y0, x1 and y1 of a rectangle that lies within an image.
pub(crate) fn corners(Rect { x, y, width, height }: Rect) -> [i32; 4] {
    [x, y, x + width as i32, y + height as i32]
}

impl Attachment {
    /// A window has none, since contexts of other share groups change it too. It counts its resizes instead.
    pub fn generation(&self) -> Generation {
        match self {
            Self::Window(..) => Generation::default(),
            Self::Renderbuffer(renderbuffer) => renderbuffer.borrow().generation,
            Self::Texture(texture, _) => texture.borrow().generation,
        }
    }

    /// `None` if there is no such image.
    pub fn shape(&self) -> Option<Shape> {
        match self {
            Self::Window(window, buffer) => window.shape(*buffer),
            Self::Renderbuffer(renderbuffer) => renderbuffer.borrow().shape,
            Self::Texture(texture, part) => texture_shape(&texture.borrow(), *part),
        }
    }

    /// As [`Self::shape`], but a window that can convert to sRGB says so, whether or not it does now.
    pub fn reported_shape(&self, ctx: &Context) -> Option<Shape> {
        let shape = self.shape()?;
        let Self::Window(window, buffer) = self else { return Some(shape) };
        Some(Shape { format: window.srgb_format(ctx, *buffer).unwrap_or(shape.format), ..shape })
    }

    /// The image of an attachment of a complete framebuffer.
    pub fn plane(&self, ctx: &mut Context) -> Result<Plane> {
        let missing = || error!(InvalidFramebufferOperation, "an attachment has no image");
        let Shape { mut format, size, layers, .. } = self.shape().ok_or_else(missing)?;
        let (image, level, layer) = match self {
            Self::Window(window, buffer) => {
                if let Some(srgb) = window.srgb_format(ctx, *buffer).filter(|_| ctx.framebuffer.srgb) {
                    window.allow_srgb_views(&mut ctx.gpu)?;
                    format = srgb;
                }
                (window.image(&mut ctx.gpu, *buffer)?, 0, 0)
            }
            Self::Renderbuffer(renderbuffer) => renderbuffer.borrow().image.clone().ok_or_else(missing)?,
            Self::Texture(texture, part) => {
                let surface = texture::attachment(ctx, texture, part.face, part.level)?;
                (surface.image, surface.level, surface.layer + part.layer.unwrap_or(0))
            }
        };
        Ok(Plane { image, format, level, layer, layers: layers.unwrap_or(1), size })
    }
}

fn texture_shape(texture: &Texture, part: TexturePart) -> Option<Shape> {
    let level = texture.level(part.face, part.level)?;
    let [width, height, mut layers] = level.size;
    if texture.target == texture::Target::Cube && part.layer.is_none() {
        let matches = |other: &texture::Level| other.size == level.size && other.format == level.format;
        (1..6).all(|face| texture.level(face, part.level).is_some_and(matches)).then_some(())?;
        layers = 6;
    }
    (part.layer.unwrap_or(0) < layers).then_some(Shape {
        format: level.format,
        size: [width, height],
        layers: part.layer.is_none().then_some(layers),
        samples: level.samples,
        fixed_locations: level.fixed_locations || level.samples == 0,
    })
}
