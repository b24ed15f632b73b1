//! The rules on built-in variables, and the summary of their use that the state tracker reads.

use verglas_reflect::ir::spirv::BuiltIn;
use verglas_reflect::{Declaration, Flags, Stage};

use super::{LinkOptions, Unit, require};
use crate::lower::interface::{Leaf, is_varying, output_name};
use crate::{BuiltIns, Log, Usage};

pub(super) fn check(unit: &Unit, options: &LinkOptions) -> Result<(), Log> {
    let stage = unit.stage();
    if stage == Stage::Vertex && unit.version().is_some_and(|version| !version.at_least(140, 0)) {
        require!(unit.writes("gl_Position"), "the vertex shader does not write `gl_Position`");
    }
    let exclusive = [
        ("gl_ClipVertex", "gl_ClipDistance"),
        ("gl_ClipVertex", "gl_CullDistance"),
        ("gl_FragColor", "gl_FragData"),
    ];
    for (a, b) in exclusive {
        require!(!unit.writes(a) || !unit.writes(b), "the {stage} shader writes both `{a}` and `{b}`");
    }
    let sets = options.limits.texture_coords;
    let fits = |found: &Declaration| found.name != "gl_TexCoord" || found.vertex_type().elements() <= sets;
    require!(unit.declarations.iter().all(fits), "`gl_TexCoord` is past the limit of {sets} elements");
    let is_distance = |output: &&Declaration| {
        matches!(output.qualifiers.built_in, Some(BuiltIn::ClipDistance | BuiltIn::CullDistance))
            && output.is_active()
    };
    let distances: u32 =
        unit.outputs().filter(is_distance).map(|output| output.vertex_type().elements()).sum();
    let limit = options.limits.combined_clip_and_cull_distances;
    require!(distances <= limit, "the {stage} shader has more than {limit} clip and cull distances");
    Ok(())
}

pub(super) fn summarize(unit: &Unit) -> BuiltIns {
    let blend_support = unit.declared.as_ref().map_or(0, |declared| declared.blend_support);
    let mut summary = BuiltIns { blend_support, ..BuiltIns::default() };
    let bit = |index: u32| 1u8.checked_shl(index).unwrap_or(0);
    for input in unit.inputs().filter(|input| input.is_active()) {
        summary.usage |= input_usage(input);
        if unit.stage() == Stage::Fragment && is_varying(input) {
            let is_flat = Leaf::used(input).any(|leaf| leaf.flags.contains(Flags::FLAT));
            summary.usage.set(Usage::FLAT_INPUTS, is_flat || summary.usage.contains(Usage::FLAT_INPUTS));
        }
        if input.name == "gl_TexCoord" {
            summary.tex_coords = Leaf::used(input).fold(0, |mask, leaf| mask | bit(leaf.path[0]));
        }
    }
    for output in unit.outputs().filter(|output| output.is_written()) {
        summary.usage |= output_usage(output);
        if unit.stage() == Stage::Fragment {
            let locations = Leaf::used(output).filter_map(|leaf| leaf.location);
            summary.color_outputs |= locations.fold(0, |mask, location| mask | bit(location));
        }
    }
    // From GLSL 1.30 on, `gl_Position` stands in for it. Before, games rely on clipping as fixed function does.
    if unit.stage() < Stage::Fragment && unit.version().is_some_and(|version| version.at_least(130, u16::MAX))
    {
        summary.usage |= Usage::CLIP_VERTEX;
    }
    if summary.usage.contains(Usage::FRAG_COLOR) {
        summary.color_outputs = u8::MAX;
    }
    summary
}

fn input_usage(input: &Declaration) -> Usage {
    match (input.qualifiers.built_in, output_name(input, false)) {
        (Some(BuiltIn::PointCoord), _) => Usage::READS_POINT_COORD,
        (Some(BuiltIn::BaseVertex), _) => Usage::READS_BASE_VERTEX,
        (Some(BuiltIn::DrawIndex), _) => Usage::READS_DRAW_ID,
        (Some(BuiltIn::VertexId | BuiltIn::VertexIndex), _) => Usage::READS_VERTEX_ID,
        (Some(BuiltIn::PrimitiveId), _) => Usage::READS_PRIMITIVE_ID,
        _ if input.stage == Stage::Vertex => Usage::empty(),
        (_, "gl_FrontColor" | "gl_BackColor") => Usage::READS_COLOR,
        (_, "gl_FrontSecondaryColor" | "gl_BackSecondaryColor") => Usage::READS_SECONDARY_COLOR,
        (_, "gl_FogFragCoord") => Usage::READS_FOG_COORD,
        _ => Usage::empty(),
    }
}

fn output_usage(output: &Declaration) -> Usage {
    match (output.qualifiers.built_in, output.name.as_str()) {
        (Some(BuiltIn::PointSize), _) => Usage::POINT_SIZE,
        (Some(BuiltIn::ClipDistance), _) => Usage::CLIP_DISTANCE,
        (Some(BuiltIn::Layer), _) => Usage::LAYER,
        (Some(BuiltIn::ViewportIndex), _) => Usage::VIEWPORT_INDEX,
        (Some(BuiltIn::FragDepth), _) => Usage::FRAG_DEPTH,
        (Some(BuiltIn::SampleMask), _) => Usage::SAMPLE_MASK,
        (_, "gl_ClipVertex") => Usage::CLIP_VERTEX,
        (_, "gl_FragColor") => Usage::FRAG_COLOR,
        (_, "gl_FrontColor" | "gl_BackColor" | "gl_FrontSecondaryColor" | "gl_BackSecondaryColor") => {
            Usage::COLORS
        }
        _ if output.qualifiers.index == Some(1) => Usage::DUAL_SOURCE,
        _ => Usage::empty(),
    }
}
