//! What a joined stage holds.

use std::path::Path;
use std::{env, fs};

use rspirv::binary::Disassemble;

use super::*;
use crate::declared::{Interpolation, Packing, Precision, Storage};

fn disassembly(joined: &Joined) -> String {
    rspirv::dr::load_words(&joined.words).unwrap().disassemble() + "\n"
}

/// glslang does not document the mode that it runs in, so a change in its output must be noticed.
/// `UPDATE_SNAPSHOTS=1` rewrites the expected files.
#[test]
fn modules_match_their_snapshots() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/dialect/tests/snapshots");
    for (stage, name) in [(Stage::Vertex, "legacy.vert"), (Stage::Fragment, "subroutines.frag")] {
        let actual = disassembly(&build(stage, &[&fs::read_to_string(folder.join(name)).unwrap()]));
        let snapshot = folder.join(format!("{name}.spvasm"));
        if env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&snapshot, &actual).unwrap();
        }
        assert_eq!(actual, fs::read_to_string(snapshot).unwrap(), "{name}");
    }
}

#[test]
fn a_version_is_raised_only_for_a_feature_that_is_used() {
    let head = "#version 120\n#extension GL_ARB_arrays_of_arrays : enable\nvoid main() {}\n";
    assert!(disassembly(&build(Stage::Vertex, &[head])).contains("OpSource GLSL 120"));
    let raised = build(Stage::Vertex, &[&format!("{head}int a[2][2];")]);
    assert!(disassembly(&raised).contains("OpSource GLSL 430"));
    assert_eq!(raised.declared.version.number, 120);
}

#[test]
fn subroutines_are_numbered_across_shader_objects() {
    let head = "#version 430\nsubroutine int T(int); subroutine uniform T u;\n";
    let first = format!("{head}subroutine(T) int a(int x) {{ return x; }} void main() {{ u(1); }}");
    let second = format!("{head}layout(index = 0) subroutine(T) int b(int x) {{ return -x; }}");
    let joined = build(Stage::Vertex, &[&first, &second]);
    let record = &joined.declared.record;
    let functions: Vec<_> = record.subroutines.iter().map(|found| (found.index, &*found.name)).collect();
    assert_eq!(functions, [(1, "a"), (0, "b")]);
    assert_eq!((record.subroutine_uniforms.len(), &*record.subroutine_uniforms[0].ty), (1, "T"));
    assert_eq!(disassembly(&joined).matches("\"b(i1;\"").count(), 1);
}

#[test]
fn objects_of_different_versions_share_their_built_ins() {
    let old = "void place() { gl_Position = gl_Vertex; }";
    let new = "#version 150 compatibility\nvoid place(); void main() { place(); gl_Position.w = 1.0; }";
    assert_eq!(disassembly(&build(Stage::Vertex, &[old, new])).matches("BuiltIn Position").count(), 1);
}

#[test]
fn a_location_too_large_for_glslang_reaches_the_module() {
    let source = "#version 430\nlayout(location = 50000) uniform float a; void main() { float a; }";
    assert_eq!(disassembly(&build(Stage::Vertex, &[source])).matches("Location 50000").count(), 1);
}

#[test]
fn declarations_keep_what_the_module_loses() {
    let source = "#version 300 es\nprecision lowp float; smooth out vec2 a; out float b; invariant b;
        layout(packed) uniform; uniform B { mediump int c; } d;
        void set(out float x) { x = 0.0; } void never() { set(b); vec2 a = vec2(d.c); } void main() {}";
    let declared = build(Stage::Vertex, &[source]).declared;
    let [a, b] = ["a", "b"].map(|name| declared.global(Storage::Out, name).unwrap());
    assert_eq!(
        (a.interpolation, a.precision, b.invariant),
        (Some(Interpolation::Smooth), Some(Precision::Low), true)
    );
    let block = declared.global(Storage::Uniform, "B").unwrap();
    assert_eq!((block.packing, block.members[0].precision), (Some(Packing::Packed), Some(Precision::Medium)));
    assert!(declared.written.contains("b") && declared.used.contains("d") && !declared.used.contains("a"));
}

#[test]
fn an_array_without_a_size_is_as_long_as_any_shader_makes_it() {
    let first = "#version 430\nint a[]; out ivec2 n;
        void main() { int b[]; n = ivec2(a.length(), b.length()); b[54]; }";
    let text = disassembly(&build(Stage::Vertex, &[first, "int a[]; void f() { a[76]; }"]));
    for length in [" 77", " 55"] {
        // Once as the array's size, and once as an `int`.
        assert_eq!(
            text.lines().filter(|line| line.contains("OpConstant") && line.ends_with(length)).count(),
            2
        );
    }
}
