//! Framebuffers, renderbuffers and windows, and reading them.
//!
//! # Invariants
//! - The default framebuffer is a `Framebuffer` like any other, whose attachments are a window's buffers.
//! - Completeness is never cached. It is worked out when the draw framebuffer is dirty, and at each read.
//! - A channel that an image's storage has and its GL format lacks may hold anything. Readers ignore it.

mod attach;
mod attachment;

mod buffers;
mod clamp;
mod clear_values;
mod completeness;
mod default;
mod invalidate;
mod object;
mod offers;
mod parameters;
mod read;
mod renderbuffer;
mod targets;
mod values;
mod window;

pub use attach::*;
pub(crate) use attachment::{Plane, Point, corners, max_color_attachments};

pub use buffers::*;
pub use clamp::*;
pub use clear_values::*;
pub use completeness::check_status;

pub use default::has_front_to_show;
pub(crate) use default::*;
pub use invalidate::*;
pub use object::*;
pub use parameters::*;
pub use read::*;
pub use renderbuffer::*;
pub(crate) use targets::{DrawPlanes, TargetInfo, draw_planes};
pub(crate) use values::max_samples;
pub use values::sample_position;
pub(crate) use window::WindowBuffer;
pub use window::{Surface, WindowColor, WindowConfig, WindowEncoding, WindowFramebuffer};

use crate::prelude::*;

pub(crate) struct State {
    draw: Object<Framebuffer>,
    read: Object<Framebuffer>,
    renderbuffer: Option<Object<Renderbuffer>>,
    default: default::DefaultFramebuffers,
    /// The draw framebuffer as the recorder last got it.
    pub targets: TargetInfo,
    pub clear: ClearValues,
    pub clamp: Clamping,
    /// `GL_FRAMEBUFFER_SRGB`
    pub srgb: bool,
}

impl Default for State {
    fn default() -> Self {
        let default = default::DefaultFramebuffers::default();
        Self {
            draw: default.draw.clone(),
            read: default.read.clone(),
            renderbuffer: None,
            default,
            targets: TargetInfo::default(),
            clear: ClearValues::default(),
            clamp: Clamping::default(),
            srgb: false,
        }
    }
}

/// Framebuffers are shared as `GL_EXT_framebuffer_object` has it, since its users cannot be told apart.
#[derive(Default)]
pub(crate) struct Objects {
    pub framebuffers: Names<Framebuffer>,
    pub renderbuffers: Names<Renderbuffer>,
}

pub(crate) static TOPIC: Topic =
    Topic { offers: offers::OFFERS, init, value: values::value, switch, ..Topic::EMPTY };

fn init(ctx: &mut Context) -> Result<()> {
    ctx.framebuffer.srgb = ctx.is_es();
    if !ctx.has_fixed_function() {
        ctx.framebuffer.clamp.vertex = Clamp::Never;
    }
    if !ctx.is_compatibility() {
        ctx.framebuffer.clamp.fragment = Clamp::Never;
    }
    Ok(())
}

fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    Ok((request.name == gl::FRAMEBUFFER_SRGB)
        .then(|| request.apply(&mut ctx.framebuffer.srgb, &mut ctx.dirty, Dirty::FRAMEBUFFER)))
}
