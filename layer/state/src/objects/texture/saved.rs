//! What `GL_TEXTURE_BIT` covers of this topic.

use std::rc::Rc;

use super::binding::Bindings;
use super::object::Parameters;
use super::sampling::Sampling;
use super::{Enables, Texture, lookup};
use crate::prelude::*;

#[derive(Clone)]
pub(crate) struct Saved {
    active: usize,
    enables: Enables,
    units: Vec<Bindings>,
    /// The parameters of every texture that was bound.
    textures: Vec<(Object<Texture>, Sampling, Parameters)>,
}

pub(crate) fn save(ctx: &Context) -> Saved {
    let state = &ctx.texture;
    let bound = state.units.iter().flat_map(|unit| unit.textures.iter().flatten()).chain(&state.defaults);
    let textures =
        bound.map(|texture| (texture.clone(), texture.borrow().sampling, texture.borrow().parameters));
    Saved {
        active: state.active,
        enables: state.enables,
        units: state.units.clone(),
        textures: textures.collect(),
    }
}

pub(crate) fn restore(ctx: &mut Context, mut saved: Saved) {
    for (texture, sampling, parameters) in saved.textures {
        let mut texture = texture.borrow_mut();
        if (sampling, parameters) != (texture.sampling, texture.parameters) {
            (texture.sampling, texture.parameters) = (sampling, parameters);
            texture.touch(&mut ctx.dirty);
        }
    }
    saved.units.resize_with(ctx.texture.units.len(), Bindings::default);
    for (index, unit) in saved.units.iter_mut().enumerate() {
        // Sampler objects are not part of the group, and a deleted texture does not come back.
        unit.sampler = ctx.texture.units[index].sampler.take();
        for slot in &mut unit.textures {
            slot.take_if(|texture| {
                lookup(ctx, texture.borrow().name).is_none_or(|named| !Rc::ptr_eq(&named, texture))
            });
        }
    }
    let state = &mut ctx.texture;
    (state.active, state.enables, state.units) = (saved.active, saved.enables, saved.units);
    ctx.dirty |= Dirty::TEXTURES;
}
