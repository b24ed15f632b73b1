//! Instance divisors that the device lacks: the CPU repeats each element, and the copy advances by one.

use super::{Dirty, Recorder};
use crate::pipeline::VertexInput;
use crate::{Error, Result, VertexBinding, format};

/// A binding as the caller gave it, and the size of an element in its copy.
#[derive(Clone, Copy)]
pub(super) struct Divided {
    source: VertexBinding,
    size: u32,
}

impl VertexInput {
    /// How many bytes a binding's attributes reach from the start of an element.
    pub(super) fn element_size(&self, source: &VertexBinding) -> u32 {
        let attributes = self.attributes.iter().filter(|attribute| attribute.binding == source.binding);
        let ends = attributes.filter_map(|each| Some(each.offset + format::block(each.format)?.bytes));
        ends.max().unwrap_or(0)
    }
}

/// Points the bindings whose divisor is above `most` at copies, and lists them.
pub(super) fn take_divided(input: &mut VertexInput, most: u32, divided: &mut Vec<Divided>) {
    divided.clear();
    for index in 0..input.bindings.len() {
        if input.bindings[index].divisor <= most {
            continue;
        }
        let size = input.element_size(&input.bindings[index]).max(1).next_multiple_of(4);
        let binding = &mut input.bindings[index];
        divided.push(Divided { source: *binding, size });
        (binding.stride, binding.divisor) = (size, 1);
    }
}

impl Recorder {
    /// Makes the copies that a draw of these instances reads.
    pub(super) fn repeat_elements(&mut self, first_instance: u32, instances: u32) -> Result<()> {
        for index in 0..self.state.divided.len() {
            let Divided { source, size } = self.state.divided[index];
            let Some(Some((buffer, offset))) = self.bindings.vertices.get(source.binding as usize).cloned()
            else {
                continue;
            };
            let (first, stride, size) =
                (u64::from(first_instance), u64::from(source.stride), u64::from(size));
            let start = offset.saturating_add(first * stride).min(buffer.size());
            let length = (u64::from(instances / source.divisor) * stride + size).min(buffer.size() - start);
            let elements = self.read_buffer(&buffer, start, length, <[u8]>::to_vec)?;
            let total =
                usize::try_from((first + u64::from(instances)) * size).map_err(|_| Error::OutOfMemory)?;
            let copy = self.stream_with(total, |copy| {
                copy.fill(0);
                for (instance, to) in (0..).zip(copy.chunks_exact_mut(size as usize).skip(first as usize)) {
                    let at = (u64::from(instance / source.divisor) * stride).min(length) as usize;
                    to.iter_mut().zip(&elements[at..]).for_each(|(to, from)| *to = *from);
                }
            })?;
            self.bindings.repeated[source.binding as usize] = Some((copy.buffer, copy.offset));
            self.bindings.vertex_dirty |= 1 << source.binding;
            self.dirty |= Dirty::VERTEX_BUFFERS;
        }
        Ok(())
    }
}
