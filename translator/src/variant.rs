//! GL state that Vulkan lacks, and that shaders therefore take over.
//!
//! A [`Variant`] chooses the code; a [`VariantBlock`] holds the numbers, so that changing one needs
//! no new pipeline.

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

/// The alpha test's function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    #[default]
    Always,
}

/// An equation of `KHR_blend_equation_advanced`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Blend {
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    Hue,
    Saturation,
    Color,
    Luminosity,
}

bitflags::bitflags! {
    /// The switches of a [`Variant`]. None is set in GL's initial state when drawing triangles.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub struct VariantFlags: u32 {
        /// `glShadeModel(GL_FLAT)`.
        const FLAT_SHADE = 1;
        /// Back faces take the back colours. Leave it off for points and lines.
        const TWO_SIDED_COLOR = 1 << 1;
        /// `GL_CLAMP_VERTEX_COLOR` is off.
        const UNCLAMPED_VERTEX_COLOR = 1 << 2;
        /// `GL_CLAMP_FRAGMENT_COLOR` applies. Normalized targets clamp by themselves, so only
        /// floating-point and signed targets need it.
        const CLAMP_FRAGMENT_COLOR = 1 << 3;
        /// Points are rasterized, through the primitive type or the polygon mode.
        const POINTS = 1 << 4;
        /// A size that the shader writes is used in place of the block's.
        const PROGRAM_POINT_SIZE = 1 << 5;
        /// `GL_POINT_SPRITE_COORD_ORIGIN` is `GL_LOWER_LEFT`.
        const POINT_COORD_LOWER_LEFT = 1 << 6;
        /// Points are round, with their coverage in alpha.
        const SMOOTH_POINTS = 1 << 7;
        /// Polygons are stippled. Leave it off for points and lines.
        const POLYGON_STIPPLE = 1 << 8;
        /// Clip-space depth reaches Vulkan as it is: `GL_ZERO_TO_ONE`, or the device takes GL's range.
        const KEEP_DEPTH = 1 << 9;
        /// The draw has no indices, so `gl_BaseVertex` is zero.
        const NOT_INDEXED = 1 << 10;
        /// Transform feedback is capturing.
        const FEEDBACK = 1 << 11;
        /// The target is not multisampled, or `GL_MULTISAMPLE` is off: `gl_SampleMask` has no effect.
        const IGNORE_SAMPLE_MASK = 1 << 12;
        /// `GL_SAMPLE_ALPHA_TO_ONE`, on a device without that feature.
        const ALPHA_TO_ONE = 1 << 13;
        /// `GL_CLAMP_FRAGMENT_COLOR` is off, so the alpha test sees alpha as it was written.
        const UNCLAMPED_ALPHA_TEST = 1 << 14;
        /// The image that [`Variant::blend`] reads is multisampled.
        const MULTISAMPLED_DESTINATION = 1 << 15;
        /// `GL_SAMPLE_ALPHA_TO_COVERAGE` applies, and reads the first colour even if that has no image.
        const ALPHA_TO_COVERAGE = 1 << 16;
        /// Blending reads a second source. If the shader has none, its output at location 1 serves.
        const SECOND_SOURCE_BY_LOCATION = 1 << 24;
        /// The last vertex stage's built-in outputs are captured as [`Probe`](crate::fixed::Probe)s.
        const PROBE = 1 << 31;
    }
}

/// The samplers that clamp to the edge, and whose border the shader adds from
/// [`VariantBlock::border_colors`]. Each mask has a bit for the first [`Borders::SAMPLERS`] samplers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Borders {
    /// For s, t and r, those with a border along that axis.
    pub axes: [u8; 3],
    /// Those that filter, and so mix the border with the edge.
    pub linear: u8,
}

impl Borders {
    pub const SAMPLERS: usize = 8;

    /// The samplers that have a border.
    #[inline]
    pub fn any(self) -> u8 {
        self.axes[0] | self.axes[1] | self.axes[2]
    }
}

/// The state that an [`Executable`](crate::Executable) is lowered for.
///
/// Sampler masks have one bit for each of the first 32 entries of
/// [`Layout::samplers`](crate::Layout::samplers).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variant {
    pub flags: VariantFlags,
    pub alpha_test: Comparison,
    /// The shader blends with the image at
    /// [`Layout::destination_binding`](crate::Layout::destination_binding).
    pub blend: Option<Blend>,
    /// The enabled clip planes or clip distances.
    pub clip_planes: u8,
    /// The texture coordinate sets that point sprites replace.
    pub coord_replace: u8,
    /// The draw buffers that have an image.
    pub draw_buffers: u8,
    /// `GL_PATCH_VERTICES`, which matters when there is no tessellation control shader.
    pub patch_vertices: u8,
    /// For s, t and r, the samplers whose coordinate is held to the texture's extent. With a
    /// clamp-to-border sampler that makes `GL_CLAMP`.
    pub clamp_coordinate: [u32; 3],
    /// The shadow samplers whose reference is held to [0, 1], because a floating-point image stands in
    /// for a normalized one.
    pub clamp_reference: u32,
    pub borders: Borders,
    /// For each of [`Self::RESIGNED_BITS`], the integer samplers whose texture has that width and the other
    /// sign. Vulkan needs a view with the sampler's sign, so the shader restores the values.
    pub resigned: [u32; 2],
    /// The shadow samplers whose `GL_DEPTH_TEXTURE_MODE` is `GL_ALPHA`. The default is `GL_LUMINANCE`.
    pub shadow_alpha: u32,
    /// Those whose mode is `GL_INTENSITY`.
    pub shadow_intensity: u32,
    /// Those whose mode is `GL_RED`.
    pub shadow_red: u32,
}

impl Variant {
    /// The widths of the integers whose sign changes how they are extended to 32 bits.
    pub const RESIGNED_BITS: [u32; 2] = [8, 16];

    /// What the buffer sampler with this bit must make of its texels, if anything.
    pub(crate) fn buffer_channels(&self, bit: u32) -> Option<BufferChannels> {
        use BufferChannels::*;
        let masks = [self.shadow_alpha, self.shadow_intensity, self.shadow_red].map(|mask| mask & bit != 0);
        [Alpha, Luminance, LuminanceAlpha, Intensity].into_iter().find(|channels| channels.masks() == masks)
    }
}

/// What the one or two channels of a buffer texture mean, where that is not red and green.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferChannels {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
}

impl BufferChannels {
    /// A buffer sampler has no depth mode, so its bits of [`Variant::shadow_alpha`], [`Variant::shadow_intensity`]
    /// and [`Variant::shadow_red`] say this instead. These are the three.
    pub fn masks(self) -> [bool; 3] {
        match self {
            Self::Alpha => [true, false, false],
            Self::Intensity => [false, true, false],
            Self::Luminance => [false, false, true],
            Self::LuminanceAlpha => [true, false, true],
        }
    }
}

impl Default for Variant {
    fn default() -> Self {
        Self {
            flags: VariantFlags::empty(),
            alpha_test: Comparison::Always,
            blend: None,
            clip_planes: 0,
            coord_replace: 0,
            draw_buffers: 1,
            patch_vertices: 3,
            clamp_coordinate: [0; 3],
            clamp_reference: 0,
            borders: Borders::default(),
            resigned: [0; 2],
            shadow_alpha: 0,
            shadow_intensity: 0,
            shadow_red: 0,
        }
    }
}

/// The contents of the uniform buffer that variants read.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct VariantBlock {
    /// In eye space if [`Usage::CLIP_VERTEX`](crate::Usage::CLIP_VERTEX) is set, else in clip space.
    pub clip_planes: [[f32; 4]; 8],
    /// Row `y % 32`, with column `x % 32` in bit `31 - x % 32`.
    pub stipple: [u32; 32],
    /// The levels for a program with no tessellation control shader.
    pub tess_outer: [f32; 4],
    /// Only the first two count.
    pub tess_inner: [f32; 4],
    /// Already within the device's range.
    pub point_size: f32,
    /// The limits on a size that the shader writes.
    pub point_size_min: f32,
    pub point_size_max: f32,
    pub alpha_reference: f32,
    pub framebuffer_height: f32,
    /// Added to `gl_DrawID`, for a multi-draw that reaches Vulkan as several draws.
    pub first_draw: u32,
    pub padding: [u32; 2],
    /// The bits of what a look-up gives in the border, for each of [`Variant::borders`].
    pub border_colors: [[u32; 4]; Borders::SAMPLERS],
}
