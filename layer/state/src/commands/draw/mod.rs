//! The commands that draw from vertex arrays (GL 4.6, section 10.4).
//!
//! `arrays` gives a draw to the device, which reads the arrays itself. One that the CPU must see, or that goes
//! into a display list, is `collected` into a batch instead.

mod arrays;
mod collected;
mod commands;
mod indices;
mod indirect;
mod request;
mod rewritten;

pub use commands::{
    array_range, element_range, elements, feedback, multi_arrays, multi_elements, multi_mode_arrays,
    multi_mode_elements,
};
pub use indirect::indirect;
pub use request::Instances;

pub use super::primitive::{IndexType, Mode};
use crate::prelude::*;

pub(crate) static TOPIC: Topic = Topic { offers: OFFERS, value, ..Topic::EMPTY };

const INDIRECT: &[Capability] = &[Capability::DrawIndirectFirstInstance];

/// `gl_InstanceID` must not count the base instance, which only this tells a shader.
const BASE_INSTANCE: &[Capability] = &[Capability::DrawParameters];

const OFFERS: &[Offer] = &[
    Offer::new(Extension::EXT_draw_range_elements, Apis::COMPAT, 1997),
    Offer::new(Extension::IBM_multimode_draw_arrays, Apis::DESKTOP, 1998),
    Offer::new(Extension::EXT_multi_draw_arrays, Apis::COMPAT.union(Apis::ES), 1999),
    Offer::new(Extension::SUN_multi_draw_arrays, Apis::COMPAT, 1999),
    Offer::new(Extension::OES_element_index_uint, Apis::ES, 2005),
    Offer::new(Extension::EXT_draw_instanced, Apis::DESKTOP_ES2, 2006),
    Offer::new(Extension::ARB_draw_instanced, Apis::DESKTOP, 2008),
    Offer::new(Extension::ARB_draw_elements_base_vertex, Apis::DESKTOP, 2009),
    Offer::new(Extension::ARB_draw_indirect, Apis::DESKTOP, 2010).needs(INDIRECT).since(31),
    Offer::new(Extension::ARB_base_instance, Apis::DESKTOP, 2011).needs(BASE_INSTANCE),
    Offer::new(Extension::ARB_multi_draw_indirect, Apis::DESKTOP, 2012).needs(INDIRECT).since(31),
    Offer::new(Extension::ARB_indirect_parameters, Apis::DESKTOP, 2013).needs(INDIRECT).since(31),
    Offer::new(Extension::EXT_base_instance, Apis::ES2, 2014).needs(BASE_INSTANCE).since(30),
    Offer::new(Extension::EXT_draw_elements_base_vertex, Apis::ES2, 2014),
    Offer::new(Extension::OES_draw_elements_base_vertex, Apis::ES2, 2014),
];

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    Ok(Some(match name {
        // Mere advice to the program.
        gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES => (1 << 20).into(),
        gl::MAX_ELEMENT_INDEX => ctx.device.limits().core.max_draw_indexed_index_value.into(),
        gl::PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED => true.into(),
        _ => return Ok(None),
    }))
}
