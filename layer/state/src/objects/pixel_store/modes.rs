//! `glPixelStore`.

use verglas_formats::PixelStore;

use super::State;
use crate::objects::buffer::{self, Buffer, Target};
use crate::prelude::*;

enum Mode<'a> {
    Flag(&'a mut bool),
    Count(&'a mut u32),
    Alignment(&'a mut u32),
}

fn mode(state: &mut State, name: u32) -> Option<Mode<'_>> {
    use Mode::{Alignment, Count, Flag};
    let State { pack, unpack, .. } = state;
    Some(match name {
        gl::PACK_SWAP_BYTES => Flag(&mut pack.swap_bytes),
        gl::PACK_LSB_FIRST => Flag(&mut pack.lsb_first),
        gl::PACK_INVERT_MESA | gl::PACK_REVERSE_ROW_ORDER_ANGLE => Flag(&mut pack.invert),
        gl::PACK_ALIGNMENT => Alignment(&mut pack.alignment),
        gl::PACK_ROW_LENGTH => Count(&mut pack.row_length),
        gl::PACK_IMAGE_HEIGHT => Count(&mut pack.image_height),
        gl::PACK_SKIP_PIXELS => Count(&mut pack.skip[0]),
        gl::PACK_SKIP_ROWS => Count(&mut pack.skip[1]),
        gl::PACK_SKIP_IMAGES => Count(&mut pack.skip[2]),
        gl::PACK_COMPRESSED_BLOCK_WIDTH => Count(&mut pack.compressed_block[0]),
        gl::PACK_COMPRESSED_BLOCK_HEIGHT => Count(&mut pack.compressed_block[1]),
        gl::PACK_COMPRESSED_BLOCK_DEPTH => Count(&mut pack.compressed_block[2]),
        gl::PACK_COMPRESSED_BLOCK_SIZE => Count(&mut pack.compressed_block_bytes),
        gl::UNPACK_SWAP_BYTES => Flag(&mut unpack.swap_bytes),
        gl::UNPACK_LSB_FIRST => Flag(&mut unpack.lsb_first),
        gl::UNPACK_ALIGNMENT => Alignment(&mut unpack.alignment),
        gl::UNPACK_ROW_LENGTH => Count(&mut unpack.row_length),
        gl::UNPACK_IMAGE_HEIGHT => Count(&mut unpack.image_height),
        gl::UNPACK_SKIP_PIXELS => Count(&mut unpack.skip[0]),
        gl::UNPACK_SKIP_ROWS => Count(&mut unpack.skip[1]),
        gl::UNPACK_SKIP_IMAGES => Count(&mut unpack.skip[2]),
        gl::UNPACK_COMPRESSED_BLOCK_WIDTH => Count(&mut unpack.compressed_block[0]),
        gl::UNPACK_COMPRESSED_BLOCK_HEIGHT => Count(&mut unpack.compressed_block[1]),
        gl::UNPACK_COMPRESSED_BLOCK_DEPTH => Count(&mut unpack.compressed_block[2]),
        gl::UNPACK_COMPRESSED_BLOCK_SIZE => Count(&mut unpack.compressed_block_bytes),
        _ => return None,
    })
}

pub fn set_mode(ctx: &mut Context, name: u32, value: Parameter) -> Result<()> {
    let is_known = ctx.has_enum(name);
    match mode(&mut ctx.pixel_store, name).filter(|_| is_known) {
        Some(Mode::Flag(flag)) => *flag = value.boolean()?,
        Some(Mode::Count(count)) => *count = non_negative("param", value.int()?)?,
        Some(Mode::Alignment(alignment)) => {
            let value = value.int()?;
            ensure!(
                matches!(value, 1 | 2 | 4 | 8),
                InvalidValue,
                "an alignment of {value} is not 1, 2, 4 or 8"
            );
            *alignment = value as u32;
        }
        None => bail!(InvalidEnum, "pname is {}, which is not a pixel storage mode", EnumName(name)),
    }
    Ok(())
}

pub(super) fn value(ctx: &mut Context, name: u32) -> Option<Value> {
    Some(match mode(&mut ctx.pixel_store, name)? {
        Mode::Flag(flag) => (*flag).into(),
        Mode::Count(count) | Mode::Alignment(count) => (*count).into(),
    })
}

/// What `GL_CLIENT_PIXEL_STORE_BIT` covers.
#[derive(Clone, Default)]
pub(crate) struct Saved {
    pack: PixelStore,
    unpack: PixelStore,
    buffers: [Option<Object<Buffer>>; 2],
}

const BUFFER_TARGETS: [Target; 2] = [Target::PixelPack, Target::PixelUnpack];

pub(crate) fn save(ctx: &Context) -> Saved {
    let buffers = BUFFER_TARGETS.map(|target| buffer::bound(ctx, target).cloned());
    Saved { pack: ctx.pixel_store.pack, unpack: ctx.pixel_store.unpack, buffers }
}

pub(crate) fn restore(ctx: &mut Context, saved: Saved) {
    ctx.pixel_store.pack = saved.pack;
    ctx.pixel_store.unpack = saved.unpack;
    for (target, buffer) in BUFFER_TARGETS.into_iter().zip(saved.buffers) {
        buffer::set_bound(ctx, target, buffer);
    }
}
