//! Feeds the vertex stage's inputs.
//!
//! An input is read in place from a buffer where the device can do that. Client arrays, and formats or
//! alignments that the device lacks, are copied to the stream ring at each draw. Current values share one
//! binding with a stride of zero.

use std::ops::Range;

use arrayvec::ArrayVec;
use verglas_reflect::Scalar;
use verglas_translator::fixed::POINT_SIZE_ATTRIBUTE;
use verglas_translator::{Attribute, VertexInput};
use verglas_vulkan::{
    Format, FormatFeatureFlags, MAX_VERTEX_ATTRIBUTES, Recorder, Slice, VertexAttribute, VertexBinding,
};

use super::Vertices;
use crate::prelude::*;
use crate::program;
use crate::vertex::format::Class;
use crate::vertex::{self, Slot, Words};

const WORDS: u32 = size_of::<Words>() as u32;
/// No copy of an array is larger than this. A draw that asks for more has a wild index.
const MOST_STREAMED: u64 = 1 << 30;

/// How an array reaches the device.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    InPlace,
    /// Copied as one span, with whatever lies between its elements.
    Span,
    /// Copied element by element.
    Gather,
    /// Converted to four words an element.
    Convert,
}

/// An input that an array supplies. Its binding's number is its position in the plan.
#[derive(Clone, Copy)]
struct Feed {
    slot: Slot,
    upper_half: bool,
    route: Route,
    /// As the device sees the array.
    stride: u32,
}

/// Where each input of the vertex stage comes from.
#[derive(Default)]
pub(super) struct Plan {
    feeds: ArrayVec<Feed, MAX_VERTEX_ATTRIBUTES>,
    /// The current values that are read, each with whether it is an upper half.
    constants: ArrayVec<(Slot, bool), MAX_VERTEX_ATTRIBUTES>,
    constant_binding: u32,
    /// The attributes of the batch that this plan is for, or `None` if it is for arrays.
    batch_slots: Option<u64>,
    /// Whether some array must be copied at each draw.
    pub is_streaming: bool,
    /// The stage reads the position, and no array supplies it.
    pub lacks_position: bool,
}

/// The vertex input state under construction.
#[derive(Default)]
struct Layout {
    attributes: ArrayVec<VertexAttribute, MAX_VERTEX_ATTRIBUTES>,
    bindings: ArrayVec<VertexBinding, MAX_VERTEX_ATTRIBUTES>,
}

impl Layout {
    fn add_binding(&mut self, stride: u32, divisor: u32) -> u32 {
        let binding = self.bindings.len() as u32;
        self.bindings.push(VertexBinding { binding, stride, divisor });
        binding
    }

    fn add_attribute(&mut self, input: &VertexInput, binding: u32, format: Format, offset: u32) {
        self.attributes.push(VertexAttribute { location: input.location, binding, format, offset });
    }

    /// Gives the remaining inputs their current values, and the recorder the result.
    fn finish(mut self, ctx: &mut Context, constants: &[(VertexInput, Slot)]) {
        let plan = &mut ctx.draw.plan;
        plan.constants = constants.iter().map(|(input, slot)| (*slot, input.upper_half)).collect();
        if !constants.is_empty() {
            plan.constant_binding = self.add_binding(0, 0);
        }
        for ((input, _), position) in constants.iter().zip(0..) {
            self.add_attribute(input, plan.constant_binding, words_format(input), position * WORDS);
        }
        ctx.gpu.set_vertex_input(&self.attributes, &self.bindings);
    }
}

/// The format of four words, in the type that the input expects.
fn words_format(input: &VertexInput) -> Format {
    match input.scalar {
        Scalar::Float => Format::R32G32B32A32_SFLOAT,
        Scalar::Int => Format::R32G32B32A32_SINT,
        _ => Format::R32G32B32A32_UINT,
    }
}

fn slot_of(ctx: &Context, attribute: Attribute) -> Slot {
    match attribute {
        Attribute::Position => Slot::generic(0),
        Attribute::Normal => Slot::NORMAL,
        Attribute::Color => Slot::COLOR,
        Attribute::SecondaryColor => Slot::SECONDARY_COLOR,
        Attribute::FogCoord => Slot::FOG_COORD,
        Attribute::TexCoord(set) => Slot::tex_coord(set.into()),
        Attribute::Generic(index)
            if ctx.flavor == Flavor::Es1 && u32::from(index) == POINT_SIZE_ATTRIBUTE =>
        {
            Slot::POINT_SIZE
        }
        Attribute::Generic(index) => Slot::generic(index.into()),
    }
}

/// The array's own format, if the device can read it into this input. Vulkan wants the signedness to agree,
/// where GL leaves a mismatch undefined.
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
fn start_of(attribute: &vertex::Attribute, binding: &vertex::Binding) -> Address {
    binding.start.advanced(attribute.relative_offset as usize)
}

fn choose_route(ctx: &Context, slot: Slot, input: &VertexInput) -> (Feed, Format) {
    let (attribute, binding) = ctx.vertex.array.source(slot);
    let (size, alignment) = (attribute.format.size(), attribute.format.ty.size().min(4));
    let feed = |route, stride| Feed { slot, upper_half: input.upper_half, route, stride };
    let Some(format) = native_format(ctx, attribute.format, input) else {
        return (feed(Route::Convert, WORDS), words_format(input));
    };
    let has_good_stride = binding.stride % alignment == 0
        && binding.stride <= ctx.device.limits().core.max_vertex_input_binding_stride;
    let is_aligned = start_of(attribute, binding).offset().is_multiple_of(alignment as usize);
    let feed = match binding.buffer {
        Some(_) if has_good_stride && is_aligned => feed(Route::InPlace, binding.stride),
        None if has_good_stride && binding.stride <= 2 * size => feed(Route::Span, binding.stride),
        _ => feed(Route::Gather, size.next_multiple_of(4)),
    };
    (feed, format)
}

/// The array that supplies `slot`, if one is enabled and has something behind it.
fn supplier(ctx: &Context, slot: Slot) -> Result<Option<Slot>> {
    let array = &ctx.vertex.array;
    let enabled =
        if slot == Slot::generic(0) { array.position_slot() } else { array.is_enabled(slot).then_some(slot) };
    let Some(slot) = enabled else { return Ok(None) };
    let (_, binding) = array.source(slot);
    let Some(buffer) = &binding.buffer else { return Ok((!binding.start.is_null()).then_some(slot)) };
    let buffer = buffer.borrow();
    ensure!(
        !buffer.is_in_use_by_map(),
        InvalidOperation,
        "buffer {} holds a vertex array and is mapped",
        buffer.name
    );
    Ok(buffer.storage.is_some().then_some(slot))
}

fn plan_arrays(ctx: &mut Context) -> Result<()> {
    let mut layout = Layout::default();
    let mut feeds = ArrayVec::new();
    let mut constants = ArrayVec::<_, MAX_VERTEX_ATTRIBUTES>::new();
    let mut lacks_position = false;
    for input in program::vertex_inputs(ctx) {
        let slot = slot_of(ctx, input.attribute);
        let Some(slot) = supplier(ctx, slot)? else {
            lacks_position |= input.attribute == Attribute::Position;
            constants.push((*input, slot));
            continue;
        };
        let (feed, format) = choose_route(ctx, slot, input);
        let binding = layout.add_binding(feed.stride, ctx.vertex.array.source(slot).1.divisor);
        let offset = if input.upper_half && feed.route != Route::Convert { WORDS } else { 0 };
        layout.add_attribute(input, binding, format, offset);
        feeds.push(feed);
    }
    let plan = &mut ctx.draw.plan;
    plan.is_streaming = feeds.iter().any(|feed: &Feed| feed.route != Route::InPlace);
    (plan.feeds, plan.batch_slots, plan.lacks_position) = (feeds, None, lacks_position);
    layout.finish(ctx, &constants);
    Ok(())
}

fn bind_constants(ctx: &mut Context) -> Result<()> {
    let (plan, current) = (&ctx.draw.plan, &ctx.vertex.current);
    if plan.constants.is_empty() {
        return Ok(());
    }
    let value = |&(slot, upper_half): &(Slot, bool)| match slot.generic_index() {
        Some(index) if upper_half => current.upper_halves[index],
        _ => current.words[slot.index()],
    };
    let values: ArrayVec<Words, MAX_VERTEX_ATTRIBUTES> = plan.constants.iter().map(value).collect();
    let slice = ctx.gpu.stream(bytemuck::cast_slice(&values))?;
    ctx.gpu.set_vertex_buffer(plan.constant_binding, &slice.buffer, slice.offset);
    Ok(())
}

/// Follows changes to the arrays and the current values. If the plan streams, [`stream`] must come next.
pub(super) fn bind_arrays(ctx: &mut Context) -> Result<()> {
    let stale = ctx.draw.stale;
    if stale.intersects(Dirty::VERTEX_ARRAYS | Dirty::DRAW_RULES) || ctx.draw.plan.batch_slots.is_some() {
        plan_arrays(ctx)?;
        bind_constants(ctx)?;
        if !ctx.draw.plan.is_streaming {
            stream(ctx, 0..0, 0..0, 0)?;
        }
    } else if stale.contains(Dirty::CURRENT_VALUES) {
        bind_constants(ctx)?;
    }
    ctx.draw.stale &= Dirty::INDEX_BUFFER;
    Ok(())
}

/// Binds every array, copying those that need it for the given vertices and instances. The draw must then
/// number its vertices lower by `rebase`, which is at most the first vertex.
pub(super) fn stream(
    ctx: &mut Context,
    vertices: Range<u32>,
    instances: Range<u32>,
    rebase: u32,
) -> Result<()> {
    let Context { draw, vertex, gpu, .. } = ctx;
    for (feed, number) in draw.plan.feeds.iter().zip(0..) {
        let (attribute, binding) = vertex.array.source(feed.slot);
        let (elements, rebase) = match binding.divisor {
            0 => (vertices.clone(), rebase),
            divisor => (
                instances.start..instances.start.saturating_add((instances.len() as u32).div_ceil(divisor)),
                0,
            ),
        };
        let start = start_of(attribute, binding);
        let buffer = binding.buffer.as_ref().map(|buffer| buffer.borrow());
        let storage = buffer.as_ref().and_then(|buffer| buffer.storage.as_ref());
        if let (Route::InPlace, Some(storage)) = (feed.route, storage) {
            gpu.set_vertex_buffer(
                number,
                storage,
                start.offset() as u64 + u64::from(rebase) * u64::from(feed.stride),
            );
            continue;
        }
        let (stride, size) = (u64::from(binding.stride), u64::from(attribute.format.size()));
        let (skipped, span) =
            (u64::from(elements.start) * stride, (elements.len() as u64).saturating_sub(1) * stride + size);
        let copy =
            Transfer { feed, format: attribute.format, from_stride: stride as usize, elements, rebase };
        let slice = match storage {
            Some(storage) => {
                let offset = (start.offset() as u64 + skipped).min(storage.size());
                let bytes =
                    gpu.read_buffer(storage, offset, span.min(storage.size() - offset), <[u8]>::to_vec)?;
                copy.run(gpu, &bytes)?
            }
            None => copy.run(gpu, start.advanced(skipped as usize).bytes(span as usize)?)?,
        };
        gpu.set_vertex_buffer(number, &slice.buffer, slice.offset);
    }
    Ok(())
}

/// A copy of some elements of an array to the stream ring.
struct Transfer<'a> {
    feed: &'a Feed,
    format: vertex::format::Format,
    from_stride: usize,
    elements: Range<u32>,
    /// The element that the copy's first byte stands for.
    rebase: u32,
}

impl Transfer<'_> {
    /// `source` starts at the first of the elements. Those that it is too short for become zeros.
    fn run(self, gpu: &mut Recorder, source: &[u8]) -> Result<Slice> {
        let (stride, size) = (self.feed.stride as usize, self.format.size() as usize);
        let total = u64::from(self.elements.end - self.rebase) * stride as u64 + size as u64;
        ensure!(total <= MOST_STREAMED, OutOfMemory, "the draw would copy {total} bytes of one array");
        let gap = (self.elements.start - self.rebase) as usize * stride;
        Ok(gpu.stream_with(total as usize, |out| {
            let out = &mut out[gap..];
            match (self.feed.route, size) {
                (Route::Span, _) => out[..source.len()].copy_from_slice(source),
                (Route::Convert, _) => self.each(source, out, |from, to| {
                    to.copy_from_slice(bytemuck::bytes_of(&self.format.decode(from, self.feed.upper_half)));
                }),
                // The usual sizes are spelt out, so that each copy is a move and not a call.
                (_, 4) => self.each(source, out, |from, to| to[..4].copy_from_slice(&from[..4])),
                (_, 8) => self.each(source, out, |from, to| to[..8].copy_from_slice(&from[..8])),
                (_, 12) => self.each(source, out, |from, to| to[..12].copy_from_slice(&from[..12])),
                _ => self.each(source, out, |from, to| to[..size].copy_from_slice(from)),
            }
        })?)
    }

    #[inline]
    fn each(&self, source: &[u8], out: &mut [u8], copy: impl Fn(&[u8], &mut [u8])) {
        let size = self.format.size() as usize;
        for (index, to) in
            out.chunks_exact_mut(self.feed.stride as usize).take(self.elements.len()).enumerate()
        {
            match source.get(index * self.from_stride..index * self.from_stride + size) {
                Some(from) => copy(from, to),
                None => to.fill(0),
            }
        }
    }
}

/// Feeds the inputs from a batch, whose bytes are at `place`.
pub(super) fn bind_batch(ctx: &mut Context, vertices: &Vertices, place: &Slice) -> Result<()> {
    let is_new =
        ctx.draw.stale.contains(Dirty::VERTEX_ARRAYS) || ctx.draw.plan.batch_slots != Some(vertices.slots());
    if is_new {
        let mut layout = Layout::default();
        let mut constants = ArrayVec::<_, MAX_VERTEX_ATTRIBUTES>::new();
        let binding = layout.add_binding(vertices.stride(), 0);
        for input in program::vertex_inputs(ctx) {
            let slot = slot_of(ctx, input.attribute);
            let carried = match slot.generic_index() {
                Some(0) => Slot::POSITION,
                Some(index) if vertices.carries(Slot::material(index)) => Slot::material(index),
                _ => slot,
            };
            if vertices.carries(carried) && !input.upper_half {
                layout.add_attribute(
                    input,
                    binding,
                    words_format(input),
                    vertices.column(carried) as u32 * WORDS,
                );
            } else {
                constants.push((*input, slot));
            }
        }
        ctx.draw.plan.batch_slots = Some(vertices.slots());
        layout.finish(ctx, &constants);
    }
    if is_new || ctx.draw.stale.contains(Dirty::CURRENT_VALUES) {
        bind_constants(ctx)?;
    }
    ctx.draw.stale &= Dirty::INDEX_BUFFER;
    ctx.gpu.set_vertex_buffer(0, &place.buffer, place.offset);
    Ok(())
}
