//! A buffer's contents.

use verglas_vulkan::BufferUsage;

use super::{Buffer, Target, Usage, Which, map, unlocked};
use crate::prelude::*;

const MAPPABLE: u32 = gl::MAP_READ_BIT | gl::MAP_WRITE_BIT;

impl From<Usage> for BufferUsage {
    fn from(usage: Usage) -> Self {
        match usage {
            Usage::StaticRead | Usage::DynamicRead | Usage::StreamRead => Self::Readback,
            Usage::DynamicDraw | Usage::StreamDraw => Self::Dynamic,
            Usage::StaticDraw | Usage::StaticCopy | Usage::DynamicCopy | Usage::StreamCopy => Self::Static,
        }
    }
}

/// Pixels are often converted on the CPU, and the GPU copies them only once, so they are best kept near the CPU.
fn holds_pixels(which: Which) -> bool {
    matches!(which, Which::Bound(Target::PixelPack | Target::PixelUnpack))
}

/// Gives `buffer` new storage, which everything that it is bound to must learn of.
fn allocate(
    ctx: &mut Context,
    buffer: &mut Buffer,
    size: usize,
    data: Address,
    usage: BufferUsage,
) -> Result<()> {
    let is_long = unlocked::is_long(ctx, data, size);
    let bytes = if data.is_null() || is_long { None } else { Some(data.bytes(size)?) };
    let storage = ctx.gpu.specify_buffer(buffer.storage.as_ref(), size as u64, bytes, usage)?;
    if is_long {
        unlocked::write(ctx, storage.clone(), 0, data, size)?;
    }
    let storage = buffer.storage.insert(storage);
    let label = buffer.label.text();
    if !label.is_empty() {
        storage.set_label(&label);
    }
    buffer.size = size as u64;
    buffer.generation = ctx.dirty.now();
    ctx.dirty |= Dirty::VERTEX_ARRAYS | Dirty::INDEX_BUFFER | Dirty::SHADER_BUFFERS;
    if buffer.backs_texture {
        ctx.dirty |= Dirty::TEXTURES | Dirty::IMAGES;
    }
    Ok(())
}

pub fn set_data(ctx: &mut Context, which: Which, size: isize, data: Address, usage: Usage) -> Result<()> {
    let size: usize = non_negative("size", size)?;
    let object = which.resolve(ctx)?;
    let buffer = &mut *object.borrow_mut();
    ensure!(!buffer.is_immutable, InvalidOperation, "the buffer's storage is immutable");
    map::end_mapping(ctx, buffer)?;
    match &buffer.storage {
        Some(storage) if buffer.size == size as u64 && buffer.usage == usage => {
            if data.is_null() {
                ctx.gpu.invalidate_buffer(storage)?;
            } else if unlocked::is_long(ctx, data, size) {
                ctx.gpu.invalidate_buffer(storage)?;
                unlocked::write(ctx, storage.clone(), 0, data, size)?;
            } else {
                ctx.gpu.write_buffer(storage, 0, data.bytes(size)?)?;
            }
        }
        _ if holds_pixels(which) => allocate(ctx, buffer, size, data, BufferUsage::Readback)?,
        _ => allocate(ctx, buffer, size, data, usage.into())?,
    }
    buffer.usage = usage;
    buffer.flags = MAPPABLE | gl::DYNAMIC_STORAGE_BIT;
    Ok(())
}

pub fn set_storage(ctx: &mut Context, which: Which, size: isize, data: Address, flags: u32) -> Result<()> {
    const KNOWN: u32 = MAPPABLE
        | gl::MAP_PERSISTENT_BIT
        | gl::MAP_COHERENT_BIT
        | gl::DYNAMIC_STORAGE_BIT
        | gl::CLIENT_STORAGE_BIT;
    let has = |bits: u32| flags & bits != 0;
    let object = which.resolve(ctx)?;
    let buffer = &mut *object.borrow_mut();
    ensure!(size > 0, InvalidValue, "size is {size}, and must be positive");
    ensure!(!has(!KNOWN), InvalidValue, "flags has unknown bits");
    ensure!(
        !has(gl::MAP_PERSISTENT_BIT) || has(MAPPABLE),
        InvalidValue,
        "persistent storage must be mappable"
    );
    ensure!(
        !has(gl::MAP_COHERENT_BIT) || has(gl::MAP_PERSISTENT_BIT),
        InvalidValue,
        "coherent storage must be persistent"
    );
    ensure!(!buffer.is_immutable, InvalidOperation, "the buffer's storage is immutable");
    let usage = if has(gl::MAP_READ_BIT | gl::MAP_PERSISTENT_BIT) || holds_pixels(which) {
        BufferUsage::Readback
    } else if has(gl::MAP_WRITE_BIT | gl::CLIENT_STORAGE_BIT) {
        BufferUsage::Dynamic
    } else {
        BufferUsage::Static
    };
    map::end_mapping(ctx, buffer)?;
    allocate(ctx, buffer, size as usize, data, usage)?;
    (buffer.usage, buffer.flags, buffer.is_immutable) = (Usage::DynamicDraw, flags, true);
    Ok(())
}

pub fn write(ctx: &mut Context, which: Which, offset: isize, size: isize, data: Address) -> Result<()> {
    let object = which.resolve(ctx)?;
    let buffer = object.borrow();
    let (offset, size) = buffer.unmapped_range(offset, size)?;
    let is_writable = !buffer.is_immutable || buffer.flags & gl::DYNAMIC_STORAGE_BIT != 0;
    ensure!(is_writable, InvalidOperation, "the buffer's storage lacks GL_DYNAMIC_STORAGE_BIT");
    match &buffer.storage {
        Some(storage) if unlocked::is_long(ctx, data, size as usize) => {
            unlocked::write(ctx, storage.clone(), offset, data, size as usize)
        }
        Some(storage) if size > 0 && !data.is_null() => {
            Ok(ctx.gpu.write_buffer(storage, offset, data.bytes(size as usize)?)?)
        }
        _ => Ok(()),
    }
}

pub fn read(ctx: &mut Context, which: Which, offset: isize, size: isize, data: AddressMut) -> Result<()> {
    let object = which.resolve(ctx)?;
    let buffer = object.borrow();
    let (offset, size) = buffer.range(offset, size)?;
    ensure!(!buffer.is_in_use_by_map(), InvalidOperation, "the buffer is mapped");
    let Some(storage) = buffer.storage.as_ref().filter(|_| size > 0) else { return Ok(()) };
    unlocked::await_writes(ctx, storage)?;
    unlocked::read(ctx, storage.clone(), offset, data, 0..size as usize)
}

pub fn copy(
    ctx: &mut Context,
    from: Which,
    to: Which,
    from_offset: isize,
    to_offset: isize,
    size: isize,
) -> Result<()> {
    let (from, to) = (from.resolve(ctx)?, to.resolve(ctx)?);
    let (source, target) = (from.borrow(), to.borrow());
    ensure!(!source.is_in_use_by_map() && !target.is_in_use_by_map(), InvalidOperation, "a buffer is mapped");
    let (from_offset, _) = source.range(from_offset, size)?;
    let (to_offset, size) = target.range(to_offset, size)?;
    let overlaps = std::rc::Rc::ptr_eq(&from, &to) && from_offset.abs_diff(to_offset) < size;
    ensure!(!overlaps, InvalidValue, "the two ranges overlap");
    match (&source.storage, &target.storage) {
        (Some(source), Some(target)) if size > 0 => {
            Ok(ctx.gpu.copy_buffer(source, from_offset, target, to_offset, size)?)
        }
        _ => Ok(()),
    }
}

/// Repeats what `texel` gives over the buffer, or over a `range` of offset and size.
pub(crate) fn fill(
    ctx: &mut Context,
    which: Which,
    range: Option<(isize, isize)>,
    texel: impl FnOnce(&Context) -> Result<Vec<u8>>,
) -> Result<()> {
    // Every other command has `GL_INVALID_OPERATION` for this.
    let is_unbound = matches!(which, Which::Bound(target) if super::bound(ctx, target).is_none());
    ensure!(!is_unbound, InvalidValue, "no buffer is bound to the target");
    let object = which.resolve(ctx)?;
    let buffer = object.borrow();
    let (offset, size) = range.unwrap_or((0, buffer.size as isize));
    let (offset, size) = buffer.unmapped_range(offset, size)?;
    let texel = texel(ctx)?;
    let unit = texel.len() as u64;
    ensure!(
        offset % unit == 0 && size % unit == 0,
        InvalidValue,
        "the range is not in whole texels of {unit} bytes"
    );
    match &buffer.storage {
        Some(storage) if size > 0 => Ok(ctx.gpu.fill_buffer(storage, offset, size, &texel)?),
        _ => Ok(()),
    }
}

/// `glInvalidateBufferData`, or with a `range` of offset and size, `glInvalidateBufferSubData`.
pub fn invalidate(ctx: &mut Context, name: u32, range: Option<(isize, isize)>) -> Result<()> {
    let object = super::lookup(ctx, name).map_err(|cause| error!(InvalidValue, "{cause}"))?;
    let buffer = object.borrow();
    let (offset, size) = range.unwrap_or((0, buffer.size as isize));
    let (_, size) = buffer.unmapped_range(offset, size)?;
    match &buffer.storage {
        Some(storage) if size == buffer.size && buffer.mapped.is_none() => {
            Ok(ctx.gpu.invalidate_buffer(storage)?)
        }
        _ => Ok(()),
    }
}
