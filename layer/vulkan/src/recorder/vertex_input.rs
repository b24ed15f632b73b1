//! The vertex input state. It is kept in Vulkan's own structs too, so that a change to one array costs the
//! same however many there are.

use ash::vk;

use super::divisor::take_divided;
use super::{Dirty, Recorder};
use crate::batch::{Command, Span};
use crate::{Capability, MAX_VERTEX_ATTRIBUTES, MAX_VERTEX_BUFFERS, VertexAttribute, VertexBinding};

/// The arguments of `vkCmdSetVertexInputEXT`.
#[derive(Default)]
pub(super) struct Described {
    attributes: Vec<vk::VertexInputAttributeDescription2EXT<'static>>,
    bindings: Vec<vk::VertexInputBindingDescription2EXT<'static>>,
}

fn describe_attribute(attribute: &VertexAttribute) -> vk::VertexInputAttributeDescription2EXT<'static> {
    vk::VertexInputAttributeDescription2EXT::default()
        .location(attribute.location)
        .binding(attribute.binding)
        .format(attribute.format)
        .offset(attribute.offset)
}

fn describe_binding(source: &VertexBinding) -> vk::VertexInputBindingDescription2EXT<'static> {
    vk::VertexInputBindingDescription2EXT::default()
        .binding(source.binding)
        .stride(source.stride)
        .input_rate(source.rate())
        .divisor(source.divisor.max(1))
}

fn refill<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
    list.clear();
    list.extend(items);
}

impl Recorder {
    /// Must cover every input of the vertex stage.
    pub fn set_vertex_input(&mut self, attributes: &[VertexAttribute], bindings: &[VertexBinding]) {
        let (input, described) = (&mut self.state.vertex_input, &mut self.state.described);
        if input.attributes == attributes && input.bindings == bindings && self.state.divided.is_empty() {
            return;
        }
        if !self.state.divided.is_empty() {
            (self.bindings.repeated, self.bindings.vertex_dirty) = (Default::default(), !0);
        }
        refill(&mut input.attributes, attributes.iter().copied().take(MAX_VERTEX_ATTRIBUTES));
        refill(&mut input.bindings, bindings.iter().copied().take(MAX_VERTEX_BUFFERS));
        take_divided(input, self.device.adapter().details.max_divisor, &mut self.state.divided);
        refill(&mut described.attributes, input.attributes.iter().map(describe_attribute));
        refill(&mut described.bindings, input.bindings.iter().map(describe_binding));
        let bit = |source: &VertexBinding| 1u32.checked_shl(source.binding).unwrap_or(0);
        self.state.vertex_bindings = bindings.iter().map(bit).fold(0, |all, bit| all | bit);
        self.dirty |= Dirty::VERTEX_INPUT | Dirty::VERTEX_BUFFERS;
        if !self.state.divided.is_empty() {
            self.dirty |= Dirty::EMULATION;
        }
    }

    /// Gives the attribute at `index` another format and offset, and the binding at `index` another stride.
    /// Returns false if only [`Self::set_vertex_input`] can do that.
    #[inline]
    pub fn amend_vertex_input(&mut self, index: usize, format: vk::Format, offset: u32, stride: u32) -> bool {
        let (input, described) = (&mut self.state.vertex_input, &mut self.state.described);
        let (Some(attribute), Some(binding), true) =
            (input.attributes.get_mut(index), input.bindings.get_mut(index), self.state.divided.is_empty())
        else {
            return false;
        };
        (attribute.format, attribute.offset, binding.stride) = (format, offset, stride);
        let (attribute, binding) = (&mut described.attributes[index], &mut described.bindings[index]);
        (attribute.format, attribute.offset, binding.stride) = (format, offset, stride);
        self.dirty |= Dirty::VERTEX_INPUT;
        true
    }

    #[inline]
    pub(super) fn send_vertex_input(&mut self) {
        if self.device.has(Capability::DynamicVertexInput) {
            let Described { attributes, bindings } = &self.state.described;
            let operands = &mut self.batch.operands;
            let attributes = Span::of(&mut operands.attributes, attributes);
            let bindings = Span::of(&mut operands.bindings, bindings);
            self.record(Command::VertexInput { attributes, bindings });
        } else {
            let number = self.device.pipelines.intern(&self.state.vertex_input);
            self.set_key(|key| &mut key.input.vertex_input, number);
        }
    }
}
