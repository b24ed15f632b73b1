//! The draw commands that read their parameters from memory.

use verglas_vulkan as vulkan;

use super::arrays;
use super::commands::submit_each;
use super::indices::Indices;
use super::request::{Draw, Instances, indexing};
use crate::commands::primitive::{self, IndexType, Mode};
use crate::commands::{batch, selection};
use crate::objects::buffer::{self, Target};
use crate::objects::transform_feedback;
use crate::objects::vertex::{self, Slot};
use crate::prelude::*;
use crate::resolve::{Overrides, vertex_input};

/// The storage of the buffer bound to `target`, which must hold `size` bytes at `offset`.
fn parameters(ctx: &Context, target: Target, offset: u64, size: u64) -> Result<Option<vulkan::Buffer>> {
    let name = EnumName(target.to_gl());
    let Some(buffer) = buffer::bound(ctx, target) else {
        bail!(InvalidOperation, "no buffer is bound to {name}")
    };
    let buffer = buffer.borrow();
    ensure!(!buffer.is_in_use_by_map(), InvalidOperation, "the buffer bound to {name} is mapped");
    ensure!(
        offset.saturating_add(size) <= buffer.size,
        InvalidOperation,
        "the parameters reach past the end of {name}"
    );
    Ok(buffer.storage.clone())
}

fn check_es(ctx: &Context) -> Result<()> {
    let array = &ctx.vertex.array;
    let is_in_buffers = Slot::each(array.enabled).all(|slot| array.source(slot).1.buffer.is_some());
    ensure!(
        array.name != 0 && is_in_buffers,
        InvalidOperation,
        "an indirect draw needs its arrays in an object's buffers"
    );
    let is_refused = !ctx.has_enum(gl::GEOMETRY_SHADER) && transform_feedback::is_capturing(ctx);
    ensure!(!is_refused, InvalidOperation, "transform feedback cannot capture an indirect draw");
    Ok(())
}

/// Every indirect draw. With `count_at`, an offset into the parameter buffer, `draws` is only the limit.
pub fn indirect(
    ctx: &mut Context,
    mode: Mode,
    ty: Option<IndexType>,
    start: Address,
    count_at: Option<isize>,
    draws: i32,
    stride: i32,
) -> Result<()> {
    let command_size = if ty.is_some() { 20 } else { 16 };
    let (mut draws, stride): (u32, u32) =
        (non_negative("drawcount", draws)?, non_negative("stride", stride)?);
    let offset = start.offset() as u64;
    ensure!(stride % 4 == 0, InvalidValue, "stride is not a multiple of 4");
    ensure!(
        offset.is_multiple_of(4) && count_at.unwrap_or(0) % 4 == 0,
        InvalidValue,
        "an offset is not a multiple of 4"
    );
    let stride = if stride == 0 { command_size } else { stride };
    let size =
        draws.checked_sub(1).map_or(0, |last| u64::from(last) * u64::from(stride) + u64::from(command_size));
    arrays::check(ctx, mode, indexing(ty))?;
    ensure!(
        ty.is_none() || vertex::index_buffer(ctx).is_some(),
        InvalidOperation,
        "there is no element array buffer"
    );
    if ctx.is_es() {
        check_es(ctx)?;
    }
    if ctx.is_compatibility() && count_at.is_none() && buffer::bound(ctx, Target::DrawIndirect).is_none() {
        return on_cpu(ctx, mode, ty, start.bytes(size as usize)?, draws, stride);
    }
    let commands = parameters(ctx, Target::DrawIndirect, offset, size)?;
    let count = match count_at {
        Some(at) => parameters(ctx, Target::Parameter, at as u64, 4)?.map(|buffer| (buffer, at as u64)),
        None => None,
    };
    let (true, Some(commands), 1..) =
        (primitive::should_draw(ctx, mode, indexing(ty), Overrides::NONE)?, commands, draws)
    else {
        return Ok(());
    };
    vertex_input::bind_arrays(ctx)?;

    let suits_device = !vertex_input::is_streaming(ctx)
        && !selection::is_active(ctx)
        && !arrays::needs_outline(ctx, &ctx.render.polygon, mode)
        && !batch::has_two_modes(ctx, mode)
        && stride >= command_size
        && (count.is_none() || ctx.can(Capability::DrawIndirectCount));
    if let Some(assembly) = arrays::native(ctx, mode, ty).filter(|_| suits_device) {
        if ty.is_none_or(|ty| arrays::bind_index_buffer(ctx, ty)) {
            let count = count.as_ref().map(|(buffer, at)| (buffer, *at));
            assembly.apply(ctx);
            primitive::await_pipeline(ctx)?;
            ctx.gpu.draw_indirect(ty.is_some(), &commands, offset, draws, stride, count)?;
        }
        return Ok(());
    }
    if let Some((buffer, at)) = count {
        draws = draws.min(ctx.gpu.read_buffer(&buffer, at, 4, bytemuck::pod_read_unaligned)?);
    }
    let bytes = ctx.gpu.read_buffer(&commands, offset, size, <[u8]>::to_vec)?;
    on_cpu(ctx, mode, ty, &bytes, draws, stride)
}

fn on_cpu(
    ctx: &mut Context,
    mode: Mode,
    ty: Option<IndexType>,
    commands: &[u8],
    draws: u32,
    stride: u32,
) -> Result<()> {
    submit_each(ctx, mode, indexing(ty), draws as usize, |index| {
        let word = |number: usize| -> u32 {
            bytemuck::pod_read_unaligned(&commands[index * stride as usize + 4 * number..][..4])
        };
        #[expect(unsafe_code)]
        let indices = ty.map(|ty| Indices {
            ty,
            // SAFETY: an indexed indirect draw has an index buffer, so the start is only used as a number.
            start: unsafe { Address::from_offset((word(2) as usize) << ty.shift()) },
        });
        // An indexed command has one more word before these two.
        let [base, first] = [2, 3].map(|number| word(number + usize::from(ty.is_some())));
        Ok(Draw {
            mode,
            count: word(0),
            base: base as i32,
            indices,
            instances: Instances { count: word(1), first },
        })
    })
}
