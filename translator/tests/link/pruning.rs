//! What is active. In these shaders `yes` must be listed and `no` must not, and every module must stay valid.

use verglas_translator::{Bindings, LinkOptions, Program, Stage, Variant};

use crate::{Sources, executable, try_link, validate};

const HEAD: &str = "#version 430 compatibility\nuniform vec4 yes, no;\n";
const PLAIN_VERTEX: &str = "void main() { gl_Position = vec4(0); }";

fn linked(sources: &Sources<'_>, bindings: Bindings) -> Program {
    let texts: Vec<_> = sources.iter().map(|(stage, source)| (*stage, format!("{HEAD}{source}"))).collect();
    let sources: Vec<_> = texts.iter().map(|(stage, text)| (*stage, text.as_str())).collect();
    try_link(&sources, &LinkOptions { bindings, ..LinkOptions::default() })
        .unwrap_or_else(|log| panic!("{log}{sources:?}"))
}

#[track_caller]
fn expect_with(sources: &Sources<'_>, bindings: Bindings) {
    let program = linked(sources, bindings);
    let listed = ["yes", "no"].map(|name| program.tables.uniform_location(name).is_some());
    assert_eq!(listed, [true, false], "{sources:?}");
    validate(&executable(program).lower(&Variant::default()).unwrap());
}

#[track_caller]
fn expect_stages(sources: &Sources<'_>) {
    expect_with(sources, Bindings::default());
}

/// Each case has its globals and functions, and the body of a `main` that writes `o`.
#[track_caller]
fn expect(cases: &[(&str, &str)]) {
    for (globals, body) in cases {
        let fragment = format!("out vec4 o; {globals} void main() {{ {body} }}");
        expect_stages(&[(Stage::Vertex, PLAIN_VERTEX), (Stage::Fragment, &fragment)]);
    }
}

#[test]
fn a_branch_that_constants_close_is_not_followed() {
    expect(&[
        ("const bool FANCY = false;", "o = yes; if (FANCY) o += no;"),
        ("bool fancy = false;", "o = fancy ? no * 2.0 : yes;"),
        (
            "",
            "int mode = 1; switch (mode + 1) { case 1: o = no; break; case 2: o = yes; break; default: o = no; }",
        ),
        ("", "int mode = 7; switch (mode) { case 0: o = no; break; default: o = yes; }"),
        ("", "o = yes; for (int i = 0; i < 0; i++) o += no;"),
        ("", "float gain = 0.5; o = yes; for (int i = 0; i < 4; i++) if (gain * 2.0 > 1.0) o += no;"),
        ("", "o = yes; if (true) return; o = no;"),
        ("", "bool off = false; o = yes; if (no.x > 0.0 && off) discard;"),
        (
            "vec4 pick(bool b, vec4 x, vec4 y) { if (b) return x; return y; }",
            "o = pick(true, yes, no) + pick(false, no, yes);",
        ),
    ]);
}

#[test]
fn a_store_that_nothing_reads_is_dead() {
    expect(&[
        ("", "vec4 unused = no; o = yes;"),
        ("", "o = no; o = yes;"),
        ("vec4 global = no;", "o = yes;"),
        ("", "vec4 x = no; if (no.x > 0.0) x = yes; else x = -yes; x = yes; o = x;"),
        ("", "vec4 x = vec4(yes.xy, no.zw) * 2.0; o = x.xyxy;"),
        ("struct S { vec4 a, b[2]; };", "S s = S(no, vec4[](no, yes)); S t = s; o = t.b[1];"),
        ("vec4 first(vec4 a, vec4 b) { return a; }", "o = first(yes, no);"),
        ("void both(vec4 x, out vec4 a, out vec4 b) { a = yes; b = x; }", "vec4 b; both(no, o, b);"),
        ("vec4 twice(vec4 x) { return x.x > 0.0 ? x + x : -x; }", "twice(no); o = twice(yes);"),
        ("", "vec4 sum = no; for (float x = 0.0; x < no.y; x += no.x) sum += x; o = yes;"),
        ("uniform sampler2D s;", "vec4 texel = texture(s, no.xy); o = yes;"),
    ]);
}

#[test]
fn a_product_with_zero_needs_no_other_factor_unless_it_is_precise() {
    expect(&[
        ("", "o = yes + 0.0 * no;"),
        ("", "o = mix(yes, no, 0.0);"),
        ("vec4 scale(float k, vec4 x) { return k * x; }", "o = scale(0.0, no) + scale(2.0, yes);"),
        ("", "precise vec4 x = yes * 0.0; o = x;"),
    ]);
}

#[test]
fn what_decides_whether_something_happens_is_active() {
    expect(&[
        ("", "o = vec4(1); if (yes.x > 0.0) discard;"),
        ("", "o = vec4(1); if (yes.x > 0.0) return; o = vec4(0);"),
        ("void test() { if (yes.x > 0.0) discard; }", "test(); o = vec4(1);"),
        ("", "o = vec4(0); for (int i = 0; i < 9; i++) { if (yes.x > float(i)) break; o += 0.1; }"),
        ("", "o = vec4(0); for (int i = 0; i < 9; i++) { if (yes.x > float(i)) continue; o += 0.1; }"),
        ("", "vec4 a = vec4(0), b = a; for (int i = 0; i < 2; i++) { a = b; b = yes; } o = a;"),
        (
            "bool on = false; void set() { on = true; }",
            "o = vec4(0); for (int i = 0; i < 2; i++) { if (on) o = yes; set(); }",
        ),
        ("", "vec4 a[2] = vec4[](vec4(0), vec4(0)); a[int(yes.x)] = vec4(1); o = a[0];"),
        ("", "vec4 a[100]; a[1] = yes; a[2] = vec4(0); o = a[1];"),
        ("", "vec4 whole; modf(yes, whole); o = whole;"),
    ]);
}

#[test]
fn side_effects_are_kept() {
    expect(&[
        ("buffer B { vec4 v; };", "v = yes;"),
        ("buffer B { int n; };", "atomicAdd(n, int(yes.x));"),
        ("layout(binding = 0) uniform atomic_uint n;", "if (yes.x > 0.0) atomicCounterIncrement(n);"),
        ("writeonly uniform image2D i;", "imageStore(i, ivec2(0), yes);"),
        ("coherent buffer B { float ready; };", "while (ready < yes.x) {}"),
        ("int seen[2048];", "for (int i = int(yes.x); seen[i] == 0;) seen[i] = 1;"),
        ("", "gl_FragDepth = yes.x;"),
    ]);
    let compute = "layout(local_size_x = 2) in; shared vec4 read, unread; buffer B { vec4 v; };
        void main() { v = read; barrier(); read = yes; unread = no; }";
    expect_stages(&[(Stage::Compute, compute)]);
}

#[test]
fn a_varying_that_the_next_stage_does_not_read_is_dead_with_all_that_feeds_it() {
    let pairs = [
        (
            "out vec4 a, b; void main() { a = yes; b = no; }",
            "in vec4 a, b; void main() { vec4 x = b; o = a; }",
        ),
        ("out vec4 a; void main() { a = vec4(yes.xy, no.xy); }", "in vec4 a; void main() { o = a.xyxy; }"),
        (
            "out B { vec4 a, b; }; void main() { a = no; b = yes; }",
            "in B { vec4 a, b; }; void main() { o = b; }",
        ),
        ("void main() { gl_BackColor = yes; gl_TexCoord[0] = no; }", "void main() { o = gl_Color; }"),
        ("void main() { gl_ClipVertex = yes; gl_FrontColor = no; }", "void main() { o = vec4(1); }"),
        (
            "layout(location = 1) out vec4 a; layout(location = 0) out vec4 b; void main() { a = yes; b = no; }",
            "layout(location = 1) in vec4 b; void main() { o = b; }",
        ),
    ];
    for (vertex, fragment) in pairs {
        expect_stages(&[(Stage::Vertex, vertex), (Stage::Fragment, &format!("out vec4 o; {fragment}"))]);
    }
}

#[test]
fn deadness_passes_back_through_every_stage() {
    let control = "layout(vertices = 1) out; in vec4 a[], b[]; out vec4 c[], d[], e[]; void main() {
        e[gl_InvocationID] = a[0]; barrier(); c[gl_InvocationID] = e[0]; d[gl_InvocationID] = b[0]; }";
    let geometry = "layout(points) in; layout(points, max_vertices = 2) out; in vec4 f[], g[]; out vec4 h, i;
        void main() { h = f[0]; i = g[0]; EmitVertex(); h = vec4(0); EmitVertex(); }";
    expect_stages(&[
        (Stage::Vertex, "out vec4 a, b; void main() { a = yes; b = no; }"),
        (Stage::TessControl, control),
        (
            Stage::TessEvaluation,
            "layout(quads, point_mode) in; in vec4 c[], d[]; out vec4 f, g; void main() { f = c[0]; g = d[0]; }",
        ),
        (Stage::Geometry, geometry),
        (Stage::Fragment, "in vec4 h; out vec4 o; void main() { o = h; }"),
    ]);
}

#[test]
fn what_feedback_captures_or_another_program_may_read_is_active() {
    let vertex = (Stage::Vertex, "out vec4 a, b; void main() { a = yes; b = no; }");
    let captured = Bindings { feedback_varyings: vec!["a".into()], ..Bindings::default() };
    expect_with(&[vertex], captured.clone());
    expect_with(&[vertex, (Stage::Fragment, "void main() {}")], captured);

    let separable = Bindings { separable: true, ..Bindings::default() };
    expect_with(&[(Stage::Vertex, "out vec4 a; void main() { a = no; a = yes; }")], separable.clone());
    let tables = linked(&[(Stage::Fragment, "in vec4 idle; void main() {}")], separable).tables;
    assert!(tables.inputs.find("idle").is_some());
}

#[test]
fn a_stage_that_is_too_deep_to_follow_keeps_all_that_it_reaches() {
    let calls: String = (0..60).map(|n| format!("vec4 f{}() {{ return f{n}(); }}", n + 1)).collect();
    let fragment =
        format!("in vec4 a; out vec4 o; vec4 f0() {{ return a; }} {calls} void main() {{ o = f60(); }}");
    let vertex = "out vec4 a, b; void main() { a = yes; b = no; }";
    expect_stages(&[(Stage::Vertex, vertex), (Stage::Fragment, &fragment)]);
}

#[test]
fn blocks_and_subroutine_uniforms_are_listed_though_dead() {
    let fragment =
        "layout(std140) uniform A { vec4 a; }; uniform B { vec4 b; }; layout(packed) uniform C { vec4 c; };
        subroutine vec4 T(); subroutine(T) vec4 f() { return no; } subroutine uniform T idle, dead;
        void main() { vec4 x = a + b + c + dead(); }";
    let tables =
        linked(&[(Stage::Vertex, PLAIN_VERTEX), (Stage::Fragment, fragment)], Bindings::default()).tables;
    assert_eq!(tables.uniform_blocks.iter().map(|block| &*block.name).collect::<Vec<_>>(), ["A", "B"]);
    let uniforms = tables.subroutines[Stage::Fragment].uniforms.iter();
    assert_eq!(
        uniforms.map(|found| (&*found.name, found.location)).collect::<Vec<_>>(),
        [("idle", 0), ("dead", 1)]
    );
}

#[test]
fn static_use_of_a_missing_varying_is_an_error_only_where_the_language_says_so() {
    let links = |version: &str, body: &str| {
        let vertex = format!("#version {version}\nvoid main() {{}}");
        let fragment = format!(
            "#version {version}\nprecision highp float; in vec4 haze; out vec4 o;
            vec4 fog() {{ return haze; }} void main() {{ {body} }}"
        );
        try_link(&[(Stage::Vertex, &vertex), (Stage::Fragment, &fragment)], &LinkOptions::default()).is_ok()
    };
    for dead in ["o = vec4(1);", "o = fog(); o = vec4(1);"] {
        assert_eq!(["330", "420", "300 es"].map(|version| links(version, dead)), [true, false, false]);
    }
    assert!(!links("330", "o = fog();"));
}
