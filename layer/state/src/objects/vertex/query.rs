//! Queries of vertex arrays and current values.

use super::format::Class;
use super::object::{Which, with};
use super::pointer::{MAX_RELATIVE_OFFSET, MAX_STRIDE};
use super::{Slot, VertexArray, generic, indexed_tex_coord};
use crate::limits::MAX_VERTEX_ATTRIBS;
use crate::objects::buffer::name_of;
use crate::objects::texture;
use crate::prelude::*;

/// Something to ask about an array.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Enabled,
    Type,
    Stride,
    Buffer,
    Pointer,
    Size,
    Normalized,
    Integer,
    Double,
    Divisor,
    Binding,
    RelativeOffset,
}

const FIELDS: [Field; 6] =
    [Field::Enabled, Field::Type, Field::Stride, Field::Buffer, Field::Pointer, Field::Size];

/// A conventional array, and the names of as many of [`FIELDS`] as it has.
macro_rules! names {
    ($slot:expr, $($name:ident)+) => {
        ($slot, &[$(gl::$name),+])
    };
}

/// The first coordinate set stands for the client's active one.
const CONVENTIONAL: [(Slot, &[u32]); 9] = [
    names!(Slot::POSITION, VERTEX_ARRAY VERTEX_ARRAY_TYPE VERTEX_ARRAY_STRIDE VERTEX_ARRAY_BUFFER_BINDING
        VERTEX_ARRAY_POINTER VERTEX_ARRAY_SIZE),
    names!(Slot::tex_coord(0), TEXTURE_COORD_ARRAY TEXTURE_COORD_ARRAY_TYPE TEXTURE_COORD_ARRAY_STRIDE
        TEXTURE_COORD_ARRAY_BUFFER_BINDING TEXTURE_COORD_ARRAY_POINTER TEXTURE_COORD_ARRAY_SIZE),
    names!(Slot::COLOR, COLOR_ARRAY COLOR_ARRAY_TYPE COLOR_ARRAY_STRIDE COLOR_ARRAY_BUFFER_BINDING
        COLOR_ARRAY_POINTER COLOR_ARRAY_SIZE),
    names!(Slot::NORMAL, NORMAL_ARRAY NORMAL_ARRAY_TYPE NORMAL_ARRAY_STRIDE NORMAL_ARRAY_BUFFER_BINDING
        NORMAL_ARRAY_POINTER),
    names!(Slot::SECONDARY_COLOR, SECONDARY_COLOR_ARRAY SECONDARY_COLOR_ARRAY_TYPE SECONDARY_COLOR_ARRAY_STRIDE
        SECONDARY_COLOR_ARRAY_BUFFER_BINDING SECONDARY_COLOR_ARRAY_POINTER SECONDARY_COLOR_ARRAY_SIZE),
    names!(Slot::FOG_COORD, FOG_COORD_ARRAY FOG_COORD_ARRAY_TYPE FOG_COORD_ARRAY_STRIDE
        FOG_COORD_ARRAY_BUFFER_BINDING FOG_COORD_ARRAY_POINTER),
    names!(Slot::COLOR_INDEX, INDEX_ARRAY INDEX_ARRAY_TYPE INDEX_ARRAY_STRIDE INDEX_ARRAY_BUFFER_BINDING
        INDEX_ARRAY_POINTER),
    // Edge flags have no type to ask for, so `INVALID_INDEX` holds its place.
    names!(Slot::EDGE_FLAG, EDGE_FLAG_ARRAY INVALID_INDEX EDGE_FLAG_ARRAY_STRIDE EDGE_FLAG_ARRAY_BUFFER_BINDING
        EDGE_FLAG_ARRAY_POINTER),
    names!(Slot::POINT_SIZE, POINT_SIZE_ARRAY_OES POINT_SIZE_ARRAY_TYPE_OES POINT_SIZE_ARRAY_STRIDE_OES
        POINT_SIZE_ARRAY_BUFFER_BINDING_OES POINT_SIZE_ARRAY_POINTER_OES),
];

fn conventional_field(ctx: &Context, name: u32) -> Option<(Slot, Field)> {
    let (slot, position) = CONVENTIONAL
        .iter()
        .find_map(|(slot, names)| Some((*slot, names.iter().position(|&n| n == name)?)))?;
    let slot = if slot.is_tex_coord() { Slot::tex_coord(ctx.vertex.client_active_texture) } else { slot };
    let exists = ctx.has_fixed_function() && ctx.has_enum(name) && name != gl::INVALID_INDEX;
    exists.then_some((slot, FIELDS[position]))
}

/// The array that an enum like `GL_COLOR_ARRAY` names.
#[inline]
pub(super) fn conventional_array(ctx: &Context, name: u32) -> Option<Slot> {
    conventional_field(ctx, name).filter(|(_, field)| *field == Field::Enabled).map(|(slot, _)| slot)
}

fn generic_field(ctx: &Context, name: u32) -> Result<Field> {
    Ok(match Some(name).filter(|&name| ctx.has_enum(name)) {
        Some(gl::VERTEX_ATTRIB_ARRAY_ENABLED) => Field::Enabled,
        Some(gl::VERTEX_ATTRIB_ARRAY_TYPE) => Field::Type,
        Some(gl::VERTEX_ATTRIB_ARRAY_STRIDE) => Field::Stride,
        Some(gl::VERTEX_ATTRIB_ARRAY_BUFFER_BINDING) => Field::Buffer,
        Some(gl::VERTEX_ATTRIB_ARRAY_SIZE) => Field::Size,
        Some(gl::VERTEX_ATTRIB_ARRAY_NORMALIZED) => Field::Normalized,
        Some(gl::VERTEX_ATTRIB_ARRAY_INTEGER) => Field::Integer,
        Some(gl::VERTEX_ATTRIB_ARRAY_DIVISOR) => Field::Divisor,
        Some(gl::VERTEX_ATTRIB_BINDING) => Field::Binding,
        Some(gl::VERTEX_ATTRIB_RELATIVE_OFFSET) => Field::RelativeOffset,
        _ if name == gl::VERTEX_ATTRIB_ARRAY_LONG && ctx.has(Extension::ARB_vertex_attrib_64bit) => {
            Field::Double
        }
        _ => bail!(InvalidEnum, "pname is {}, which is not a parameter of vertex attributes", EnumName(name)),
    })
}

fn field_value(array: &VertexArray, slot: Slot, field: Field) -> Value {
    let (attribute, binding) = array.source(slot);
    let format = attribute.format;
    match field {
        Field::Enabled => array.is_enabled(slot).into(),
        Field::Type => format.ty.into(),
        Field::Stride => attribute.stride.into(),
        Field::Buffer => name_of(binding.buffer.as_ref()).into(),
        Field::Pointer => attribute.pointer.offset().into(),
        Field::Size if format.is_bgra => Value::token(gl::BGRA),
        Field::Size => format.components.into(),
        Field::Normalized => (format.class == Class::Normalized).into(),
        Field::Integer => (format.class == Class::Integer).into(),
        Field::Double => (format.class == Class::Double).into(),
        Field::Divisor => binding.divisor.into(),
        Field::Binding => attribute.binding.generic_index().unwrap_or(0).into(),
        Field::RelativeOffset => attribute.relative_offset.into(),
    }
}

fn binding_value(array: &VertexArray, name: u32, index: u32) -> Result<Option<Value>> {
    let binding = || generic(index).map(|slot| &array.bindings[slot.index()]);
    Ok(Some(match name {
        gl::VERTEX_BINDING_BUFFER => name_of(binding()?.buffer.as_ref()).into(),
        gl::VERTEX_BINDING_OFFSET => binding()?.start.offset().into(),
        gl::VERTEX_BINDING_STRIDE => binding()?.stride.into(),
        gl::VERTEX_BINDING_DIVISOR => binding()?.divisor.into(),
        _ => return Ok(None),
    }))
}

pub(super) fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let state = &ctx.vertex;
    let current = |slot| state.current.floats(slot);
    Ok(Some(match name {
        gl::CURRENT_COLOR => Value::normalized(current(Slot::COLOR)),
        gl::CURRENT_SECONDARY_COLOR => Value::normalized(current(Slot::SECONDARY_COLOR)),
        gl::CURRENT_NORMAL => Value::normalized(current(Slot::NORMAL).into_iter().take(3)),
        gl::CURRENT_FOG_COORD => current(Slot::FOG_COORD)[0].into(),
        gl::CURRENT_INDEX => current(Slot::COLOR_INDEX)[0].into(),
        gl::CURRENT_TEXTURE_COORDS => {
            let slot = indexed_tex_coord(texture::active_unit(ctx) as u32);
            current(slot.map_err(|cause| error!(InvalidOperation, "{cause}"))?).into()
        }
        gl::EDGE_FLAG => (current(Slot::EDGE_FLAG)[0] != 0.0).into(),
        gl::CLIENT_ACTIVE_TEXTURE => Value::token(gl::TEXTURE0 + state.client_active_texture as u32),
        gl::VERTEX_ARRAY_BINDING => state.array.name.into(),
        gl::PRIMITIVE_RESTART_INDEX | gl::PRIMITIVE_RESTART_INDEX_NV => Value::bits(state.restart.index),
        gl::ARRAY_ELEMENT_LOCK_FIRST_EXT => state.locked.unwrap_or_default()[0].into(),
        gl::ARRAY_ELEMENT_LOCK_COUNT_EXT => state.locked.unwrap_or_default()[1].into(),
        gl::VERTEX_ARRAY_COUNT_EXT
        | gl::NORMAL_ARRAY_COUNT_EXT
        | gl::COLOR_ARRAY_COUNT_EXT
        | gl::INDEX_ARRAY_COUNT_EXT
        | gl::TEXTURE_COORD_ARRAY_COUNT_EXT
        | gl::EDGE_FLAG_ARRAY_COUNT_EXT => 0.into(),
        gl::MAX_VERTEX_ATTRIBS | gl::MAX_VERTEX_ATTRIB_BINDINGS => MAX_VERTEX_ATTRIBS.into(),
        gl::MAX_VERTEX_ATTRIB_STRIDE => MAX_STRIDE.into(),
        gl::MAX_VERTEX_ATTRIB_RELATIVE_OFFSET => MAX_RELATIVE_OFFSET.into(),
        _ => match conventional_field(ctx, name) {
            Some((slot, field)) if field != Field::Pointer => field_value(&state.array, slot, field),
            _ => return Ok(None),
        },
    }))
}

pub(super) fn indexed_value(ctx: &mut Context, name: u32, index: u32) -> Result<Option<Value>> {
    match conventional_field(ctx, name) {
        Some((slot, field)) if slot.is_tex_coord() && field != Field::Pointer => {
            Ok(Some(field_value(&ctx.vertex.array, indexed_tex_coord(index)?, field)))
        }
        _ if name == gl::CURRENT_TEXTURE_COORDS => {
            Ok(Some(ctx.vertex.current.floats(indexed_tex_coord(index)?).into()))
        }
        _ => binding_value(&ctx.vertex.array, name, index),
    }
}

/// `glGetVertexAttrib`. `class` says how to read the bits of a current value.
pub fn attribute<T: Queried>(
    ctx: &mut Context,
    class: Class,
    index: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    let slot = generic(index)?;
    if name != gl::CURRENT_VERTEX_ATTRIB {
        field_value(&ctx.vertex.array, slot, generic_field(ctx, name)?).write(out);
        return Ok(());
    }
    ensure!(index != 0 || !ctx.has_fixed_function(), InvalidOperation, "attribute 0 has no current value");
    let words = ctx.vertex.current.words[slot.index()];
    let value: Value = match class {
        Class::Scaled | Class::Normalized => words.map(f32::from_bits).into(),
        Class::Integer => Value::tokens(words),
        Class::Double => {
            bytemuck::cast::<_, [f64; 4]>([words, ctx.vertex.current.upper_halves[index as usize]]).into()
        }
    };
    value.write(out);
    Ok(())
}

/// The array that an indexed query means: a generic attribute, or in `EXT_direct_state_access` a coordinate set.
fn indexed_field(ctx: &Context, index: u32, name: u32) -> Result<(Slot, Field)> {
    match conventional_field(ctx, name) {
        Some((slot, field)) if slot.is_tex_coord() => Ok((indexed_tex_coord(index)?, field)),
        _ if name == gl::VERTEX_ATTRIB_ARRAY_POINTER => Ok((generic(index)?, Field::Pointer)),
        _ => Ok((generic(index)?, generic_field(ctx, name)?)),
    }
}

fn field(ctx: &Context, index: Option<u32>, name: u32) -> Result<(Slot, Field)> {
    match index {
        Some(index) => indexed_field(ctx, index, name),
        None => conventional_field(ctx, name).ok_or_else(|| {
            error!(InvalidEnum, "pname is {}, which is not a parameter of an array", EnumName(name))
        }),
    }
}

/// `glGetVertexArrayiv`, `glGetVertexArrayIndexediv` and their kin.
pub fn parameter<T: Queried>(
    ctx: &mut Context,
    which: Which,
    index: Option<u32>,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    let is_legacy = matches!(which, Which::NamedOrNew(_));
    let field = field(ctx, index, name);
    let active = Value::token(gl::TEXTURE0 + ctx.vertex.client_active_texture as u32);
    let (bound, index_buffer) = (ctx.vertex.array.name, name_of(super::index_buffer(ctx)));
    let value = with(ctx, which, |array| match (name, index) {
        (gl::ELEMENT_ARRAY_BUFFER_BINDING, None) if array.name == bound => Ok(index_buffer.into()),
        (gl::ELEMENT_ARRAY_BUFFER_BINDING, None) => Ok(name_of(array.parked_index_buffer.as_ref()).into()),
        (gl::CLIENT_ACTIVE_TEXTURE, None) if is_legacy => Ok(active),
        (_, None) if !is_legacy => bail!(InvalidEnum, "pname must be GL_ELEMENT_ARRAY_BUFFER_BINDING"),
        _ => match index.map(|index| binding_value(array, name, index)).transpose()?.flatten() {
            Some(value) => Ok(value),
            None => field.map(|(slot, field)| field_value(array, slot, field)),
        },
    })?;
    value.write(out);
    Ok(())
}

/// The pointer of an array.
pub(crate) fn array_pointer(
    ctx: &mut Context,
    which: Which,
    index: Option<u32>,
    name: u32,
    out: Out<Address>,
) -> Result<()> {
    let (slot, field) = field(ctx, index, name)?;
    ensure!(field == Field::Pointer, InvalidEnum, "pname is {}, which is not a pointer", EnumName(name));
    out.set(with(ctx, which, |array| Ok(array.attributes[slot.index()].pointer))?);
    Ok(())
}
