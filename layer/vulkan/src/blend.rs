//! Blend state. Games change it between most draws, so an attachment's fits in a word.

use ash::vk;
use bytemuck::{Pod, Zeroable};

use crate::MAX_COLOR_ATTACHMENTS;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Blend {
    pub attachments: [AttachmentBlend; MAX_COLOR_ATTACHMENTS],
    pub logic_op: Option<vk::LogicOp>,
    pub constants: [f32; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendEquation {
    pub src: vk::BlendFactor,
    pub dst: vk::BlendFactor,
    pub op: vk::BlendOp,
}

/// The write mask, the enable bit, then for colour and for alpha five bits for each factor and three for the
/// operation. The default writes everything, unblended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct AttachmentBlend(u32);

impl Default for AttachmentBlend {
    fn default() -> Self {
        Self::writing(vk::ColorComponentFlags::RGBA)
    }
}

impl AttachmentBlend {
    pub(crate) const MASKED: Self = Self(0);
    pub(crate) const WRITE_MASK: u32 = 15;
    pub(crate) const ENABLED: u32 = 1 << 4;
    pub(crate) const EQUATIONS: u32 = !0 << 5;

    #[inline]
    pub fn writing(mask: vk::ColorComponentFlags) -> Self {
        Self(mask.as_raw() & Self::WRITE_MASK)
    }

    /// The equations are ignored for formats that cannot blend, such as integers.
    #[inline]
    pub fn blending(mask: vk::ColorComponentFlags, color: BlendEquation, alpha: BlendEquation) -> Self {
        let pack = |BlendEquation { src, dst, op }| {
            (src.as_raw() | dst.as_raw() << 5 | (op.as_raw() & 7) << 10) as u32
        };
        Self(Self::writing(mask).0 | Self::ENABLED | pack(color) << 5 | pack(alpha) << 18)
    }

    /// Blending in place of a logic operation, exact where each component of the source or of the destination is
    /// 0 or 1. The operations that make a 1 out of two zeros have no such form, and copy.
    pub fn imitating(mask: vk::ColorComponentFlags, operation: vk::LogicOp) -> Self {
        use vk::{BlendFactor as Factor, LogicOp as Op};
        let (src, dst) = match operation {
            Op::CLEAR => (Factor::ZERO, Factor::ZERO),
            Op::AND => (Factor::DST_COLOR, Factor::ZERO),
            Op::AND_REVERSE => (Factor::ONE_MINUS_DST_COLOR, Factor::ZERO),
            Op::AND_INVERTED => (Factor::ZERO, Factor::ONE_MINUS_SRC_COLOR),
            Op::NO_OP => (Factor::ZERO, Factor::ONE),
            Op::XOR => (Factor::ONE_MINUS_DST_COLOR, Factor::ONE_MINUS_SRC_COLOR),
            Op::OR => (Factor::ONE_MINUS_DST_COLOR, Factor::ONE),
            _ => return Self::writing(mask),
        };
        let equation = BlendEquation { src, dst, op: vk::BlendOp::ADD };
        Self::blending(mask, equation, equation)
    }

    #[inline]
    pub(crate) fn unblended(self) -> Self {
        Self(self.0 & Self::WRITE_MASK)
    }

    /// The same, but with the equations of `earlier` if its own go unused.
    #[inline]
    pub(crate) fn after(self, earlier: Self) -> Self {
        if self.0 & Self::ENABLED == 0 { Self(self.0 | earlier.0 & Self::EQUATIONS) } else { self }
    }

    /// The bits in which the two differ.
    #[inline]
    pub(crate) fn difference(self, other: Self) -> u32 {
        self.0 ^ other.0
    }

    #[inline]
    pub(crate) fn equations(self) -> vk::ColorBlendEquationEXT {
        let state = self.unpack();
        vk::ColorBlendEquationEXT {
            src_color_blend_factor: state.src_color_blend_factor,
            dst_color_blend_factor: state.dst_color_blend_factor,
            color_blend_op: state.color_blend_op,
            src_alpha_blend_factor: state.src_alpha_blend_factor,
            dst_alpha_blend_factor: state.dst_alpha_blend_factor,
            alpha_blend_op: state.alpha_blend_op,
        }
    }

    #[inline]
    pub(crate) fn unpack(self) -> vk::PipelineColorBlendAttachmentState {
        let field = |shift: u32, bits: u32| (self.0 >> shift & ((1 << bits) - 1)) as i32;
        vk::PipelineColorBlendAttachmentState {
            color_write_mask: vk::ColorComponentFlags::from_raw(self.0 & Self::WRITE_MASK),
            blend_enable: field(4, 1) as u32,
            src_color_blend_factor: vk::BlendFactor::from_raw(field(5, 5)),
            dst_color_blend_factor: vk::BlendFactor::from_raw(field(10, 5)),
            color_blend_op: vk::BlendOp::from_raw(field(15, 3)),
            src_alpha_blend_factor: vk::BlendFactor::from_raw(field(18, 5)),
            dst_alpha_blend_factor: vk::BlendFactor::from_raw(field(23, 5)),
            alpha_blend_op: vk::BlendOp::from_raw(field(28, 3)),
        }
    }
}

#[cfg(test)]
mod tests {
    use vk::{BlendFactor as Factor, BlendOp as Op};

    use super::*;

    #[test]
    fn the_largest_factors_and_operations_survive_packing() {
        let color = BlendEquation { src: Factor::ONE_MINUS_SRC1_ALPHA, dst: Factor::SRC1_ALPHA, op: Op::MAX };
        let alpha = BlendEquation { src: Factor::SRC1_COLOR, dst: Factor::ONE_MINUS_SRC1_COLOR, op: Op::MIN };
        let write_mask = vk::ColorComponentFlags::A;
        let state = AttachmentBlend::blending(write_mask, color, alpha).unpack();
        assert_eq!((state.blend_enable, state.color_write_mask), (vk::TRUE, write_mask));
        assert_eq!((state.src_color_blend_factor, state.dst_color_blend_factor), (color.src, color.dst));
        assert_eq!((state.src_alpha_blend_factor, state.dst_alpha_blend_factor), (alpha.src, alpha.dst));
        assert_eq!((state.color_blend_op, state.alpha_blend_op), (color.op, alpha.op));
    }
}
