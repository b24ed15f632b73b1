//! Binds the textures, images and buffers that a selection's uniforms and blocks point at.

use verglas_translator::DescriptorKind;
use verglas_vulkan::Recorder;

use super::variant::SamplerMasks;
use crate::dirty::Units;
use crate::objects::buffer::{self, Binding};
use crate::objects::program::Linked;
use crate::objects::program::executable::{Resource, Resources, Selection};
use crate::objects::texture::{self, Emulation};
use crate::prelude::*;

/// Binds a point's range from `slack` bytes earlier.
#[inline]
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

/// The resources that follow one of `units`.
#[inline]
fn on<T>(resources: &[Resource<T>], units: Units) -> impl Iterator<Item = &Resource<T>> {
    resources.iter().filter(move |resource| units.contains(resource.unit.get()))
}

/// Returns whether the shaders must now emulate something else.
fn bind_textures(ctx: &mut Context, resources: &Resources, units: Units) -> Result<bool> {
    let mut differs = false;
    for (position, Resource { binding, element, unit, detail: usage, .. }) in
        resources.textures.iter().enumerate()
    {
        if units.contains(unit.get()) {
            let needed = texture::bind_sampled(ctx, unit.get(), *usage, *binding, *element)?;
            differs |= std::mem::replace(&mut ctx.resolve.shaders.emulations[position], needed) != needed;
        }
    }
    Ok(differs)
}

fn note_emulation(ctx: &mut Context) {
    let mut masks = SamplerMasks::default();
    ctx.resolve.shaders.emulations.iter().for_each(|&emulation| masks.push(emulation));
    // The masks do not show a change of colour.
    if masks.borders.any() != 0 {
        ctx.dirty |= Dirty::VARIANT;
    }
    ctx.dirty.store(Dirty::VARIANT, &mut ctx.resolve.shaders.variant.samplers, masks);
}

fn bind_images(ctx: &mut Context, resources: &Resources, units: Units) -> Result<()> {
    on(&resources.images, units).try_for_each(|image| {
        texture::bind_image_unit(ctx, image.unit.get(), image.detail, image.binding, image.element)
    })
}

/// The binding point that a block or an atomic counter buffer follows.
#[inline]
fn point_of<'a>(state: &'a buffer::State, resource: &Resource<DescriptorKind>) -> Option<&'a Binding> {
    let points = match resource.detail {
        DescriptorKind::UniformBlock => &state.uniform,
        DescriptorKind::StorageBlock => &state.storage,
        _ => &state.atomic,
    };
    points.get(resource.unit.get())
}

fn bind_buffers(ctx: &mut Context, selection: &Selection, points: Units) {
    for buffer in on(&selection.executable.resources.buffers, points) {
        let Some(point) = point_of(&ctx.buffer, buffer) else { continue };
        let mut slack = 0;
        if buffer.detail == DescriptorKind::AtomicBuffer {
            // GL aligns counters to 4 bytes and Vulkan asks for more, so the shader adds the difference.
            slack = point.offset % ctx.device.limits().core.min_storage_buffer_offset_alignment;
            let linked = &selection.parts[buffer.part];
            let offset = linked.code.counter_offsets[buffer.index] as usize;
            linked.values.borrow_mut().store(offset, &(slack as u32).to_ne_bytes());
            linked.generation.set(ctx.dirty.now());
            ctx.dirty |= Dirty::UNIFORMS;
        }
        bind_buffer(&mut ctx.gpu, point, slack, buffer.binding, buffer.element);
    }
}

/// Notes which unit or binding point each resource follows now.
fn look_up<T>(selection: &Selection, resources: &[Resource<T>], unit: impl Fn(&Linked, &Resource<T>) -> u32) {
    for resource in resources {
        resource.unit.set(unit(&selection.parts[resource.part], resource) as usize);
    }
}

/// Binds all the resources of each kind that is dirty.
#[inline(never)]
fn bind_kinds(ctx: &mut Context, selection: &Selection) -> Result<()> {
    let resources = &selection.executable.resources;
    if ctx.dirty.contains(Dirty::TEXTURES) && !resources.textures.is_empty() {
        look_up(selection, &resources.textures, |linked, it| linked.values.borrow().texture_units[it.index]);
        ctx.resolve.shaders.emulations.resize(resources.textures.len(), Emulation::default());
        bind_textures(ctx, resources, Units::ALL)?;
        note_emulation(ctx);
    }
    if ctx.dirty.contains(Dirty::IMAGES) {
        look_up(selection, &resources.images, |linked, it| linked.values.borrow().image_units[it.index]);
        bind_images(ctx, resources, Units::ALL)?;
    }
    if ctx.dirty.contains(Dirty::SHADER_BUFFERS) {
        look_up(selection, &resources.buffers, |linked, it| match it.detail {
            DescriptorKind::UniformBlock => linked.values.borrow().uniform_bindings[it.index],
            DescriptorKind::StorageBlock => linked.values.borrow().storage_bindings[it.index],
            _ => linked.tables().atomic_buffers[it.index].binding,
        });
        bind_buffers(ctx, selection, Units::ALL);
    }
    Ok(())
}

#[inline]
pub(super) fn bind(ctx: &mut Context, selection: &Selection) -> Result<()> {
    let resources = &selection.executable.resources;
    let [textures, images, buffers] =
        [UnitKind::Texture, UnitKind::Image, UnitKind::Buffer].map(|kind| ctx.dirty.units(kind));
    // These come first, since gathering a texture's levels may move it, which makes its whole kind dirty.
    if !textures.is_empty()
        && !ctx.dirty.contains(Dirty::TEXTURES)
        && bind_textures(ctx, resources, textures)?
    {
        note_emulation(ctx);
    }
    if !images.is_empty() && !ctx.dirty.contains(Dirty::IMAGES) {
        bind_images(ctx, resources, images)?;
    }
    if !buffers.is_empty() && !ctx.dirty.contains(Dirty::SHADER_BUFFERS) {
        bind_buffers(ctx, selection, buffers);
    }
    if ctx.dirty.intersects(Dirty::TEXTURES | Dirty::IMAGES | Dirty::SHADER_BUFFERS) {
        bind_kinds(ctx, selection)?;
    }
    Ok(())
}

/// Marks each unit that `resources` read and whose object is newer than `seen`.
pub(super) fn mark_changes_since(ctx: &mut Context, resources: &Resources, seen: Generation) {
    for texture in &resources.textures {
        if texture::unit_generation(ctx, texture.unit.get(), texture.detail.target) > seen {
            ctx.dirty.mark_unit(UnitKind::Texture, texture.unit.get());
        }
    }
    for image in &resources.images {
        if texture::image_unit_generation(ctx, image.unit.get()) > seen {
            ctx.dirty.mark_unit(UnitKind::Image, image.unit.get());
        }
    }
    for block in &resources.buffers {
        if buffer::generation(ctx, point_of(&ctx.buffer, block).and_then(|point| point.buffer.as_ref()))
            > seen
        {
            ctx.dirty.mark_unit(UnitKind::Buffer, block.unit.get());
        }
    }
}
