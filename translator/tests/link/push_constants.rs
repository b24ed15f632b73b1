//! Vulkan allows only dynamically uniform indices into push constants. No validator checks that, and a
//! software device reads the right element anyway, so these tests read the modules.

use std::sync::Arc;

use verglas_translator::{
    Bindings, DescriptorKind, Executable, LinkOptions, Program, Stage, Target, Variant, assembly,
    compile_generated, link,
};

use crate::{program, try_link, validate};

/// Which of the programs have their default block pushed, on a device with room for all of them.
#[track_caller]
fn pushed(programs: impl IntoIterator<Item = Program>) -> Vec<bool> {
    let parts = programs.into_iter().map(|program| Arc::new(program).into()).collect();
    let target = Target { push_constant_bytes: 1 << 16, ..Target::default() };
    let executable = Executable::new(parts, &target).unwrap();
    validate(&executable.lower(&Variant::default()).unwrap());
    let layout = executable.layout();
    let is_pushed = |part| {
        let is_pushed = layout.push_constants.iter().any(|block| block.part == part);
        let mut blocks = layout.descriptors.iter().filter(|found| found.kind == DescriptorKind::DefaultBlock);
        assert_ne!(is_pushed, blocks.any(|block| block.part == part), "a block has exactly one home");
        is_pushed
    };
    (0..executable.parts().len()).map(is_pushed).collect()
}

fn separable(stage: Stage, source: &str) -> Program {
    let bindings = Bindings { separable: true, ..Bindings::default() };
    try_link(&[(stage, source)], &LinkOptions { bindings, ..LinkOptions::default() }).unwrap()
}

#[test]
fn a_block_is_pushed_only_if_every_index_into_it_is_uniform() {
    let reads = [
        ("uniform vec4 palette[4];", "palette[INDEX]"),
        ("uniform mat4 columns;", "columns[INDEX]"),
        ("uniform vec4 components;", "vec4(components[INDEX])"),
        ("uniform bool switches[2];", "vec4(switches[INDEX])"),
        ("struct S { float a; vec4 b[2]; }; uniform S nested[2];", "nested[0].b[INDEX]"),
        ("uniform vec4 far[2]; vec4 fetch() { return far[INDEX]; }", "fetch()"),
        ("", "gl_LightSource[INDEX].diffuse"),
        ("", "gl_TextureMatrix[INDEX][0]"),
        ("", "gl_ModelViewMatrix[INDEX]"),
        (
            "subroutine vec4 Kind(); subroutine(Kind) vec4 one() { return vec4(1); }
            subroutine(Kind) vec4 two() { return vec4(2); } subroutine uniform Kind kinds[2];",
            "kinds[INDEX]()",
        ),
    ];
    for (declarations, value) in reads {
        for (index, is_pushed) in
            [("1", true), ("i + 1", true), ("gl_VertexID", false), ("i + gl_VertexID", false)]
        {
            let source = format!(
                "#version 400 compatibility\nuniform int i; {declarations} void main() {{ gl_Position = {value}; }}"
            );
            let source = source.replace("INDEX", index);
            assert_eq!(pushed([program(&[(Stage::Vertex, &source)])]), [is_pushed], "{source}");
        }
    }
}

#[test]
fn a_large_constant_array_is_not_pushed() {
    let elements: Vec<_> = (0..64).map(|element| format!("vec4({element})")).collect();
    let source = format!(
        "#version 130\nconst vec4 table[64] = vec4[]({}); void main() {{ gl_Position = table[gl_VertexID]; }}",
        elements.join(", ")
    );
    assert_eq!(pushed([program(&[(Stage::Vertex, &source)])]), [false]);
}

#[test]
fn relative_addressing_keeps_an_assembly_programs_parameters_in_a_buffer() {
    let text = b"!!ARBvp1.0 PARAM bones[2] = { program.env[0..1] }; ADDRESS a;
        ARL a.x, vertex.attrib[1].x; MOV result.position, bones[a.x]; END";
    let parsed = assembly::parse(assembly::Target::Vertex, text, &assembly::Limits::default()).unwrap();
    let shader = compile_generated(Stage::Vertex, &parsed.glsl).unwrap();
    assert_eq!(pushed([link(&[&shader], &LinkOptions::default()).unwrap()]), [false]);
}

#[test]
fn one_stage_decides_for_its_own_program_and_for_no_other() {
    let vertex = "uniform vec4 place; void main() { gl_Position = place; }";
    let fragment = "uniform vec4 tints[2]; void main() { gl_FragColor = tints[int(gl_FragCoord.x)]; }";
    assert_eq!(pushed([program(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)])]), [false]);
    assert_eq!(
        pushed([separable(Stage::Vertex, vertex), separable(Stage::Fragment, fragment)]),
        [true, false]
    );
}
