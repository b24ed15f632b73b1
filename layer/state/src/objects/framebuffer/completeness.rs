//! Whether a framebuffer can be drawn to and read from.

use verglas_formats::{Aspect, Support, TexelFormat};

use super::attachment::{Attachment, Point, Shape};
use super::values::sample_counts;
use super::{Framebuffer, Target, Which};
use crate::objects::texture;
use crate::prelude::*;

/// The area that a complete framebuffer's attachments have in common.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub size: [u32; 2],
    /// `None` if the framebuffer is not layered.
    pub layers: Option<u32>,
    pub samples: u32,
}

/// A status other than `GL_FRAMEBUFFER_COMPLETE`, and the rule behind it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Incomplete(u32, &'static str);

impl From<Incomplete> for crate::Error {
    fn from(Incomplete(_, rule): Incomplete) -> Self {
        error!(InvalidFramebufferOperation, "the framebuffer is incomplete: {rule}")
    }
}

fn require(holds: bool, status: u32, rule: &'static str) -> Result<(), Incomplete> {
    if holds { Ok(()) } else { Err(Incomplete(status, rule)) }
}

pub(super) fn device_renders(ctx: &Context, format: TexelFormat) -> bool {
    texture::support(&ctx.device, format.storage) == Support::Render
}

fn check_attachment(ctx: &Context, attachment: &Attachment, aspect: Aspect) -> Result<Shape, Incomplete> {
    let status = gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT;
    let shape = attachment.shape().ok_or(Incomplete(status, "an attached image does not exist"))?;
    if let Attachment::Window(..) = attachment {
        return Ok(shape);
    }
    let format = shape.format.internal;
    require(!shape.size.contains(&0), status, "an attached image is empty")?;
    require(format.base.aspects().contains(&aspect), status, "a format does not suit its attachment point")?;
    require(texture::is_renderable(ctx, format), status, "an attached image's format is not renderable")?;
    require(device_renders(ctx, shape.format), gl::FRAMEBUFFER_UNSUPPORTED, "the device lacks a format")?;
    Ok(shape)
}

fn check_agreement(ctx: &Context, first: &Shape, other: &Shape) -> Result<(), Incomplete> {
    let is_sampled_alike = (first.samples, first.fixed_locations) == (other.samples, other.fixed_locations);
    let may_differ_in_size = !ctx.is_es() || ctx.is_es_at_least(3, 0);
    require(is_sampled_alike, gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "attachments differ in their samples")?;
    require(
        may_differ_in_size || first.size == other.size,
        gl::FRAMEBUFFER_INCOMPLETE_DIMENSIONS,
        "attachments differ in size",
    )?;
    require(
        first.layers.is_some() == other.layers.is_some(),
        gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS,
        "only some attachments are layered",
    )
}

impl Framebuffer {
    pub(crate) fn check(&self, ctx: &Context) -> Result<Extent, Incomplete> {
        let mut common: Option<Shape> = None;
        for point in Point::all() {
            let Some(attachment) = &self[point] else { continue };
            let shape = check_attachment(ctx, attachment, point.aspect())?;
            let common = common.get_or_insert(shape);
            check_agreement(ctx, common, &shape)?;
            common.size = [common.size[0].min(shape.size[0]), common.size[1].min(shape.size[1])];
            common.layers = common.layers.min(shape.layers);
        }
        let Some(Shape { size, layers, samples, .. }) = common else {
            return self.check_without_attachments(ctx);
        };
        if layers.is_some() {
            self.check_layer_targets()?;
        }
        if let (Some(depth), Some(stencil)) = (&self[Point::DEPTH], &self[Point::STENCIL]) {
            require(depth == stencil, gl::FRAMEBUFFER_UNSUPPORTED, "depth and stencil are separate images")?;
        }
        Ok(Extent { size, layers, samples })
    }

    fn check_layer_targets(&self) -> Result<(), Incomplete> {
        let colors = self.attachments[..Point::DEPTH.0].iter();
        let mut targets = colors.filter_map(|attachment| match attachment {
            Some(Attachment::Texture(texture, _)) => Some(texture.borrow().target),
            _ => None,
        });
        let first = targets.next();
        require(
            targets.all(|target| Some(target) == first),
            gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS,
            "layered colour attachments differ in their texture targets",
        )
    }

    fn check_without_attachments(&self, ctx: &Context) -> Result<Extent, Incomplete> {
        require(!self.is_default(), gl::FRAMEBUFFER_UNDEFINED, "the context has no surface")?;
        let defaults = self.defaults;
        let size = [defaults.width, defaults.height];
        require(!size.contains(&0), gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "nothing is attached")?;
        let offered = ctx.device.limits().core.framebuffer_no_attachments_sample_counts;
        let samples = match defaults.samples {
            0 => 0,
            wanted => (sample_counts(offered).find(|&count| count >= wanted))
                .ok_or(Incomplete(gl::FRAMEBUFFER_UNSUPPORTED, "the device lacks this many samples"))?,
        };
        Ok(Extent { size, layers: (defaults.layers > 0).then_some(defaults.layers), samples })
    }
}

/// `target` says which default framebuffer the name 0 means.
pub fn check_status(ctx: &mut Context, which: Which, target: Target) -> Result<u32> {
    let framebuffer = if target == Target::Read { which.find_for_reading(ctx) } else { which.find(ctx) }?;
    let status = framebuffer.borrow().check(ctx);
    Ok(status.map_or_else(|Incomplete(status, _)| status, |_| gl::FRAMEBUFFER_COMPLETE))
}
