//! Hostile shaders.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;

fn in_main(body: &str) -> String {
    format!("#version 430\nuniform float x; void main() {{ {body} }}")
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
        (Stage::Vertex, "#version 430\nvoid main() { float a[ivec2(9000).x][ivec2(9000).y]; a == a; }"),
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
