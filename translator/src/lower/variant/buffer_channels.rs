//! Alpha, luminance and intensity in buffer textures, whose Vulkan views have no swizzle.

use verglas_reflect::ir::spirv::Op;
use verglas_reflect::ir::{Instruction, Operands};

use crate::BufferChannels;
use crate::lower::code::Code;

/// Keeps `fetch`, and moves the red and green that it gives to where GL has them.
pub(super) fn arrange(code: &mut Code<'_>, fetch: Instruction, channels: BufferChannels) {
    let (texel, ty) = (fetch.result(), fetch.result_type());
    code.keep(fetch);
    // Vulkan fills in a blue of 0 and an alpha of 1, in the texel's own type.
    let [red, green, zero, one] = [0, 1, 2, 3].map(|channel| code.extract(texel, channel));
    let arranged = match channels {
        BufferChannels::Alpha => [zero, zero, zero, red],
        BufferChannels::Luminance => [red, red, red, one],
        BufferChannels::LuminanceAlpha => [red, red, red, green],
        BufferChannels::Intensity => [red; 4],
    };
    let arranged = code.op(Op::CompositeConstruct, ty, &arranged);
    code.substitute(texel, arranged);
}
