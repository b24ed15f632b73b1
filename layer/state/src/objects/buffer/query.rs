//! Queries of buffers and their bindings.

use super::{Target, Which, bound, name_of};
use crate::prelude::*;

const BINDINGS: [(u32, Target); Target::ALL.len()] = [
    (gl::ARRAY_BUFFER_BINDING, Target::Array),
    (gl::ATOMIC_COUNTER_BUFFER_BINDING, Target::AtomicCounter),
    (gl::COPY_READ_BUFFER_BINDING, Target::CopyRead),
    (gl::COPY_WRITE_BUFFER_BINDING, Target::CopyWrite),
    (gl::DISPATCH_INDIRECT_BUFFER_BINDING, Target::DispatchIndirect),
    (gl::DRAW_INDIRECT_BUFFER_BINDING, Target::DrawIndirect),
    (gl::ELEMENT_ARRAY_BUFFER_BINDING, Target::ElementArray),
    (gl::PARAMETER_BUFFER_BINDING, Target::Parameter),
    (gl::PIXEL_PACK_BUFFER_BINDING, Target::PixelPack),
    (gl::PIXEL_UNPACK_BUFFER_BINDING, Target::PixelUnpack),
    (gl::QUERY_BUFFER_BINDING, Target::Query),
    (gl::SHADER_STORAGE_BUFFER_BINDING, Target::ShaderStorage),
    (gl::TEXTURE_BUFFER_BINDING, Target::Texture),
    (gl::TRANSFORM_FEEDBACK_BUFFER_BINDING, Target::TransformFeedback),
    (gl::UNIFORM_BUFFER_BINDING, Target::Uniform),
];

pub(super) fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    Ok(Some(match name {
        gl::MIN_MAP_BUFFER_ALIGNMENT => 64.into(),

        _ => match BINDINGS.iter().find(|(binding, _)| *binding == name) {
            Some(&(_, target)) => name_of(bound(ctx, target)).into(),
            None => return Ok(None),
        },
    }))
}

pub fn parameter<T: Queried>(ctx: &mut Context, which: Which, name: u32, out: Out<T>) -> Result<()> {
    let object = which.resolve(ctx)?;
    let buffer = object.borrow();
    let mapped = buffer.mapped.as_ref();
    let access = mapped.map_or(0, |mapped| mapped.access);
    let value: Value = match Some(name).filter(|&name| ctx.has_enum(name)) {
        Some(gl::BUFFER_SIZE) => buffer.size.into(),
        Some(gl::BUFFER_USAGE) => buffer.usage.into(),
        Some(gl::BUFFER_ACCESS) => Value::token(match access & (gl::MAP_READ_BIT | gl::MAP_WRITE_BIT) {
            gl::MAP_READ_BIT => gl::READ_ONLY,
            gl::MAP_WRITE_BIT => gl::WRITE_ONLY,
            0 if ctx.is_es() => gl::WRITE_ONLY,
            _ => gl::READ_WRITE,
        }),
        Some(gl::BUFFER_ACCESS_FLAGS) => access.into(),
        Some(gl::BUFFER_MAPPED) => mapped.is_some().into(),
        Some(gl::BUFFER_MAP_OFFSET) => mapped.map_or(0, |mapped| mapped.offset).into(),
        Some(gl::BUFFER_MAP_LENGTH) => mapped.map_or(0, |mapped| mapped.length).into(),
        Some(gl::BUFFER_IMMUTABLE_STORAGE) => buffer.is_immutable.into(),
        Some(gl::BUFFER_STORAGE_FLAGS) => buffer.flags.into(),
        _ => bail!(InvalidEnum, "pname is {}, which is not a parameter of buffers", EnumName(name)),
    };
    value.write(out);
    Ok(())
}

pub fn map_pointer(ctx: &mut Context, which: Which, name: u32, out: Out<Address>) -> Result<()> {
    ensure!(name == gl::BUFFER_MAP_POINTER, InvalidEnum, "pname must be GL_BUFFER_MAP_POINTER");
    let object = which.resolve(ctx)?;
    out.set_opaque(object.borrow().mapped.as_ref().map(|mapped| mapped.pointer()).unwrap_or_default());
    Ok(())
}
