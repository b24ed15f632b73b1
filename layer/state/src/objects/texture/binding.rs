//! Texture names, and what each unit has bound.

use std::rc::Rc;

use super::{Sampler, State, TARGETS, Target, Texture, image_unit, limits};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::names::is_same;
use crate::prelude::*;

/// A `GL_TEXTUREi` token.
#[derive(Clone, Copy, Debug)]
pub struct Unit(u32);

impl FromEnum for Unit {
    const WHAT: &'static str = "a texture unit";
    const IS_GATED: bool = false;

    #[inline]
    fn from_enum(value: u32) -> Option<Self> {
        value.checked_sub(gl::TEXTURE0).map(Self)
    }
}

impl Unit {
    #[inline]
    pub(super) fn index(self, ctx: &Context) -> Result<usize> {
        let units = limits::units(ctx);
        ensure!(
            (self.0 as usize) < units,
            InvalidEnum,
            "the unit is number {}, and there are {units}",
            self.0
        );
        Ok(self.0 as usize)
    }
}

/// The switches that both `GL_ENABLE_BIT` and `GL_TEXTURE_BIT` save.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Enables {
    /// For each fixed-function unit, a bit for each target that is enabled.
    pub(super) targets: [u32; MAX_TEXTURE_COORDS],
    pub(super) shared_palette: bool,
}

/// The state of one unit.
#[derive(Clone, Default)]
pub(super) struct Bindings {
    /// By target. `None` stands for the default texture.
    pub textures: [Option<Object<Texture>>; TARGETS],
    pub sampler: Option<Object<Sampler>>,
    pub lod_bias: f32,
}

impl State {
    #[inline]
    pub(super) fn bound(&self, unit: usize, target: Target) -> &Object<Texture> {
        let named = self.units.get(unit).and_then(|unit| unit.textures[target as usize].as_ref());
        named.unwrap_or(&self.defaults[target as usize])
    }

    #[inline]
    pub(super) fn unit_mut(&mut self, unit: usize) -> &mut Bindings {
        if self.units.len() <= unit {
            self.add_units(unit + 1);
        }
        &mut self.units[unit]
    }

    #[cold]
    fn add_units(&mut self, count: usize) {
        self.units.resize_with(count, Bindings::default);
    }
}

/// Stores one of a unit's bindings.
#[inline]
pub(super) fn rebind<T>(
    ctx: &mut Context,
    unit: usize,
    slot: impl FnOnce(&mut Bindings) -> &mut Option<Object<T>>,
    new: Option<Object<T>>,
) {
    let slot = slot(ctx.texture.unit_mut(unit));
    if !is_same(slot, &new) {
        *slot = new;
        ctx.dirty.mark_unit(UnitKind::Texture, unit);
    }
}

#[inline]
fn set_binding(ctx: &mut Context, unit: usize, target: Target, texture: Option<Object<Texture>>) {
    rebind(ctx, unit, |unit| &mut unit.textures[target as usize], texture);
}

pub(crate) fn lookup(ctx: &Context, name: u32) -> Option<Object<Texture>> {
    ctx.shared.textures.borrow().textures.get(name).cloned()
}

pub(super) fn existing(ctx: &Context, name: u32) -> Result<Object<Texture>> {
    lookup(ctx, name).ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a texture"))
}

/// The texture that binding `name` to `target` gives, made on first use. `None` for the default one.
#[inline(always)]
pub(super) fn bindable(ctx: &Context, target: Target, name: u32) -> Result<Option<Object<Texture>>> {
    if name == 0 {
        return Ok(None);
    }
    let make = || Texture::new(name, target, ctx.flavor);
    let texture = ctx.shared.textures.borrow_mut().textures.get_or_insert(name, ctx.is_core(), make);
    let texture = texture.ok_or_else(|| error!(InvalidOperation, "the name {name} was not generated"))?;
    let own = texture.borrow().target;
    ensure!(own == target, InvalidOperation, "texture {name} is a {} texture", EnumName(own.to_gl()));
    Ok(Some(texture))
}

pub fn generate(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared.textures.borrow_mut().textures.generate(count, out)
}

pub fn create(ctx: &mut Context, target: Target, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared
        .textures
        .borrow_mut()
        .textures
        .create(count, out, |name| Texture::new(name, target, ctx.flavor))
}

/// Frees `name` and takes its texture off every unit. Returns it, for the framebuffers to let go of.
pub(crate) fn remove(ctx: &mut Context, name: u32) -> Option<Object<Texture>> {
    let texture = ctx.shared.textures.borrow_mut().textures.remove(name)?;
    let target = texture.borrow().target;
    for unit in &mut ctx.texture.units {
        if unit.textures[target as usize].take_if(|bound| Rc::ptr_eq(bound, &texture)).is_some() {
            ctx.dirty |= Dirty::TEXTURES;
        }
    }
    image_unit::detach(ctx, &texture);
    Some(texture)
}

/// When the texture that `unit` has for `target` last changed, or the unit's sampler object did.
pub(crate) fn unit_generation(ctx: &Context, unit: usize, target: Target) -> Generation {
    let sampler = ctx.texture.units.get(unit).and_then(|unit| unit.sampler.as_ref());
    let of_sampler = sampler.map(|sampler| sampler.borrow().generation).unwrap_or_default();
    ctx.texture.bound(unit, target).borrow().shown_generation(ctx).max(of_sampler)
}

/// The same for every target that is enabled on a fixed-function unit, since any may have become complete.
pub(crate) fn fixed_function_generation(ctx: &Context, unit: usize) -> Generation {
    let targets = crate::bits::indices(ctx.texture.enables.targets[unit]).map(|index| Target::ALL[index]);
    targets.map(|target| unit_generation(ctx, unit, target)).max().unwrap_or_default()
}

pub fn is_texture(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(lookup(ctx, name).is_some())
}

#[inline]
pub fn bind(ctx: &mut Context, target: Target, name: u32) -> Result<()> {
    let texture = bindable(ctx, target, name)?;
    set_binding(ctx, ctx.texture.active, target, texture);
    Ok(())
}

/// `glBindMultiTextureEXT`
pub fn bind_on_unit(ctx: &mut Context, unit: Unit, target: Target, name: u32) -> Result<()> {
    let unit = unit.index(ctx)?;
    let texture = bindable(ctx, target, name)?;
    set_binding(ctx, unit, target, texture);
    Ok(())
}

/// Binds a texture to its own target. The name 0 resets every target.
pub fn bind_to_unit(ctx: &mut Context, unit: u32, name: u32) -> Result<()> {
    let units = limits::units(ctx);
    ensure!((unit as usize) < units, InvalidValue, "unit is {unit}, and there are {units}");
    if name == 0 {
        Target::ALL.iter().for_each(|&target| set_binding(ctx, unit as usize, target, None));
    } else {
        let texture = existing(ctx, name)?;
        let target = texture.borrow().target;
        set_binding(ctx, unit as usize, target, Some(texture));
    }
    Ok(())
}

/// The frame of the multi-bind commands: a bad name spoils only its own unit, and null means all zeros.
pub(super) fn bind_each(
    ctx: &mut Context,
    (first, count, names): (u32, i32, In<u32>),
    units: usize,
    bind: fn(&mut Context, u32, u32) -> Result<()>,
) -> Result<()> {
    let count: u32 = non_negative("count", count)?;
    let fits = u64::from(first) + u64::from(count) <= units as u64;
    ensure!(fits, InvalidOperation, "first + count is above the {units} units that there are");
    let mut outcome = Ok(());
    for index in 0..count {
        let name = if names.is_null() { 0 } else { names.at(index as usize)? };
        outcome = outcome.and(bind(ctx, first + index, name));
    }
    outcome
}

pub fn bind_many(ctx: &mut Context, first: u32, count: i32, names: In<u32>) -> Result<()> {
    bind_each(ctx, (first, count, names), limits::units(ctx), bind_to_unit)
}

#[inline]
pub fn select_unit(ctx: &mut Context, unit: Unit) -> Result<()> {
    ctx.texture.active = unit.index(ctx)?;
    Ok(())
}

pub(crate) fn active_unit(ctx: &Context) -> usize {
    ctx.texture.active
}

pub(crate) fn unit_lod_bias(ctx: &Context, unit: usize) -> f32 {
    ctx.texture.units.get(unit).map_or(0.0, |unit| unit.lod_bias)
}

pub(crate) fn set_unit_lod_bias(ctx: &mut Context, unit: usize, bias: f32) {
    ctx.dirty.store(Dirty::TEXTURES, &mut ctx.texture.unit_mut(unit).lod_bias, bias);
}

/// Every texture is resident, and then the array of results is left alone.
pub fn are_resident(ctx: &mut Context, count: i32, names: In<u32>) -> Result<bool> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        ensure!(lookup(ctx, name).is_some(), InvalidValue, "{name} is not the name of a texture");
    }
    Ok(true)
}

pub fn prioritize(ctx: &mut Context, count: i32, names: In<u32>, priorities: In<f32>) -> Result<()> {
    let count = non_negative("n", count)?;
    for (&name, priority) in names.read(count)?.iter().zip(priorities.read(count)?.iter()) {
        if let Some(texture) = lookup(ctx, name) {
            texture.borrow_mut().parameters.priority = priority.clamp(0.0, 1.0);
        }
    }
    Ok(())
}
