//! What a draw finds on a texture unit.
//!
//! A texture remembers the view and sampler that it was last used with, so that binding it again costs a
//! comparison and no look-up.

use verglas_formats::{Aspect, Base, Component, Numeric, Storage, Swizzle, TexelFormat};
use verglas_translator::BufferChannels;
use verglas_vulkan::{
    Color, Filter, FormatFeatureFlags, Image, SamplerAddressMode, SamplerDesc, SamplerMipmapMode, View,
    ViewDesc, ViewUsage,
};

use super::sampling::{CompareMode, Sampling, SrgbDecode, Wrap};
use super::{State, Target, Texture, buffer, fallback, format, paletted, vk_aspect, vk_format};
use crate::prelude::*;

/// The type of the values that a shader reads from a texture or an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Float,
    Int,
    Uint,
}

impl Kind {
    pub(super) fn of(numeric: Numeric) -> Self {
        match numeric {
            Numeric::Sint => Self::Int,
            Numeric::Uint => Self::Uint,
            Numeric::Unorm | Numeric::Snorm | Numeric::Float => Self::Float,
        }
    }

    /// The layout in which a sampler of this kind reads colours that are stored as `storage`, if it can. GL
    /// leaves a mistaken sign undefined, but programs rely on getting the values.
    pub(super) fn reading(self, storage: Storage) -> Option<Storage> {
        let layouts = [Some(storage), storage.with_other_sign()];
        layouts.into_iter().flatten().find(|layout| Self::of(layout.numeric()) == self)
    }
}

/// How a shader declares a sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Usage {
    pub target: Target,
    pub kind: Kind,
    pub shadow: bool,
}

gl_enum! {
    /// Which channels a depth texture's value goes to.
    #[derive(Default)]
    pub(crate) enum DepthMode: "a depth texture mode" {
        #[default]
        Luminance = LUMINANCE,
        Intensity = INTENSITY,
        Alpha = ALPHA,
        Red = RED,
    }
}

impl DepthMode {
    fn base(self) -> Base {
        match self {
            Self::Luminance => Base::Luminance,
            Self::Intensity => Base::Intensity,
            Self::Alpha => Base::Alpha,
            Self::Red => Base::Red,
        }
    }

    fn swizzle(self) -> [Swizzle; 4] {
        self.base().swizzle().map(|from| if from == Swizzle::A { Swizzle::R } else { from })
    }
}

/// What the shader must do for a sampler, because Vulkan cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Emulation {
    /// The coordinates to hold to the texture's extent, for `GL_CLAMP`.
    pub clamp: [bool; 3],
    /// Where the result of a depth comparison goes.
    pub depth_mode: DepthMode,
    /// Whether a comparison's reference must be held to [0, 1], which a floating-point image does not do.
    pub clamps_reference: bool,
    pub border: Option<Border>,
    /// How wide the integers are that the view shows with the wrong sign, or 0.
    pub resigned_bits: u8,
    pub buffer_channels: Option<BufferChannels>,
}

/// A border whose colour the device lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Border {
    pub axes: [bool; 3],
    pub is_linear: bool,
    /// As a look-up gives it.
    pub color: [u32; 4],
}

/// Everything outside the texture that decides its view and sampler.
#[derive(Clone, Copy)]
struct Key {
    usage: Usage,
    unit_lod_bias: f32,
    seamless: bool,
    /// The parameters of the unit's sampler object.
    sampler: Option<Sampling>,
}

impl Key {
    fn new(state: &State, unit: usize, usage: Usage) -> Self {
        let unit = state.units.get(unit);
        Self {
            usage,
            unit_lod_bias: unit.map_or(0.0, |unit| unit.lod_bias),
            seamless: state.seamless_cube_maps,
            sampler: unit.and_then(|unit| unit.sampler.as_ref()).map(|sampler| sampler.borrow().sampling),
        }
    }

    /// Whether [`Self::new`] would give the same, without copying a sampler's parameters to find out.
    #[inline]
    fn holds(&self, state: &State, unit: usize, usage: Usage) -> bool {
        let (lod_bias, sampler) =
            state.units.get(unit).map_or((0.0, None), |unit| (unit.lod_bias, unit.sampler.as_ref()));
        (self.usage, self.unit_lod_bias, self.seamless) == (usage, lod_bias, state.seamless_cube_maps)
            && match (&self.sampler, sampler) {
                (Some(known), Some(sampler)) => *known == sampler.borrow().sampling,
                (known, sampler) => known.is_none() && sampler.is_none(),
            }
    }
}

pub(super) struct Resolved {
    key: Key,
    /// For a paletted texture, the stamp of the palette that the view shows.
    palette: Option<u64>,
    view: View,
    sampler: verglas_vulkan::Sampler,
    emulation: Emulation,
}

/// Binds what `unit` holds for a sampler, or black if that is incomplete or of another type.
#[inline]
pub(crate) fn bind_sampled(
    ctx: &mut Context,
    unit: usize,
    usage: Usage,
    binding: u32,
    element: u32,
) -> Result<Emulation> {
    if usage.target == Target::Buffer {
        let buffer_channels = buffer::bind_texels(ctx, unit, usage.kind, binding, element)?;
        return Ok(Emulation { buffer_channels, ..Emulation::default() });
    }
    if let Some(resolved) = &ctx.texture.bound(unit, usage.target).borrow().resolved
        && resolved.key.holds(&ctx.texture, unit, usage)
        && resolved.palette.is_none_or(|stamp| stamp == ctx.texture.palette_stamp())
    {
        ctx.gpu.bind_texture(binding, element, &resolved.view, &resolved.sampler);
        return Ok(resolved.emulation);
    }
    bind_afresh(ctx, unit, usage, binding, element)
}

#[inline(never)]
fn bind_afresh(
    ctx: &mut Context,
    unit: usize,
    usage: Usage,
    binding: u32,
    element: u32,
) -> Result<Emulation> {
    let texture = ctx.texture.bound(unit, usage.target).clone();
    let mut texture = texture.borrow_mut();
    let key = Key::new(&ctx.texture, unit, usage);
    let Some(resolved) = resolve(ctx, &mut texture, key)? else {
        return fallback::bind_texture(ctx, usage, binding, element).map(|()| Emulation::default());
    };
    ctx.gpu.bind_texture(binding, element, &resolved.view, &resolved.sampler);
    Ok(texture.resolved.insert(resolved).emulation)
}

fn resolve(ctx: &mut Context, texture: &mut Texture, key: Key) -> Result<Option<Resolved>> {
    let target = texture.target;
    let sampling = key.sampler.filter(|_| !target.is_multisample()).unwrap_or(texture.sampling);
    let Some(format) = texture.complete_format(&sampling) else { return Ok(None) };
    let indices = format.index_format();
    let format = ctx.texture.seen_format(texture, format);
    let aspect = if texture.gives_stencil(format) { Aspect::Stencil } else { format.base().aspects()[0] };
    let is_integer = aspect == Aspect::Stencil || format.internal.is_integer();
    let storage = match aspect {
        Aspect::Color if key.usage.shadow => None,
        Aspect::Color => key.usage.kind.reading(format.storage),
        Aspect::Depth => (key.usage.kind == Kind::Float).then_some(format.storage),
        Aspect::Stencil => (key.usage.kind == Kind::Uint).then_some(format.storage),
    };
    let Some(storage) = storage else { return Ok(None) };
    let is_resigned = storage != format.storage;
    if is_resigned {
        texture.allow_reinterpretation(ctx)?;
    }

    let levels = texture.completeness().levels();
    let surface = match indices {
        Some(indices) => paletted::expand(ctx, texture, indices, levels.clone())?,
        None => texture.gather(ctx, 0..target.faces(), levels.clone())?,
    };
    let swizzle = swizzle(ctx, texture, format, aspect);
    let storage = if sampling.srgb_decode == SrgbDecode::Skip { storage.linear() } else { storage };
    let view = surface.image.view(&ViewDesc {
        usage: ViewUsage::Sampled,
        kind: target.view_type(),
        format: vk_format(storage),
        aspect: vk_aspect(aspect),
        // A comparison gives one number, which the shader spreads.
        swizzle: format::vk_swizzles(if key.usage.shadow { Swizzle::IDENTITY } else { swizzle }),
        base_level: surface.level,
        levels: levels.len() as u32,
        base_layer: surface.layer,
        layers: if target == Target::D3 { 1 } else { surface.size[2] * target.faces() },
    })?;

    let mut desc = sampler_desc(ctx, &sampling, &key, format);
    // Border texels are not stored, and the edge is more like them than the border colour is.
    let has_border = texture.level(0, levels.start).is_some_and(|level| level.border > 0);
    let clamp = if has_border { [false; 3] } else { emulate_clamp(target, &sampling, &mut desc) };
    if desc.address.contains(&SamplerAddressMode::CLAMP_TO_BORDER) {
        desc.border = border_color(sampling.border, format, aspect);
        desc.integer_border = is_integer;
        desc.simplify_border(view.desc());
    }
    let depth_mode =
        DepthMode::ALL.iter().copied().find(|mode| key.usage.shadow && mode.swizzle() == swizzle);
    let is_widened =
        format.storage.numeric() == Numeric::Float && format.internal.numeric() == Numeric::Unorm;
    let lacks_border = !ctx.device.has_border(&desc, view.desc());
    let emulation = Emulation {
        clamp,
        depth_mode: depth_mode.unwrap_or_default(),
        clamps_reference: key.usage.shadow && is_widened,
        border: (lacks_border && !key.usage.shadow && !target.is_cube())
            .then(|| emulate_border(&mut desc, swizzle)),
        resigned_bits: if is_resigned {
            channel_bits(format).max(format.internal.bits(Component::Alpha)) as u8
        } else {
            0
        },
        buffer_channels: None,
    };
    let sampler = ctx.device.sampler_for(&desc, &view)?;
    let palette = indices.map(|_| ctx.texture.palette_stamp());
    Ok(Some(Resolved { key, palette, view, sampler, emulation }))
}

impl State {
    /// What a look-up sees in images of `format`. A paletted texture has the channels of its palette.
    #[inline]
    fn seen_format(&self, texture: &Texture, format: TexelFormat) -> TexelFormat {
        if format.index_format().is_some() { self.palette_of(texture).format() } else { format }
    }
}

impl Texture {
    /// Tells the back end which view a draw is likely to want of a new image of this texture.
    pub(super) fn expect_sampling(&self, image: &Image, format: TexelFormat) {
        if self.target == Target::D2 && format.base().is_color() {
            image.expect_view(ViewDesc {
                usage: ViewUsage::Sampled,
                kind: self.target.view_type(),
                format: vk_format(format.storage),
                aspect: vk_aspect(Aspect::Color),
                swizzle: format::vk_swizzles(format.base().swizzle()),
                base_level: 0,
                levels: if self.sampling.uses_mipmaps() { image.desc().levels } else { 1 },
                base_layer: 0,
                layers: 1,
            });
        }
    }
}

/// What turns stored channels into the result of a look-up.
fn swizzle(ctx: &Context, texture: &Texture, format: TexelFormat, aspect: Aspect) -> [Swizzle; 4] {
    let is_unsized = || {
        let base = texture.level(0, texture.completeness().base);
        base.is_some_and(|level| matches!(level.requested, gl::DEPTH_COMPONENT | gl::DEPTH_STENCIL))
    };
    let by_format = match aspect {
        // `GL_OES_depth_texture` gives luminance, and ES 3 keeps that for its formats.
        Aspect::Depth if ctx.is_es() && is_unsized() => DepthMode::Luminance.swizzle(),
        Aspect::Depth => texture.parameters.depth_mode.swizzle(),
        _ => format.base().swizzle(),
    };
    texture.parameters.swizzle.map(|from| from.select(by_format, Swizzle::Zero, Swizzle::One))
}

fn sampler_desc(ctx: &Context, sampling: &Sampling, key: &Key, format: TexelFormat) -> SamplerDesc {
    let target = key.usage.target;
    let (min, mipmap) = sampling.min_filter.parts();
    let can_blend = key.usage.shadow
        || (key.usage.kind == Kind::Float
            && format::supports(ctx, format.storage, FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR));
    let filter = |filter| if can_blend { filter } else { Filter::NEAREST };
    let mipmap = mipmap.filter(|_| target.has_mipmaps());
    let forced_anisotropy =
        verglas_settings::get().anisotropy.filter(|_| mipmap.is_some() && min == Filter::LINEAR);
    let is_seamless = key.seamless || sampling.is_seamless || ctx.flavor == Flavor::Es2;
    SamplerDesc {
        mag: filter(sampling.mag_filter.into()),
        min: filter(min),
        mipmap: mipmap.map(|mode| if can_blend { mode } else { SamplerMipmapMode::NEAREST }),
        address: std::array::from_fn(|axis| match axis < target.axes() {
            true => sampling.wrap[axis].into(),
            false => SamplerAddressMode::CLAMP_TO_EDGE,
        }),
        lod_bias: sampling.lod_bias + key.unit_lod_bias,
        min_lod: sampling.min_lod.min(sampling.max_lod),
        max_lod: sampling.max_lod.max(sampling.min_lod),
        max_anisotropy: match can_blend && sampling.blends() {
            true => sampling.max_anisotropy.max(forced_anisotropy.unwrap_or(1) as f32),
            false => 1.0,
        },
        compare: key.usage.shadow.then(|| sampling.compare_function.into()),
        non_seamless_cube: target.is_cube() && !is_seamless,
        reduction: if key.usage.shadow { Default::default() } else { sampling.reduction.into() },
        ..SamplerDesc::default()
    }
}

/// `GL_CLAMP` blends the edge with the border, half and half: a border sampler does that once the shader
/// holds the coordinate. Returns the axes on which it must.
fn emulate_clamp(target: Target, sampling: &Sampling, desc: &mut SamplerDesc) -> [bool; 3] {
    let reaches_border = desc.min == Filter::LINEAR && desc.mag == Filter::LINEAR && !target.is_cube();
    std::array::from_fn(|axis| {
        let clamps = reaches_border && axis < target.axes() && sampling.wrap[axis] == Wrap::Clamp;
        if clamps {
            desc.address[axis] = SamplerAddressMode::CLAMP_TO_BORDER;
        }
        clamps
    })
}

/// Takes the border from the sampler, for the shader to add.
fn emulate_border(desc: &mut SamplerDesc, swizzle: [Swizzle; 4]) -> Border {
    let axes = desc.address.map(|mode| mode == SamplerAddressMode::CLAMP_TO_BORDER);
    for (mode, _) in desc.address.iter_mut().zip(axes).filter(|(_, has_border)| *has_border) {
        *mode = SamplerAddressMode::CLAMP_TO_EDGE;
    }
    let one = if desc.integer_border { 1 } else { 1f32.to_bits() };
    let color = swizzle.map(|from| from.select(desc.border.0, 0, one));
    Border { axes, is_linear: desc.mag == Filter::LINEAR, color }
}

/// The width of the channels other than alpha.
fn channel_bits(format: TexelFormat) -> u32 {
    let components = [Component::Red, Component::Luminance, Component::Intensity, Component::Stencil];
    components.map(|component| format.internal.bits(component)).into_iter().max().unwrap_or(0)
}

/// The border as a texel of `format` would hold it: in its range, and with only its channels.
fn border_color(border: [u32; 4], format: TexelFormat, aspect: Aspect) -> Color {
    let internal = format.internal;
    let numeric = if aspect == Aspect::Stencil { Numeric::Uint } else { internal.numeric() };
    let color_bits = channel_bits(format);
    Color(std::array::from_fn(|channel| {
        let bits = if channel == 3 { internal.bits(Component::Alpha) } else { color_bits };
        let (value, unused) = (border[channel], 32 - bits.max(1));
        let clamped = |min, max| f32::from_bits(value).clamp(min, max).to_bits();
        match numeric {
            _ if !format.base().channels()[channel] => {
                u32::from(channel == 3) * if numeric.is_integer() { 1 } else { 1f32.to_bits() }
            }
            Numeric::Unorm => clamped(0.0, 1.0),
            Numeric::Snorm => clamped(-1.0, 1.0),
            Numeric::Float => value,
            Numeric::Uint => value.min(u32::MAX >> unused),
            Numeric::Sint => (value as i32).clamp(i32::MIN >> unused, i32::MAX >> unused) as u32,
        }
    }))
}

/// The texture that a fixed-function unit applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FixedTexture {
    pub target: Target,
    /// For a depth texture, what its depth mode makes of it.
    pub base: Base,
    pub shadow: bool,
}

/// The enabled and complete texture of highest priority.
pub(crate) fn fixed_function_texture(ctx: &Context, unit: usize) -> Option<FixedTexture> {
    let mut enabled = *ctx.texture.enables.targets.get(unit)?;
    while let Some(highest) = enabled.checked_ilog2() {
        enabled ^= 1 << highest;
        let target = Target::ALL[highest as usize];
        let texture = ctx.texture.bound(unit, target).borrow();
        let sampler = ctx
            .texture
            .units
            .get(unit)
            .and_then(|unit| unit.sampler.as_ref())
            .map(|sampler| sampler.borrow());
        let sampling = sampler.as_ref().map_or(&texture.sampling, |sampler| &sampler.sampling);
        if let Some(format) = texture.complete_format(sampling) {
            let format = ctx.texture.seen_format(&texture, format);
            let is_depth = format.base().has(Component::Depth);
            return Some(FixedTexture {
                target,
                base: if is_depth { texture.parameters.depth_mode.base() } else { format.base() },
                shadow: is_depth && sampling.compare_mode == CompareMode::Reference,
            });
        }
    }
    None
}
