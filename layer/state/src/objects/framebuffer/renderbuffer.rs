//! Renderbuffer objects.

use std::rc::Rc;

use verglas_formats::{Component, InternalFormat, TexelFormat, Traits};
use verglas_vulkan::{Image, ImageDesc, ImagePurpose};

use super::Plane;
use super::attach::detach;
use super::attachment::{Attachment, Shape};
use super::completeness::device_renders;
use super::values::{max_samples, max_size};
use crate::objects::debug::Label;
use crate::objects::texture::{self, ExportError, SharedImage};
use crate::prelude::*;

gl_enum! {
    pub enum RenderbufferTarget: "GL_RENDERBUFFER" { Renderbuffer = RENDERBUFFER }
}

/// How a command names its renderbuffer.
#[derive(Clone, Copy, Debug)]
pub enum WhichRenderbuffer {
    Bound(RenderbufferTarget),
    Named(u32),
    /// Made on first use, as `GL_EXT_direct_state_access` has it.
    Implied(u32),
}

pub(crate) struct Renderbuffer {
    pub name: u32,
    pub label: Label,
    pub(super) shape: Option<Shape>,
    /// With its level and layer. There is none for an empty size, or a format that the device cannot render.
    pub(super) image: Option<(Image, u32, u32)>,
    pub(super) generation: Generation,
}

impl Renderbuffer {
    fn new(name: u32) -> Self {
        Self { name, label: Label::default(), shape: None, image: None, generation: Generation::default() }
    }

    /// Says that it has a new image.
    fn touch(&mut self, dirty: &mut DirtySet) {
        self.generation = dirty.now();
        *dirty |= Dirty::FRAMEBUFFER;
    }

    /// Passes the label on to Vulkan's tools.
    pub fn show_label(&self) {
        let text = self.label.text();
        if let Some((image, ..)) = self.image.as_ref().filter(|_| !text.is_empty()) {
            image.set_label(&text);
        }
    }

    /// `None` if it has no storage.
    pub fn plane(&self) -> Option<Plane> {
        let (Shape { format, size, .. }, (image, level, layer)) = self.shape.zip(self.image.clone())?;
        Some(Plane { image, format, level, layer, layers: 1, size })
    }
}

fn get_or_create(ctx: &Context, name: u32, must_be_generated: bool) -> Option<Object<Renderbuffer>> {
    let names = &mut ctx.shared.framebuffers.borrow_mut().renderbuffers;
    names.get_or_insert(name, must_be_generated, || Renderbuffer::new(name))
}

impl WhichRenderbuffer {
    pub(crate) fn find(self, ctx: &Context) -> Result<Object<Renderbuffer>> {
        let unknown = |name| error!(InvalidOperation, "{name} is not the name of a renderbuffer");
        match self {
            Self::Bound(_) => (ctx.framebuffer.renderbuffer.clone())
                .ok_or_else(|| error!(InvalidOperation, "no renderbuffer is bound")),
            Self::Named(name) | Self::Implied(name @ 0) => {
                ctx.shared.framebuffers.borrow().renderbuffers.get(name).cloned().ok_or_else(|| unknown(name))
            }
            Self::Implied(name) => get_or_create(ctx, name, false).ok_or_else(|| unknown(name)),
        }
    }
}

pub fn generate_renderbuffers(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared.framebuffers.borrow_mut().renderbuffers.generate(count, out)
}

pub fn create_renderbuffers(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared.framebuffers.borrow_mut().renderbuffers.create(count, out, Renderbuffer::new)
}

pub fn is_renderbuffer(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.shared.framebuffers.borrow().renderbuffers.get(name).is_some())
}

pub fn bind_renderbuffer(ctx: &mut Context, _: RenderbufferTarget, name: u32) -> Result<()> {
    let object = (name != 0).then(|| get_or_create(ctx, name, ctx.is_core())).flatten();
    ensure!(name == 0 || object.is_some(), InvalidOperation, "renderbuffer {name} was not generated");
    ctx.framebuffer.renderbuffer = object;
    Ok(())
}

pub fn delete_renderbuffers(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        let Some(object) = ctx.shared.framebuffers.borrow_mut().renderbuffers.remove(name) else { continue };
        ctx.framebuffer.renderbuffer.take_if(|bound| Rc::ptr_eq(bound, &object));
        let deleted = Attachment::Renderbuffer(object);
        detach(ctx, |attachment| *attachment == deleted);
    }
    Ok(())
}

/// Rounds a request up to a count that the device has for `format`.
fn choose_samples(ctx: &Context, format: TexelFormat, requested: u32) -> Result<u32> {
    if requested == 0 {
        return Ok(0);
    }
    let is_es3_integer = format.internal.is_integer() && ctx.is_es() && !ctx.is_es_at_least(3, 1);
    ensure!(!is_es3_integer, InvalidOperation, "an integer format cannot be multisampled");
    let counts = texture::sample_counts(ctx, format);
    counts.into_iter().filter(|&count| count >= requested).min().ok_or_else(|| {
        if requested > max_samples(ctx) && !ctx.has_command(verglas_abi::Command::GetInternalformativ) {
            error!(InvalidValue, "samples is {requested}, which is above GL_MAX_SAMPLES")
        } else {
            error!(InvalidOperation, "samples is {requested}, which is more than this format allows")
        }
    })
}

fn storage_format(ctx: &Context, token: u32) -> Result<TexelFormat> {
    let allowed = |format: &&InternalFormat| {
        texture::is_renderable(ctx, format)
            && !format.is(Traits::GENERIC)
            && (format.is_sized() || !ctx.is_es())
    };
    let known = InternalFormat::from_gl(token).filter(|_| ctx.has_enum(token));
    let internal = known.filter(allowed).ok_or_else(|| {
        error!(InvalidEnum, "internalformat is {}, which is not renderable", EnumName(token))
    })?;
    texture::texel_format(ctx, internal)
}

/// Every form of `glRenderbufferStorage`.
pub fn set_storage(
    ctx: &mut Context,
    which: WhichRenderbuffer,
    samples: i32,
    internal_format: u32,
    width: i32,
    height: i32,
) -> Result<()> {
    let renderbuffer = which.find(ctx)?;
    let format = storage_format(ctx, internal_format)?;
    let size: [u32; 2] = [non_negative("width", width)?, non_negative("height", height)?];
    ensure!(
        size.iter().all(|&length| length <= max_size(ctx)),
        InvalidValue,
        "{width} by {height} is above GL_MAX_RENDERBUFFER_SIZE"
    );
    let samples = choose_samples(ctx, format, non_negative("samples", samples)?)?;
    let desc = ImageDesc::flat(texture::vk_format(format.storage), size[0], size[1]);
    let image = (!size.contains(&0) && device_renders(ctx, format))
        .then(|| {
            ctx.gpu
                .create_image_for(&ImageDesc { samples: samples.max(1), ..desc }, ImagePurpose::Renderbuffer)
        })
        .transpose()?;
    let renderbuffer = &mut *renderbuffer.borrow_mut();
    renderbuffer.shape = Some(Shape::flat(format, size, samples));
    renderbuffer.image = image.map(|image| (image, 0, 0));
    renderbuffer.show_label();
    renderbuffer.touch(&mut ctx.dirty);
    Ok(())
}

/// Shares a renderbuffer's storage as an `EGLImage`.
pub(crate) fn share_renderbuffer(ctx: &mut Context, name: u32) -> Result<SharedImage, ExportError> {
    let object = WhichRenderbuffer::Named(name).find(ctx).map_err(|_| ExportError::BadParameter)?;
    let plane = object.borrow().plane().filter(|plane| plane.image.desc().samples == 1);
    let Plane { mut image, format, level, layer, size, .. } = plane.ok_or(ExportError::BadParameter)?;
    if !image.is_sampleable() {
        image = sampleable_copy(ctx, &image).map_err(|_| ExportError::BadAlloc)?;
        let mut renderbuffer = object.borrow_mut();
        renderbuffer.image = Some((image.clone(), level, layer));
        renderbuffer.touch(&mut ctx.dirty);
    }

    Ok(SharedImage { image, level, layer, format, size })
}

/// An `EGLImage` may become a texture, which a renderbuffer's own depth or stencil image cannot.
fn sampleable_copy(ctx: &mut Context, image: &Image) -> Result<Image> {
    let copy = ctx.gpu.create_image_for(image.desc(), ImagePurpose::Texture)?;
    ctx.gpu.copy_image(image, &image.desc().level(0), &copy, 0, [0; 3])?;
    Ok(copy)
}

/// Makes an `EGLImage` the storage of the bound renderbuffer.
pub fn import_renderbuffer(
    ctx: &mut Context,
    target: RenderbufferTarget,
    shared: Option<SharedImage>,
) -> Result<()> {
    let renderbuffer = WhichRenderbuffer::Bound(target).find(ctx)?;
    let SharedImage { image, level, layer, format, size } = SharedImage::usable(ctx, shared)?;
    let renderbuffer = &mut *renderbuffer.borrow_mut();
    renderbuffer.shape = Some(Shape::flat(format, size, 0));
    renderbuffer.image = Some((image, level, layer));
    renderbuffer.touch(&mut ctx.dirty);
    Ok(())
}

pub fn renderbuffer_parameter(
    ctx: &mut Context,
    which: WhichRenderbuffer,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    let shape = which.find(ctx)?.borrow().shape;
    let initial_format = if ctx.is_es() { gl::RGBA4 } else { gl::RGBA };
    let bits = |component| shape.map_or(0, |shape| shape.format.internal.bits(component));
    let value = match name {
        gl::RENDERBUFFER_WIDTH => shape.map_or(0, |shape| shape.size[0]),
        gl::RENDERBUFFER_HEIGHT => shape.map_or(0, |shape| shape.size[1]),
        gl::RENDERBUFFER_INTERNAL_FORMAT => shape.map_or(initial_format, |shape| shape.format.internal.gl),
        gl::RENDERBUFFER_SAMPLES if ctx.has_enum(name) => shape.map_or(0, |shape| shape.samples),
        gl::RENDERBUFFER_RED_SIZE => bits(Component::Red),
        gl::RENDERBUFFER_GREEN_SIZE => bits(Component::Green),
        gl::RENDERBUFFER_BLUE_SIZE => bits(Component::Blue),
        gl::RENDERBUFFER_ALPHA_SIZE => bits(Component::Alpha),
        gl::RENDERBUFFER_DEPTH_SIZE => bits(Component::Depth),
        gl::RENDERBUFFER_STENCIL_SIZE => bits(Component::Stencil),
        _ => bail!(InvalidEnum, "pname is {}, which is not a renderbuffer parameter", EnumName(name)),
    };
    out.set(value as i32);
    Ok(())
}
