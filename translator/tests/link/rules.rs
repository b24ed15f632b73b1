//! Programs that must not link, and what their logs say.

use verglas_translator::{Api, Bindings, LinkOptions, Stage};

use crate::try_link;

fn link_pair(version: &str, vertex: &str, fragment: &str, options: &LinkOptions) -> Result<(), String> {
    let [vertex, fragment] = [vertex, fragment].map(|body| format!("#version {version}\n{body}"));
    try_link(&[(Stage::Vertex, &vertex), (Stage::Fragment, &fragment)], options)
        .map(drop)
        .map_err(|log| log.to_string())
}

#[track_caller]
fn assert_refused(result: Result<(), String>, expected: &str) {
    let log = result.expect_err(expected);
    assert!(log.contains(expected), "wanted {expected:?} in {log:?}");
}

#[test]
fn declarations_that_disagree_are_refused_by_name() {
    let cases = [
        (
            "out vec3 v;",
            "in vec4 v;",
            "0:2: error: `v` is vec3 in the vertex shader and vec4 in the fragment",
        ),
        ("flat out vec4 v;", "in vec4 v;", "`v` differs in interpolation"),
        ("", "in vec4 v; vec4 f() { return v; }", "reads `v`, which is no output of the vertex shader"),
        ("out B { vec4 a; };", "in B { vec4 b; };", "`B` has different members"),
        ("uniform int u;", "uniform float u;", "`u` is declared with a different type"),
        ("uniform int u[2];", "uniform int u[3];", "`u` is declared with a different array size"),
        ("uniform int u = 1;", "uniform int u = 2;", "`u` is declared with a different initializer"),
        (
            "layout(location = 1) uniform int u;",
            "layout(location = 1) uniform int w;",
            "`w` takes location 1",
        ),
        (
            "layout(binding = 1) uniform sampler2D s;",
            "layout(binding = 2) uniform sampler2D s;",
            "different binding",
        ),
        (
            "uniform B { int a; };",
            "uniform B { float a; };",
            "`B` is declared with a different list of members",
        ),
        (
            "uniform B { mat2 a; };",
            "layout(row_major) uniform B { mat2 a; };",
            "`B` is declared with a different layout",
        ),
        ("uniform B { int a; };", "uniform int a;", "`a` belongs to different blocks"),
    ];
    for (vertex, fragment, expected) in cases {
        let [vertex, fragment] = [vertex, fragment].map(|globals| format!("{globals} void main() {{}}"));
        assert_refused(link_pair("430", &vertex, &fragment, &LinkOptions::default()), expected);
    }
}

#[test]
fn a_limit_that_is_passed_is_named() {
    let cases = [
        ("uniform vec4 u[5000];", "u[i]", "20001 uniform components, and the limit is 16384"),
        ("uniform sampler2D s[33];", "texture(s[i], vec2(0))", "33 samplers, and the limit is 32"),
        ("uniform B { vec4 a[5000]; };", "a[i]", "80000 bytes, and the limit is 65536"),
        ("uniform float u[400][400][4];", "vec4(u[i][i][i])", "past the limit of 65536 members and elements"),
        ("in mat4 m[5];", "m[i][0]", "no room for attribute `m` in the 16 locations"),
    ];
    for (globals, value, expected) in cases {
        let vertex = format!("uniform int i; {globals} void main() {{ gl_Position = {value}; }}");
        assert_refused(link_pair("430", &vertex, "void main() {}", &LinkOptions::default()), expected);
    }
}

#[test]
fn the_position_counts_among_a_stages_outputs() {
    let link = |count: u32| {
        let vertex =
            format!("out vec4 v[{count}]; void main() {{ v[gl_VertexID] = gl_Position = vec4(1); }}");
        let fragment = format!("in vec4 v[{count}]; uniform int i; out vec4 c; void main() {{ c = v[i]; }}");
        link_pair("330", &vertex, &fragment, &LinkOptions::default())
    };
    assert_eq!(link(31), Ok(()));
    assert_refused(link(32), "more than 128 components");
}

#[test]
fn an_unwritten_varying_links_only_by_leniency() {
    let vertex = "varying vec4 v; void main() { gl_Position = gl_Vertex; }";
    let fragment = "varying vec4 v; void main() { gl_FragColor = v; }";
    assert_refused(link_pair("120", vertex, fragment, &LinkOptions::default()), "does not write");
    assert_eq!(
        link_pair("120", vertex, fragment, &LinkOptions { lenient_varyings: true, ..LinkOptions::default() }),
        Ok(())
    );
}

#[test]
fn es_uniforms_must_agree_in_precision() {
    let options = LinkOptions { api: Api::Es, ..LinkOptions::default() };
    let shader = |precision| format!("uniform {precision} float u; void main() {{}}");
    assert_refused(link_pair("300 es", &shader("highp"), &shader("lowp"), &options), "different precision");
    assert_eq!(link_pair("300 es", &shader("lowp"), &shader("lowp"), &options), Ok(()));
}

#[test]
fn feedback_takes_each_existing_output_once() {
    let capture = |names: &[&str]| {
        let bindings = Bindings {
            feedback_varyings: names.iter().map(|&name| name.into()).collect(),
            ..Bindings::default()
        };
        let options = LinkOptions { bindings, ..LinkOptions::default() };
        link_pair("430", "out float a[2]; out double d; void main() {}", "void main() {}", &options)
    };
    assert_eq!(capture(&["a[1]", "a[0]", "d"]), Ok(()));
    assert_refused(capture(&["a", "a[1]"]), "`a[1]` is captured twice");
    assert_refused(capture(&["a[2]"]), "no such output");
    assert_refused(capture(&["a[0]", "d"]), "not a multiple of 8");
}

#[test]
fn stages_need_their_neighbours_unless_separable() {
    let geometry = [(
        Stage::Geometry,
        "#version 150\nlayout(points) in; layout(points, max_vertices = 1) out; void main() {}",
    )];
    let log = try_link(&geometry, &LinkOptions::default()).unwrap_err();
    assert_eq!(log.to_string(), "error: a geometry shader needs a vertex shader\n");
    let bindings = Bindings { separable: true, ..Bindings::default() };
    assert!(try_link(&geometry, &LinkOptions { bindings, ..LinkOptions::default() }).is_ok());
}

#[test]
fn a_shader_past_a_limit_gets_a_log_that_names_it() {
    for (limit, source) in crate::hostile::CASES {
        let log = crate::hostile::refusal(&source()).to_string();
        assert!(log.contains("limit") && log.contains(limit), "{limit}: {log}");
    }
}
