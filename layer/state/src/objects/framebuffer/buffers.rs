//! Which colour buffers are drawn to and read from.

use super::attachment::{Point, max_color_attachments};
use super::object::note_change;
use super::{Framebuffer, Which};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::prelude::*;

/// Whether `token` names a window's front and its back buffer. `None` if it names no window buffer at all.
fn window_buffers(token: u32) -> Option<(bool, bool)> {
    Some(match token {
        gl::FRONT | gl::FRONT_LEFT => (true, false),
        gl::BACK | gl::BACK_LEFT => (false, true),
        gl::LEFT | gl::FRONT_AND_BACK => (true, true),
        gl::RIGHT | gl::FRONT_RIGHT | gl::BACK_RIGHT | gl::AUX0..=gl::AUX3 => (false, false),
        _ => return None,
    })
}

impl Framebuffer {
    /// The point that a valid buffer stands for; the front one if it stands for two.
    pub(super) fn point_of(&self, token: u32) -> Option<Point> {
        match window_buffers(token) {
            _ if token == gl::NONE => None,
            None => Some(Point((token - gl::COLOR_ATTACHMENT0) as usize)),
            Some((false, true)) if self[Point::BACK].is_some() => Some(Point::BACK),
            Some(_) => Some(Point::FRONT),
        }
    }

    /// Where each colour output goes.
    pub(super) fn draw_points(&self) -> [Option<Point>; MAX_DRAW_BUFFERS] {
        let mut points = self.draw_buffers.map(|token| self.point_of(token));
        if window_buffers(self.draw_buffers[0]) == Some((true, true)) && self[Point::BACK].is_some() {
            points[1] = Some(Point::BACK);
        }
        points
    }

    pub(crate) fn read_point(&self) -> Option<Point> {
        self.point_of(self.read_buffer)
    }

    /// Refuses what is no colour buffer, or none that a framebuffer of this kind can have.
    fn check_buffer(&self, ctx: &Context, token: u32) -> Result<()> {
        let name = EnumName(token);
        if token == gl::NONE {
            return Ok(());
        }
        if Point::color(ctx, token)?.is_some() {
            ensure!(!self.is_default(), InvalidOperation, "the default framebuffer has no {name}");
            return Ok(());
        }
        let Some((front, back)) = window_buffers(token).filter(|_| token == gl::BACK || !ctx.is_es()) else {
            bail!(InvalidEnum, "{name} is not a colour buffer");
        };
        let is_single_buffered = self.window().is_some() && self[Point::BACK].is_none() && !ctx.is_es();
        let exists = self.is_default() && (front || (back && !is_single_buffered));
        ensure!(exists, InvalidOperation, "the framebuffer has no {name}");
        Ok(())
    }
}

fn store_draw_buffers(ctx: &mut Context, framebuffer: &Object<Framebuffer>, tokens: &[u32]) {
    let padded = std::array::from_fn(|slot| tokens.get(slot).copied().unwrap_or(gl::NONE));
    framebuffer.borrow_mut().draw_buffers = padded;
    note_change(ctx, framebuffer);
}

pub fn set_draw_buffer(ctx: &mut Context, which: Which, token: u32) -> Result<()> {
    let framebuffer = which.find(ctx)?;
    framebuffer.borrow().check_buffer(ctx, token)?;
    store_draw_buffers(ctx, &framebuffer, &[token]);
    Ok(())
}

/// Which colour attachment may be a given draw buffer.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Any,
    /// Only the one with the same number, as ES has it.
    Fixed,
}

fn check_draw_buffers(ctx: &Context, framebuffer: &Framebuffer, tokens: &[u32], order: Order) -> Result<()> {
    for (slot, &token) in tokens.iter().enumerate() {
        let name = EnumName(token);
        let takes_back = ctx.is_es() || (framebuffer.is_default() && ctx.is_gl_at_least(4, 0));
        let is_ambiguous = matches!(token, gl::FRONT | gl::LEFT | gl::RIGHT | gl::FRONT_AND_BACK)
            || (token == gl::BACK && !takes_back);
        ensure!(!is_ambiguous, InvalidEnum, "{name} can name several buffers");
        if token == gl::BACK && framebuffer.is_default() {
            ensure!(tokens.len() == 1, InvalidOperation, "GL_BACK must be the only buffer");
            continue;
        }
        framebuffer.check_buffer(ctx, token)?;
        if token != gl::NONE {
            ensure!(!tokens[..slot].contains(&token), InvalidOperation, "{name} is listed twice");
            let is_in_place = token == gl::COLOR_ATTACHMENT0 + slot as u32;
            ensure!(
                is_in_place || order == Order::Any,
                InvalidOperation,
                "{name} cannot be draw buffer {slot}"
            );
        }
    }
    let needs_one = ctx.is_es() && framebuffer.is_default();
    ensure!(!needs_one || tokens.len() == 1, InvalidOperation, "n must be 1 for the default framebuffer");
    Ok(())
}

pub fn set_draw_buffers(ctx: &mut Context, which: Which, count: i32, tokens: In<u32>) -> Result<()> {
    choose_draw_buffers(ctx, which, count, tokens, if ctx.is_es() { Order::Fixed } else { Order::Any })
}

/// `glDrawBuffersNV`
pub fn set_draw_buffers_in_any_order(
    ctx: &mut Context,
    which: Which,
    count: i32,
    tokens: In<u32>,
) -> Result<()> {
    choose_draw_buffers(ctx, which, count, tokens, Order::Any)
}

fn choose_draw_buffers(
    ctx: &mut Context,
    which: Which,
    count: i32,
    tokens: In<u32>,
    order: Order,
) -> Result<()> {
    let framebuffer = which.find(ctx)?;
    let count = non_negative("n", count)?;
    ensure!(count <= max_color_attachments(ctx), InvalidValue, "n is {count}, above GL_MAX_DRAW_BUFFERS");
    let tokens = tokens.read(count)?;
    check_draw_buffers(ctx, &framebuffer.borrow(), &tokens, order)?;
    store_draw_buffers(ctx, &framebuffer, &tokens);
    Ok(())
}

pub fn set_read_buffer(ctx: &mut Context, which: Which, token: u32) -> Result<()> {
    let framebuffer = which.find_for_reading(ctx)?;
    framebuffer.borrow().check_buffer(ctx, token)?;
    framebuffer.borrow_mut().read_buffer = token;
    Ok(())
}

pub(crate) fn draw_buffers(ctx: &Context) -> [u32; MAX_DRAW_BUFFERS] {
    ctx.framebuffer.draw.borrow().draw_buffers
}

pub(crate) fn read_buffer(ctx: &Context) -> u32 {
    ctx.framebuffer.read.borrow().read_buffer
}

/// For `glPopAttrib`. Buffers that were saved from another kind of framebuffer are ignored.
pub(crate) fn restore_draw_buffers(ctx: &mut Context, tokens: [u32; MAX_DRAW_BUFFERS]) {
    let framebuffer = ctx.framebuffer.draw.clone();
    if tokens.iter().all(|&token| framebuffer.borrow().check_buffer(ctx, token).is_ok()) {
        store_draw_buffers(ctx, &framebuffer, &tokens);
    }
}

/// As [`restore_draw_buffers`].
pub(crate) fn restore_read_buffer(ctx: &mut Context, token: u32) {
    let mut framebuffer = ctx.framebuffer.read.borrow_mut();
    if framebuffer.check_buffer(ctx, token).is_ok() {
        framebuffer.read_buffer = token;
    }
}
