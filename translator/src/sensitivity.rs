//! Which parts of a [`Variant`] make a difference to an executable.

use verglas_reflect::ir::spirv::BuiltIn;
use verglas_reflect::{Dimension, Primitive, Stage};

use crate::link::LinkedStage;
use crate::{BuiltIns, Comparison, Layout, Part, Usage, Variant, VariantFlags as Flag};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sensitivity {
    pub last_vertex_stage: BuiltIns,
    pub fragment_stage: BuiltIns,
    flags: Flag,
    /// The flags that hold whatever the state says.
    forced: Flag,
    clip_planes: u8,
    lacks_control_stage: bool,
    clamp_coordinate: [u32; 3],
    /// Those whose result the shader spreads over the channels: shadow samplers, and buffers.
    spread_samplers: u32,
}

impl Sensitivity {
    pub fn new(parts: &[Part], stages: &[(usize, &LinkedStage)], layout: &Layout) -> Self {
        let find = |wanted| stages.iter().find(|(_, stage)| stage.stage() == wanted).map(|&(_, stage)| stage);
        let mut found = Self {
            fragment_stage: find(Stage::Fragment).map(|stage| stage.built_ins).unwrap_or_default(),
            lacks_control_stage: find(Stage::TessEvaluation).is_some() && find(Stage::TessControl).is_none(),
            ..Self::default()
        };
        if let Some(&(part, last)) = stages.iter().rfind(|(_, stage)| stage.stage() < Stage::Fragment) {
            found.note_last_vertex_stage(last, &parts[part]);
        }
        let vertex = find(Stage::Vertex).map(|stage| stage.built_ins.usage).unwrap_or_default();
        found.flags.set(Flag::NOT_INDEXED, vertex.contains(Usage::READS_BASE_VERTEX));
        if find(Stage::Fragment).is_some() {
            found.note_fragment_stage();
        }
        let spreads_comparisons = stages.iter().any(|(_, stage)| stage.spreads_comparisons);
        for (bit, (part, slot)) in (0..u32::BITS).zip(layout.samplers()) {
            let texture = parts[part].program.samplers[slot as usize].texture;
            let axes = match texture.dimension {
                Dimension::D1 => 1,
                Dimension::D2 | Dimension::Rectangle => 2,
                Dimension::D3 => 3,
                Dimension::Cube | Dimension::Buffer => 0,
            };
            found.clamp_coordinate[..axes].iter_mut().for_each(|mask| *mask |= 1 << bit);
            let is_spread = (texture.shadow && spreads_comparisons) || texture.dimension == Dimension::Buffer;
            found.spread_samplers |= u32::from(is_spread) << bit;
        }
        found
    }

    fn note_last_vertex_stage(&mut self, last: &LinkedStage, part: &Part) {
        self.last_vertex_stage = last.built_ins;
        self.flags |= Flag::KEEP_DEPTH | Flag::POINTS | Flag::PROBE;
        self.flags.set(Flag::UNCLAMPED_VERTEX_COLOR, last.built_ins.usage.contains(Usage::COLORS));
        self.flags.set(Flag::PROGRAM_POINT_SIZE, last.built_ins.usage.contains(Usage::POINT_SIZE));
        self.flags.set(Flag::FEEDBACK, !last.captures.is_empty());
        let distances = last.output(BuiltIn::ClipDistance).map_or(u8::BITS, |output| output.ty.elements());
        self.clip_planes = 1u8.checked_shl(distances).map_or(u8::MAX, |end| end - 1);
        let modes = part.program.modes;
        let makes_points = match last.stage() {
            Stage::Geometry => modes.geometry.is_some_and(|geometry| geometry.output == Primitive::Points),
            Stage::TessEvaluation => modes.tessellation.is_some_and(|tessellation| tessellation.point_mode),
            _ => false,
        };
        self.forced.set(Flag::POINTS, makes_points);
    }

    fn note_fragment_stage(&mut self) {
        let BuiltIns { usage, color_outputs, .. } = self.fragment_stage;
        self.flags |= Flag::SMOOTH_POINTS | Flag::POLYGON_STIPPLE | Flag::POINT_COORD_LOWER_LEFT;
        let reads_colors = usage.intersects(Usage::READS_COLOR | Usage::READS_SECONDARY_COLOR);
        self.flags.set(Flag::FLAT_SHADE | Flag::TWO_SIDED_COLOR, reads_colors);
        self.flags.set(
            Flag::CLAMP_FRAGMENT_COLOR | Flag::ALPHA_TO_ONE | Flag::UNCLAMPED_ALPHA_TEST,
            color_outputs != 0,
        );
        let has_stand_in =
            color_outputs & 2 != 0 && !usage.intersects(Usage::DUAL_SOURCE | Usage::FRAG_COLOR);
        self.flags.set(Flag::SECOND_SOURCE_BY_LOCATION, has_stand_in);
        self.flags.set(Flag::IGNORE_SAMPLE_MASK, usage.contains(Usage::SAMPLE_MASK));
    }

    pub fn filter(&self, variant: &Variant) -> Variant {
        let fragment = self.fragment_stage;
        let mut flags = variant.flags & self.flags | self.forced;
        let coord_replace =
            if flags.contains(Flag::POINTS) { variant.coord_replace & fragment.tex_coords } else { 0 };
        if !flags.contains(Flag::POINTS) {
            flags -= Flag::PROGRAM_POINT_SIZE | Flag::SMOOTH_POINTS | Flag::POINT_COORD_LOWER_LEFT;
        }
        if coord_replace == 0 && !fragment.usage.contains(Usage::READS_POINT_COORD) {
            flags -= Flag::POINT_COORD_LOWER_LEFT;
        }
        if variant.alpha_test == Comparison::Always {
            flags -= Flag::UNCLAMPED_ALPHA_TEST;
        }
        let blend = variant.blend.filter(|_| fragment.color_outputs & 1 != 0);
        flags.set(
            Flag::MULTISAMPLED_DESTINATION,
            blend.is_some() && variant.flags.contains(Flag::MULTISAMPLED_DESTINATION),
        );
        Variant {
            flags,
            alpha_test: variant.alpha_test,
            blend,
            clip_planes: variant.clip_planes & self.clip_planes,
            coord_replace,
            draw_buffers: (variant.draw_buffers | u8::from(variant.flags.contains(Flag::ALPHA_TO_COVERAGE)))
                & fragment.color_outputs,
            patch_vertices: if self.lacks_control_stage { variant.patch_vertices } else { 0 },
            clamp_coordinate: std::array::from_fn(|axis| {
                variant.clamp_coordinate[axis] & self.clamp_coordinate[axis]
            }),
            clamp_reference: variant.clamp_reference,
            borders: variant.borders,
            resigned: variant.resigned,
            shadow_alpha: variant.shadow_alpha & self.spread_samplers,
            shadow_intensity: variant.shadow_intensity & self.spread_samplers,
            shadow_red: variant.shadow_red & self.spread_samplers,
        }
    }
}
