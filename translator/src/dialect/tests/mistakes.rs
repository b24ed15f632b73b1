//! The mistakes of games: which are forgiven, and when.

use super::*;
use crate::{Api, CompileSettings, LinkOptions, compile_with, link};

fn compiles(stage: Stage, source: &str, options: &Options, settings: &CompileSettings) -> bool {
    compile_with(stage, source.as_bytes(), options, settings).is_ok()
}

#[test]
fn common_mistakes_pass_with_a_warning_unless_the_options_are_strict() {
    use Stage::{Fragment, Vertex};
    for (stage, source) in [
        (Fragment, "#version 130\nin vec2 uv; void main() { uv.y = 0.0; uv *= 2.0; uv.x++; }"),
        (Fragment, "#version 150\nin B { vec2 a; } b; void main() { b.a[0] = 1.0; }"),
        (Fragment, "void main() { gl_TexCoord[0].t = 1.0 - gl_TexCoord[0].t; }"),
        (Fragment, "#version 120\nvoid f(const float x) { const float h = x * 0.5, i = 1.0; }"),
        (Fragment, "#version 330\nstruct A { struct B { float x; } b; } a;"),
        (Fragment, "#version 420\nvoid f(layout(r32f) image2D a) {}"),
        (Fragment, "in vec2 uv; uniform sampler2D s; out vec4 c; void main() { c = texture(s, uv); }"),
        (Fragment, "#version 330\nlayout(binding = 1) uniform sampler2D s;"),
        (Fragment, "#version 330\nlayout(location = 1) in vec4 a; layout(location = 2) uniform vec4 b;"),
        (Fragment, "#version 150\nlayout(location = 0) out vec4 c;"),
        (Fragment, "#version 120\nuniform int a; void main() { int b = a % 2 << 1; }"),
        (Fragment, "#version 450 core\nvarying vec4 c; void main() { gl_FragColor = c; }"),
        (Fragment, "#version 100\nprecision lowp float; varying float a; void main() { dFdx(a); }"),
        (Vertex, "#version 330\nvoid main() { gl_Position = ftransform() * gl_Color; }"),
        (Vertex, "uniform sampler2D s; void main() { gl_Position = texture2D(s, vec2(0.0), 1.0); }"),
        (Vertex, "#version 330\nuniform sampler2D s; void f() { textureOffset(s, vec2(0), ivec2(1), 1.0); }"),
    ] {
        let shader = compile(stage, source.as_bytes(), &Options::default());
        let log = shader.unwrap_or_else(|log| panic!("{log}in {source}")).log().to_string();
        assert!(log.contains("(tolerated)"), "{source}: {log}");
        assert!(!compiles(stage, source, &strict(), &CompileSettings::default()), "{source}");
    }
}

#[test]
fn a_core_context_lends_the_compatibility_profile_to_a_shader_that_names_it() {
    let source = "#version 150 compatibility\nvoid main() { gl_Position = gl_Vertex; }";
    let core = Options { api: Api::Core, ..Options::default() };
    assert!(compiles(Stage::Vertex, source, &core, &CompileSettings::default()));
}

#[test]
fn other_mistakes_pass_only_when_asked_for() {
    let lenient = CompileSettings { lenient: true, ..CompileSettings::default() };
    let aliases = vec![("GL_OLD".into(), "GL_ARB_draw_instanced".into())];
    for (api, source, settings) in [
        (Api::Core, "#version 150\nvec4 f() { return gl_Vertex; }", &lenient),
        (Api::Core, "#version 150\nuniform float a; void main() { a = 1.0; }", &lenient),
        (Api::Core, "#version 330\nconst float a[2] = {1.0, 2.0};", &lenient),
        (Api::Compatibility, "void main() { gl_Normal = vec3(0.0); }", &lenient),
        (
            Api::Core,
            "#version 120\nuint a = 1u;",
            &CompileSettings { least_version: 130, ..CompileSettings::default() },
        ),
        (
            Api::Core,
            "#extension GL_OLD : require",
            &CompileSettings { extension_aliases: aliases, ..CompileSettings::default() },
        ),
        (
            Api::Es,
            "int a;\n#extension all : warn",
            &CompileSettings { relaxed_es: true, ..CompileSettings::default() },
        ),
    ] {
        let options = Options { api, ..Options::default() };
        assert!(compiles(Stage::Vertex, source, &options, settings), "{source}");
        assert!(!compiles(Stage::Vertex, source, &options, &CompileSettings::default()), "{source}");
    }
}

#[test]
fn a_backslash_continues_a_comment_where_the_version_says_so_or_the_shader_needs_it() {
    let defines = |version: &str, settings: &CompileSettings| {
        let source = format!("#version {version}\n// a \\\n#define SEEN\n#ifdef SEEN\nint a;\n#endif");
        crate::preprocess(Stage::Vertex, source.as_bytes(), &strict(), settings).unwrap().contains("int a")
    };
    assert!(defines("120", &CompileSettings::default()) && !defines("420", &CompileSettings::default()));
    assert!(defines("420", &CompileSettings { single_line_comments: true, ..CompileSettings::default() }));
    assert!(compiles(Stage::Vertex, "// two \\\n lines $\nint a;", &strict(), &CompileSettings::default()));
    let log = refusal(&strict(), Stage::Vertex, "// a \\\nint a = b;\nint c = a;\n$");
    assert!(log.starts_with("0:4: "), "{log}");
}

#[test]
fn stages_that_disagree_link_unless_the_options_are_strict() {
    let position = "void main() { gl_Position = vec4(a); }";
    for (vertex, fragment) in [
        (
            "#version 330\nout float a;",
            "#version 330\nflat in float a; out vec4 c; void main() { c = vec4(a); }",
        ),
        ("#version 120\nuniform float a;", "#version 100\nvoid main() {}"),
        (
            "#version 100\nuniform float a;",
            "#version 100\nuniform lowp float a; void main() { gl_FragColor = vec4(a); }",
        ),
    ] {
        let links = |options: &Options| {
            let vertex = compile(Stage::Vertex, format!("{vertex}{position}").as_bytes(), options).unwrap();
            let fragment = compile(Stage::Fragment, fragment.as_bytes(), options).unwrap();
            link(&[&vertex, &fragment], &LinkOptions::default()).is_ok()
        };
        assert!(links(&Options::default()) && !links(&strict()), "{fragment}");
    }
}

#[test]
fn a_later_version_that_serves_a_shader_brings_no_warnings() {
    let source =
        b"attribute vec4 a; varying vec4 b; uniform int n; void main() { b = a * float(min(n, 2)); }";
    assert_eq!(compile(Stage::Vertex, source, &strict()).unwrap().log().to_string(), "");
}

#[test]
fn two_ways_of_clipping_link_on_request_if_one_is_never_reached() {
    let source = b"#version 130\nvoid unused() { gl_ClipVertex = vec4(0); }
        void main() { gl_ClipDistance[0] = 1.0; gl_Position = vec4(0); }";
    for lenient in [false, true] {
        let settings = CompileSettings { lenient, ..CompileSettings::default() };
        let shader = compile_with(Stage::Vertex, source, &Options::default(), &settings).unwrap();
        assert_eq!(link(&[&shader], &LinkOptions::default()).is_ok(), lenient);
    }
}
