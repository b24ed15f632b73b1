//! What the tables list.

use verglas_translator::reflect::{Location, Named, Storage, Table};
use verglas_translator::state_variable::LightField;
use verglas_translator::{Bindings, LinkOptions, Program, Stage, StateVariable};

use crate::{program, try_link};

fn vertex(globals: &str, position: &str) -> Program {
    program(&[(
        Stage::Vertex,
        &format!("#version 430 compatibility\n{globals}\nvoid main() {{ gl_Position = {position}; }}"),
    )])
}

fn names<T: Named>(table: &Table<T>) -> Vec<&str> {
    table.iter().map(Named::name).collect()
}

#[test]
fn only_what_main_can_reach_is_active() {
    let globals = "uniform vec4 used, unused, uncalled; vec4 never() { return uncalled; }
        struct S { vec4 a, b; }; uniform S s[4];";
    let program = vertex(globals, "used + s[1].b");
    assert_eq!(names(&program.tables.uniforms), ["used", "s[0].a", "s[0].b", "s[1].a", "s[1].b"]);
}

#[test]
fn an_array_ends_at_the_last_element_used() {
    let tables = vertex("uniform vec4 some[9], any[9];", "some[4] + any[gl_VertexID]").tables;
    let sizes = ["some", "any"].map(|name| tables.uniforms.find(name).unwrap().array_size);
    assert_eq!((sizes, tables.uniform_location("some[5]")), ([Some(5), Some(9)], None));
}

#[test]
fn implicit_locations_fill_the_gaps_between_explicit_ones() {
    let globals = "layout(location = 1) uniform vec4 idle; uniform vec4 pair[2], one;";
    let tables = vertex(globals, "pair[1] + one").tables;
    assert_eq!([tables.uniform_location("one"), tables.uniform_location("pair[1]")], [Some(0), Some(3)]);
    assert_eq!((tables.uniform_location("idle"), tables.uniform_locations[1]), (None, Location::Inactive));
}

#[test]
fn initializers_and_bindings_give_the_first_values() {
    let globals = "uniform mat2 m = mat2(1, 2, 3, 4); layout(binding = 3) uniform sampler2D bound[2];
        uniform sampler2D free[2];";
    let program = vertex(globals, "texture(bound[1], m[0]) + texture(free[1], m[1])");
    let block: Vec<f32> = bytemuck::pod_collect_to_vec(&program.default_block);
    assert_eq!(block, [1.0, 2.0, 0.0, 0.0, 3.0, 4.0, 0.0, 0.0]);
    assert_eq!(program.samplers.iter().map(|slot| slot.unit).collect::<Vec<_>>(), [3, 4, 0, 0]);
}

#[test]
fn a_uniform_with_an_initializer_is_listed_though_unused() {
    assert_eq!(names(&vertex("uniform bool given = true, idle;", "vec4(0)").tables.uniforms), ["given"]);
}

#[test]
fn built_in_state_takes_room_only_where_it_is_read() {
    let program = vertex("", "gl_LightSource[2].position");
    assert_eq!(names(&program.tables.uniforms), ["gl_LightSource[2].position"]);
    assert_eq!(
        (program.tables.uniforms[0].location, program.tables.uniforms[0].storage),
        (None, Storage::State)
    );
    assert_eq!(
        (program.state[0].variable, program.default_block.len()),
        (StateVariable::Light(2, LightField::Position), 16)
    );
    assert_eq!(vertex("", "gl_LightSource[gl_VertexID].position").state.len(), 8);
}

#[test]
fn a_block_is_listed_whole_and_an_unused_packed_one_not_at_all() {
    let globals = "layout(binding = 2) uniform Used { bool b; vec4 v; } used[2];
        uniform Idle { int i; }; layout(packed) uniform Packed { int p; };";
    let tables = vertex(globals, "used[1].v").tables;
    let blocks = tables
        .uniform_blocks
        .iter()
        .map(|block| (&*block.name, block.binding, block.referenced_by.is_empty()));
    assert_eq!(blocks.collect::<Vec<_>>(), [("Used[0]", 2, true), ("Used[1]", 3, false), ("Idle", 0, true)]);
    assert_eq!(names(&tables.uniforms), ["Used.b", "Used.v", "i"]);
    assert_eq!(tables.uniforms[0].data_type.to_string(), "bool");
}

#[test]
fn counters_are_grouped_by_binding() {
    let globals = "layout(binding = 2, offset = 8) uniform atomic_uint a[2];
        layout(binding = 1) uniform atomic_uint b;";
    let tables = vertex(globals, "vec4(atomicCounter(a[1]) + atomicCounter(b))").tables;
    assert_eq!(
        tables.atomic_buffers.iter().map(|buffer| (buffer.binding, buffer.size)).collect::<Vec<_>>(),
        [(1, 4), (2, 16)]
    );
}

#[test]
fn attributes_go_around_bound_locations_and_gl_vertex() {
    let source = "attribute vec4 bound, free; attribute mat2 pair;
        void main() { gl_Position = gl_Vertex + bound + free + pair[0].xyxy; }";
    let bindings = Bindings { attributes: [("bound".into(), 2)].into(), ..Bindings::default() };
    let program =
        try_link(&[(Stage::Vertex, source)], &LinkOptions { bindings, ..LinkOptions::default() }).unwrap();
    let locations = ["bound", "pair", "free", "gl_Vertex"].map(|name| program.tables.inputs.location(name));
    assert_eq!(locations, [Some(2), Some(3), Some(1), None]);
}

#[test]
fn declared_feedback_offsets_fill_the_tables() {
    let source = "#version 440\nlayout(xfb_buffer = 2, xfb_stride = 32) out B
        { layout(xfb_offset = 8) vec2 a[2]; float b; } o;
        void main() {}";
    let tables = program(&[(Stage::Vertex, source)]).tables;
    let varying = &tables.feedback_varyings[0];
    assert_eq!(
        (tables.feedback_varyings.len(), &*varying.name, varying.size, varying.offset),
        (1, "B.a", 2, Some(8))
    );
    assert_eq!((tables.feedback_buffers[0].binding, tables.feedback_buffers[0].stride), (2, 32));
}
