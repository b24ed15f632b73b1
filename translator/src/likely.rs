//! Guesses from an executable's code which variants it will be drawn with.

use verglas_reflect::Stage;

use crate::link::LinkedStage;
use crate::{Executable, Usage, Variant, VariantFlags};

/// The likeliest comes first. They may differ only in state that the executable ignores.
pub(crate) fn variants(
    executable: &Executable,
    stages: &[(usize, &LinkedStage)],
    usual: &Variant,
) -> Vec<Variant> {
    let fragment = executable.fragment_stage();
    let is_shadow =
        |(part, slot): (usize, u32)| executable.parts()[part].program.samplers[slot as usize].texture.shadow;
    let samplers = (0..u32::BITS).zip(executable.layout().samplers());
    let shadow_samplers: u32 = samplers.map(|(bit, sampler)| u32::from(is_shadow(sampler)) << bit).sum();
    let mut first = Variant {
        // Irrelevant, and so dropped, unless the program has varyings to capture.
        flags: usual.flags | VariantFlags::FEEDBACK,
        draw_buffers: if fragment.usage.contains(Usage::FRAG_COLOR) { 1 } else { fragment.color_outputs },
        clamp_reference: usual.clamp_reference & shadow_samplers,
        ..*usual
    };
    first.flags.set(VariantFlags::POINTS, fragment.usage.contains(Usage::READS_POINT_COORD));

    let mut variants = vec![first];
    // Some engines write a point size in every shader, and others only for points.
    if executable.last_vertex_stage().usage.contains(Usage::POINT_SIZE) {
        variants.push(Variant { flags: first.flags | VariantFlags::POINTS, ..first });
    }
    // A colour that never varies is most often a placeholder, in a pass that draws only depth.
    if stages.iter().any(|(_, stage)| stage.stage() == Stage::Fragment && stage.writes_constants) {
        variants.push(Variant { draw_buffers: 0, ..first });
    }
    variants
}
