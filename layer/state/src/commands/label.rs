//! `glObjectLabel` and `glGetObjectLabel`, for objects of every kind.

use crate::commands::sync;
use crate::objects::debug::Label;
use crate::objects::{program, texture, vertex};
use crate::prelude::*;

gl_enum! {
    pub enum Namespace: "a kind of object" {
        Buffer = BUFFER,
        Shader = SHADER,
        Program = PROGRAM,
        VertexArray = VERTEX_ARRAY,
        Query = QUERY,
        Pipeline = PROGRAM_PIPELINE,
        TransformFeedback = TRANSFORM_FEEDBACK,
        Sampler = SAMPLER,
        Texture = TEXTURE,
        Renderbuffer = RENDERBUFFER,
        Framebuffer = FRAMEBUFFER,
        List = DISPLAY_LIST,
    }
}

/// The object that a label belongs to.
#[derive(Clone, Copy, Debug)]
pub enum Labelled {
    Named(Namespace, u32),
    Sync(Address),
}

fn with_label(ctx: &mut Context, object: Labelled, visit: impl FnOnce(&mut Label)) -> Result<()> {
    macro_rules! visit {
        ($object:expr) => {
            $object.map(|object| visit(&mut object.borrow_mut().label))
        };
    }
    let shared = ctx.shared.clone();
    let visited = match object {
        Labelled::Sync(handle) => visit!(sync::lookup(ctx, handle)),
        Labelled::Named(namespace, name) => match namespace {
            Namespace::Query => visit!(ctx.query.names.get(name)),
            Namespace::Renderbuffer => visit!(shared.framebuffers.borrow().renderbuffers.get(name)),
            Namespace::Framebuffer => visit!(shared.framebuffers.borrow().framebuffers.get(name)),
            Namespace::Texture => visit!(texture::lookup(ctx, name)),
            Namespace::Sampler => visit!(texture::lookup_sampler(ctx, name)),
            Namespace::Buffer => visit!(shared.buffers.borrow().get(name)),
            Namespace::List => visit!(shared.lists.borrow().get(name)),
            Namespace::Shader => visit!(program::find_shader(ctx, name).ok()),
            Namespace::Program => visit!(program::find_program(ctx, name).ok()),
            Namespace::Pipeline => visit!(program::find_pipeline(ctx, name).ok()),
            Namespace::TransformFeedback => visit!(ctx.transform_feedback.names.get(name)),
            Namespace::VertexArray => {
                vertex::object::with(ctx, vertex::object::Which::Named(name), |array| {
                    visit(&mut array.label);
                    Ok(())
                })
                .ok()
            }
        },
    };
    visited.ok_or_else(|| error!(InvalidValue, "there is no such object"))
}

pub fn set_label(ctx: &mut Context, object: Labelled, length: i32, text: In<u8>) -> Result<()> {
    let new = Label::new(text, length)?;
    with_label(ctx, object, |label| *label = new)?;
    if let Labelled::Named(namespace, name) = object {
        show_label(ctx, namespace, name);
    }
    Ok(())
}

/// Names the memory that an object has now. Its topic names what it gets later.
fn show_label(ctx: &Context, namespace: Namespace, name: u32) -> Option<()> {
    match namespace {
        Namespace::Buffer => {
            let buffers = ctx.shared.buffers.borrow();
            let buffer = buffers.get(name)?.borrow();
            buffer.storage.as_ref()?.set_label(&buffer.label.text());
        }
        Namespace::Renderbuffer => {
            ctx.shared.framebuffers.borrow().renderbuffers.get(name)?.borrow().show_label()
        }
        Namespace::Texture => texture::lookup(ctx, name)?.borrow().show_label(),
        _ => {}
    }
    Some(())
}

pub fn label(
    ctx: &mut Context,
    object: Labelled,
    capacity: i32,
    length: Out<i32>,
    out: Out<u8>,
) -> Result<()> {
    let capacity = non_negative("bufSize", capacity)?;
    with_label(ctx, object, |label| {
        let text = label.bytes();
        let written = out.write_string(capacity, text);
        length.set(if out.is_null() || capacity == 0 { text.len() } else { written } as i32);
    })
}

/// The object that a command of EXT_debug_label means. It has other tokens than KHR_debug, and another error.
fn find_by_type(ctx: &mut Context, ty: u32, name: u32) -> Result<Labelled> {
    let namespace = match ty {
        gl::BUFFER_OBJECT_EXT => Namespace::Buffer,
        gl::SHADER_OBJECT_EXT => Namespace::Shader,
        gl::PROGRAM_OBJECT_EXT => Namespace::Program,
        gl::VERTEX_ARRAY_OBJECT_EXT => Namespace::VertexArray,
        gl::QUERY_OBJECT_EXT => Namespace::Query,
        gl::PROGRAM_PIPELINE_OBJECT_EXT => Namespace::Pipeline,
        gl::TEXTURE | gl::FRAMEBUFFER | gl::RENDERBUFFER | gl::SAMPLER | gl::TRANSFORM_FEEDBACK => {
            ctx.decode("type", ty)?
        }
        _ => bail!(InvalidEnum, "type is {}, which is not a kind of object", EnumName(ty)),
    };
    let object = Labelled::Named(namespace, name);
    with_label(ctx, object, |_| ()).map_err(|problem| error!(InvalidOperation, "{problem}"))?;
    Ok(object)
}

/// `glLabelObjectEXT`, where a length of 0 means that the text ends in a null.
pub fn set_label_by_type(ctx: &mut Context, ty: u32, name: u32, length: i32, text: In<u8>) -> Result<()> {
    let object = find_by_type(ctx, ty, name)?;
    let length: u32 = non_negative("length", length)?;
    set_label(ctx, object, if length == 0 { -1 } else { length as i32 }, text)
}

/// `glGetObjectLabelEXT`
pub fn label_by_type(
    ctx: &mut Context,
    ty: u32,
    name: u32,
    capacity: i32,
    length: Out<i32>,
    out: Out<u8>,
) -> Result<()> {
    let object = find_by_type(ctx, ty, name)?;
    label(ctx, object, capacity, length, out)
}
