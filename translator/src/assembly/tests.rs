use proptest::prelude::*;
use verglas_reflect::Stage;

use super::*;
use crate::compile_generated;

fn parse_text(text: &str) -> Result<Program, Error> {
    let target = if text.starts_with("!!ARBvp") { Target::Vertex } else { Target::Fragment };
    let program = parse(target, text.as_bytes(), &Limits::default())?;
    let stage = if target == Target::Vertex { Stage::Vertex } else { Stage::Fragment };
    compile_generated(stage, &program.glsl).unwrap_or_else(|log| panic!("{log}\n{}", program.glsl));
    Ok(program)
}

const VERTEX: &str = "!!ARBvp1.0 OPTION ARB_position_invariant; # a comment
    ADDRESS A; TEMP t; ALIAS u = t; OUTPUT o = result.color.back.secondary;
    PARAM bones[] = { program.env[4..6] };
    PARAM mixed[6] = { state.matrix.texture[1].invtrans, -2, state.matrix.program[3].inverse.row[1] };
    ARL A.x, vertex.attrib[6].y; MAD u.xz, bones[A.x + 1], -mixed[A.x - 1].w, program.env[5];
    SWZ o, t, -0, 1, x, -w; LOG t, state.light[1].spot.direction.w; LIT result.pointsize, vertex.normal;
    END and anything after";

#[test]
fn an_indexed_run_of_parameters_is_read_in_place_and_counted_once() {
    let program = parse_text(VERTEX).unwrap();
    assert!(program.glsl.contains("verglas_ProgramEnv[4 + clamp_index(address0 + 1, 2)]"));
    let Counts { instructions, temporaries, parameters, attributes, .. } = program.counts;
    assert_eq!((instructions, temporaries, parameters, attributes), (5, 1, 10, 2));
    assert!(program.position_invariant && program.writes_point_size);
}

#[test]
fn a_dependent_lookup_is_an_indirection() {
    let text = "!!ARBfp1.0 OPTION ARB_fog_exp2; OPTION ARB_fragment_program_shadow; TEMP a, b;
        TXP a, fragment.texcoord, texture, SHADOWRECT; TXB b, fragment.texcoord[1], texture[2], CUBE;
        CMP_SAT a.rg, a, b.abgr, {1, 2}; TEX result.color, a, texture[1], 1D; KIL -b; END";
    let program = parse_text(text).unwrap();
    let Counts { alu_instructions, texture_instructions, texture_indirections, .. } = program.counts;
    assert_eq!((alu_instructions, texture_instructions, texture_indirections), (1, 4, 2));
    assert_eq!(program.textures[0], TextureUse { unit: 0, target: TextureTarget::Rectangle, shadow: true });
}

#[test]
fn an_error_points_at_the_offending_token() {
    for (before, after) in [
        ("!!ARBvp1.0 MOV result.color.", "yx, 1; END"),
        ("!!ARBvp1.0 MOV result.color, ", "missing; END"),
        ("!!ARBvp1.0 RCP result.color, vertex.color", "; END"),
        ("!!ARBvp1.0 MOV result.color, program.env[", "256]; END"),
        ("!!ARBvp1.0 OPTION ARB_position_invariant; MOV result.", "position, 1; END"),
        ("!!ARBvp1.0 ADD result.color, vertex.normal, vertex.attrib[2]; END", ""),
        ("!!ARBfp1.0 OPTION ARB_fog_exp; OPTION ", "ARB_fog_linear; END"),
        ("!!ARBfp1.0 TEMP t; TEX t, t, texture, 2D; TEX t, t, texture, ", "3D; END"),
        ("!!ARBfp1.0 TEMP ", "SIN_SAT; END"),
        ("!!ARBfp1.0 MOV result.color, 1;", ""),
    ] {
        let error = parse_text(&format!("{before}{after}")).unwrap_err();
        assert_eq!(error.position, before.len(), "{before}: {error}");
    }
}

proptest! {
    #[test]
    fn a_damaged_program_is_refused_or_gives_valid_glsl(at in 0..VERTEX.len(), byte in 0u8..128) {
        let mut text = VERTEX.as_bytes().to_vec();
        text[at] = byte;
        if let Err(error) = parse_text(str::from_utf8(&text).unwrap()) {
            prop_assert!(error.position <= text.len());
        }
    }
}
