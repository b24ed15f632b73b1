//! `glCopyImageSubData`.

use verglas_formats::{Aspect, InternalFormat, Size, ViewClass};
use verglas_vulkan::Region;

use crate::objects::texture::Surface;
use crate::objects::texture::part::{self, is_on_blocks};
use crate::objects::texture::target::checked_size;
use crate::prelude::*;

/// One end of a copy: a name, a target, a level and an offset.
pub struct Corner(pub u32, pub u32, pub i32, pub [i32; 3]);

fn find(ctx: &mut Context, &Corner(name, token, level, _): &Corner) -> Result<Surface> {
    if token == gl::RENDERBUFFER {
        let renderbuffers = &ctx.shared.framebuffers.borrow().renderbuffers;
        ensure!(renderbuffers.is_taken(name), InvalidValue, "{name} is not a renderbuffer's name");
        let plane = renderbuffers.get(name).and_then(|renderbuffer| renderbuffer.borrow().plane());
        let surface =
            Surface::from(plane.ok_or_else(|| error!(InvalidOperation, "the renderbuffer has no storage"))?);
        ensure!(level == 0, InvalidValue, "the image has no level {level}");
        return Ok(surface);
    }
    part::whole_level(ctx, name, token, level)
}

fn block_size(surface: &Surface) -> Size {
    surface.format.internal.codec.map_or([1; 3], |codec| [codec.block_size()[0], codec.block_size()[1], 1])
}

fn are_compatible(a: &InternalFormat, b: &InternalFormat) -> bool {
    let texel_holds_block = |plain: &InternalFormat, compressed: &InternalFormat| {
        compressed
            .codec
            .is_some_and(|codec| plain.view_class() == Some(ViewClass::Bits(codec.block_bytes() as u32 * 8)))
    };
    // An unsized format stands for the sized one that it is stored as.
    let are_twins = a.base == b.base && a.storage == b.storage && a.codec == b.codec;
    are_twins || a.can_view(b) || texel_holds_block(a, b) || texel_holds_block(b, a)
}

/// Checks a box that is counted in whole blocks of size `block`. The last may overhang the level, and is cut off there.
fn region(surface: &Surface, offset: [i32; 3], extent: Size, block: Size) -> Result<Region> {
    let offset = checked_size(&offset)?;

    let is_inside = |axis: usize| {
        offset[axis]
            .checked_add(extent[axis])
            .is_some_and(|end| end <= surface.size[axis].next_multiple_of(block[axis]))
    };
    ensure!((0..3).all(is_inside), InvalidValue, "the region is not within the image");
    let extent =
        std::array::from_fn(|axis| extent[axis].min(surface.size[axis].saturating_sub(offset[axis])));
    ensure!(
        is_on_blocks(surface.format, offset, extent, surface.size),
        InvalidValue,
        "the region cuts through blocks"
    );
    Ok(surface.region(offset, extent))
}

pub fn copy_between(ctx: &mut Context, from: Corner, to: Corner, size: [i32; 3]) -> Result<()> {
    let (source, target) = (find(ctx, &from)?, find(ctx, &to)?);
    let extent = checked_size(&size)?;
    let (source_block, target_block) = (block_size(&source), block_size(&target));
    let converted = std::array::from_fn(|axis| {
        extent[axis].div_ceil(source_block[axis]).saturating_mul(target_block[axis])
    });
    let from = region(&source, from.3, extent, [1; 3])?;
    let to = region(&target, to.3, converted, target_block)?;
    let [own, other] = [&source, &target].map(|surface| surface.format.internal);
    ensure!(
        are_compatible(own, other),
        InvalidOperation,
        "{} and {} do not go together",
        EnumName(own.gl),
        EnumName(other.gl)
    );
    ensure!(
        source.image.desc().samples == target.image.desc().samples,
        InvalidOperation,
        "the sample counts differ"
    );
    if extent.contains(&0) {
        return Ok(());
    }
    let [own, other] = [source.format, target.format].map(|format| match format.internal.codec {
        Some(codec) => codec.block_bytes(),
        None => format.storage.block_bytes(Aspect::Color),
    });
    ensure!(own == other, InvalidOperation, "the device stores the two formats in texels of different sizes");
    if source.format.is_decoded() || target.format.is_decoded() {
        let blocks = source.read_blocks(ctx, &from)?.into_vec()?;
        return target.write_blocks(ctx, &to, &blocks);
    }
    Ok(ctx.gpu.copy_image(&source.image, &from, &target.image, to.level, to.offset)?)
}
