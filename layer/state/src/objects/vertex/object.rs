//! Vertex array objects: making, binding and finding them.

use super::VertexArray;
use crate::objects::buffer;
use crate::prelude::*;

/// How a command names its vertex array object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    Bound,
    Named(u32),
    /// `EXT_direct_state_access` makes the object if the name has only been generated.
    NamedOrNew(u32),
}

fn new_array(name: u32) -> Option<Box<VertexArray>> {
    Some(Box::new(VertexArray { name, ..VertexArray::default() }))
}

fn no_such(name: u32) -> crate::Error {
    error!(InvalidOperation, "{name} is not the name of a vertex array object")
}

/// The place of the object called `name`, which is made if it has only been generated.
fn place(ctx: &mut Context, name: u32) -> Result<Object<Option<Box<VertexArray>>>> {
    ctx.vertex.parked.get_or_insert(name, true, || new_array(name)).ok_or_else(|| no_such(name))
}

/// Runs `user` on an object, wherever it lives.
#[inline(always)]
pub(crate) fn with<R>(
    ctx: &mut Context,
    which: Which,
    user: impl FnOnce(&mut VertexArray) -> Result<R>,
) -> Result<R> {
    if which == Which::Bound { user(&mut ctx.vertex.array) } else { with_named(ctx, which, user) }
}

#[inline(never)]
fn with_named<R>(
    ctx: &mut Context,
    which: Which,
    user: impl FnOnce(&mut VertexArray) -> Result<R>,
) -> Result<R> {
    let name = match which {
        Which::Bound => ctx.vertex.array.name,
        Which::Named(0) if ctx.is_compatibility() => 0,
        Which::Named(name) if ctx.vertex.parked.get(name).is_some() => name,
        Which::NamedOrNew(name) if name != 0 => name,
        Which::Named(name) | Which::NamedOrNew(name) => return Err(no_such(name)),
    };
    if name == ctx.vertex.array.name {
        user(&mut ctx.vertex.array)
    } else if name == 0 {
        user(ctx.vertex.parked_default.get_or_insert_default())
    } else {
        user(place(ctx, name)?.borrow_mut().get_or_insert_default())
    }
}

/// The same, for a command that changes it and marks what is then dirty.
#[inline(always)]
pub(super) fn with_changeable<R>(
    ctx: &mut Context,
    which: Which,
    user: impl FnOnce(&mut VertexArray) -> Result<R>,
) -> Result<R> {
    let is_missing = which == Which::Bound && ctx.vertex.array.name == 0 && ctx.is_core();
    ensure!(!is_missing, InvalidOperation, "no vertex array object is bound");
    with(ctx, which, user)
}

/// The same, for a change that makes all the arrays dirty.
#[inline]
pub(super) fn change(
    ctx: &mut Context,
    which: Which,
    user: impl FnOnce(&mut VertexArray) -> Result<()>,
) -> Result<()> {
    ctx.dirty |= Dirty::VERTEX_ARRAYS;
    with_changeable(ctx, which, user)
}

pub fn generate(ctx: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    ctx.vertex.parked.generate(count, names)
}

pub fn create(ctx: &mut Context, count: i32, names: Out<u32>) -> Result<()> {
    ctx.vertex.parked.create(count, names, new_array)
}

pub fn is_vertex_array(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.vertex.parked.get(name).is_some())
}

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        if name == ctx.vertex.array.name {
            bind(ctx, 0)?;
        }
        ctx.vertex.parked.remove(name);
    }
    Ok(())
}

pub fn bind(ctx: &mut Context, name: u32) -> Result<()> {
    if name == ctx.vertex.array.name {
        return Ok(());
    }
    let incoming = if name == 0 { ctx.vertex.parked_default.take() } else { place(ctx, name)?.take() };
    let mut outgoing = std::mem::replace(&mut ctx.vertex.array, incoming.unwrap_or_default());
    let index_buffer = ctx.vertex.array.parked_index_buffer.take();
    outgoing.parked_index_buffer = buffer::set_bound(ctx, buffer::Target::ElementArray, index_buffer);
    match ctx.vertex.parked.get(outgoing.name) {
        Some(place) => *place.borrow_mut() = Some(outgoing),
        None => ctx.vertex.parked_default = Some(outgoing),
    }
    ctx.dirty |= Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER;
    Ok(())
}
