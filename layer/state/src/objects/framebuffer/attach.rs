//! The commands that attach images to framebuffer objects.

use std::rc::Rc;

use super::attachment::{Attachment, Point, TexturePart};
use super::object::note_change;
use super::{RenderbufferTarget, Which, WhichRenderbuffer};
use crate::objects::texture::{self, Target, Texture};
use crate::prelude::*;

/// How a command picks its part of a texture level.
#[derive(Clone, Copy, Debug)]
pub enum Selection {
    /// By the `textarget` of `glFramebufferTexture1D`.
    Line(u32),
    /// By that of `glFramebufferTexture2D`.
    Plane(u32),
    /// By the `textarget` and `zoffset` of `glFramebufferTexture3D`.
    Slice(u32, i32),
    Layer(i32),
    /// Every layer, if the texture has layers.
    Whole,
}

fn attach(
    ctx: &mut Context,
    which: Which,
    point: u32,
    find: impl FnOnce(&Context) -> Result<Option<Attachment>>,
) -> Result<()> {
    let framebuffer = which.find_object(ctx)?;
    let attachment = find(ctx)?;
    for point in Point::named(ctx, point)? {
        framebuffer.borrow_mut()[point] = attachment.clone();
    }
    note_change(ctx, &framebuffer);
    Ok(())
}

pub fn attach_renderbuffer(
    ctx: &mut Context,
    which: Which,
    point: u32,
    _: RenderbufferTarget,
    name: u32,
) -> Result<()> {
    attach(ctx, which, point, |ctx| {
        let renderbuffer = (name != 0).then(|| WhichRenderbuffer::Named(name).find(ctx)).transpose()?;
        Ok(renderbuffer.map(Attachment::Renderbuffer))
    })
}

pub fn attach_texture(
    ctx: &mut Context,
    which: Which,
    point: u32,
    name: u32,
    level: i32,
    selection: Selection,
) -> Result<()> {
    attach(ctx, which, point, |ctx| {
        if name == 0 {
            return Ok(None);
        }
        let texture = texture::lookup(ctx, name).ok_or_else(|| match selection {
            Selection::Whole => error!(InvalidValue, "{name} is not the name of a texture"),
            _ => error!(InvalidOperation, "{name} is not the name of a texture"),
        })?;
        let target = texture.borrow().target;
        let (face, layer) = select(ctx, target, selection)?;
        let level = non_negative("level", level)?;
        ensure!(level < target.max_levels(ctx), InvalidValue, "level {level} is too high for the target");
        Ok(Some(Attachment::Texture(texture, TexturePart { level, face, layer })))
    })
}

/// How many layers, slices or faces a texture of this target can have. `None` if it is flat.
fn max_layers(ctx: &Context, target: Target) -> Option<u32> {
    match target {
        Target::Cube => Some(6),
        Target::D3 | Target::D1Array | Target::D2Array | Target::CubeArray | Target::D2MultisampleArray => {
            Some(target.max_size(ctx)[2])
        }
        _ => None,
    }
}

/// The face and the layer that `selection` picks.
fn select(ctx: &Context, target: Target, selection: Selection) -> Result<(u32, Option<u32>)> {
    let name = EnumName(target.to_gl());
    match selection {
        Selection::Line(token) => Ok((face(ctx, target, token, &[Target::D1])?, Some(0))),
        Selection::Plane(token) => {
            let allowed = [Target::D2, Target::Rectangle, Target::Cube, Target::D2Multisample];
            Ok((face(ctx, target, token, &allowed)?, Some(0)))
        }
        Selection::Slice(token, slice) => {
            face(ctx, target, token, &[Target::D3])?;
            select(ctx, target, Selection::Layer(slice))
        }
        Selection::Layer(layer) => {
            let Some(limit) = max_layers(ctx, target).filter(|_| target != Target::Cube || !ctx.is_es())
            else {
                bail!(InvalidOperation, "a {name} has no layers");
            };
            let layer = non_negative("layer", layer)?;
            ensure!(layer < limit, InvalidValue, "layer {layer} is too high for a {name}");
            Ok(if target == Target::Cube { (layer, Some(0)) } else { (0, Some(layer)) })
        }
        Selection::Whole => {
            ensure!(target != Target::Buffer, InvalidOperation, "a buffer texture cannot be attached");
            Ok((0, max_layers(ctx, target).is_none().then_some(0)))
        }
    }
}

/// Checks a `textarget` against the command and the texture, and gives the cube face that it names.
fn face(ctx: &Context, target: Target, token: u32, allowed: &[Target]) -> Result<u32> {
    let (named, face) = match token {
        gl::TEXTURE_CUBE_MAP_POSITIVE_X..=gl::TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            (Target::Cube, token - gl::TEXTURE_CUBE_MAP_POSITIVE_X)
        }
        _ => (ctx.decode("textarget", token)?, 0),
    };
    let name = EnumName(token);
    let suits_command = allowed.contains(&named) && token != gl::TEXTURE_CUBE_MAP;
    ensure!(suits_command || !ctx.is_es(), InvalidEnum, "this command does not attach a {name}");
    ensure!(suits_command, InvalidOperation, "this command does not attach a {name}");
    ensure!(named == target, InvalidOperation, "textarget is {name}, which is not the texture's target");
    Ok(face)
}

/// Takes a deleted object out of the bound framebuffers. Others keep it alive.
pub(super) fn detach(ctx: &mut Context, is_deleted: impl Fn(&Attachment) -> bool) {
    for framebuffer in [&ctx.framebuffer.read, &ctx.framebuffer.draw] {
        let framebuffer = &mut *framebuffer.borrow_mut();
        for slot in &mut framebuffer.attachments {
            if slot.take_if(|attachment| is_deleted(attachment)).is_some() {
                framebuffer.generation = ctx.dirty.now();
                ctx.dirty |= Dirty::FRAMEBUFFER;
            }
        }
    }
}

pub(crate) fn detach_texture(ctx: &mut Context, deleted: &Object<Texture>) {
    detach(ctx, |attachment| matches!(attachment, Attachment::Texture(own, _) if Rc::ptr_eq(own, deleted)));
}
