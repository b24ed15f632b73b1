//! The state of one vertex array object.

use super::Slot;
use super::format::Format;
use crate::objects::buffer::Buffer;
use crate::objects::debug::Label;
use crate::prelude::*;

/// How one attribute is read from its binding.
#[derive(Clone, Copy)]
pub(crate) struct Attribute {
    pub format: Format,
    pub relative_offset: u32,
    /// Bindings are numbered as attributes are.
    pub binding: Slot,
    /// As they were given to a `gl*Pointer` command, for queries.
    pub stride: u32,
    pub pointer: Address,
}

/// Where elements lie.
#[derive(Clone, Default)]
pub(crate) struct Binding {
    pub buffer: Option<Object<Buffer>>,
    /// An offset into the buffer, or with none, client memory.
    pub start: Address,
    pub stride: u32,
    pub divisor: u32,
}

impl Binding {
    /// Whether there is anything behind it.
    #[inline]
    pub fn is_set(&self) -> bool {
        self.buffer.as_ref().map_or(!self.start.is_null(), |buffer| buffer.borrow().storage.is_some())
    }
}

#[derive(Clone)]
pub(crate) struct VertexArray {
    pub name: u32,
    pub label: Label,
    /// A bit for each [`Slot`].
    pub enabled: u32,
    pub attributes: [Attribute; Slot::ARRAY_COUNT],
    pub bindings: [Binding; Slot::ARRAY_COUNT],
    /// The element array buffer. While the object is bound, the buffer topic holds that instead.
    pub(super) parked_index_buffer: Option<Object<Buffer>>,
}

impl Default for VertexArray {
    fn default() -> Self {
        let mut slots = Slot::each(u32::MAX);
        let attributes = [(); Slot::ARRAY_COUNT].map(|()| {
            let binding = slots.next().unwrap_or(Slot::POSITION);
            Attribute {
                format: Format::initial(binding),
                relative_offset: 0,
                binding,
                stride: 0,
                pointer: Address::NULL,
            }
        });
        let bindings =
            attributes.map(|attribute| Binding { stride: attribute.format.size(), ..Binding::default() });
        Self { name: 0, label: Label::default(), enabled: 0, attributes, bindings, parked_index_buffer: None }
    }
}

impl VertexArray {
    pub fn is_enabled(&self, slot: Slot) -> bool {
        u64::from(self.enabled) & slot.bit() != 0
    }

    pub fn source(&self, slot: Slot) -> (&Attribute, &Binding) {
        let attribute = &self.attributes[slot.index()];
        (attribute, &self.bindings[attribute.binding.index()])
    }

    /// The array that supplies positions. Generic attribute 0 stands for them, and wins.
    pub fn position_slot(&self) -> Option<Slot> {
        [Slot::generic(0), Slot::POSITION].into_iter().find(|&slot| self.is_enabled(slot))
    }

    /// A bit for each enabled array that cannot be the position.
    pub fn slots_besides_position(&self) -> u64 {
        u64::from(self.enabled) & !(Slot::POSITION.bit() | Slot::generic(0).bit())
    }

    /// Lets go of a buffer that is being deleted.
    pub fn detach(&mut self, buffer: &Object<Buffer>) {
        for binding in &mut self.bindings {
            if binding.buffer.take_if(|bound| std::rc::Rc::ptr_eq(bound, buffer)).is_some() {
                // The offset must not be taken for an address in client memory.
                binding.start = Address::NULL;
            }
        }
    }
}
