//! Image units: textures that shaders load from and store to.

use std::rc::Rc;

use verglas_formats::{Aspect, InternalFormat, Storage, Traits};
use verglas_vulkan::{FormatFeatureFlags, IDENTITY_SWIZZLE, ImageAspectFlags, View, ViewDesc, ViewUsage};

use super::binding::{bind_each, existing};
use super::format::{supports, unknown_format};
use super::{Kind, MAX_IMAGE_UNITS, Target, Texture, fallback, internal_format, lookup, vk_format};
use crate::ErrorCode;
use crate::prelude::*;

gl_enum! {
    pub enum Access: "an access mode" {
        Read = READ_ONLY,
        Write = WRITE_ONLY,
        ReadWrite = READ_WRITE,
    }
}

#[derive(Clone)]
pub(super) struct ImageUnit {
    texture: Option<Object<Texture>>,
    level: u32,
    is_layered: bool,
    layer: u32,
    access: Access,
    /// `None` stands for the initial format.
    format: Option<&'static InternalFormat>,
}

impl ImageUnit {
    const EMPTY: Self =
        Self { texture: None, level: 0, is_layered: false, layer: 0, access: Access::Read, format: None };
}

#[inline]
fn check_unit(unit: u32) -> Result<usize> {
    let units = MAX_IMAGE_UNITS;
    ensure!((unit as usize) < units, InvalidValue, "the image unit is number {unit}, and there are {units}");
    Ok(unit as usize)
}

#[inline]
fn store(ctx: &mut Context, unit: usize, contents: ImageUnit) -> Result<()> {
    if let Some(texture) = contents.texture.as_ref().filter(|texture| !texture.borrow().is_reinterpreted) {
        texture.borrow_mut().allow_reinterpretation(ctx)?;
    }
    let units = &mut ctx.texture.image_units;
    if units.len() <= unit {
        units.resize(unit + 1, ImageUnit::EMPTY);
    }
    units[unit] = contents;
    ctx.dirty.mark_unit(UnitKind::Image, unit);
    Ok(())
}

pub fn bind_image(
    ctx: &mut Context,
    unit: u32,
    name: u32,
    level: i32,
    is_layered: bool,
    layer: i32,
    access: u32,
    token: u32,
) -> Result<()> {
    let unit = check_unit(unit)?;
    let (level, layer) = (non_negative("level", level)?, non_negative("layer", layer)?);
    let access =
        Access::from_enum(access).ok_or_else(|| error!(InvalidValue, "access is {}", EnumName(access)))?;
    // A unit mostly keeps its format, and then the table need not be searched.
    let known = ctx.texture.image_units.get(unit).and_then(|unit| unit.format).filter(|it| it.gl == token);
    let format = known.or_else(|| internal_format(ctx, token).filter(|format| format.is(Traits::IMAGE)));
    let format = Some(format.ok_or_else(|| unknown_format(ErrorCode::InvalidValue, token))?);
    let texture = lookup(ctx, name);
    ensure!(name == 0 || texture.is_some(), InvalidValue, "{name} is not the name of a texture");
    if let Some(texture) = texture.as_ref().filter(|_| ctx.is_es()).map(|texture| texture.borrow()) {
        let is_fixed =
            texture.immutable.is_some() || matches!(texture.target, Target::Buffer | Target::External);
        ensure!(is_fixed, InvalidOperation, "texture {name} is not immutable");
    }
    store(ctx, unit, ImageUnit { texture, level, is_layered, layer, access, format })
}

/// Binds all of a texture's first level, in its own format.
fn bind_whole(ctx: &mut Context, unit: u32, name: u32) -> Result<()> {
    if name == 0 {
        return store(ctx, unit as usize, ImageUnit::EMPTY);
    }
    let object = existing(ctx, name)?;
    let texture = object.borrow();
    let format = match texture.target {
        Target::Buffer => Some(texture.buffer.format),
        _ => texture.level(0, 0).filter(|level| !level.is_empty()).map(|level| level.format.internal),
    };
    let format = format.filter(|format| format.is(Traits::IMAGE));
    ensure!(format.is_some(), InvalidOperation, "texture {name} has no first level in a format for images");
    let is_layered = texture.target.is_layered();
    drop(texture);
    let contents = ImageUnit {
        texture: Some(object),
        is_layered,
        access: Access::ReadWrite,
        format,
        ..ImageUnit::EMPTY
    };
    store(ctx, unit as usize, contents)
}

pub fn bind_images(ctx: &mut Context, first: u32, count: i32, names: In<u32>) -> Result<()> {
    bind_each(ctx, (first, count, names), MAX_IMAGE_UNITS, bind_whole)
}

/// Empties the units that hold a texture that is being deleted.
pub(super) fn detach(ctx: &mut Context, texture: &Object<Texture>) {
    for unit in &mut ctx.texture.image_units {
        if unit.texture.as_ref().is_some_and(|held| Rc::ptr_eq(held, texture)) {
            *unit = ImageUnit::EMPTY;
            ctx.dirty |= Dirty::IMAGES;
        }
    }
}

/// When the texture on an image unit last changed.
pub(crate) fn image_unit_generation(ctx: &Context, unit: usize) -> Generation {
    let texture = ctx.texture.image_units.get(unit).and_then(|unit| unit.texture.as_ref());
    texture.map(|texture| texture.borrow().shown_generation(ctx)).unwrap_or_default()
}

pub(super) fn value(ctx: &Context, name: u32, index: u32) -> Result<Option<Value>> {
    let unit = ctx.texture.image_units.get(index as usize).cloned().unwrap_or(ImageUnit::EMPTY);
    let initial_format = if ctx.is_es() { gl::R32UI } else { gl::R8 };
    let value = match name {
        gl::IMAGE_BINDING_NAME => unit.texture.map_or(0, |texture| texture.borrow().name).into(),
        gl::IMAGE_BINDING_LEVEL => unit.level.into(),
        gl::IMAGE_BINDING_LAYERED => unit.is_layered.into(),
        gl::IMAGE_BINDING_LAYER => unit.layer.into(),
        gl::IMAGE_BINDING_ACCESS => unit.access.into(),
        gl::IMAGE_BINDING_FORMAT => Value::token(unit.format.map_or(initial_format, |format| format.gl)),
        _ => return Ok(None),
    };
    check_unit(index).map(|_| Some(value))
}

pub fn barrier(ctx: &mut Context) -> Result<()> {
    ctx.gpu.memory_barrier();
    Ok(())
}

/// The view that a texture last gave an image unit, and what it was asked for.
pub(super) struct Shown {
    asked: (u32, Option<u32>, Target, Storage),
    view: View,
}

/// How a shader declares and uses an image.
#[derive(Clone, Copy)]
pub(crate) struct ImageUsage {
    pub target: Target,
    pub kind: Kind,
    pub is_atomic: bool,
}

/// Binds what an image unit holds for a shader's image, or a stand-in if the two do not agree.
pub(crate) fn bind_image_unit(
    ctx: &mut Context,
    unit: usize,
    ImageUsage { target, kind, is_atomic }: ImageUsage,
    binding: u32,
    element: u32,
) -> Result<()> {
    let unit = ctx.texture.image_units.get(unit).cloned().unwrap_or(ImageUnit::EMPTY);
    let storage = unit.format.map(|format| format.storage).filter(|it| Kind::of(it.numeric()) == kind);
    // GL leaves atomics on any other format undefined (GL 4.6, section 8.26), and Vulkan forbids them.
    let storage = storage.filter(|&it| !is_atomic || it == atomic_storage(kind));
    if let (Some(texture), Some(storage)) = (&unit.texture, storage) {
        let texture = &mut *texture.borrow_mut();
        let asked = (unit.level, (!unit.is_layered).then_some(unit.layer), target, storage);
        if target == Target::Buffer {
            if let Some(texels) = texture.buffer.view(ctx, storage) {
                return Ok(ctx.gpu.bind_texels(binding, element, texels)?);
            }
        } else {
            if texture.shown.as_ref().is_none_or(|shown| shown.asked != asked) {
                texture.shown = view(ctx, &unit, texture, target, storage)?.map(|view| Shown { asked, view });
            }
            if let Some(shown) = &texture.shown {
                ctx.gpu.bind_storage_image(binding, element, &shown.view);
                return Ok(());
            }
        }
    }
    let storage = if is_atomic { atomic_storage(kind) } else { fallback::plain_storage(kind) };
    fallback::bind_image(ctx, target, storage, binding, element)
}

fn atomic_storage(kind: Kind) -> Storage {
    match kind {
        Kind::Float => Storage::R32Float,
        Kind::Int => Storage::R32Sint,
        Kind::Uint => Storage::R32Uint,
    }
}

#[inline(never)]
fn view(
    ctx: &mut Context,
    unit: &ImageUnit,
    texture: &mut Texture,
    target: Target,
    storage: Storage,
) -> Result<Option<View>> {
    let is_single = texture.target.is_layered() && !unit.is_layered;
    let shown = match texture.target {
        Target::D1Array if is_single => Target::D1,
        Target::D2MultisampleArray if is_single => Target::D2Multisample,
        _ if is_single => Target::D2,
        own => own,
    };
    let completeness = texture.completeness();
    let Some(format) = completeness.format.filter(|_| completeness.levels().contains(&unit.level)) else {
        return Ok(None);
    };
    let bytes = storage.block_bytes(Aspect::Color);
    let is_valid = shown.view_type() == target.view_type()
        && shown.is_multisample() == target.is_multisample()
        && format.base().is_color()
        && format.internal.codec.is_none()
        && format.index_format().is_none()
        && format.internal.texel_bits() as usize == bytes * 8
        && format.storage.block_bytes(Aspect::Color) == bytes
        && supports(ctx, storage, FormatFeatureFlags::STORAGE_IMAGE)
        && (!target.is_multisample() || ctx.can(Capability::StorageImageMultisample))
        && (!is_single || texture.target != Target::D3 || ctx.can(Capability::ImageSliceView));
    if !is_valid {
        return Ok(None);
    }
    // All the levels are gathered now, so that sampling them in the same draw cannot move this one.
    texture.gather(ctx, 0..texture.target.faces(), completeness.levels())?;
    let surface = texture.level_surface(ctx, unit.level)?;
    if is_single && unit.layer >= surface.size[2] {
        return Ok(None);
    }
    Ok(Some(surface.image.view(&ViewDesc {
        usage: ViewUsage::Storage,
        kind: target.view_type(),
        format: vk_format(storage),
        aspect: ImageAspectFlags::COLOR,
        swizzle: IDENTITY_SWIZZLE,
        base_level: surface.level,
        levels: 1,
        base_layer: surface.layer + if is_single { unit.layer } else { 0 },
        layers: if is_single || target == Target::D3 { 1 } else { surface.size[2] },
    })?))
}
