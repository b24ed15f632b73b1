//! Which shaders are accepted, and what the log says of the others.

use super::*;
use crate::Api;

#[test]
fn source_as_people_save_it_gives_the_same_module() {
    let clean = "#version 300 es\nvoid main() {\n    gl_Position = vec4(1.0); // end\n}\n";
    let words = |bytes: &[u8]| {
        join(&[&compile(Stage::Vertex, bytes, &strict()).unwrap()], Default::default()).unwrap().words
    };
    let utf16 = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        [b"// caf\xe9\n/* \x93\xfa */ // \x95\x5c\n", clean.as_bytes()].concat(),
        format!("{}\0", clean.trim_end()).into_bytes(),
        utf16,
    ] {
        assert_eq!(words(&saved), words(clean.as_bytes()));
    }
}

#[test]
fn errors_carry_the_users_lines_and_names() {
    let source =
        "#version 120\n#define TWO \\\n 2\n/*\n*/ bool sample;\n#line 40 7\nvoid main() {\nsample.x = TWO; }";
    let log = refusal(&strict(), Stage::Vertex, source);
    assert!(log.starts_with("7:42: error: "), "{log}");
    let log = refusal(&strict(), Stage::Vertex, "void fma(int a) {}\nvoid main() { fma(true); }");
    assert!(log.starts_with("0:2: error: 'fma'"), "{log}");
}

#[test]
fn an_extension_exists_only_where_it_is_advertised() {
    let source = "#ifdef GL_ARB_gpu_shader5\n#error defined\n#endif\nvoid main() {}";
    let without = Options { extensions: vec!["GL_ARB_texture_rectangle".into()], ..strict() };
    assert_eq!(refusal(&strict(), Stage::Vertex, source), "0:2: error: #error defined\n");
    assert!(build_with(&without, Stage::Vertex, &[source]).is_ok());
    let log = refusal(&without, Stage::Vertex, "#extension GL_ARB_gpu_shader5 : require");
    assert!(log.contains("'GL_ARB_gpu_shader5' is not supported"), "{log}");
}

#[test]
fn a_context_offers_only_its_own_versions_and_profiles() {
    let core = Options { api: Api::Core, desktop_version: 330, es_version: 0, ..strict() };
    for (source, reason) in [
        ("#version 400", "GLSL 4.00 is not supported"),
        ("#version 100", "GLSL ES 1.00 is not supported"),
        ("#version 150 compatibility", "no 'compatibility' profile"),
        ("#version 140\nvec4 v = gl_Vertex;", "outside the compatibility profile"),
    ] {
        assert!(refusal(&core, Stage::Vertex, source).contains(reason), "{source}");
    }
}

#[test]
fn a_raised_version_brings_neither_keywords_nor_built_ins() {
    let head = "#version 120\n#extension GL_ARB_arrays_of_arrays : require\nuniform float a[2][2];\n";
    let own_names = "uniform float buffer; float fma(float sample) { return sample; }
        void main() { gl_Position = ftransform() * fma(buffer); }";
    assert!(build_with(&strict(), Stage::Vertex, &[&format!("{head}{own_names}")]).is_ok());
    let log = refusal(&strict(), Stage::Vertex, &format!("{head}float b = fma(1.0, 2.0, 3.0);"));
    assert!(log.contains("'fma' does not exist in GLSL 1.20"), "{log}");
}

#[test]
fn games_mistakes_pass_unless_the_options_are_strict() {
    for source in [
        "uniform float a;\n#extension GL_ARB_draw_buffers : enable\nvoid main() {}",
        "#version 110\nvoid main() { vec4 sample = vec4(0.5f) * 2; gl_FragColor = sample; }",
        "#version 130\nout vec4 gl_FragColor; uniform mat4 gl_ModelViewMatrix;
            void main() { gl_FragColor = vec4(1); }",
        "uniform sampler2D s; void main() { gl_FragColor = texture2DLod(s, vec2(0.0), 0.0); }",
        "#version 150\nuniform sampler2D s; out vec4 c; void main() { c = textureGather(s, vec2(0)); }",
    ] {
        build(Stage::Fragment, &[source]);
        assert!(refusal(&strict(), Stage::Fragment, source).contains("error"));
    }
}

#[test]
fn valid_glsl_that_glslang_refuses_is_mended() {
    for source in [
        "struct A { struct B { float x; } b; struct { int y; } c; } a; B b;; void main() { a.c.y = 1; }",
        "#version 100\nprecision lowp float; const float a = (1.0, 2.0);
            void f(float[2] b) {} void main() { float[2] c__; f(c__); }",
        "#extension GL_ARB_uniform_buffer_object : enable\nuniform B { struct { int a; } b[2]; };
            void main() { b[1].a; }",
        "#version 140\n#extension GL_ARB_shader_atomic_counters : enable
            layout(binding = 2, offset = 4) uniform;
            layout(binding = 1, offset = 8, offset = 0) uniform atomic_uint a; void main() {}",
        "#version 120\nuniform int a; void main() { int b = min(a, 1); }",
        "#version 140\nuniform mat2 a; void main() { inverse(a); }",
        "#version 420\nlayout(r32f) uniform image2D a;
            void f(image2D b) { imageLoad(b, ivec2(0)); } void main() { f(a); }",
        "#extension GL_EXT_gpu_shader4 : require\nflat varying unsigned int n; varying out uvec4 c;
            uniform usampler2D s; uniform sampler2DShadow d;
            void main() { c = texelFetch2D(s, ivec2(n % 2u), 0)
                << uvec4(shadow2DOffset(d, vec3(0), ivec2(1))); }",
        "#version 130\n#extension GL_AMD_shader_trinary_minmax : require\nuniform uvec2 a;
            void main() { mid3(a, a, a); }",
    ] {
        build_with(&strict(), Stage::Fragment, &[source]).unwrap_or_else(|log| panic!("{log}in {source}"));
    }
}

#[test]
fn constant_calls_have_the_right_values() {
    let check = |fact: &str| {
        build_with(
            &strict(),
            Stage::Vertex,
            &[&format!("#version 430\nint a[({fact}) ? 1 : -1]; void main() {{}}")],
        )
    };
    for fact in [
        "transpose(mat2x3(1, 2, 3, 4, 5, 6)) == mat3x2(1, 4, 2, 5, 3, 6)",
        "determinant(mat3(2, 0, 1, 1, 3, 2, 1, 1, 4)) == 18.0",
        "inverse(mat4(0, 2, 0, 0, 4, 0, 0, 0, 0, 0, 1, 0, 1, 2, 3, 1))[3] == vec4(-1, -0.25, -3, 1)",
        "inverse(mat2(1, 2, 3, 4)) == mat2(-2, 1, 1.5, -0.5)",
        "(vec2(1, 2) != vec2(1, 3)) == true",
        "bitCount(ivec2(-1, 5)) == ivec2(32, 2) && bitfieldReverse(1u) == 0x80000000u",
        "findLSB(uvec2(0, 12)) == ivec2(-1, 2) && findMSB(ivec3(-1, -5, 9)) == ivec3(-1, 2, 3)",
        "bitfieldExtract(0xf0, 4, 4) == -1 && bitfieldInsert(0xffu, 2u, 4, 2) == 0xefu",
        "packSnorm4x8(vec4(-1, 0, 1, 2)) == 0x7f7f0081u && unpackUnorm4x8(0xff00u) == vec4(0, 1, 0, 0)",
        "fma(2.0, 3.0, 4.0) == ldexp(2.5, 2)",
    ] {
        assert!(check(fact).is_ok() && check(&format!("!({fact})")).is_err(), "{fact}");
    }
}

#[test]
fn invalid_glsl_that_glslang_accepts_is_refused() {
    for (stage, source, reason) in [
        (Stage::Fragment, "void main() { gl_FragColor = gl_FragData[0] = vec4(0); }", "writes both"),
        (Stage::Fragment, "#version 150\nin B { int a; };", "must be flat"),
        (Stage::Vertex, "#version 150\nout B { varying vec4 a; };", "member cannot take it"),
        (Stage::Compute, "#version 430\nlayout(local_size_x = 64, local_size_y = 64) in;", "invocations"),
        (Stage::Fragment, "#version 130\nlowp bool a;", "no precision"),
        (Stage::Vertex, "#version 120\nfloat f() { return 1; }", "function's type"),
        (Stage::Vertex, "struct S { sampler2D s; }; void f(out S s) {}", "opaque"),
        (Stage::Vertex, "#version 120\nint a[]; void f() { a[3]; } int a[2];", "past this size"),
        (Stage::Geometry, "#version 150\nin int a[2]; in int b[3];", "one size"),
        (Stage::Vertex, "#version 440\nuniform B { layout(offset = 4) int a; };", "std140"),
        (Stage::Vertex, "#version 400\nsubroutine void T(); subroutine(T) void f(int a) {}", "signature"),
        (
            Stage::Vertex,
            "#version 400\nsubroutine void T(); subroutine uniform T u; void main() {}",
            "no subroutine",
        ),
    ] {
        let log = refusal(&strict(), stage, source);
        assert!(log.contains(reason), "{source}: {log}");
    }
}

#[test]
fn the_shaders_of_a_stage_must_agree() {
    let link = |stage, sources: [&str; 2]| {
        let [first, second] = sources.map(|source| format!("#version 430\n{source}"));
        build_with(&strict(), stage, &[&format!("{first} void main() {{}}"), &second]).map(drop)
    };
    let flipped = "layout(origin_upper_left) in vec4 gl_FragCoord;";
    let strips = "layout(points) in; layout(line_strip, max_vertices = 2) out;";
    assert_eq!(link(Stage::Fragment, [flipped, "void f() {}"]), Ok(()));
    let centred = "layout(pixel_center_integer) in vec4 gl_FragCoord;";
    assert_eq!(link(Stage::Fragment, ["void f() {}", centred]), Ok(()));
    assert_eq!(link(Stage::Vertex, ["int a = 2;", "int a = 1 + 1;"]), Ok(()));
    for (stage, sources, reason) in [
        (Stage::Fragment, [flipped, "vec4 a = gl_FragCoord;"], "must be redeclared"),
        (Stage::Fragment, [flipped, centred], "different qualifiers"),
        (Stage::Vertex, ["int a = 1;", "int a = 2;"], "constant and equal"),
        (Stage::Compute, ["", ""], "local size"),
        (Stage::Geometry, [strips, "void f() { EmitStreamVertex(1); }"], "only points"),
        (Stage::Vertex, ["subroutine void T(); subroutine(T) void f() {}", "void f(int a) {}"], "its name"),
    ] {
        assert!(link(stage, sources).unwrap_err().to_string().contains(reason), "{sources:?}");
    }
}

#[test]
fn what_glsl_es_forbids_of_built_ins_is_refused() {
    let dual = "#extension GL_EXT_blend_func_extended : enable";
    for (source, reason) in [
        ("invariant gl_FrontFacing;", "cannot be invariant"),
        (
            &format!("{dual}\nvoid f() {{ gl_FragColor = gl_SecondaryFragDataEXT[0] = vec4(0); }}"),
            "writes both",
        ),
    ] {
        let log = refusal(&strict(), Stage::Fragment, &format!("#version 100\n{source} void main() {{}}"));
        assert!(log.contains(reason), "{source}: {log}");
    }
}
