//! The queries, other than `glGet`, whose answers draw on several topics.

use std::ffi::CStr;

use super::selection;
use crate::objects::texture::{self, BorderForm};
use crate::objects::{assembly, debug, framebuffer, identity, vertex};
use crate::prelude::*;

/// `glGetString`
pub fn string(ctx: &mut Context, name: u32) -> Result<&'static CStr> {
    if name == gl::PROGRAM_ERROR_STRING_ARB && ctx.has_enum(name) {
        return Ok(identity::lasting(assembly::error_string(ctx)));
    }
    identity::string(ctx, name)
}

/// `glGetPointerv`, `glGetVertexAttribPointerv` and their kin.
pub fn pointer(
    ctx: &mut Context,
    which: vertex::object::Which,
    index: Option<u32>,
    name: u32,
    out: Out<Address>,
) -> Result<()> {
    let Some(address) = debug::pointer(ctx, name).or_else(|| selection::pointer(ctx, name)) else {
        return vertex::query::array_pointer(ctx, which, index, name, out);
    };
    out.set(address);
    Ok(())
}

/// A border colour comes back clamped while fragments' colours are (ARB_color_buffer_float).
fn border_form(ctx: &Context) -> BorderForm {
    if ctx.is_compatibility() && framebuffer::clamps_fragment_color(ctx) {
        BorderForm::Clamped
    } else {
        BorderForm::Float
    }
}

/// `glGetTexParameter`
pub fn texture_parameter<T: Queried>(
    ctx: &mut Context,
    which: texture::Which,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    texture::parameter_value(ctx, which, name, border_form(ctx)).map(|value| value.write(out))
}

/// `glGetSamplerParameter`
pub fn sampler_parameter<T: Queried>(ctx: &mut Context, sampler: u32, name: u32, out: Out<T>) -> Result<()> {
    texture::sampler_value(ctx, sampler, name, border_form(ctx)).map(|value| value.write(out))
}
