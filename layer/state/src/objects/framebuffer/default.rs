//! A context's default framebuffer: which windows it stands for, and when their frames are shown.

use std::collections::VecDeque;
use std::sync::Arc;

use super::attachment::{Attachment, Point};
use super::window::WindowBuffer;
use super::{Framebuffer, WindowFramebuffer};
use crate::prelude::*;

/// A context may draw to one window and read from another.
pub(super) struct DefaultFramebuffers {
    pub draw: Object<Framebuffer>,
    pub read: Object<Framebuffer>,
    /// Whether the front buffer may have changed since it was last shown.
    pub is_front_stale: bool,
    has_had_window: bool,
    /// How often the draw window had been resized when its images were last looked up.
    resizes: u64,
    /// How often a viewport has made us ask for the window's size in this frame.
    size_questions: u8,
    /// The latest sizes of viewport that turned out to mean no resize.
    idle_viewports: VecDeque<[u32; 2]>,
}

const MOST_SIZE_QUESTIONS: u8 = 4;
const MOST_IDLE_VIEWPORTS: usize = 32;

impl Default for DefaultFramebuffers {
    fn default() -> Self {
        Self {
            draw: new_object(Framebuffer::new(0)),
            read: new_object(Framebuffer::new(0)),
            is_front_stale: false,
            has_had_window: false,
            resizes: 0,
            size_questions: 0,
            idle_viewports: VecDeque::new(),
        }
    }
}

fn attach_window(framebuffer: &mut Framebuffer, window: Option<Arc<WindowFramebuffer>>) {
    framebuffer.attachments = Default::default();
    let Some(window) = window else { return };
    let config = window.config();
    let buffers = [
        (Point::FRONT, WindowBuffer::Front, true),
        (Point::BACK, WindowBuffer::Back, config.double_buffered),
        (Point::DEPTH, WindowBuffer::DepthStencil, config.depth_bits > 0),
        (Point::STENCIL, WindowBuffer::DepthStencil, config.stencil_bits > 0),
    ];
    for (point, buffer, exists) in buffers {
        framebuffer[point] = exists.then(|| Attachment::Window(window.clone(), buffer));
    }
}

fn draw_window(ctx: &Context) -> Option<Arc<WindowFramebuffer>> {
    ctx.framebuffer.default.draw.borrow().window().cloned()
}

/// The window that draws go to now, if they go to one.
pub(crate) fn bound_window(ctx: &Context) -> Option<Arc<WindowFramebuffer>> {
    ctx.framebuffer.draw.borrow().window().cloned()
}

/// Whether the draw and the read framebuffer are the same window.
pub(crate) fn reads_where_it_draws(ctx: &Context) -> bool {
    let state = &ctx.framebuffer;
    state.draw.borrow().window().map(Arc::as_ptr) == state.read.borrow().window().map(Arc::as_ptr)
}

/// Makes the default framebuffer stand for these windows, or for none. Returns the size of the draw window if
/// it is the context's first.
pub(crate) fn attach_windows(
    ctx: &mut Context,
    draw: Option<Arc<WindowFramebuffer>>,
    read: Option<Arc<WindowFramebuffer>>,
) -> Option<(u32, u32)> {
    let mut first_size = None;
    if let Some(window) = &draw {
        window.follow_surface();
        if !std::mem::replace(&mut ctx.framebuffer.default.has_had_window, true) {
            adopt_first_window(ctx, window);
            first_size = Some(window.size());
        }
    }
    let is_drawn_to = |window: &&Arc<_>| draw.as_ref().is_some_and(|draw| Arc::ptr_eq(draw, window));
    if let Some(window) = read.as_ref().filter(|window| !is_drawn_to(window)) {
        window.follow_surface();
    }
    let default = &mut ctx.framebuffer.default;
    default.is_front_stale = false;
    attach_window(&mut default.draw.borrow_mut(), draw);
    attach_window(&mut default.read.borrow_mut(), read);
    ctx.dirty |= Dirty::FRAMEBUFFER;
    first_size
}

/// The first window decides the initial draw buffer and read buffer.
fn adopt_first_window(ctx: &mut Context, window: &WindowFramebuffer) {
    let buffer = if window.config().double_buffered || ctx.is_es() { gl::BACK } else { gl::FRONT };
    ctx.framebuffer.default.draw.borrow_mut().draw_buffers[0] = buffer;
    ctx.framebuffer.default.read.borrow_mut().read_buffer = buffer;
}

fn notice_resize(ctx: &mut Context, window: &WindowFramebuffer) {
    ctx.dirty.store(Dirty::FRAMEBUFFER, &mut ctx.framebuffer.default.resizes, window.resizes());
}

/// Another context that draws to the same window may have resized it.
pub(crate) fn follow_window(ctx: &mut Context) {
    if let Some(window) = draw_window(ctx) {
        notice_resize(ctx, &window);
    }
}

/// A program answers a resize with `glViewport`, whatever is bound, so that is the cue to ask the window
/// system, unless it sets the window's viewport to the known size. Programs with several viewports pay for one
/// question a frame. Only a size that is new earns another, since a resize may come in mid-frame.
pub(crate) fn notice_viewport(ctx: &mut Context, size: [u32; 2]) -> Result<()> {
    let default = &ctx.framebuffer.default;
    let is_new = !default.idle_viewports.contains(&size);
    if default.size_questions >= if is_new { MOST_SIZE_QUESTIONS } else { 1 } {
        return Ok(());
    }
    let Some(window) = draw_window(ctx) else { return Ok(()) };
    let known = window.size();
    if known != size.into() || bound_window(ctx).is_none() {
        window.follow_surface();
        let default = &mut ctx.framebuffer.default;
        default.size_questions += 1;
        if window.size() != known {
            default.idle_viewports.clear();
        } else if is_new {
            default.idle_viewports.truncate(MOST_IDLE_VIEWPORTS - 1);
            default.idle_viewports.push_front(size);
        }
    }
    notice_resize(ctx, &window);
    Ok(())
}

/// Ends a frame of `window`, which need not be one that the context is bound to.
pub(crate) fn swap(ctx: &mut Context, window: &WindowFramebuffer) -> Result<()> {
    window.swap(&mut ctx.gpu)?;
    if draw_window(ctx).is_some_and(|own| std::ptr::eq(&*own, window)) {
        end_frame(ctx);
        notice_resize(ctx, window);
    }
    Ok(())
}

fn end_frame(ctx: &mut Context) {
    let default = &mut ctx.framebuffer.default;
    default.size_questions = 0;
    if std::mem::take(&mut default.is_front_stale) {
        // The next draw then notes that the front buffer has changed again.
        ctx.dirty |= Dirty::FRAMEBUFFER;
    }
}

/// Whether a flush would now show the front buffer. What is batched must have been drawn.
pub fn has_front_to_show(ctx: &Context) -> bool {
    ctx.framebuffer.default.is_front_stale
}

/// Submits the context's work, and shows the front buffer if it has been drawn to.
pub(crate) fn show_front(ctx: &mut Context) -> Result<()> {
    if let Some(window) = draw_window(ctx) {
        if ctx.framebuffer.default.is_front_stale {
            let front = window.image(&mut ctx.gpu, WindowBuffer::Front)?;
            window.present(&mut ctx.gpu, &front, WindowBuffer::Front)?;
        }
        end_frame(ctx);
        notice_resize(ctx, &window);
    }
    Ok(ctx.gpu.flush()?)
}
