//! Binds the textures, images and buffers that a selection's uniforms and blocks point at.

use verglas_reflect::{Dimension, Scalar, Texture};
use verglas_translator::{Descriptor, DescriptorKind};

use verglas_vulkan::Recorder;

use super::Selection;
use super::variant::SamplerMasks;
use crate::buffer::Binding;
use crate::prelude::*;
use crate::program::linked::Linked;
use crate::texture::{self, Kind, Target};

/// The dirty bit that calls for binding a kind of descriptor again.
pub(super) fn cause(kind: DescriptorKind) -> Dirty {
    match kind {
        DescriptorKind::DefaultBlock => Dirty::empty(),
        DescriptorKind::Sampler => Dirty::TEXTURES,
        DescriptorKind::Image => Dirty::IMAGES,
        DescriptorKind::UniformBlock | DescriptorKind::StorageBlock | DescriptorKind::AtomicBuffer => {
            Dirty::SHADER_BUFFERS
        }
    }
}

fn usage(texture: Texture) -> texture::Usage {
    let target = match (texture.dimension, texture.arrayed, texture.multisampled) {
        _ if texture.external => Target::External,
        (Dimension::D1, false, _) => Target::D1,
        (Dimension::D1, true, _) => Target::D1Array,
        (Dimension::D2, false, false) => Target::D2,
        (Dimension::D2, true, false) => Target::D2Array,
        (Dimension::D2, false, true) => Target::D2Multisample,
        (Dimension::D2, true, true) => Target::D2MultisampleArray,
        (Dimension::D3, ..) => Target::D3,
        (Dimension::Cube, false, _) => Target::Cube,
        (Dimension::Cube, true, _) => Target::CubeArray,
        (Dimension::Rectangle, ..) => Target::Rectangle,
        (Dimension::Buffer, ..) => Target::Buffer,
    };
    let kind = match texture.scalar {
        Scalar::Int => Kind::Int,
        Scalar::Uint => Kind::Uint,
        _ => Kind::Float,
    };
    texture::Usage { target, kind, shadow: texture.shadow }
}

/// Binds a point's range from `slack` bytes earlier.
fn bind_buffer(gpu: &mut Recorder, point: &Binding, slack: u64, binding: u32, element: u32) {
    match point
        .buffer
        .as_ref()
        .map(|buffer| buffer.borrow())
        .as_ref()
        .and_then(|buffer| buffer.storage.as_ref())
    {
        Some(storage) => {
            let size = if point.size == 0 { u64::MAX } else { point.size + slack };
            gpu.bind_buffer(binding, element, storage, point.offset - slack, size);
        }
        None => gpu.unbind(binding, element),
    }
}

fn bind_descriptor(
    ctx: &mut Context,
    descriptor: &Descriptor,
    linked: &Linked,
    masks: &mut SamplerMasks,
) -> Result<()> {
    let (code, mut values, binding) = (&linked.code, linked.values.borrow_mut(), descriptor.binding);
    for (index, element) in descriptor.indices().map(|index| index as usize).zip(0..) {
        match descriptor.kind {
            DescriptorKind::DefaultBlock => {}
            DescriptorKind::Sampler => {
                let (unit, usage) =
                    (values.texture_units[index] as usize, usage(code.samplers[index].texture));
                masks.push(texture::bind_sampled(ctx, unit, usage, binding, element)?);
            }
            DescriptorKind::Image => {
                let (unit, usage) = (values.image_units[index] as usize, usage(code.images[index].texture));
                texture::bind_image_unit(ctx, unit, usage.target, usage.kind, None, binding, element)?;
            }
            DescriptorKind::UniformBlock => {
                bind_buffer(
                    &mut ctx.gpu,
                    &ctx.buffer.uniform[values.uniform_bindings[index] as usize],
                    0,
                    binding,
                    element,
                );
            }
            DescriptorKind::StorageBlock => {
                bind_buffer(
                    &mut ctx.gpu,
                    &ctx.buffer.storage[values.storage_bindings[index] as usize],
                    0,
                    binding,
                    element,
                );
            }
            DescriptorKind::AtomicBuffer => {
                // GL aligns counters to 4 bytes and Vulkan asks for more, so the shader adds the difference.
                let point = &ctx.buffer.atomic[code.tables.atomic_buffers[index].binding as usize];
                let slack = point.offset % ctx.device.limits().core.min_storage_buffer_offset_alignment;
                bind_buffer(&mut ctx.gpu, point, slack, binding, element);
                values.store(code.counter_offsets[index] as usize, &(slack as u32).to_ne_bytes());
                ctx.dirty |= Dirty::UNIFORMS;
            }
        }
    }
    Ok(())
}

#[inline]
pub(super) fn bind(ctx: &mut Context, selection: &Selection) -> Result<()> {
    let stale = ctx.dirty & selection.executable.resources;
    if stale.is_empty() {
        return Ok(());
    }
    let mut masks = SamplerMasks::default();
    for descriptor in &selection.executable.code.layout().descriptors {
        if stale.intersects(cause(descriptor.kind)) {
            bind_descriptor(ctx, descriptor, &selection.parts[descriptor.part], &mut masks)?;
        }
    }
    if stale.contains(Dirty::TEXTURES) {
        ctx.dirty.store(Dirty::VARIANT, &mut ctx.program.active.variant.samplers, masks);
    }
    Ok(())
}
