//! The operations on a fragment's samples.

use verglas_vulkan as vulkan;

use crate::prelude::*;

#[derive(Clone)]
pub(crate) struct Multisample {
    pub enabled: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub coverage_enabled: bool,
    coverage: f32,
    invert_coverage: bool,
    pub mask_enabled: bool,
    mask: u32,
    pub shading_enabled: bool,
    min_shading: f32,
}

impl Default for Multisample {
    fn default() -> Self {
        Self {
            enabled: true,
            alpha_to_coverage: false,
            alpha_to_one: false,
            coverage_enabled: false,
            coverage: 1.0,
            invert_coverage: false,
            mask_enabled: false,
            mask: !0,
            shading_enabled: false,
            min_shading: 0.0,
        }
    }
}

/// Whether primitives are rasterized by sample.
pub(crate) fn is_active(ctx: &Context) -> bool {
    ctx.render.multisample.enabled && ctx.framebuffer.targets.samples > 1
}

pub fn set_coverage(ctx: &mut Context, coverage: f32, invert: bool) -> Result<()> {
    let state = &mut ctx.render.multisample;
    ctx.dirty.store(Dirty::MULTISAMPLE, &mut state.coverage, coverage.clamp(0.0, 1.0));
    ctx.dirty.store(Dirty::MULTISAMPLE, &mut state.invert_coverage, invert);
    Ok(())
}

fn check_mask_word(word: u32) -> Result<()> {
    ensure!(word == 0, InvalidValue, "the sample mask has one word, so no word {word}");
    Ok(())
}

pub fn set_mask(ctx: &mut Context, word: u32, mask: u32) -> Result<()> {
    check_mask_word(word)?;
    ctx.dirty.store(Dirty::MULTISAMPLE, &mut ctx.render.multisample.mask, mask);
    Ok(())
}

pub fn set_min_shading(ctx: &mut Context, fraction: f32) -> Result<()> {
    ctx.dirty.store(Dirty::MULTISAMPLE, &mut ctx.render.multisample.min_shading, fraction.clamp(0.0, 1.0));
    Ok(())
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let state = &ctx.render.multisample;
    Some(match name {
        gl::SAMPLE_COVERAGE_VALUE => state.coverage.into(),
        gl::SAMPLE_COVERAGE_INVERT => state.invert_coverage.into(),
        gl::MIN_SAMPLE_SHADING_VALUE => state.min_shading.into(),
        gl::MAX_SAMPLE_MASK_WORDS => 1.into(),
        _ => return None,
    })
}

pub(super) fn indexed_value(ctx: &Context, name: u32, index: u32) -> Result<Option<Value>> {
    let mask = || check_mask_word(index).map(|()| Value::bits(ctx.render.multisample.mask));
    (name == gl::SAMPLE_MASK_VALUE).then(mask).transpose()
}

pub(crate) fn for_back_end(ctx: &Context) -> vulkan::Multisample {
    let (state, targets) = (&ctx.render.multisample, &ctx.framebuffer.targets);
    let mut multisample = vulkan::Multisample::default();
    if is_active(ctx) {
        if state.coverage_enabled {
            let covered = ((1_u64 << (state.coverage * targets.samples as f32) as u32) - 1) as u32;
            multisample.sample_mask = if state.invert_coverage { !covered } else { covered };
        }
        if state.mask_enabled {
            multisample.sample_mask &= state.mask;
        }
        let has_alpha = targets.integer & 1 == 0;
        multisample.alpha_to_coverage = state.alpha_to_coverage && has_alpha;
        multisample.alpha_to_one = state.alpha_to_one && has_alpha;
        multisample.min_sample_shading = if state.shading_enabled { state.min_shading } else { 0.0 };
    }
    multisample
}
