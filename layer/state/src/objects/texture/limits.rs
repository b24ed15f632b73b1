//! How large textures may be, and how many units there are.

use verglas_formats::Size;
use verglas_vulkan::{PhysicalDeviceType, SampleCountFlags};

use super::Target;
use super::object::Level;
use crate::prelude::*;

/// Old programs size arrays by the number of levels, and assume that this is the most.
const MAX_SIDE: u32 = 1 << 14;
const MAX_LAYERS: u32 = 1 << 11;

pub(crate) const MAX_UNITS: usize = 192;
pub(crate) const MAX_IMAGE_UNITS: usize = 32;
const STAGES: u32 = 6;

pub(crate) fn units_per_stage(ctx: &Context) -> u32 {
    let limits = &ctx.device.limits().core;
    let offered =
        limits.max_per_stage_descriptor_samplers.min(limits.max_per_stage_descriptor_sampled_images);
    offered.min(MAX_UNITS as u32 / STAGES)
}

pub(crate) fn combined_units(ctx: &Context) -> u32 {
    (units_per_stage(ctx) * STAGES).min(ctx.device.limits().core.max_descriptor_set_samplers)
}

/// How many units commands may name.
#[inline]
pub(super) fn units(ctx: &Context) -> usize {
    ctx.texture.unit_count
}

pub(super) fn highest(counts: SampleCountFlags) -> u32 {
    1 << counts.as_raw().max(1).ilog2()
}

/// The most samples that a texture on an image unit may have.
pub(crate) fn image_samples(ctx: &Context) -> u32 {
    let counts = ctx.device.limits().core.storage_image_sample_counts;
    if ctx.can(Capability::StorageImageMultisample) { highest(counts) } else { 0 }
}

/// The longest side of a target's first level.
pub(super) fn max_side(ctx: &Context, target: Target) -> u32 {
    let limits = &ctx.device.limits().core;
    match target {
        Target::Buffer => return limits.max_texel_buffer_elements.min(i32::MAX as u32),
        Target::D3 => limits.max_image_dimension3_d,
        Target::Cube | Target::CubeArray => limits.max_image_dimension_cube,
        _ => limits.max_image_dimension1_d.min(limits.max_image_dimension2_d),
    }
    .min(MAX_SIDE)
}

pub(super) fn max_layers(ctx: &Context) -> u32 {
    ctx.device.limits().core.max_image_array_layers.min(MAX_LAYERS)
}

impl Target {
    /// The largest size of its first level.
    pub(crate) fn max_size(self, ctx: &Context) -> Size {
        let layers = if self.is_array() { max_layers(ctx) } else { 1 };
        std::array::from_fn(
            |axis| if axis < self.axes() { max_side(ctx, self) } else { [1, 1, layers][axis] },
        )
    }

    pub(crate) fn max_levels(self, ctx: &Context) -> u32 {
        self.full_levels(self.max_size(ctx))
    }
}

/// Checks a `level` argument.
pub(crate) fn checked_level(ctx: &Context, target: Target, level: i32) -> Result<u32> {
    let levels = target.max_levels(ctx);
    let valid = u32::try_from(level).ok().filter(|&level| level < levels);
    valid.ok_or_else(|| error!(InvalidValue, "level is {level}, and the target has {levels} levels"))
}

/// Checks that `image` is small enough to be level number `level`.
pub(super) fn check_size(ctx: &Context, target: Target, level: u32, image: &Level) -> Result<()> {
    let most = target.reduce(target.max_size(ctx), level);
    let size = image.size;
    ensure!((0..3).all(|axis| size[axis] <= most[axis]), InvalidValue, "the size {size:?} is above {most:?}");

    let adapter = ctx.device.adapter();
    // A CPU's "video memory" is the whole machine's.
    let budget =
        if adapter.kind == PhysicalDeviceType::CPU { 1 << 30 } else { adapter.limits.video_memory / 2 };
    // A shader looks up all the levels of a paletted texture at once, and every device lets it reach 128 MiB.
    let budget = if image.format.index_format().is_some() { budget.min(64 << 20) } else { budget };
    let aspects = image.format.storage.aspects().iter();
    let bytes: u128 = aspects.map(|&aspect| image.format.image_bytes(aspect, size) as u128).sum();
    let bytes = bytes * u128::from(image.samples.max(1) * target.faces());
    ensure!(bytes <= budget.into(), OutOfMemory, "the image needs {bytes} bytes, and the limit is {budget}");
    Ok(())
}

/// Checks the rules that hold for proxies too.
pub(super) fn check_shape(target: Target, [width, height, depth]: Size) -> Result<()> {
    ensure!(!target.is_cube() || width == height, InvalidValue, "a cube map's faces must be square");
    ensure!(
        target != Target::CubeArray || depth % 6 == 0,
        InvalidValue,
        "depth is {depth}, not a multiple of 6"
    );
    Ok(())
}
