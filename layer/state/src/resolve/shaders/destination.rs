//! `KHR_blend_equation_advanced`: the fragment stage blends with a copy of its draw buffer.
//!
//! The extension lets a pass touch each sample once, and `glBlendBarrier` ends a pass. So one copy serves
//! until the next barrier or change of state.

use verglas_translator::{Blend, BuiltIns};
use verglas_vulkan::{
    ComponentSwizzle, IDENTITY_SWIZZLE, Image, ImageAspectFlags, ImageDesc, ImageViewType, SamplerDesc,
    ViewDesc, ViewUsage,
};

use crate::objects::framebuffer;
use crate::objects::render::blend::Advanced;
use crate::prelude::*;

/// The equation that the fragment stage must apply, which it has to have declared.
pub(super) fn equation(ctx: &Context, stage: BuiltIns) -> Result<Option<Blend>> {
    let targets = &ctx.framebuffer.targets;
    let blends = targets.present & !targets.integer & 1 != 0;
    let Some(equation) = ctx.render.blend.advanced().filter(|_| blends) else { return Ok(None) };
    let blend = match equation {
        Advanced::Multiply => Blend::Multiply,
        Advanced::Screen => Blend::Screen,
        Advanced::Overlay => Blend::Overlay,
        Advanced::Darken => Blend::Darken,
        Advanced::Lighten => Blend::Lighten,
        Advanced::ColorDodge => Blend::ColorDodge,
        Advanced::ColorBurn => Blend::ColorBurn,
        Advanced::HardLight => Blend::HardLight,
        Advanced::SoftLight => Blend::SoftLight,
        Advanced::Difference => Blend::Difference,
        Advanced::Exclusion => Blend::Exclusion,
        Advanced::Hue => Blend::Hue,
        Advanced::Saturation => Blend::Saturation,
        Advanced::Color => Blend::Color,
        Advanced::Luminosity => Blend::Luminosity,
    };
    let is_declared = stage.blend_support >> blend as u16 & 1 != 0;
    ensure!(
        is_declared,
        InvalidOperation,
        "the fragment shader does not declare {}",
        EnumName(equation.to_gl())
    );
    Ok(Some(blend))
}

/// Copies draw buffer 0 into `copy`, or into a new image if that has another shape, and binds it.
pub(super) fn bind(ctx: &mut Context, copy: Option<Image>, binding: u32) -> Result<Option<Image>> {
    let [Some(plane), ..] = framebuffer::draw_planes(ctx)?.colors else { return Ok(copy) };
    let format = plane.view_format(ctx.framebuffer.srgb);
    let desc = ImageDesc {
        samples: plane.image.desc().samples,
        ..ImageDesc::flat(format, plane.size[0], plane.size[1])
    };
    let copy = match copy.filter(|copy| *copy.desc() == desc) {
        Some(copy) => copy,
        None => ctx.gpu.create_image(&desc)?,
    };
    ctx.gpu.copy_image(&plane.image, &plane.region(plane.bounds()), &copy, 0, [0; 3])?;
    let mut swizzle = IDENTITY_SWIZZLE;
    if ctx.framebuffer.targets.no_alpha & 1 != 0 {
        swizzle[3] = ComponentSwizzle::ONE;
    }
    let view = copy.view(&ViewDesc {
        usage: ViewUsage::Sampled,
        kind: ImageViewType::TYPE_2D,
        format,
        aspect: ImageAspectFlags::COLOR,
        swizzle,
        base_level: 0,
        levels: 1,
        base_layer: 0,
        layers: 1,
    })?;
    ctx.gpu.bind_texture(binding, 0, &view, &ctx.device.sampler(&SamplerDesc::default())?);
    Ok(Some(copy))
}
