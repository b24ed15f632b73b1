//! Feeds the vertex stage from arrays.
//!
//! An input is read in place from a buffer where the device can do that. Client arrays, and formats or
//! alignments that the device lacks, are copied to the stream ring at each draw.

use std::ops::Range;

use verglas_reflect::Scalar;
use verglas_translator::{Attribute, VertexInput};
use verglas_vulkan::{Format, FormatFeatureFlags, VertexAttribute, VertexBinding};

use super::plan::{Feed, GROUPS, WORDS, bind_constants, slot_of, words_format};
use super::transfer::{Route, Transfer};
use crate::objects::vertex::format::Class;
use crate::objects::vertex::{self, Slot};
use crate::prelude::*;
use crate::resolve::shaders;

/// What can change the plan for arrays.
const ARRAYS: Dirty = Dirty::VERTEX_ARRAYS.union(Dirty::DRAW_RULES);

/// The array's own format, if the device can read it into this input. Vulkan wants the signedness to agree,
/// where GL leaves a mismatch undefined.
#[inline(always)]
fn native_format(ctx: &Context, format: vertex::format::Format, input: &VertexInput) -> Option<Format> {
    let agrees = match (format.class, input.scalar) {
        (Class::Scaled | Class::Normalized, Scalar::Float) | (Class::Double, Scalar::Double) => true,
        (Class::Integer, Scalar::Int | Scalar::Uint) => {
            format.ty.is_unsigned() == (input.scalar == Scalar::Uint)
        }
        _ => false,
    };
    let is_readable =
        |native: &Format| ctx.device.format(*native).buffer.contains(FormatFeatureFlags::VERTEX_BUFFER);
    format.vulkan(input.upper_half).filter(|_| agrees).filter(is_readable)
}

/// Where the first element's bytes for a feed start, in its buffer or in client memory.
#[expect(unsafe_code)]
fn start_of(attribute: &vertex::Attribute, binding: &vertex::Binding) -> Address {
    let relative = attribute.relative_offset as usize;
    match binding.buffer {
        // SAFETY: with a buffer the start is only ever used as a number.
        Some(_) => unsafe { Address::from_offset(binding.start.offset().wrapping_add(relative)) },
        None => binding.start.advanced(relative),
    }
}

/// How an array reaches an input, and what the device is told of it.
struct Description {
    route: Route,
    attribute: VertexAttribute,
    binding: VertexBinding,
}

/// Describes the array of `slot` as the binding called `number`.
#[inline(always)]
fn describe(ctx: &Context, slot: Slot, input: &VertexInput, number: u32) -> Description {
    let (attribute, binding) = ctx.vertex.array.source(slot);
    let (size, alignment) = (attribute.format.size(), attribute.format.ty.size().min(4));
    let has_good_stride = binding.stride & (alignment - 1) == 0
        && binding.stride <= ctx.device.limits().core.max_vertex_input_binding_stride;
    let is_aligned = start_of(attribute, binding).offset() & (alignment as usize - 1) == 0;
    let native = native_format(ctx, attribute.format, input);
    let (route, stride) = match binding.buffer {
        _ if native.is_none() => (Route::Convert, WORDS),
        Some(_) if has_good_stride && is_aligned => (Route::InPlace, binding.stride),
        None if has_good_stride && binding.stride <= 2 * size => (Route::Span, binding.stride),
        _ => (Route::Gather, size.next_multiple_of(4)),
    };
    let attribute = VertexAttribute {
        location: input.location,
        binding: number,
        format: native.unwrap_or_else(|| words_format(input)),
        offset: if input.upper_half && route != Route::Convert { WORDS } else { 0 },
    };
    Description {
        route,
        attribute,
        binding: VertexBinding { binding: number, stride, divisor: binding.divisor },
    }
}

/// The array that supplies `slot`, if one is enabled and has something behind it.
#[inline(always)]
fn supplier(ctx: &Context, slot: Slot) -> Result<Option<Slot>> {
    let array = &ctx.vertex.array;
    let enabled =
        if slot == Slot::generic(0) { array.position_slot() } else { array.is_enabled(slot).then_some(slot) };
    let Some(slot) = enabled else { return Ok(None) };
    let (_, binding) = array.source(slot);
    if let Some(buffer) = binding.buffer.as_ref().map(|buffer| buffer.borrow()) {
        let name = buffer.name;
        ensure!(
            !buffer.is_in_use_by_map(),
            InvalidOperation,
            "buffer {name} holds a vertex array and is mapped"
        );
    }
    Ok(binding.is_set().then_some(slot))
}

#[inline(never)]
fn plan_arrays(ctx: &mut Context) -> Result<()> {
    ctx.resolve.plan.restart(None);
    for number in 0..shaders::vertex_inputs(ctx).len() {
        let input = shaders::vertex_inputs(ctx)[number];
        let slot = slot_of(ctx, input.attribute);
        let Some(slot) = supplier(ctx, slot)? else {
            ctx.resolve.plan.lacks_position |= input.attribute == Attribute::Position;
            ctx.resolve.plan.constants.push((input, slot));
            continue;
        };
        let Description { route, attribute, binding } =
            describe(ctx, slot, &input, ctx.resolve.plan.feeds.len() as u32);
        let sources = slot.bit() | ctx.vertex.array.source(slot).0.binding.bit();
        let plan = &mut ctx.resolve.plan;
        plan.layout.attributes.push(attribute);
        plan.layout.bindings.push(binding);
        plan.feeds.push(Feed { input, slot, sources, route });
        plan.is_streaming |= route != Route::InPlace;
    }
    ctx.resolve.plan.finish(&mut ctx.gpu);
    Ok(())
}

/// Follows the arrays in `moved` alone. Returns false if one of them needs another route, and so a new plan.
#[inline]
fn amend_plan(ctx: &mut Context, moved: u64) -> Result<bool> {
    let mut next = 0;
    while let Some(skipped) = ctx.resolve.plan.feeds[next..].iter().position(|feed| feed.sources & moved != 0)
    {
        let number = next + skipped;
        next = number + 1;
        let Feed { ref input, slot, route, .. } = ctx.resolve.plan.feeds[number];
        let Description { route: new_route, attribute, binding } = describe(ctx, slot, input, number as u32);
        if new_route != route || supplier(ctx, slot)? != Some(slot) {
            return Ok(false);
        }
        let layout = &mut ctx.resolve.plan.layout;
        let (known, stride) = (&mut layout.attributes[number], &mut layout.bindings[number].stride);
        if (known.format, known.offset, *stride) != (attribute.format, attribute.offset, binding.stride) {
            (*known, *stride) = (attribute, binding.stride);
            if !ctx.gpu.amend_vertex_input(number, attribute.format, attribute.offset, binding.stride) {
                return Ok(false);
            }
        }
        if !ctx.resolve.plan.is_streaming {
            bind_feed(ctx, number, 0..0, 0)?;
        }
    }
    Ok(true)
}

/// Whether some array must be copied at each draw, by [`stream`].
#[inline]
pub(crate) fn is_streaming(ctx: &Context) -> bool {
    ctx.resolve.plan.is_streaming
}

/// Whether the vertex stage reads the position and no array supplies it, so that nothing is drawn.
#[inline]
pub(crate) fn lacks_position(ctx: &Context) -> bool {
    ctx.resolve.plan.lacks_position
}

/// Follows changes to the arrays and the current values. If the plan streams, [`stream`] must come next.
#[inline]
pub(crate) fn bind_arrays(ctx: &mut Context) -> Result<()> {
    // A plan that fails is left half made.
    follow_arrays(ctx).inspect_err(|_| ctx.dirty |= Dirty::VERTEX_ARRAYS)?;
    ctx.dirty.clear(GROUPS);
    Ok(())
}

#[inline]
fn follow_arrays(ctx: &mut Context) -> Result<()> {
    let moved = ctx.dirty.arrays();
    let is_new = ctx.dirty.intersects(ARRAYS)
        || ctx.resolve.plan.batch_slots.is_some()
        || moved != 0 && !amend_plan(ctx, moved)?;
    if is_new {
        plan_arrays(ctx)?;
        if !ctx.resolve.plan.is_streaming {
            stream(ctx, 0..0, 0..0, 0)?;
        }
    }
    if is_new || ctx.dirty.contains(Dirty::CURRENT_VALUES) {
        bind_constants(ctx)?;
    }
    Ok(())
}

/// Binds every array, copying those that need it for the given vertices and instances. The draw must then
/// number its vertices lower by `rebase`, which is at most the first vertex.
pub(crate) fn stream(
    ctx: &mut Context,
    vertices: Range<u32>,
    instances: Range<u32>,
    rebase: u32,
) -> Result<()> {
    (0..ctx.resolve.plan.feeds.len()).try_for_each(|number| {
        match ctx.resolve.plan.layout.bindings[number].divisor {
            0 => bind_feed(ctx, number, vertices.clone(), rebase),
            divisor => {
                let end = instances.start.saturating_add((instances.len() as u32).div_ceil(divisor));
                bind_feed(ctx, number, instances.start..end, 0)
            }
        }
    })
}

/// Binds one array so that element `rebase` comes first, copying `elements` if it needs that.
#[inline(always)]
fn bind_feed(ctx: &mut Context, number: usize, elements: Range<u32>, rebase: u32) -> Result<()> {
    let Feed { slot, route, .. } = ctx.resolve.plan.feeds[number];
    let (attribute, binding) = ctx.vertex.array.source(slot);
    if let (Route::InPlace, Some(buffer)) = (route, &binding.buffer)
        && let Some(storage) = &buffer.borrow().storage
    {
        let skipped = u64::from(rebase) * u64::from(binding.stride);
        let offset = (start_of(attribute, binding).offset() as u64).saturating_add(skipped);
        ctx.gpu.set_vertex_buffer(number as u32, storage, offset);
        return Ok(());
    }
    bind_copy(ctx, number, elements, rebase)
}

fn bind_copy(ctx: &mut Context, number: usize, elements: Range<u32>, rebase: u32) -> Result<()> {
    let (plan, vertex, gpu) = (&ctx.resolve.plan, &ctx.vertex, &mut ctx.gpu);
    let Feed { input, slot, route, .. } = plan.feeds[number];
    let (attribute, binding) = vertex.array.source(slot);
    let (start, stride) = (start_of(attribute, binding), u64::from(binding.stride));
    let buffer = binding.buffer.as_ref().map(|buffer| buffer.borrow());
    let storage = buffer.as_ref().and_then(|buffer| buffer.storage.as_ref());
    let skipped = u64::from(elements.start) * stride;
    let span = (elements.len() as u64).saturating_sub(1) * stride + u64::from(attribute.format.size());
    let copy = Transfer {
        route,
        format: attribute.format,
        upper_half: input.upper_half,
        from_stride: stride as usize,
        to_stride: plan.layout.bindings[number].stride as usize,
        elements,
        rebase,
    };
    let slice = match storage {
        Some(storage) => {
            let offset = (start.offset() as u64).saturating_add(skipped).min(storage.size());
            let bytes =
                gpu.read_buffer_often(storage, offset, span.min(storage.size() - offset), <[u8]>::to_vec)?;
            copy.run(gpu, &bytes)?
        }
        None => copy.run(gpu, start.advanced(skipped as usize).bytes(span as usize)?)?,
    };
    gpu.set_vertex_buffer(number as u32, &slice.buffer, slice.offset);
    Ok(())
}
