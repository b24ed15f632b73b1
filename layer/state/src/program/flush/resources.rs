//! Binds the textures, images and buffers that a selection's uniforms and blocks point at.

use std::cell::Cell;

use verglas_reflect::{Dimension, Scalar, Texture};
use verglas_translator::{DescriptorKind, Executable};
use verglas_vulkan::Recorder;

use super::Selection;
use super::variant::SamplerMasks;
use crate::buffer::Binding;
use crate::dirty::Units;
use crate::prelude::*;
use crate::program::linked::Linked;
use crate::texture::{self, Emulation, ImageUsage, Kind, Target, Usage};

/// One element of a descriptor.
struct Resource<T> {
    part: usize,
    /// Among the part's samplers, images or blocks.
    index: usize,
    binding: u32,
    element: u32,
    /// The unit or binding point that it followed when all of its kind were last bound.
    unit: Cell<usize>,
    detail: T,
}

/// What an executable reads through descriptors, but for its default blocks.
#[derive(Default)]
pub(super) struct Resources {
    textures: Vec<Resource<(Usage, Cell<Emulation>)>>,
    images: Vec<Resource<ImageUsage>>,
    buffers: Vec<Resource<DescriptorKind>>,
}

impl Resources {
    pub fn new(code: &Executable) -> Self {
        let mut all = Self::default();
        for descriptor in &code.layout().descriptors {
            let (part, binding) = (descriptor.part, descriptor.binding);
            let program = &code.parts()[part].program;
            let is_atomic =
                descriptor.kind == DescriptorKind::Image && program.is_atomic_image(descriptor.first);
            for (index, element) in descriptor.indices().map(|index| index as usize).zip(0..) {
                let bare = Resource { part, index, binding, element, unit: Cell::new(0), detail: () };
                match descriptor.kind {
                    DescriptorKind::DefaultBlock => {}
                    DescriptorKind::Sampler => all
                        .textures
                        .push(bare.with((usage(program.samplers[index].texture), Cell::default()))),
                    DescriptorKind::Image => {
                        let Usage { target, kind, .. } = usage(program.images[index].texture);
                        all.images.push(bare.with(ImageUsage { target, kind, is_atomic }));
                    }
                    kind => all.buffers.push(bare.with(kind)),
                }
            }
        }
        all
    }

    /// What each texture needed of the shaders when it was last bound.
    pub fn emulations(&self) -> impl Iterator<Item = Emulation> {
        self.textures.iter().map(|texture| texture.detail.1.get())
    }
}

impl Resource<()> {
    fn with<T>(self, detail: T) -> Resource<T> {
        let Self { part, index, binding, element, unit, detail: () } = self;
        Resource { part, index, binding, element, unit, detail }
    }
}

fn usage(texture: Texture) -> Usage {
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
    Usage { target, kind, shadow: texture.shadow }
}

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
    for Resource { binding, element, unit, detail: (usage, emulation), .. } in on(&resources.textures, units)
    {
        let needed = texture::bind_sampled(ctx, unit.get(), *usage, *binding, *element)?;
        differs |= emulation.replace(needed) != needed;
    }
    Ok(differs)
}

fn note_emulation(ctx: &mut Context, resources: &Resources) {
    let mut masks = SamplerMasks::default();
    resources.emulations().for_each(|emulation| masks.push(emulation));
    // The masks do not show a change of colour.
    if masks.borders.any() != 0 {
        ctx.dirty |= Dirty::VARIANT;
    }
    ctx.dirty.store(Dirty::VARIANT, &mut ctx.program.active.variant.samplers, masks);
}

fn bind_images(ctx: &mut Context, resources: &Resources, units: Units) -> Result<()> {
    on(&resources.images, units).try_for_each(|image| {
        texture::bind_image_unit(ctx, image.unit.get(), image.detail, image.binding, image.element)
    })
}

fn bind_buffers(ctx: &mut Context, selection: &Selection, points: Units) {
    for buffer in on(&selection.executable.resources.buffers, points) {
        let (point, slack) = match buffer.detail {
            DescriptorKind::UniformBlock => (&ctx.buffer.uniform[buffer.unit.get()], 0),
            DescriptorKind::StorageBlock => (&ctx.buffer.storage[buffer.unit.get()], 0),
            _ => {
                // GL aligns counters to 4 bytes and Vulkan asks for more, so the shader adds the difference.
                let (point, linked) = (&ctx.buffer.atomic[buffer.unit.get()], &selection.parts[buffer.part]);
                let slack = point.offset % ctx.device.limits().core.min_storage_buffer_offset_alignment;
                let offset = linked.code.counter_offsets[buffer.index] as usize;
                linked.values.borrow_mut().store(offset, &(slack as u32).to_ne_bytes());
                ctx.dirty |= Dirty::UNIFORMS;
                (point, slack)
            }
        };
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
        bind_textures(ctx, resources, Units::ALL)?;
        note_emulation(ctx, resources);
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
    let (textures, images, buffers) = (
        std::mem::take(&mut ctx.rebound.texture_units),
        std::mem::take(&mut ctx.rebound.image_units),
        std::mem::take(&mut ctx.rebound.buffer_points),
    );
    // These come first, since gathering a texture's levels may move it, which makes its whole kind dirty.
    if !textures.is_empty()
        && !ctx.dirty.contains(Dirty::TEXTURES)
        && bind_textures(ctx, resources, textures)?
    {
        note_emulation(ctx, resources);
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
