//! Vertex attributes: their current values, and the arrays that they are read from.
//!
//! Conventional and generic attributes share one numbering, [`Slot`], so one mechanism serves both.

mod array;
mod current;
mod element;
pub mod format;
mod interleaved;
pub mod object;
pub mod pointer;
pub mod query;
mod vertices;

use crate::limits::{MAX_TEXTURE_COORDS, MAX_VERTEX_ATTRIBS};
use crate::objects::buffer::{self, Buffer};
use crate::prelude::*;
pub(crate) use array::{Attribute, Binding, VertexArray};
pub(crate) use current::Current;
pub use current::{Slot, Words};
pub(crate) use element::{each_attribute, read_element};
pub use interleaved::set_interleaved;
pub(crate) use vertices::Vertices;

#[derive(Default)]
pub(crate) struct State {
    pub current: Current,
    /// The bound vertex array object. It lives here while bound, so a draw reaches it with no indirection.
    pub array: Box<VertexArray>,
    /// The others. The bound one's place holds `None`.
    parked: Names<Option<Box<VertexArray>>>,
    parked_default: Option<Box<VertexArray>>,
    client_active_texture: usize,
    /// The first element and the count given to `glLockArraysEXT`.
    locked: Option<[i32; 2]>,
    pub restart: Restart,
}

/// Primitive restart.
#[derive(Clone, Copy, Default)]
pub(crate) struct Restart {
    enabled: bool,
    index: u32,
    /// Restart at the highest value of the index type.
    fixed_index: bool,
}

impl Restart {
    /// The index that restarts a primitive, among indices that go up to `highest`.
    #[inline]
    pub fn index(self, highest: u32) -> Option<u32> {
        if self.fixed_index {
            Some(highest)
        } else {
            (self.enabled && self.index <= highest).then_some(self.index)
        }
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: OFFERS,
    value: query::value,
    indexed_value: query::indexed_value,
    switch,
    indexed_switch,
    ..Topic::EMPTY
};

const OFFERS: &[Offer] = &[
    Offer::new(Extension::EXT_vertex_array, Apis::COMPAT, 1995),
    Offer::new(Extension::EXT_compiled_vertex_array, Apis::COMPAT, 1996),
    Offer::new(Extension::NV_primitive_restart, Apis::COMPAT, 2002),
    Offer::new(Extension::OES_byte_coordinates, Apis::ES1, 2002),
    Offer::new(Extension::OES_vertex_half_float, Apis::ES2, 2005),
    Offer::new(Extension::ARB_vertex_array_object, Apis::DESKTOP, 2006),
    Offer::new(Extension::NV_half_float, Apis::COMPAT, 2001),
    Offer::new(Extension::ARB_half_float_vertex, Apis::DESKTOP, 2008),
    Offer::new(Extension::ARB_instanced_arrays, Apis::DESKTOP, 2008).needs(&[Capability::VertexDivisor]),
    Offer::new(Extension::ARB_vertex_array_bgra, Apis::DESKTOP, 2008),
    Offer::new(Extension::EXT_vertex_array_bgra, Apis::DESKTOP, 2008),
    Offer::new(Extension::ARB_vertex_type_2_10_10_10_rev, Apis::DESKTOP, 2009),
    Offer::new(Extension::ARB_vertex_attrib_64bit, Apis::DESKTOP, 2010)
        .needs(&[Capability::Float64])
        .since(32),
    Offer::new(Extension::OES_vertex_array_object, Apis::ES, 2010),
    Offer::new(Extension::ARB_vertex_attrib_binding, Apis::DESKTOP, 2012),
    Offer::new(Extension::EXT_instanced_arrays, Apis::ES2, 2012).needs(&[Capability::VertexDivisor]),
    Offer::new(Extension::ARB_vertex_type_10f_11f_11f_rev, Apis::DESKTOP, 2013),
];

/// The element array buffer of the bound object.
#[inline]
pub(crate) fn index_buffer(ctx: &Context) -> Option<&Object<Buffer>> {
    buffer::bound(ctx, buffer::Target::ElementArray)
}

/// When a buffer that a draw would read vertices or indices from last changed.
pub(crate) fn generation(ctx: &Context) -> Generation {
    let array = &ctx.vertex.array;
    let buffers = Slot::each(array.enabled).map(|slot| array.source(slot).1.buffer.as_ref());
    buffers.chain([index_buffer(ctx)]).map(|buffer| buffer::generation(ctx, buffer)).max().unwrap_or_default()
}

/// The generic attribute `index`, which must exist.
#[inline]
pub fn generic(index: u32) -> Result<Slot> {
    ensure!(
        (index as usize) < MAX_VERTEX_ATTRIBS,
        InvalidValue,
        "index is {index}, of {MAX_VERTEX_ATTRIBS} attributes"
    );
    Ok(Slot::generic(index as usize))
}

/// The number of the coordinate set that `GL_TEXTUREi` names.
#[inline]
fn coordinate_set(texture: u32) -> Result<usize> {
    let set = texture.wrapping_sub(gl::TEXTURE0) as usize;
    ensure!(set < MAX_TEXTURE_COORDS, InvalidEnum, "{} is not a texture coordinate set", EnumName(texture));
    Ok(set)
}

/// The attribute that `GL_TEXTUREi` names.
#[inline]
pub fn tex_coord(texture: u32) -> Result<Slot> {
    coordinate_set(texture).map(Slot::tex_coord)
}

/// The attribute of coordinate set `index`, which must exist.
fn indexed_tex_coord(index: u32) -> Result<Slot> {
    ensure!(
        (index as usize) < MAX_TEXTURE_COORDS,
        InvalidValue,
        "there is no texture coordinate set {index}"
    );
    Ok(Slot::tex_coord(index as usize))
}

pub fn set_client_active_texture(ctx: &mut Context, texture: u32) -> Result<()> {
    ctx.vertex.client_active_texture = coordinate_set(texture)?;
    Ok(())
}

pub fn set_restart_index(ctx: &mut Context, index: u32) -> Result<()> {
    ctx.dirty.store(Dirty::ASSEMBLY, &mut ctx.vertex.restart.index, index);
    Ok(())
}

/// Only validates. Games lock their positions and go on changing the other arrays, so nothing may be cached.
pub fn lock_arrays(ctx: &mut Context, first: i32, count: i32) -> Result<()> {
    ensure!(first >= 0 && count > 0, InvalidValue, "the range is {count} elements from {first}");
    ensure!(ctx.vertex.locked.is_none(), InvalidOperation, "the arrays are already locked");
    ctx.vertex.locked = Some([first, count]);
    Ok(())
}

pub fn unlock_arrays(ctx: &mut Context) -> Result<()> {
    ctx.vertex.locked.take().map(drop).ok_or_else(|| error!(InvalidOperation, "the arrays are not locked"))
}

fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    let Context { vertex: state, dirty, .. } = ctx;
    Ok(match request.name {
        gl::PRIMITIVE_RESTART | gl::PRIMITIVE_RESTART_NV => {
            Some(request.apply(&mut state.restart.enabled, dirty, Dirty::ASSEMBLY))
        }
        gl::PRIMITIVE_RESTART_FIXED_INDEX => {
            Some(request.apply(&mut state.restart.fixed_index, dirty, Dirty::ASSEMBLY))
        }
        name => query::conventional_array(ctx, name).map(|slot| switch_array(ctx, request, slot)),
    })
}

fn indexed_switch(ctx: &mut Context, request: Switch, index: u32) -> Result<Option<bool>> {
    let switch = || Ok(switch_array(ctx, request, indexed_tex_coord(index)?));
    (request.name == gl::TEXTURE_COORD_ARRAY).then(switch).transpose()
}

fn switch_array(ctx: &mut Context, request: Switch, slot: Slot) -> bool {
    request.apply_bits(&mut ctx.vertex.array.enabled, slot.bit() as u32, &mut ctx.dirty, Dirty::VERTEX_ARRAYS)
}

/// `glEnableClientState` and its kin.
#[inline]
pub fn set_client_state(ctx: &mut Context, name: u32, index: Option<u32>, on: bool) -> Result<()> {
    let request = Switch { name, set: Some(on) };
    let state = match index {
        _ if !ctx.has_enum(name)
            || matches!(name, gl::PRIMITIVE_RESTART | gl::PRIMITIVE_RESTART_FIXED_INDEX) =>
        {
            None
        }
        Some(index) => indexed_switch(ctx, request, index)?,
        None => switch(ctx, request)?,
    };
    state.map(drop).ok_or_else(|| error!(InvalidEnum, "{} is not an array", EnumName(name)))
}

/// What `GL_CLIENT_VERTEX_ARRAY_BIT` saves.
#[derive(Default)]
pub(crate) struct SavedArrays {
    array: Box<VertexArray>,
    /// Tells the object from a later one with its name. `None` for the default one.
    place: Option<Object<Option<Box<VertexArray>>>>,
    array_buffer: Option<Object<Buffer>>,
    index_buffer: Option<Object<Buffer>>,
    client_active_texture: usize,
    restart: Restart,
}

pub(crate) fn save_arrays(ctx: &Context) -> SavedArrays {
    SavedArrays {
        array: ctx.vertex.array.clone(),
        place: ctx.vertex.parked.get(ctx.vertex.array.name).cloned(),
        array_buffer: buffer::bound(ctx, buffer::Target::Array).cloned(),
        index_buffer: index_buffer(ctx).cloned(),
        client_active_texture: ctx.vertex.client_active_texture,
        restart: ctx.vertex.restart,
    }
}

/// Objects that were deleted in the meantime stay deleted.
pub(crate) fn restore_arrays(ctx: &mut Context, mut saved: SavedArrays) {
    let is_deleted = |buffer: &mut Object<Buffer>| {
        let named = ctx.shared.buffers.borrow().get(buffer.borrow().name).cloned();
        !named.is_some_and(|named| std::rc::Rc::ptr_eq(&named, buffer))
    };
    saved.array_buffer.take_if(is_deleted);
    saved.index_buffer.take_if(is_deleted);
    buffer::set_bound(ctx, buffer::Target::Array, saved.array_buffer);
    ctx.vertex.client_active_texture = saved.client_active_texture;
    ctx.vertex.restart = saved.restart;
    let still_exists = crate::names::is_same(&saved.place, &ctx.vertex.parked.get(saved.array.name).cloned());
    if still_exists && object::bind(ctx, saved.array.name).is_ok() {
        ctx.vertex.array = saved.array;
        buffer::set_bound(ctx, buffer::Target::ElementArray, saved.index_buffer);
    }
    ctx.dirty |= Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER | Dirty::ASSEMBLY;
}
