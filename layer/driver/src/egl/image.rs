//! `EGLImage`: an image of a texture or a renderbuffer, which other contexts can take as their own.

use verglas_abi::gl;
use verglas_state::framebuffer;
use verglas_state::texture::{self, ExportError};
use verglas_tokens::egl;

use super::attributes::{Word, pairs};
use super::display;
use super::error::{Error, Result};
use crate::boundary::{Attributes, Handle};
use crate::platform::image::{IMAGES, Image};

fn texture_target(target: i32) -> Result<u32> {
    Ok(match target {
        egl::GL_TEXTURE_2D => gl::TEXTURE_2D,
        egl::GL_TEXTURE_3D => gl::TEXTURE_3D,
        egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X..=egl::GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            gl::TEXTURE_CUBE_MAP_POSITIVE_X + (target - egl::GL_TEXTURE_CUBE_MAP_POSITIVE_X) as u32
        }
        _ => return Err(Error::BadParameter),
    })
}

pub fn create<T: Word>(
    display: Handle,
    context: Handle,
    target: i32,
    buffer: usize,
    list: Attributes<T>,
) -> Result<Handle> {
    let context = display::session(display)?.contexts.get(context).ok_or(Error::BadContext)?;
    let name = u32::try_from(buffer).map_err(|_| Error::BadParameter)?;
    let (mut level, mut layer) = (0, 0);
    for (attribute, value) in pairs(list) {
        match attribute {
            egl::GL_TEXTURE_LEVEL => level = value as u32,
            egl::GL_TEXTURE_ZOFFSET if target == egl::GL_TEXTURE_3D => layer = value as u32,
            // Contents are always preserved.
            egl::GL_TEXTURE_ZOFFSET | egl::IMAGE_PRESERVED => {}
            _ => return Err(Error::BadParameter),
        }
    }
    let exported = if target == egl::GL_RENDERBUFFER {
        context.with(|ctx| framebuffer::export_renderbuffer(ctx, name))
    } else {
        let target = texture_target(target)?;
        context.with(|ctx| texture::export_image(ctx, name, target, level, layer))
    };
    let shared = exported.map_err(|error| match error {
        ExportError::BadParameter => Error::BadParameter,
        ExportError::BadMatch => Error::BadMatch,
        ExportError::BadAlloc => Error::BadAlloc,
    })?;
    Ok(IMAGES.insert(Image { display, shared }))
}

pub fn destroy(display: Handle, image: Handle) -> Result<()> {
    display::session(display)?;
    IMAGES.get(image).filter(|found| found.display == display).ok_or(Error::BadParameter)?;
    IMAGES.remove(image);
    Ok(())
}
