//! What the window system asks of a context: to draw to windows, to show them, and to share images.

use std::sync::Arc;

use verglas_vulkan::Image;

use crate::objects::framebuffer::{self, WindowBuffer, WindowFramebuffer};
use crate::objects::render;
use crate::objects::texture::{self, ExportError, SharedImage};
use crate::prelude::*;

/// Makes the default framebuffer stand for these windows, or for none.
pub fn bind_windows(
    ctx: &mut Context,
    draw: Option<Arc<WindowFramebuffer>>,
    read: Option<Arc<WindowFramebuffer>>,
) {
    if let Some((width, height)) = framebuffer::attach_windows(ctx, draw, read) {
        render::fit_first_window(ctx, width, height);
    }
}

/// Ends a frame of `window`, which need not be one that the context is bound to.
pub fn swap_buffers(ctx: &mut Context, window: &WindowFramebuffer) -> Result<()> {
    ctx.settle()?;
    framebuffer::swap(ctx, window)
}

/// Submits the context's work, and shows the front buffer if it has been drawn to.
pub(crate) fn flush(ctx: &mut Context) -> Result<()> {
    ctx.settle()?;
    framebuffer::show_front(ctx)
}

/// Says that the frame about to be swapped is the last use of the window's depth and stencil contents.
pub fn discard_depth_stencil(ctx: &mut Context, window: &WindowFramebuffer) -> Result<()> {
    ctx.settle()?;
    window.discard_depth_stencil(&mut ctx.gpu);
    Ok(())
}

/// A colour buffer of `window`, with everything drawn so far.
pub fn window_color_image(ctx: &mut Context, window: &WindowFramebuffer, front: bool) -> Result<Image> {
    ctx.settle()?;
    window.image(&mut ctx.gpu, if front { WindowBuffer::Front } else { WindowBuffer::Back })
}

/// Shares an image of a texture. `token` is `GL_TEXTURE_2D`, `GL_TEXTURE_3D` or a face of a cube map.
pub fn export_image(
    ctx: &mut Context,
    name: u32,
    token: u32,
    level: u32,
    layer: u32,
) -> Result<SharedImage, ExportError> {
    ctx.settle().map_err(|_| ExportError::BadAlloc)?;
    texture::egl_image::share(ctx, name, token, level, layer)
}

/// Shares a renderbuffer's image.
pub fn export_renderbuffer(ctx: &mut Context, name: u32) -> Result<SharedImage, ExportError> {
    ctx.settle().map_err(|_| ExportError::BadAlloc)?;
    let shared = framebuffer::share_renderbuffer(ctx, name)?;
    flush(ctx).map_err(|_| ExportError::BadAlloc)?;
    Ok(shared)
}
