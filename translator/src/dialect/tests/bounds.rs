//! Hostile shaders.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn in_main(body: &str) -> String {
    format!("#version 430\nuniform float x; void main() {{ {body} }}")
}

#[test]
fn a_shader_past_a_limit_gets_a_log_that_names_it() {
    let doubling = repeated(40, |n| format!("struct S{} {{ S{n} a, b; }};", n + 1));
    let chain = repeated(100, |n| format!("struct S{} {{ S{n} a; }};", n + 1));
    for (source, limit) in [
        (" ".repeat(5 << 20), "bytes of source"),
        ("; ".repeat(600_000), "tokens"),
        (format!("int {};", "a".repeat(2000)), "characters in a name"),
        ("#if 1\n".repeat(2000), "levels of nesting"),
        (format!("#if {}1", "(".repeat(100_000)), "levels of nesting"),
        (format!("#define f(a) a\n{}1{}", "f(".repeat(900), ")".repeat(900)), "limit of"),
        (in_main(&"{".repeat(100_000)), "levels of nesting"),
        (in_main(&"if (x > 0.0) ".repeat(10_000)), "levels of nesting"),
        (in_main(&format!("{}x;", "- ".repeat(100_000))), "levels of nesting"),
        (in_main(&format!("x{};", " + x".repeat(100_000))), "levels in an expression"),
        (in_main(&format!("x{};", ".x".repeat(100_000))), "levels in an expression"),
        (in_main("float a[1000000000];"), "components in a value"),
        (in_main("float a[2000][2000][2000];"), "components in a value"),
        (in_main("float a[100000]; a == a; a == a; a == a;"), "used whole"),
        (in_main(&format!("float a{};", "[1]".repeat(1000))), "levels of arrays"),
        (format!("struct S0 {{ int a; }}; {doubling}"), "members in a type"),
        (format!("struct S0 {{ int a; }}; {chain}"), "levels of arrays and structs"),
        (repeated(110_000, |n| format!("uniform int u{n};")), "uniforms, inputs"),
        (
            in_main(&format!("const mat4 m = {}mat4(1){};", "inverse(".repeat(9), ")".repeat(9))),
            "expanded constant",
        ),
    ] {
        let log = refusal(&Options::default(), Stage::Vertex, &source);
        assert!(log.contains("exceeds the limit") && log.contains(limit), "{source:.80}: {log}");
    }
}

#[test]
fn the_deepest_shaders_within_the_limits_compile_from_a_small_stack() {
    let deep = || {
        build(Stage::Vertex, &[&in_main(&format!("gl_Position.x = x{};", " + x".repeat(3990)))]);
        build(Stage::Vertex, &[&in_main(&format!("{}x{};", "abs(".repeat(490), ")".repeat(490)))]);
        build(Stage::Vertex, &[&in_main(&format!("{};", "if (x > 0.0) return; else ".repeat(490)))]);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn what_crashes_glslang_never_reaches_it() {
    for (stage, source) in [
        (Stage::Vertex, "void main() { Missing m; }"),
        (Stage::Vertex, "#version 150\nvec4 b() { return vec4(0); } out b { vec4 a; } c; void main() {}"),
        (Stage::Vertex, "#version 430\nvoid main() { float a[int(exp2(30.0))]; a == a; }"),
        (Stage::TessControl, "#version 400\nlayout(vertices = 1) out; void main() { float[1](gl_in); }"),
        (Stage::Geometry, "#version 150\nout gl_PerVertex { vec4 gl_PerVertex; };"),
        (Stage::Compute, "#version 140\nvoid main() {}"),
        (Stage::Fragment, "#version 450\nvoid main() { debugPrintfEXT(); }"),
    ] {
        assert!(refusal(&Options::default(), stage, source).contains("error: "));
    }
    let lookup =
        "#version 150\nlayout(points) in; layout(points, max_vertices = 1) out; uniform sampler2DRect texture;
        void main() { gl_Position = texture2DRect(texture, vec2(0)); }";
    build(Stage::Geometry, &[lookup]);
}

const SEED: &str =
    "struct S { vec2 a [ 2 ] ; bool b ; } ; uniform S s ; uniform sampler2D t ; const int n = 1 + 1 ;
    float f ( inout float x , S y ) { return y . b ? x ++ : y . a [ n - 1 ] . x ; }
    void main ( ) { float v [ n ] ; for ( int i = 0 ; i < v . length ( ) ; ++ i ) v [ i ] = 1.0 ;
    gl_FragColor = texture2D ( t , mat2 ( f ( v [ 0 ] , s ) ) * vec2 ( s == s ) ) ; }";

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(400) })]

    #[test]
    fn a_damaged_shader_is_built_or_refused_with_a_reason(swaps in vec(any::<[Index; 2]>(), 1..3)) {
        let mut tokens: Vec<_> = SEED.split_whitespace().collect();
        for [to, from] in swaps {
            *to.get_mut(&mut tokens) = *from.get(&tokens);
        }
        let source = format!("#version 120\n{}", tokens.join(" "));
        if let Err(log) = build_with(&Options::default(), Stage::Fragment, &[&source]) {
            prop_assert!(log.has_errors() && !log.to_string().contains("internally"), "{log}");
        }
    }
}
