//! Blending, logic operations and colour masks.

use verglas_translator::{BuiltIns, Usage};
use verglas_vulkan::{self as vulkan, BlendFactor, BlendOp, ColorComponentFlags};

use crate::limits::MAX_DRAW_BUFFERS;
use crate::objects::framebuffer;
use crate::prelude::*;

gl_enum! {
    pub enum Factor: "a blend factor" => BlendFactor {
        Zero = ZERO => ZERO,
        One = ONE => ONE,
        SourceColor = SRC_COLOR => SRC_COLOR,
        OneMinusSourceColor = ONE_MINUS_SRC_COLOR => ONE_MINUS_SRC_COLOR,
        SourceAlpha = SRC_ALPHA => SRC_ALPHA,
        OneMinusSourceAlpha = ONE_MINUS_SRC_ALPHA => ONE_MINUS_SRC_ALPHA,
        SourceAlphaSaturate = SRC_ALPHA_SATURATE => SRC_ALPHA_SATURATE,
        TargetColor = DST_COLOR => DST_COLOR,
        OneMinusTargetColor = ONE_MINUS_DST_COLOR => ONE_MINUS_DST_COLOR,
        TargetAlpha = DST_ALPHA => DST_ALPHA,
        OneMinusTargetAlpha = ONE_MINUS_DST_ALPHA => ONE_MINUS_DST_ALPHA,
        ConstantColor = CONSTANT_COLOR => CONSTANT_COLOR,
        OneMinusConstantColor = ONE_MINUS_CONSTANT_COLOR => ONE_MINUS_CONSTANT_COLOR,
        ConstantAlpha = CONSTANT_ALPHA => CONSTANT_ALPHA,
        OneMinusConstantAlpha = ONE_MINUS_CONSTANT_ALPHA => ONE_MINUS_CONSTANT_ALPHA,
        SecondColor = SRC1_COLOR => SRC1_COLOR,
        OneMinusSecondColor = ONE_MINUS_SRC1_COLOR => ONE_MINUS_SRC1_COLOR,
        SecondAlpha = SRC1_ALPHA => SRC1_ALPHA,
        OneMinusSecondAlpha = ONE_MINUS_SRC1_ALPHA => ONE_MINUS_SRC1_ALPHA,
    }
}

gl_enum! {
    pub enum Equation: "a blend equation" => BlendOp {
        Add = FUNC_ADD => ADD,
        Subtract = FUNC_SUBTRACT => SUBTRACT,
        ReverseSubtract = FUNC_REVERSE_SUBTRACT => REVERSE_SUBTRACT,
        Min = MIN => MIN,
        Max = MAX => MAX,
    }
}

gl_enum! {
    /// The equations of `KHR_blend_equation_advanced`. Vulkan lacks them, so the fragment stage blends.
    pub enum Advanced: "a blend equation" {
        Multiply = MULTIPLY_KHR,
        Screen = SCREEN_KHR,
        Overlay = OVERLAY_KHR,
        Darken = DARKEN_KHR,
        Lighten = LIGHTEN_KHR,
        ColorDodge = COLORDODGE_KHR,
        ColorBurn = COLORBURN_KHR,
        HardLight = HARDLIGHT_KHR,
        SoftLight = SOFTLIGHT_KHR,
        Difference = DIFFERENCE_KHR,
        Exclusion = EXCLUSION_KHR,
        Hue = HSL_HUE_KHR,
        Saturation = HSL_SATURATION_KHR,
        Color = HSL_COLOR_KHR,
        Luminosity = HSL_LUMINOSITY_KHR,
    }
}

/// How one draw buffer combines source and destination.
#[derive(Clone, Copy, PartialEq)]
enum Equations {
    /// For colour and for alpha.
    Separate([Equation; 2]),
    Advanced(Advanced),
}

impl Equations {
    fn value(self, part: usize) -> Value {
        match self {
            Self::Separate(equations) => equations[part].into(),
            Self::Advanced(equation) => equation.into(),
        }
    }
}

gl_enum! {
    pub enum LogicOp: "a logic operation" => vulkan::LogicOp {
        Clear = CLEAR => CLEAR,
        And = AND => AND,
        AndReverse = AND_REVERSE => AND_REVERSE,
        Copy = COPY => COPY,
        AndInverted = AND_INVERTED => AND_INVERTED,
        Noop = NOOP => NO_OP,
        Xor = XOR => XOR,
        Or = OR => OR,
        Nor = NOR => NOR,
        Equivalent = EQUIV => EQUIVALENT,
        Invert = INVERT => INVERT,
        OrReverse = OR_REVERSE => OR_REVERSE,
        CopyInverted = COPY_INVERTED => COPY_INVERTED,
        OrInverted = OR_INVERTED => OR_INVERTED,
        Nand = NAND => NAND,
        Set = SET => SET,
    }
}

impl Factor {
    fn reads_second_source(self) -> bool {
        matches!(
            self,
            Self::SecondColor | Self::OneMinusSecondColor | Self::SecondAlpha | Self::OneMinusSecondAlpha
        )
    }

    /// The factor for a target whose alpha is always 1, whatever its storage holds.
    fn without_target_alpha(self) -> Self {
        match self {
            Self::TargetAlpha => Self::One,
            Self::OneMinusTargetAlpha | Self::SourceAlphaSaturate => Self::Zero,
            other => other,
        }
    }

    /// The factor for an intensity target, whose alpha is its red.
    fn with_alpha_in_color(self) -> Self {
        match self {
            Self::TargetAlpha => Self::TargetColor,
            Self::OneMinusTargetAlpha => Self::OneMinusTargetColor,
            other => other,
        }
    }
}

/// The state of one draw buffer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Buffer {
    /// Source and destination for colour, then for alpha.
    factors: [Factor; 4],
    equations: Equations,
    pub mask: [bool; 4],
}

impl Buffer {
    pub fn write_mask(&self) -> ColorComponentFlags {
        ColorComponentFlags::from_raw(self.mask.iter().rev().fold(0, |bits, &on| bits << 1 | u32::from(on)))
    }
}

#[derive(Clone)]
pub(crate) struct Blend {
    /// A bit for each draw buffer.
    pub enabled: u32,
    pub buffers: [Buffer; MAX_DRAW_BUFFERS],
    color: [f32; 4],
    logic_op: LogicOp,
    pub logic_op_enabled: bool,
    pub dither: bool,
    /// Colour-index state is only kept for queries: there are no such framebuffers.
    pub index_logic_op: bool,
    index_mask: u32,
}

impl Default for Blend {
    fn default() -> Self {
        let factors = [Factor::One, Factor::Zero, Factor::One, Factor::Zero];
        Self {
            enabled: 0,
            buffers: [Buffer { factors, equations: Equations::Separate([Equation::Add; 2]), mask: [true; 4] };
                MAX_DRAW_BUFFERS],
            color: [0.0; 4],
            logic_op: LogicOp::Copy,
            logic_op_enabled: false,
            dither: true,
            index_logic_op: false,
            index_mask: !0,
        }
    }
}

impl Blend {
    /// The equation that the fragment stage must apply. It can change only with [`Dirty::BLEND`].
    #[inline]
    pub fn advanced(&self) -> Option<Advanced> {
        match self.buffers[0].equations {
            Equations::Advanced(equation) if self.enabled & 1 != 0 && !self.logic_op_enabled => {
                Some(equation)
            }
            _ => None,
        }
    }

    pub(crate) fn reads_second_source(&self) -> bool {
        self.enabled & 1 != 0 && self.buffers[0].factors.iter().any(|factor| factor.reads_second_source())
    }

    /// The draw buffers whose blending reads a second source.
    fn dual_source_buffers(&self) -> u32 {
        let reads = |buffer: &Buffer| buffer.factors.iter().any(|factor| factor.reads_second_source());
        self.enabled & self.buffers.iter().rev().fold(0, |bits, buffer| bits << 1 | u32::from(reads(buffer)))
    }
}

pub(super) fn draw_buffer(index: u32) -> Result<usize> {
    ensure!(
        (index as usize) < MAX_DRAW_BUFFERS,
        InvalidValue,
        "index is {index}, of {MAX_DRAW_BUFFERS} draw buffers"
    );
    Ok(index as usize)
}

/// Sets one field of draw buffer `index`, or of all.
fn set<T: Copy + PartialEq>(
    ctx: &mut Context,
    index: Option<u32>,
    field: impl Fn(&mut Buffer) -> &mut T,
    value: T,
) -> Result<()> {
    let range = index.map(draw_buffer).transpose()?.map_or(0..MAX_DRAW_BUFFERS, |index| index..index + 1);
    for buffer in &mut ctx.render.blend.buffers[range] {
        ctx.dirty.store(Dirty::BLEND, field(buffer), value);
    }
    Ok(())
}

pub fn set_factors(ctx: &mut Context, index: Option<u32>, factors: [Factor; 4]) -> Result<()> {
    // The alpha of the second source shares its enum with a texture combiner's, so the gate lets it through.
    let needs_extension = factors.iter().any(|factor| factor.reads_second_source());
    ensure!(
        !needs_extension || ctx.has_enum(gl::SRC1_COLOR),
        InvalidEnum,
        "there is no dual-source blending"
    );
    set(ctx, index, |buffer| &mut buffer.factors, factors)
}

pub fn set_equation(ctx: &mut Context, index: Option<u32>, equation: u32) -> Result<()> {
    let equations = match Advanced::from_enum(equation).filter(|_| ctx.has_enum(equation)) {
        Some(advanced) => Equations::Advanced(advanced),
        None => Equations::Separate([ctx.decode("mode", equation)?; 2]),
    };
    set(ctx, index, |buffer| &mut buffer.equations, equations)
}

pub fn set_equations(ctx: &mut Context, index: Option<u32>, equations: [Equation; 2]) -> Result<()> {
    set(ctx, index, |buffer| &mut buffer.equations, Equations::Separate(equations))
}

pub fn set_mask(ctx: &mut Context, index: Option<u32>, mask: [bool; 4]) -> Result<()> {
    set(ctx, index, |buffer| &mut buffer.mask, mask)
}

pub fn set_color(ctx: &mut Context, color: [f32; 4]) -> Result<()> {
    ctx.dirty.store(Dirty::BLEND, &mut ctx.render.blend.color, color);
    Ok(())
}

pub fn set_logic_op(ctx: &mut Context, operation: LogicOp) -> Result<()> {
    ctx.dirty.store(Dirty::BLEND, &mut ctx.render.blend.logic_op, operation);
    Ok(())
}

pub fn set_index_mask(ctx: &mut Context, mask: u32) -> Result<()> {
    ctx.render.blend.index_mask = mask;
    Ok(())
}

fn buffer_value(buffer: &Buffer, name: u32) -> Option<Value> {
    Some(match name {
        gl::BLEND_SRC | gl::BLEND_SRC_RGB => buffer.factors[0].into(),
        gl::BLEND_DST | gl::BLEND_DST_RGB => buffer.factors[1].into(),
        gl::BLEND_SRC_ALPHA => buffer.factors[2].into(),
        gl::BLEND_DST_ALPHA => buffer.factors[3].into(),
        gl::BLEND_EQUATION_RGB => buffer.equations.value(0),
        gl::BLEND_EQUATION_ALPHA => buffer.equations.value(1),
        gl::COLOR_WRITEMASK => buffer.mask.into(),
        _ => return None,
    })
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let blend = &ctx.render.blend;
    Some(match name {
        gl::BLEND_COLOR if framebuffer::clamps_fragment_color(ctx) => {
            Value::normalized(blend.color.map(|channel| channel.clamp(0.0, 1.0)))
        }
        gl::BLEND_COLOR => Value::normalized(blend.color),
        gl::LOGIC_OP_MODE => blend.logic_op.into(),
        gl::INDEX_WRITEMASK => Value::bits(blend.index_mask),
        gl::MAX_DUAL_SOURCE_DRAW_BUFFERS => 1.into(),
        _ => return buffer_value(&blend.buffers[0], name),
    })
}

pub(super) fn indexed_value(ctx: &Context, name: u32, index: u32) -> Result<Option<Value>> {
    let buffers = &ctx.render.blend.buffers;
    match buffer_value(&buffers[0], name) {
        Some(_) => Ok(buffer_value(&buffers[draw_buffer(index)?], name)),
        None => Ok(None),
    }
}

/// Dual-source and advanced blending allow one draw buffer.
pub(crate) fn check(ctx: &Context) -> Result<()> {
    let (blend, targets) = (&ctx.render.blend, &ctx.framebuffer.targets);
    if targets.present > 1 {
        ensure!(
            blend.dual_source_buffers() == 0,
            InvalidOperation,
            "dual-source blending allows one draw buffer"
        );
        ensure!(blend.advanced().is_none(), InvalidOperation, "advanced blending allows one draw buffer");
    }
    Ok(())
}

/// The blending of what the fragment `stage` writes.
pub(crate) fn for_back_end(ctx: &Context, stage: BuiltIns) -> vulkan::Blend {
    let (state, targets) = (&ctx.render.blend, &ctx.framebuffer.targets);

    let written =
        if stage.usage.contains(Usage::FRAG_COLOR) || targets.broadcast { !0 } else { stage.color_outputs };
    let mut blend = vulkan::Blend {
        logic_op: state.logic_op_enabled.then(|| state.logic_op.into()),
        constants: state.color,
        ..Default::default()
    };
    let imitates_logic_op = state.logic_op_enabled && !ctx.can(Capability::LogicOp);
    for slot in crate::bits::indices(targets.present) {
        let is_in = |mask: u8| mask >> slot & 1 != 0;
        // One draw buffer that stands for several, such as `GL_FRONT_AND_BACK`, has the state of the first.
        let index = if targets.broadcast { 0 } else { slot };
        let buffer = &state.buffers[index];
        let mut mask = if is_in(written) { buffer.write_mask() } else { ColorComponentFlags::empty() };
        if is_in(targets.no_alpha & !targets.intensity) {
            mask &= !ColorComponentFlags::A;
        }
        let blends = state.enabled >> index & 1 != 0 && !state.logic_op_enabled && !is_in(targets.integer);
        blend.attachments[slot] = match buffer.equations {
            Equations::Separate(equations) if blends => {
                let factor = |index: usize| match buffer.factors[index] {
                    factor if is_in(targets.intensity) => factor.with_alpha_in_color().into(),
                    factor if is_in(targets.no_alpha) => factor.without_target_alpha().into(),
                    factor => factor.into(),
                };
                let equation = |part: usize| vulkan::BlendEquation {
                    src: factor(2 * part),
                    dst: factor(2 * part + 1),
                    op: equations[part].into(),
                };
                vulkan::AttachmentBlend::blending(mask, equation(0), equation(1))
            }
            _ if imitates_logic_op && !is_in(targets.float | targets.integer) => {
                vulkan::AttachmentBlend::imitating(mask, state.logic_op.into())
            }
            _ => vulkan::AttachmentBlend::writing(mask),
        };
    }
    blend
}
