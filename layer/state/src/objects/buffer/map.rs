//! Mapping buffers into the application's memory.

use verglas_vulkan::{MapFlags, Mapping};

use super::{Buffer, Which};
use crate::prelude::*;

gl_enum! {
    pub enum Access: "a way to map a buffer" {
        Read = READ_ONLY,
        Write = WRITE_ONLY,
        ReadWrite = READ_WRITE,
    }
}

pub(super) struct Mapped {
    mapping: Mapping,
    pub offset: u64,
    pub length: u64,
    /// `GL_BUFFER_ACCESS_FLAGS`
    pub access: u32,
}

impl Mapped {
    pub fn pointer(&self) -> Opaque {
        Opaque::new(self.mapping.pointer().as_ptr())
    }
}

const FLAGS: [(u32, MapFlags); 8] = [
    (gl::MAP_READ_BIT, MapFlags::READ),
    (gl::MAP_WRITE_BIT, MapFlags::WRITE),
    (gl::MAP_INVALIDATE_RANGE_BIT, MapFlags::DISCARD_RANGE),
    (gl::MAP_INVALIDATE_BUFFER_BIT, MapFlags::DISCARD_BUFFER),
    (gl::MAP_FLUSH_EXPLICIT_BIT, MapFlags::empty()),
    (gl::MAP_UNSYNCHRONIZED_BIT, MapFlags::UNSYNCHRONIZED),
    (gl::MAP_PERSISTENT_BIT, MapFlags::PERSISTENT),
    (gl::MAP_COHERENT_BIT, MapFlags::empty()),
];

fn map_checked(
    ctx: &mut Context,
    buffer: &mut Buffer,
    offset: u64,
    length: u64,
    access: u32,
) -> Result<Opaque> {
    const GRANTED: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT | gl::MAP_PERSISTENT_BIT | gl::MAP_COHERENT_BIT;
    ensure!(buffer.mapped.is_none(), InvalidOperation, "the buffer is already mapped");
    let Some(storage) = buffer.storage.as_ref().filter(|_| length > 0) else {
        bail!(OutOfMemory, "the buffer is empty");
    };
    ensure!(
        access & GRANTED & !buffer.flags == 0,
        InvalidOperation,
        "the storage does not allow this access"
    );
    if access & gl::MAP_READ_BIT != 0 {
        super::unlocked::await_writes(ctx, storage)?;
    }
    let mut flags: MapFlags =
        FLAGS.iter().filter(|(bit, _)| access & bit != 0).map(|(_, flag)| *flag).collect();
    let (workarounds, invalidates) = (
        verglas_settings::workarounds(),
        flags.intersects(MapFlags::DISCARD_RANGE | MapFlags::DISCARD_BUFFER),
    );
    if workarounds.synchronize_maps.is_some_and(|maps| invalidates || maps == verglas_settings::Maps::All) {
        flags -= MapFlags::UNSYNCHRONIZED;
    }
    let mut mapping = ctx.gpu.map_buffer(storage, offset, length, flags)?;
    if workarounds.zero_invalidated_maps && invalidates {
        mapping.zero();
    }
    if access & gl::MAP_FLUSH_EXPLICIT_BIT != 0 {
        mapping.expect_flushes();
    }
    ctx.dirty |= Dirty::DRAW_RULES;
    buffer.generation = ctx.dirty.now();
    Ok(buffer.mapped.insert(Mapped { mapping, offset, length, access }).pointer())
}

pub fn map(ctx: &mut Context, which: Which, access: Access) -> Result<Opaque> {
    ensure!(!ctx.is_es() || access == Access::Write, InvalidEnum, "ES maps whole buffers for writing only");
    let access = match access {
        Access::Read => gl::MAP_READ_BIT,
        Access::Write => gl::MAP_WRITE_BIT,
        Access::ReadWrite => gl::MAP_READ_BIT | gl::MAP_WRITE_BIT,
    };
    let object = which.resolve(ctx)?;
    let buffer = &mut *object.borrow_mut();
    map_checked(ctx, buffer, 0, buffer.size, access)
}

pub fn map_range(
    ctx: &mut Context,
    which: Which,
    offset: isize,
    length: isize,
    access: u32,
) -> Result<Opaque> {
    const NOT_WITH_READ: u32 =
        gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_INVALIDATE_BUFFER_BIT | gl::MAP_UNSYNCHRONIZED_BIT;
    let has = |bits: u32| access & bits != 0;
    let object = which.resolve(ctx)?;
    let buffer = &mut *object.borrow_mut();
    let (offset, length) = buffer.range(offset, length)?;
    ensure!(length > 0, InvalidOperation, "length is 0");
    ensure!(!has(!FLAGS.iter().map(|(bit, _)| bit).sum::<u32>()), InvalidValue, "access has unknown bits");
    ensure!(has(gl::MAP_READ_BIT | gl::MAP_WRITE_BIT), InvalidOperation, "access neither reads nor writes");
    ensure!(
        !(has(gl::MAP_READ_BIT) && has(NOT_WITH_READ)),
        InvalidOperation,
        "a map for reading can neither invalidate nor be unsynchronized"
    );
    ensure!(
        !has(gl::MAP_FLUSH_EXPLICIT_BIT) || has(gl::MAP_WRITE_BIT),
        InvalidOperation,
        "only a map for writing can be flushed"
    );
    map_checked(ctx, buffer, offset, length, access)
}

pub fn flush_mapped(ctx: &mut Context, which: Which, offset: isize, length: isize) -> Result<()> {
    let object = which.resolve(ctx)?;
    let (offset, length): (u64, u64) = (non_negative("offset", offset)?, non_negative("length", length)?);
    let mut buffer = object.borrow_mut();
    let Some(mapped) =
        buffer.mapped.as_mut().filter(|mapped| mapped.access & gl::MAP_FLUSH_EXPLICIT_BIT != 0)
    else {
        bail!(InvalidOperation, "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT");
    };
    ensure!(offset + length <= mapped.length, InvalidValue, "the range reaches past the end of the mapping");
    mapped.mapping.flush(offset, length);
    Ok(())
}

/// Ends the buffer's mapping, if it has one.
pub(crate) fn end_mapping(ctx: &mut Context, buffer: &mut Buffer) -> Result<()> {
    buffer.mapped.take().map_or(Ok(()), |mapped| Ok(ctx.gpu.unmap_buffer(mapped.mapping)?))
}

pub fn unmap(ctx: &mut Context, which: Which) -> Result<bool> {
    let object = which.resolve(ctx)?;
    let buffer = &mut *object.borrow_mut();
    ensure!(buffer.mapped.is_some(), InvalidOperation, "the buffer is not mapped");
    end_mapping(ctx, buffer)?;
    Ok(true)
}
