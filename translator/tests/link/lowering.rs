//! Every pass must give valid Vulkan SPIR-V. `tests/tests/abi/link.rs` checks what they draw.

use std::path::Path;
use std::sync::Arc;
use std::{env, fs};

use rspirv::binary::Disassemble;
use verglas_translator::{
    Attribute, Bindings, Blend, Comparison, DescriptorKind, Executable, LinkOptions, Stage, Stages, Target,
    Variant, VariantFlags,
};

use crate::{executable, program, try_link, validate};

const LEGACY: [(Stage, &str); 2] = [
    (
        Stage::Vertex,
        "void main() {
            gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex;
            gl_ClipVertex = gl_Vertex;
            gl_FrontColor = gl_Color;
            gl_BackColor = gl_LightSource[1].diffuse;
            gl_TexCoord[1] = gl_MultiTexCoord0;
            gl_PointSize = 2.0;
        }",
    ),
    (
        Stage::Fragment,
        "#version 120
        uniform sampler2DShadow depth; uniform sampler2DRect image; uniform bool hidden;
        void main() {
            if (hidden) discard;
            gl_FragColor = gl_Color * shadow2DProj(depth, gl_TexCoord[1])
                + texture2DRect(image, gl_PointCoord);
        }",
    ),
];

fn everything() -> Variant {
    Variant {
        flags: VariantFlags::all() - VariantFlags::KEEP_DEPTH - VariantFlags::PROBE,
        alpha_test: Comparison::Greater,
        clip_planes: 0b101,
        draw_buffers: 0b1011,
        clamp_coordinate: [3; 3],
        shadow_alpha: 3,
        ..Variant::default()
    }
}

/// `UPDATE_SNAPSHOTS=1` rewrites the expected files.
#[test]
fn a_legacy_program_matches_its_snapshots() {
    let executable = executable(program(&LEGACY));
    for (name, variant) in [("plain", Variant::default()), ("everything", everything())] {
        let lowered = executable.lower(&variant).unwrap();
        validate(&lowered);
        let disassemble =
            |(_, words): &(Stage, Vec<u32>)| rspirv::dr::load_words(words).unwrap().disassemble() + "\n";
        let actual: String = lowered.modules.iter().map(disassemble).collect();
        let snapshot =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/link/snapshots/{name}.spvasm"));
        if env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&snapshot, &actual).unwrap();
        }
        assert_eq!(actual, fs::read_to_string(snapshot).unwrap(), "{name}");
    }
}

#[test]
fn each_switch_of_a_variant_gives_valid_modules() {
    let executable = executable(program(&LEGACY));
    for flag in VariantFlags::all().iter() {
        let variant = Variant { flags: flag | VariantFlags::POINTS, coord_replace: 2, ..Variant::default() };
        validate(&executable.lower(&variant).unwrap());
    }
}

#[test]
fn advanced_blending_gives_valid_modules() {
    let executable = executable(program(&LEGACY));
    for blend in [Blend::Overlay, Blend::ColorBurn, Blend::SoftLight, Blend::Hue].map(Some) {
        for flags in [VariantFlags::empty(), VariantFlags::MULTISAMPLED_DESTINATION] {
            validate(&executable.lower(&Variant { blend, flags, ..Variant::default() }).unwrap());
        }
    }
}

#[test]
fn only_a_variant_that_needs_numbers_reads_the_variant_block() {
    let executable = executable(program(&LEGACY));
    let readers = |variant| executable.lower(&variant).unwrap().variant_block;
    assert_eq!(readers(Variant::default()), Stages::NONE);
    assert_eq!(
        readers(Variant { alpha_test: Comparison::Less, ..Variant::default() }),
        Stage::Fragment.into()
    );
    assert_eq!(readers(Variant { clip_planes: 1, ..Variant::default() }), Stage::Vertex.into());
}

#[test]
fn state_that_a_program_ignores_makes_no_new_variant() {
    let vertex = "#version 130\nvoid main() { gl_Position = vec4(0); gl_ClipDistance[0] = 1.0; }";
    let fragment = "#version 130\nout vec4 color; void main() { color = vec4(1); }";
    let executable = executable(program(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)]));
    let flags = VariantFlags::FLAT_SHADE | VariantFlags::FEEDBACK | VariantFlags::SMOOTH_POINTS;
    let ignored =
        Variant { flags, clip_planes: 2, draw_buffers: 3, clamp_coordinate: [1; 3], ..Variant::default() };
    assert_eq!(executable.relevant(&ignored), executable.relevant(&Variant::default()));
}

#[test]
fn the_default_block_is_pushed_if_it_fits_and_bound_if_not() {
    let layout = |length| {
        let source =
            format!("uniform vec4 v[{length}]; uniform int i; void main() {{ gl_FragColor = v[i]; }}");
        executable(program(&[(Stage::Fragment, &source)])).layout().clone()
    };
    assert_eq!((layout(7).push_constant_bytes(), layout(7).descriptors.len()), (128, 0));
    assert_eq!(
        (layout(8).push_constant_bytes(), layout(8).descriptors[0].kind),
        (0, DescriptorKind::DefaultBlock)
    );
}

#[test]
fn programs_linked_apart_share_push_constants_and_bindings() {
    let vertex =
        "uniform vec4 a; uniform sampler2D s; void main() { gl_Position = texture2DLod(s, a.xy, 0.0); }";
    let fragment = "uniform vec4 b; uniform sampler2D t; varying vec2 v;
        void main() { gl_FragColor = b * texture2D(t, v); }";
    let parts = [(Stage::Vertex, vertex), (Stage::Fragment, fragment)]
        .map(|source| Arc::new(program(&[source])).into());
    let executable = Executable::new(parts.into(), &Target::default()).unwrap();
    let layout = executable.layout();
    assert_eq!(
        layout.push_constants.iter().map(|block| (block.part, block.offset)).collect::<Vec<_>>(),
        [(0, 0), (1, 16)]
    );
    assert_eq!(layout.samplers().collect::<Vec<_>>(), [(0, 0), (1, 0)]);
    validate(&executable.lower(&Variant::default()).unwrap());
}

#[test]
fn wide_attributes_take_two_inputs() {
    let vertex =
        "#version 410\nlayout(location = 3) in dvec3 wide; void main() { gl_Position = vec4(wide, 1); }";
    let executable = executable(program(&[(Stage::Vertex, vertex)]));
    let inputs = executable
        .layout()
        .vertex_inputs
        .iter()
        .map(|input| (input.attribute, input.location, input.upper_half));
    assert_eq!(
        inputs.collect::<Vec<_>>(),
        [(Attribute::Generic(3), 0, false), (Attribute::Generic(3), 1, true)]
    );
}

#[test]
fn a_missing_control_stage_is_supplied() {
    let vertex = "#version 400\nout dvec3 v; void main() { v = dvec3(1); gl_Position = vec4(0); }";
    let evaluation = "#version 400\nlayout(quads) in; in dvec3 v[]; out vec3 w;
        void main() { w = vec3(v[int(gl_TessCoord.x)]); gl_Position = gl_in[1].gl_Position; }";
    let bindings =
        Bindings { feedback_varyings: vec!["w".into(), "gl_Position".into()], ..Bindings::default() };
    let sources = [(Stage::Vertex, vertex), (Stage::TessEvaluation, evaluation)];
    let program = try_link(&sources, &LinkOptions { bindings, ..LinkOptions::default() }).unwrap();
    let lowered = executable(program).lower(&everything()).unwrap();
    let stages: Vec<Stage> = lowered.modules.iter().map(|&(stage, _)| stage).collect();
    assert_eq!(stages, [Stage::Vertex, Stage::TessControl, Stage::TessEvaluation]);
    validate(&lowered);
}
