//! Textures as sources and targets of `EGLImage`s.

use std::sync::Arc;

use verglas_formats::{Size, TexelFormat};
use verglas_vulkan::Image;

use super::object::Level;
use super::residence::Home;
use super::surface::Backing;
use super::target::Selector;
use super::{Surface, Target, Texture, Which, lookup};
use crate::prelude::*;

/// One 2D image that contexts of any share group may use.
#[derive(Clone, Debug)]
pub struct SharedImage {
    pub(crate) image: Image,
    pub(crate) level: u32,
    pub(crate) layer: u32,
    pub(crate) format: TexelFormat,
    pub(crate) size: [u32; 2],
}

impl SharedImage {
    /// Checks a command's `image` argument.
    pub(crate) fn usable(ctx: &Context, shared: Option<Self>) -> Result<Self> {
        let shared = shared.ok_or_else(|| error!(InvalidValue, "image is not an EGLImage"))?;
        ensure!(
            Arc::ptr_eq(shared.image.device(), &ctx.device),
            InvalidOperation,
            "the image's device was lost"
        );
        Ok(shared)
    }

    pub(crate) fn of(surface: Surface, layer: u32) -> Self {
        let Surface { image, level, format, size: [width, height, _], .. } = surface;
        Self { image, level, layer: surface.layer + layer, format, size: [width, height] }
    }
}

/// The EGL error that a failed export raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportError {
    BadParameter,
    BadMatch,
    BadAlloc,
}

/// Shares an image of a texture. `token` is `GL_TEXTURE_2D`, `GL_TEXTURE_3D` or a face of a cube map.
pub(crate) fn share(
    ctx: &mut Context,
    name: u32,
    token: u32,
    level: u32,
    layer: u32,
) -> Result<SharedImage, ExportError> {
    lookup(ctx, name).ok_or(ExportError::BadParameter)?;
    let found = Which::NamedFor(name, token).resolve(ctx, |selector| !selector.is_proxy);
    let (texture, selector) = found.map_err(|_| ExportError::BadParameter)?;
    let mut texture = texture.borrow_mut();
    let completeness = texture.completeness();
    let has_other_levels = texture.levels.iter().skip(texture.target.faces() as usize).any(Option::is_some);
    if completeness.format.is_none() || (!completeness.has_mipmaps && (level > 0 || has_other_levels)) {
        return Err(ExportError::BadParameter);
    } else if !completeness.levels().contains(&level) {
        return Err(ExportError::BadMatch);
    }
    // Whatever might move the image later is done now, while nobody else holds it.
    let mut pin = || {
        texture.allow_reinterpretation(ctx)?;
        texture.gather(ctx, 0..selector.target.faces(), completeness.levels())?;
        ctx.gpu.flush()?;
        texture.surface(ctx, selector.face.unwrap_or(0), level)
    };
    let surface = pin().map_err(|_| ExportError::BadAlloc)?;
    if layer >= surface.size[2] {
        return Err(ExportError::BadParameter);
    }
    texture.has_siblings = true;
    Ok(SharedImage::of(surface, layer))
}

fn is_flat(selector: Selector) -> bool {
    selector.is_texture() && matches!(selector.target, Target::D2 | Target::External)
}

/// Makes a shared image a texture's only level.
fn adopt(ctx: &mut Context, texture: &mut Texture, shared: Option<SharedImage>) -> Result<Size> {
    let SharedImage { image, level, layer, format, size: [width, height] } =
        SharedImage::usable(ctx, shared)?;
    texture.check_mutable()?;
    ensure!(image.desc().samples == 1, InvalidOperation, "the image is multisampled");
    let start = Home::start_of(Backing::new(image, format)).offset(level, layer);
    let top = Level::new([width, height, 1], format, format.internal.gl);
    texture.replace_levels(&mut ctx.dirty, &top, 1, Some(&start));
    texture.has_siblings = true;
    Ok(top.size)
}

/// `glEGLImageTargetTexture2DOES`
pub fn import_image(ctx: &mut Context, which: Which, shared: Option<SharedImage>) -> Result<()> {
    let (texture, _) = which.resolve(ctx, is_flat)?;
    adopt(ctx, &mut texture.borrow_mut(), shared).map(drop)
}

/// `glEGLImageTargetTexStorageEXT`
pub fn import_storage(
    ctx: &mut Context,
    which: Which,
    shared: Option<SharedImage>,
    attributes: In<i32>,
) -> Result<()> {
    let (texture, selector) = which.resolve(ctx, Selector::is_texture)?;
    ensure!(attributes.is_null() || attributes.at(0)? == 0, InvalidValue, "attrib_list is not empty");
    ensure!(is_flat(selector), InvalidOperation, "an EGLImage has two dimensions");
    let mut texture = texture.borrow_mut();
    let size = adopt(ctx, &mut texture, shared)?;
    texture.freeze(size, 1);
    Ok(())
}
