//! Framebuffer objects: their names and bindings.

use std::ops::{Index, IndexMut};
use std::rc::Rc;
use std::sync::Arc;

use super::WindowFramebuffer;
use super::attachment::{Attachment, Point};
use crate::limits::MAX_DRAW_BUFFERS;
use crate::objects::debug::Label;
use crate::prelude::*;

gl_enum! {
    pub enum Target: "a framebuffer target" {
        Both = FRAMEBUFFER,
        Draw = DRAW_FRAMEBUFFER,
        Read = READ_FRAMEBUFFER,
    }
}

/// How a command names its framebuffer.
#[derive(Clone, Copy, Debug)]
pub enum Which {
    Bound(Target),
    /// An object that exists, or the default framebuffer for 0.
    Named(u32),
    /// The same, made on first use as `GL_EXT_direct_state_access` has it.
    Implied(u32),
}

/// The parameters of a framebuffer that has no attachments.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Defaults {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
    pub fixed_locations: bool,
}

pub(crate) struct Framebuffer {
    /// 0 for the default framebuffer.
    pub name: u32,
    pub label: Label,
    pub(super) attachments: [Option<Attachment>; Point::COUNT],
    pub(super) draw_buffers: [u32; MAX_DRAW_BUFFERS],
    pub(super) read_buffer: u32,
    pub(super) defaults: Defaults,
    /// Of its attachments, draw buffers and defaults.
    pub(super) generation: Generation,
}

impl Framebuffer {
    pub(super) fn new(name: u32) -> Self {
        let buffer = if name == 0 { gl::NONE } else { gl::COLOR_ATTACHMENT0 };
        Self {
            name,
            label: Label::default(),
            attachments: Default::default(),
            draw_buffers: std::array::from_fn(|slot| if slot == 0 { buffer } else { gl::NONE }),
            read_buffer: buffer,
            defaults: Defaults::default(),
            generation: Generation::default(),
        }
    }

    pub(super) fn is_default(&self) -> bool {
        self.name == 0
    }

    pub(super) fn window(&self) -> Option<&Arc<WindowFramebuffer>> {
        match &self[Point::FRONT] {
            Some(Attachment::Window(window, _)) => Some(window),
            _ => None,
        }
    }
}

impl Index<Point> for Framebuffer {
    type Output = Option<Attachment>;

    fn index(&self, point: Point) -> &Self::Output {
        &self.attachments[point.0]
    }
}

impl IndexMut<Point> for Framebuffer {
    fn index_mut(&mut self, point: Point) -> &mut Self::Output {
        &mut self.attachments[point.0]
    }
}

fn get_or_create(ctx: &Context, name: u32, must_be_generated: bool) -> Result<Object<Framebuffer>> {
    let names = &mut ctx.shared.framebuffers.borrow_mut().framebuffers;
    names
        .get_or_insert(name, must_be_generated, || Framebuffer::new(name))
        .ok_or_else(|| error!(InvalidOperation, "framebuffer {name} was not generated"))
}

impl Which {
    /// Name 0 gives the default draw framebuffer.
    pub(crate) fn find(self, ctx: &Context) -> Result<Object<Framebuffer>> {
        let state = &ctx.framebuffer;
        match self {
            Self::Bound(Target::Read) => Ok(state.read.clone()),
            Self::Bound(Target::Both | Target::Draw) => Ok(state.draw.clone()),
            Self::Named(0) | Self::Implied(0) => Ok(state.default.draw.clone()),
            Self::Named(name) => (ctx.shared.framebuffers.borrow().framebuffers.get(name).cloned())
                .ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a framebuffer")),
            Self::Implied(name) => get_or_create(ctx, name, false),
        }
    }

    /// Name 0 gives the default read framebuffer.
    pub(crate) fn find_for_reading(self, ctx: &Context) -> Result<Object<Framebuffer>> {
        match self {
            Self::Named(0) | Self::Implied(0) => Ok(ctx.framebuffer.default.read.clone()),
            _ => self.find(ctx),
        }
    }

    /// Refuses the default framebuffer.
    pub(super) fn find_object(self, ctx: &Context) -> Result<Object<Framebuffer>> {
        let framebuffer = self.find(ctx)?;
        ensure!(!framebuffer.borrow().is_default(), InvalidOperation, "the default framebuffer is fixed");
        Ok(framebuffer)
    }
}

/// When the draw framebuffer last changed, or an image that is attached to it did.
pub(crate) fn draw_generation(ctx: &Context) -> Generation {
    let framebuffer = ctx.framebuffer.draw.borrow();
    framebuffer
        .attachments
        .iter()
        .flatten()
        .map(Attachment::generation)
        .fold(framebuffer.generation, Ord::max)
}

/// Stamps `framebuffer`, and marks the context dirty if it draws to it.
pub(super) fn note_change(ctx: &mut Context, framebuffer: &Object<Framebuffer>) {
    framebuffer.borrow_mut().generation = ctx.dirty.now();
    if Rc::ptr_eq(framebuffer, &ctx.framebuffer.draw) {
        ctx.dirty |= Dirty::FRAMEBUFFER;
    }
}

pub fn generate(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared.framebuffers.borrow_mut().framebuffers.generate(count, out)
}

pub fn create(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared.framebuffers.borrow_mut().framebuffers.create(count, out, Framebuffer::new)
}

pub fn exists(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.shared.framebuffers.borrow().framebuffers.get(name).is_some())
}

pub fn bind(ctx: &mut Context, target: Target, name: u32) -> Result<()> {
    let object = (name != 0).then(|| get_or_create(ctx, name, ctx.is_core())).transpose()?;
    let state = &mut ctx.framebuffer;
    if target != Target::Draw {
        state.read = object.as_ref().unwrap_or(&state.default.read).clone();
    }
    if target != Target::Read {
        state.draw = object.as_ref().unwrap_or(&state.default.draw).clone();
        ctx.dirty |= Dirty::FRAMEBUFFER;
    }
    Ok(())
}

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        let Some(object) = ctx.shared.framebuffers.borrow_mut().framebuffers.remove(name) else { continue };
        if Rc::ptr_eq(&object, &ctx.framebuffer.draw) {
            bind(ctx, Target::Draw, 0)?;
        }
        if Rc::ptr_eq(&object, &ctx.framebuffer.read) {
            bind(ctx, Target::Read, 0)?;
        }
    }
    Ok(())
}
