//! Sampler objects.

use std::rc::Rc;

use super::binding::{bind_each, rebind};
use super::limits;
use super::parameter::unknown_parameter;
use super::sampling::{BorderForm, Sampling};
use crate::objects::debug::Label;
use crate::prelude::*;

pub(crate) struct Sampler {
    pub name: u32,
    pub label: Label,
    pub(super) sampling: Sampling,
    pub(super) generation: Generation,
}

pub(crate) fn lookup_sampler(ctx: &Context, name: u32) -> Option<Object<Sampler>> {
    ctx.shared.textures.borrow().samplers.get(name).cloned()
}

fn existing(ctx: &Context, name: u32) -> Result<Object<Sampler>> {
    lookup_sampler(ctx, name).ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a sampler"))
}

/// `glGenSamplers` makes objects at once, as `glCreateSamplers` does.
pub fn create_samplers(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    let make = |name| Sampler {
        name,
        label: Label::default(),
        sampling: Sampling::INITIAL,
        generation: Generation::default(),
    };
    ctx.shared.textures.borrow_mut().samplers.create(count, out, make)
}

pub fn delete_samplers(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("count", count)?)?.iter() {
        let Some(sampler) = ctx.shared.textures.borrow_mut().samplers.remove(name) else { continue };
        for unit in &mut ctx.texture.units {
            if unit.sampler.take_if(|bound| Rc::ptr_eq(bound, &sampler)).is_some() {
                ctx.dirty |= Dirty::TEXTURES;
            }
        }
    }
    Ok(())
}

pub fn is_sampler(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(lookup_sampler(ctx, name).is_some())
}

pub fn bind_sampler(ctx: &mut Context, unit: u32, name: u32) -> Result<()> {
    let units = limits::units(ctx);
    ensure!((unit as usize) < units, InvalidValue, "unit is {unit}, and there are {units}");
    let sampler = (name != 0).then(|| existing(ctx, name)).transpose()?;
    rebind(ctx, unit as usize, |unit| &mut unit.sampler, sampler);
    Ok(())
}

pub fn bind_samplers(ctx: &mut Context, first: u32, count: i32, names: In<u32>) -> Result<()> {
    bind_each(ctx, (first, count, names), limits::units(ctx), bind_sampler)
}

fn set(ctx: &mut Context, sampler: u32, name: u32, value: Parameter, border: BorderForm) -> Result<()> {
    let sampler = existing(ctx, sampler)?;
    let mut sampling = sampler.borrow().sampling;
    if !(ctx.has_enum(name) && sampling.set(ctx, name, value, border)?) {
        return Err(unknown_parameter(name));
    }
    let mut sampler = sampler.borrow_mut();
    sampler.generation = ctx.dirty.now();
    ctx.dirty.store(Dirty::TEXTURES, &mut sampler.sampling, sampling);
    Ok(())
}

pub(crate) fn sampler_value(ctx: &Context, sampler: u32, name: u32, border: BorderForm) -> Result<Value> {
    let value = existing(ctx, sampler)?.borrow().sampling.get(name, border);
    value.filter(|_| ctx.has_enum(name)).ok_or_else(|| unknown_parameter(name))
}

pub fn set_sampler_parameter(ctx: &mut Context, sampler: u32, name: u32, value: Parameter) -> Result<()> {
    set(ctx, sampler, name, value, BorderForm::Float)
}

pub fn set_sampler_integers(ctx: &mut Context, sampler: u32, name: u32, value: Parameter) -> Result<()> {
    set(ctx, sampler, name, value, BorderForm::Integer)
}

pub fn get_sampler_integers<T: Queried>(
    ctx: &mut Context,
    sampler: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    sampler_value(ctx, sampler, name, BorderForm::Integer).map(|value| value.write(out))
}
