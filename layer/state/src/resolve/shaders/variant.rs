//! Chooses the variant of an executable that the current state calls for, and fills its block.

use std::rc::Rc;

use verglas_translator::{Blend, Borders, Usage, Variant, VariantBlock, VariantFlags};
use verglas_vulkan::Image;

use super::{Indexing, destination};
use crate::objects::program::Build;
use crate::objects::program::executable::Executable;
use crate::objects::render::rasterizer::PolygonMode;
use crate::objects::texture::{DepthMode, Emulation};
use crate::objects::topology::Topology;
use crate::objects::{fixed, framebuffer, render, transform_feedback};
use crate::prelude::*;
use crate::resolve::overrides::Purpose;

/// What the bound textures need of the shaders, with a bit for each sampler.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct SamplerMasks {
    count: u32,
    clamp: [u32; 3],
    clamp_reference: u32,
    pub borders: Borders,
    resigned: [u32; 2],
    alpha: u32,
    intensity: u32,
    red: u32,
}

impl SamplerMasks {
    #[inline]
    pub fn push(&mut self, emulation: Emulation) {
        let bit = 1_u32.checked_shl(self.count).unwrap_or(0);
        self.count += 1;
        for (mask, is_clamped) in self.clamp.iter_mut().zip(emulation.clamp) {
            *mask |= if is_clamped { bit } else { 0 };
        }
        self.clamp_reference |= if emulation.clamps_reference { bit } else { 0 };
        if let (Some(border), Ok(bit)) = (emulation.border, u8::try_from(bit)) {
            for (mask, has_border) in self.borders.axes.iter_mut().zip(border.axes) {
                *mask |= if has_border { bit } else { 0 };
            }
            self.borders.linear |= if border.is_linear { bit } else { 0 };
        }
        for (mask, bits) in self.resigned.iter_mut().zip(Variant::RESIGNED_BITS) {
            *mask |= if u32::from(emulation.resigned_bits) == bits { bit } else { 0 };
        }
        if let Some(channels) = emulation.buffer_channels {
            for (mask, is_set) in
                [&mut self.alpha, &mut self.intensity, &mut self.red].into_iter().zip(channels.masks())
            {
                *mask |= if is_set { bit } else { 0 };
            }
        }
        match emulation.depth_mode {
            DepthMode::Luminance => {}
            DepthMode::Alpha => self.alpha |= bit,
            DepthMode::Intensity => self.intensity |= bit,
            DepthMode::Red => self.red |= bit,
        }
    }
}

/// What the back end has of the variant.
#[derive(Default)]
pub(super) struct Chosen {
    pub samplers: SamplerMasks,
    build: Option<(Variant, Rc<Build>)>,
    block: Option<VariantBlock>,
    /// The image that advanced blending last read.
    destination: Option<Image>,
}

impl Chosen {
    /// Whether the fragment stage does the blending.
    pub fn blends(&self) -> bool {
        self.build.as_ref().is_some_and(|(bound, _)| bound.blend.is_some())
    }

    fn lends_second_source(&self) -> bool {
        self.build
            .as_ref()
            .is_some_and(|(bound, _)| bound.flags.contains(VariantFlags::SECOND_SOURCE_BY_LOCATION))
    }

    pub fn forget(&mut self) {
        (self.samplers, self.build, self.block) = (SamplerMasks::default(), None, None);
    }
}

#[inline]
pub(super) fn is_stale(ctx: &Context) -> bool {
    let blend_matters = ctx.dirty.contains(Dirty::BLEND)
        && (ctx.render.blend.advanced().is_some()
            || ctx.resolve.shaders.variant.blends()
            || ctx.render.blend.reads_second_source() != ctx.resolve.shaders.variant.lends_second_source());
    blend_matters || ctx.dirty.intersects(Dirty::VARIANT | Dirty::FRAMEBUFFER | Dirty::MULTISAMPLE)
}

/// What the rasterizer makes of `topology` under the polygon mode.
pub(super) fn rasterized(ctx: &Context, topology: Topology) -> Topology {
    match (topology, ctx.resolve.overrides.polygon(ctx).mode()) {
        (Topology::Points, _) => Topology::Points,
        (Topology::Lines | Topology::LinesAdjacency, _) | (_, PolygonMode::Line) => Topology::Lines,
        (_, PolygonMode::Point) => Topology::Points,
        (_, PolygonMode::Fill) => Topology::Triangles,
    }
}

fn flags(ctx: &Context) -> VariantFlags {
    let (active, render, point) = (&ctx.resolve.shaders, &ctx.render, &ctx.fixed.point);
    let overrides = ctx.resolve.overrides;
    let shape = rasterized(ctx, active.output);
    let (is_points, is_multisampled) = (shape == Topology::Points, render::multisample::is_active(ctx));
    let has_faces = active.output == Topology::Triangles && overrides.purpose != Purpose::Pixels;
    let is_two_sided = if active.has_own_vertex_stage {
        ctx.program.is_two_sided
    } else {
        ctx.fixed.lighting.is_two_sided()
    };
    let is_legacy = ctx.has_fixed_function();
    let mut flags = VariantFlags::empty();
    flags.set(VariantFlags::FLAT_SHADE, ctx.fixed.lighting.is_flat());
    flags.set(VariantFlags::TWO_SIDED_COLOR, has_faces && is_two_sided);
    flags.set(VariantFlags::UNCLAMPED_VERTEX_COLOR, !is_legacy || !overrides.clamps_vertex_color(ctx));
    flags.set(
        VariantFlags::CLAMP_FRAGMENT_COLOR,
        is_legacy && ctx.framebuffer.targets.unclamped != 0 && framebuffer::clamps_fragment_color(ctx),
    );
    flags.set(
        VariantFlags::UNCLAMPED_ALPHA_TEST,
        ctx.fixed.alpha_test.enabled && !framebuffer::clamps_fragment_color(ctx),
    );
    flags.set(VariantFlags::POINTS, is_points);
    flags.set(
        VariantFlags::PROGRAM_POINT_SIZE,
        is_points && (ctx.program.sets_point_size || !active.has_own_vertex_stage),
    );
    flags.set(
        VariantFlags::POINT_COORD_LOWER_LEFT,
        is_points && point.origin == fixed::point::Origin::LowerLeft,
    );
    flags.set(
        VariantFlags::SMOOTH_POINTS,
        is_points && render.point_smooth && !point.sprite && !is_multisampled,
    );
    flags.set(
        VariantFlags::POLYGON_STIPPLE,
        has_faces && shape == Topology::Triangles && render.polygon.stipple,
    );
    flags.set(VariantFlags::KEEP_DEPTH, overrides.clip(ctx).keeps_depth(ctx));
    flags.set(VariantFlags::PROBE, overrides.purpose == Purpose::Probe);
    flags.set(VariantFlags::NOT_INDEXED, active.indexing == Indexing::Direct);
    flags.set(VariantFlags::FEEDBACK, transform_feedback::is_recording(ctx));
    flags.set(VariantFlags::ALPHA_TO_COVERAGE, is_multisampled && render.multisample.alpha_to_coverage);
    flags.set(
        VariantFlags::SECOND_SOURCE_BY_LOCATION,
        render.blend.reads_second_source() && !verglas_settings::workarounds().strict,
    );
    flags.set(VariantFlags::IGNORE_SAMPLE_MASK, !is_multisampled);
    flags.set(
        VariantFlags::ALPHA_TO_ONE,
        is_multisampled && render.multisample.alpha_to_one && !ctx.can(Capability::AlphaToOne),
    );
    flags
}

fn for_samplers(ctx: &Context) -> Variant {
    let SamplerMasks { clamp, clamp_reference, borders, resigned, alpha, intensity, red, .. } =
        ctx.resolve.shaders.variant.samplers;
    Variant {
        clamp_coordinate: clamp,
        clamp_reference,
        borders,
        resigned,
        shadow_alpha: alpha,
        shadow_intensity: intensity,
        shadow_red: red,
        ..Variant::default()
    }
}

fn for_draw(ctx: &Context, blend: Option<Blend>) -> Variant {
    let (mut flags, targets) = (flags(ctx), &ctx.framebuffer.targets);
    flags.set(VariantFlags::MULTISAMPLED_DESTINATION, blend.is_some() && targets.samples > 1);
    let has_alpha_test = targets.integer & 1 == 0;
    Variant {
        flags,
        alpha_test: if has_alpha_test { ctx.fixed.alpha_test.comparison() } else { Default::default() },
        clip_planes: if ctx.resolve.overrides.purpose == Purpose::Pixels || !ctx.can(Capability::ClipDistance)
        {
            0
        } else {
            ctx.fixed.transform.clip_mask()
        },
        coord_replace: if flags.contains(VariantFlags::POINTS) {
            ctx.fixed.point.replaced_coords()
        } else {
            0
        },
        draw_buffers: targets.present,
        blend,
        patch_vertices: ctx.program.patch.vertices as u8,
        ..for_samplers(ctx)
    }
}

/// The numbers that `variant` reads. The rest stay zero, so that changing them uploads nothing.
fn block(ctx: &Context, executable: &Executable, variant: &Variant) -> VariantBlock {
    let (point, patch) = (&ctx.fixed.point, &ctx.program.patch);
    let mut block = VariantBlock {
        tess_outer: patch.outer_levels,
        tess_inner: [patch.inner_levels[0], patch.inner_levels[1], 0.0, 0.0],
        alpha_reference: fixed::alpha_test::reference(ctx),
        framebuffer_height: ctx.framebuffer.targets.height as f32,
        ..VariantBlock::default()
    };
    let is_eye_space = executable.last_vertex_stage.usage.contains(Usage::CLIP_VERTEX);
    for (index, plane) in
        block.clip_planes.iter_mut().enumerate().filter(|(index, _)| variant.clip_planes >> index & 1 != 0)
    {
        *plane = if is_eye_space {
            ctx.fixed.transform.clip_planes[index]
        } else {
            fixed::clip_space_plane(ctx, index)
        };
    }
    if variant.borders.any() != 0 {
        for (color, emulation) in block.border_colors.iter_mut().zip(&ctx.resolve.shaders.emulations) {
            *color = emulation.border.map_or([0; 4], |border| border.color);
        }
    }
    if variant.flags.contains(VariantFlags::POLYGON_STIPPLE) {
        block.stipple = ctx.render.stipple.0;
    }
    if variant.flags.contains(VariantFlags::POINTS) {
        let [least, most] = ctx.device.limits().core.point_size_range;
        let [min, max] = [point.min_size, point.max_size].map(|size| size.max(least).min(most));
        block.point_size = point.size.max(min).min(max);
        [block.point_size_min, block.point_size_max] =
            if ctx.resolve.shaders.has_own_vertex_stage { [least, most] } else { [min, max] };
    }
    block
}

/// Binds the shaders of `variant`, and says whether they read the block.
fn bind(ctx: &mut Context, executable: &Executable, variant: Variant) -> Result<bool> {
    if let Some((_, build)) =
        ctx.resolve.shaders.variant.build.as_ref().filter(|(bound, _)| *bound == variant)
    {
        return Ok(build.reads_block);
    }
    let build = executable.build(ctx, &variant)?;
    ctx.gpu.set_shaders(&build.shaders);
    Ok(ctx.resolve.shaders.variant.build.insert((variant, build)).1.reads_block)
}

fn upload(ctx: &mut Context, binding: u32, block: VariantBlock) -> Result<()> {
    if ctx.resolve.shaders.variant.block != Some(block) {
        ctx.gpu.bind_data(binding, 0, bytemuck::bytes_of(&block))?;
        ctx.resolve.shaders.variant.block = Some(block);
    }
    Ok(())
}

#[inline(never)]
pub(super) fn update(ctx: &mut Context, executable: &Executable) -> Result<()> {
    let blend = destination::equation(ctx, executable.fragment_stage)?;
    let variant = executable.code.relevant(&for_draw(ctx, blend));
    if variant.blend.is_some() {
        let copy = ctx.resolve.shaders.variant.destination.take();
        ctx.resolve.shaders.variant.destination =
            destination::bind(ctx, copy, executable.code.layout().destination_binding())?;
    }
    if executable.modes.tessellation.is_some() {
        ctx.gpu.set_patch_vertices(ctx.program.patch.vertices);
    }
    apply(ctx, executable, variant)
}

#[inline]
fn apply(ctx: &mut Context, executable: &Executable, variant: Variant) -> Result<()> {
    if bind(ctx, executable, variant)? {
        upload(ctx, executable.code.layout().variant_binding(), block(ctx, executable, &variant))?;
    }
    Ok(())
}

pub(super) fn update_for_compute(ctx: &mut Context, executable: &Executable) -> Result<()> {
    apply(ctx, executable, executable.code.relevant(&for_samplers(ctx)))
}

pub(super) fn set_draw_id(ctx: &mut Context, binding: u32, first_draw: u32) -> Result<()> {
    let block = ctx.resolve.shaders.variant.block.unwrap_or_default();
    upload(ctx, binding, VariantBlock { first_draw, ..block })
}
