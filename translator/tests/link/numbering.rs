//! The locations and layouts that the specification leaves open. The expected values are Mesa's.

use verglas_translator::reflect::ir::Module;
use verglas_translator::reflect::ir::spirv::{Op, StorageClass};
use verglas_translator::reflect::ir::{Function, Instruction, id_operands};
use verglas_translator::reflect::{Declaration, Matching, Reflection, Scalar};
use verglas_translator::{Stage, Variant};

use crate::{executable, program, validate};

const FRAGMENT: (Stage, &str) = (Stage::Fragment, "#version 330\nout vec4 o; void main() { o = vec4(1); }");

#[test]
fn attributes_and_outputs_are_numbered_as_declared_and_the_largest_first() {
    let vertex = "#version 330\nin vec4 place, idle, tint; in mat2 turn; out vec4 v;
        void main() { v = tint + turn[0].xyxy; gl_Position = place; }";
    let fragment = "#version 330\nin vec4 v; out vec4 idle, a, b; void main() { b = v; a = v; }";
    let tables = program(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)]).tables;
    assert_eq!(["turn", "place", "tint"].map(|name| tables.inputs.location(name)), [0, 2, 3].map(Some));
    assert_eq!(["a", "b"].map(|name| tables.outputs.location(name)), [0, 1].map(Some));
}

#[test]
fn a_dead_attribute_leaves_a_gap_unless_a_constant_expression_rules_it_out() {
    for (code, location) in
        [("c = a;", 1), ("vec4 x = a;", 1), ("if (false) c = a;", 0), ("c = true ? b : a;", 0)]
    {
        let vertex =
            format!("#version 330\nin vec4 a, b; out vec4 c; void main() {{ {code} gl_Position = b; }}");
        let inputs = program(&[(Stage::Vertex, &vertex), FRAGMENT]).tables.inputs;
        assert_eq!((inputs.len(), inputs.location("b")), (1, Some(location)), "{code}");
    }
}

#[test]
fn uniforms_are_numbered_as_declared_in_the_first_stage_that_needs_them() {
    let helper = "uniform vec4 c; vec4 more() { return c; }";
    let vertex = "uniform vec4 e, a, b; vec4 more(); void main() { gl_Position = more() + b + a; }";
    let fragment = "uniform vec4 d, e, a; void main() { gl_FragColor = a + e + d; }";
    let tables =
        program(&[(Stage::Vertex, helper), (Stage::Vertex, vertex), (Stage::Fragment, fragment)]).tables;
    assert_eq!(
        ["a", "b", "c", "d", "e"].map(|name| tables.uniform_location(name)),
        [0, 1, 2, 3, 4].map(Some)
    );
}

#[test]
fn a_storage_block_with_no_layout_is_tight_and_a_uniform_block_is_not() {
    let compute = "#version 430\nlayout(local_size_x = 1) in; struct S { float a[2]; };
        uniform U { S u; }; buffer A { S s; };
        layout(packed) buffer B { float p[]; }; layout(std140) buffer C { float w[]; };
        void main() { s = u; p[0] = w[0]; }";
    let program = program(&[(Stage::Compute, compute)]);
    let stride = |name| program.tables.buffer_variables.find(name).unwrap().placement.array_stride;
    assert_eq!((["s.a", "p", "w"].map(stride), program.tables.uniform_blocks[0].size), ([4, 4, 16], 32));
    validate(&executable(program).lower(&Variant::default()).unwrap());
}

#[test]
fn a_default_block_past_the_range_of_a_uniform_buffer_is_read_from_a_storage_buffer() {
    let vertex =
        "#version 330\nuniform float many[16380]; void main() { gl_Position = vec4(many[gl_VertexID]); }";
    let executable = executable(program(&[(Stage::Vertex, vertex), FRAGMENT]));
    for (range, class) in [(1 << 16, StorageClass::StorageBuffer), (1 << 18, StorageClass::Uniform)] {
        let lowered = executable.lower_within(&Variant::default(), range).unwrap();
        validate(&lowered);
        let declarations = Declaration::all(&Module::parse(&lowered.modules[0].1).unwrap()).unwrap();
        assert_eq!(
            declarations.iter().find(|found| found.interface_name() == "DefaultBlock").unwrap().class,
            class
        );
    }
}

#[test]
fn a_module_with_the_names_and_notes_of_the_first_release_still_reflects() {
    let mut module = Module::new(Stage::Vertex);
    let uint = module.scalar_type(Scalar::Uint);
    let choice = module.add_variable(StorageClass::UniformConstant, uint);
    module.set_name(choice, None, "vgs_choice");
    let load = Instruction::new(Op::Load, Some(uint), Some(module.new_id(uint)), id_operands(&[choice]));
    module.functions.push(Function { id: 0, code: vec![load] });
    let notes = [
        "subroutine 3 red T",
        "subroutine 1 other U",
        "subroutine-uniform choice T",
        "bool S on",
        "external video",
    ];
    module.notes = notes.map(String::from).into();

    let declarations = Declaration::all(&module).unwrap();
    let tables = Reflection::new(&[(&module, &declarations)], Matching::Names).unwrap().tables;
    let uniform = &tables.subroutines[Stage::Vertex].uniforms[0];
    assert_eq!((&*uniform.name, &uniform.compatible[..], tables.uniforms.len()), ("choice", &[3][..], 0));
    let record = module.record();
    assert_eq!((&*record.booleans[0].member, &*record.external_samplers[0]), ("on", "video"));
}
