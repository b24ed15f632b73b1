//! Where each input of the vertex stage comes from. Those that read current values share one binding, with a stride
//! of zero.

use arrayvec::ArrayVec;
use verglas_reflect::Scalar;
use verglas_translator::fixed::POINT_SIZE_ATTRIBUTE;
use verglas_translator::{Attribute, VertexInput};
use verglas_vulkan::{Format, MAX_VERTEX_ATTRIBUTES, Recorder, VertexAttribute, VertexBinding};

use super::transfer::Route;
use crate::objects::vertex::{Slot, Words};
use crate::prelude::*;

pub(super) const WORDS: u32 = size_of::<Words>() as u32;

/// An input that an array supplies. Its binding's number is its position in the plan.
#[derive(Clone, Copy)]
pub(super) struct Feed {
    pub(super) input: VertexInput,
    pub(super) slot: Slot,
    /// The bits of that slot and of the binding that it reads.
    pub(super) sources: u64,
    pub(super) route: Route,
}

#[derive(Default)]
pub(in crate::resolve) struct Plan {
    pub(super) feeds: ArrayVec<Feed, MAX_VERTEX_ATTRIBUTES>,
    /// The inputs that read current values.
    pub(super) constants: ArrayVec<(VertexInput, Slot), MAX_VERTEX_ATTRIBUTES>,
    constant_binding: u32,
    /// The feeds come first, in both its lists.
    pub(super) layout: Layout,
    /// The attributes of the batch that this plan is for, or `None` if it is for arrays.
    pub(super) batch_slots: Option<u64>,
    /// Whether some array must be copied at each draw.
    pub(super) is_streaming: bool,
    /// The stage reads the position, and no array supplies it.
    pub(super) lacks_position: bool,
}

/// The groups that stay dirty until the vertices are bound. The draw that binds them sets the topology and the
/// index buffer too.
pub(in crate::resolve) const GROUPS: Dirty = INPUTS.union(Dirty::INDEX_BUFFER).union(Dirty::ASSEMBLY);
/// What the vertex stage's inputs depend on.
pub(crate) const INPUTS: Dirty =
    Dirty::VERTEX_ARRAYS.union(Dirty::SOME_ARRAYS).union(Dirty::DRAW_RULES).union(Dirty::CURRENT_VALUES);

/// The vertex input state under construction.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) attributes: ArrayVec<VertexAttribute, MAX_VERTEX_ATTRIBUTES>,
    pub(super) bindings: ArrayVec<VertexBinding, MAX_VERTEX_ATTRIBUTES>,
}

impl Layout {
    pub(super) fn add_binding(&mut self, stride: u32, divisor: u32) -> u32 {
        let binding = self.bindings.len() as u32;
        self.bindings.push(VertexBinding { binding, stride, divisor });
        binding
    }

    pub(super) fn add_attribute(&mut self, input: &VertexInput, binding: u32, format: Format, offset: u32) {
        self.attributes.push(VertexAttribute { location: input.location, binding, format, offset });
    }
}

impl Plan {
    /// A plan is large, so it is made in place.
    pub(super) fn restart(&mut self, batch_slots: Option<u64>) {
        self.feeds.clear();
        self.constants.clear();
        self.layout.attributes.clear();
        self.layout.bindings.clear();
        (self.batch_slots, self.is_streaming, self.lacks_position) = (batch_slots, false, false);
    }

    /// Adds the current values to the layout, and gives that to the recorder.
    pub(super) fn finish(&mut self, gpu: &mut Recorder) {
        if !self.constants.is_empty() {
            self.constant_binding = self.layout.add_binding(0, 0);
        }
        for ((input, _), position) in self.constants.iter().zip(0..) {
            self.layout.add_attribute(input, self.constant_binding, words_format(input), position * WORDS);
        }
        gpu.set_vertex_input(&self.layout.attributes, &self.layout.bindings);
    }
}

/// The format of four words, in the type that the input expects.
pub(super) fn words_format(input: &VertexInput) -> Format {
    match input.scalar {
        Scalar::Float => Format::R32G32B32A32_SFLOAT,
        Scalar::Int => Format::R32G32B32A32_SINT,
        _ => Format::R32G32B32A32_UINT,
    }
}

pub(super) fn slot_of(ctx: &Context, attribute: Attribute) -> Slot {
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

pub(super) fn bind_constants(ctx: &mut Context) -> Result<()> {
    let (plan, current) = (&ctx.resolve.plan, &ctx.vertex.current);
    if plan.constants.is_empty() {
        return Ok(());
    }
    let value = |(input, slot): &(VertexInput, Slot)| match slot.generic_index() {
        Some(index) if input.upper_half => current.upper_halves[index],
        _ => ctx.resolve.overrides.current_value(&ctx.fixed, current, *slot),
    };
    let slice = ctx.gpu.stream_elements(plan.constants.len() * WORDS as usize, WORDS, |out| {
        for (out, constant) in out.as_chunks_mut::<{ WORDS as usize }>().0.iter_mut().zip(&plan.constants) {
            *out = bytemuck::cast(value(constant));
        }
    })?;
    ctx.gpu.set_vertex_buffer(plan.constant_binding, &slice.buffer, slice.offset);
    Ok(())
}
