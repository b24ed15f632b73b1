//! What the log says of a shader with several errors.

use super::*;

/// The lines that have errors.
fn lines(source: &str) -> Vec<u32> {
    let log = compile(Stage::Fragment, source.as_bytes(), &Options::default()).unwrap_err();
    log.messages().iter().map(|message| message.place.unwrap().line).collect()
}

#[test]
fn each_error_is_reported_once_and_none_is_made_up() {
    let source = "float f() { return nothing; }
        const int size = vec2(1);
        uniform unknown thing;
        void main() {
            float x = vec2(1), y = 2.0, list[size];
            if (absent) x = y + thing; else x = true;
            for (int i = 0; i < vec2(1); i++) { x += float(i); }
            gl_FragColor = vec4(x * f());
            x = gl_FragCoord.xyz.w;
        }";
    assert_eq!(lines(source), [1, 2, 3, 5, 6, 6, 7, 9]);
}

#[test]
fn syntax_errors_do_not_hide_the_others() {
    assert_eq!(lines("void main() {\nfloat a = 1.0\na = 2.0;\na = (3.0;\nb = 1;\na = 4.0 }"), [3, 4, 5, 6]);
}

#[test]
fn a_tolerated_mistake_is_not_among_the_errors() {
    assert_eq!(lines("void main() {\nfloat a = 1;\nb = 1; }"), [3]);
}

#[test]
fn the_log_stops_at_ten_errors() {
    assert_eq!(lines(&format!("void main() {{\n{}}}", "a = 1;\n".repeat(30))).len(), 10);
}

#[test]
fn an_overload_error_names_the_types_of_the_arguments() {
    for (call, expected) in [
        ("f(gl_Color, list, S(1.0))", "f(vec4, float[3], struct)"),
        ("texture2D(map, normalize(vec3(1)))", "texture2D(sampler2D, vec3)"),
        ("mix(mat2x3(1), bvec2(true), 1)", "mix(mat2x3, bvec2, int)"),
        ("f()", "f()"),
    ] {
        let head =
            "#version 120\nuniform sampler2D map; float list[3]; struct S { float a; }; void f(int a) {}";
        let log = refusal(&strict(), Stage::Fragment, &format!("{head} void main() {{ {call}; }}"));
        assert!(log.ends_with(&format!("no matching overloaded function found for {expected}\n")), "{log}");
    }
}
