//! Vertex shaders that are past a limit. A test reads their logs, and `examples/limits.rs` times them.

use verglas_translator::{LinkOptions, Log, Options, Stage, compile, link};

/// Words from the log that names the limit, and the shader.
pub type Case = (&'static str, fn() -> String);

fn repeated(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn shader(declarations: &str, body: &str) -> String {
    format!("#version 430\nuniform float x; {declarations} void main() {{ {body} }}")
}

fn in_main(body: &str) -> String {
    shader("", body)
}

/// Functions that each run `body`, in which `@` calls the one before.
fn call_chain(length: usize, body: &str) -> String {
    let chain =
        repeated(length, |n| format!("void f{}() {{ {} }}", n + 1, body.replace('@', &format!("f{n}();"))));
    shader(&format!("void f0() {{ gl_Position.x += x; }} {chain}"), &format!("f{length}();"))
}

/// Structs that each have `members` of the one before.
fn struct_chain(length: usize, members: &str) -> String {
    "struct S0 { int a; };".to_owned()
        + &repeated(length, |n| format!("struct S{} {{ S{n} {members}; }};", n + 1))
}

pub const CASES: &[Case] = &[
    ("bytes of source", || " ".repeat(5 << 20)),
    ("tokens", || "; ".repeat(600_000)),
    ("characters in a name", || format!("int {};", "a".repeat(2000))),
    ("tokens", || repeated(40, |n| format!("#define M{} M{n} M{n}\n", n + 1)) + "M40"),
    ("tokens", || format!("#define f(a) a a a a\n{}1{}", "f(".repeat(30), ")".repeat(30))),
    ("macro expansion", || {
        "#define M0\n".to_owned() + &repeated(40, |n| format!("#define M{} M{n} M{n}\n", n + 1)) + "M40"
    }),
    ("characters in a name", || {
        format!("#define p(a) a##a\n#define q(a) p(a)\n{}x{}", "q(".repeat(40), ")".repeat(40))
    }),
    ("limit of", || format!("#define f(a) a\n{}1{}", "f(".repeat(900), ")".repeat(900))),
    ("bytes of source", || format!("#define N {}\n{}", "n".repeat(1000), "N ".repeat(100_000))),
    ("levels of nesting", || "#if 1\n".repeat(2000)),
    ("levels of nesting", || format!("#if {}1", "(".repeat(100_000))),
    ("levels of nesting", || in_main(&"{".repeat(100_000))),
    ("levels of nesting", || in_main(&"if (x > 0.0) ".repeat(10_000))),
    ("levels of nesting", || in_main(&format!("{}x;", "- ".repeat(100_000)))),
    ("levels in an expression", || in_main(&format!("x{};", " + x".repeat(100_000)))),
    ("levels in an expression", || in_main(&format!("x{};", ".x".repeat(100_000)))),
    ("components in a value", || in_main("float a[1000000000];")),
    ("components in a value", || in_main("float a[2000][2000][2000];")),
    ("components in a buffer block", || shader("buffer B { mat4 a[100000000]; };", "")),
    ("used whole", || in_main(&("float a[60000];".to_owned() + &"a == a;".repeat(5)))),
    ("used whole", || in_main(&format!("int a[] = {{ {} }};", "1,".repeat(70_000)))),
    ("used whole", || {
        in_main(&format!("const int a[] = {{ {} }}; {}", "1,".repeat(30_000), "a[int(x)];".repeat(3000)))
    }),
    ("parameters of a function", || format!("void f({} int b);", "int,".repeat(70_000))),
    ("cases in a switch", || {
        in_main(&format!("switch (int(x)) {{ {} }}", repeated(40_000, |n| format!("case {n}: break;"))))
    }),
    ("structs and blocks", || repeated(20_000, |n| format!("struct S{n} {{ int a; }};"))),
    ("members of one", || format!("struct S {{ {} }};", repeated(15_000, |n| format!("int a{n};")))),
    ("uniform components", || {
        shader(
            &repeated(4500, |n| format!("uniform vec4 u{n};")),
            &repeated(4500, |n| format!("gl_Position += u{n};")),
        )
    }),
    ("levels of arrays", || in_main(&format!("float a{};", "[1]".repeat(1000)))),
    ("members in a type", || struct_chain(40, "a, b")),
    ("levels of arrays and structs", || struct_chain(100, "a")),
    ("uniforms, inputs", || repeated(110_000, |n| format!("uniform int u{n};"))),
    ("uniform components", || shader("uniform vec4 a[60000];", "gl_Position = a[int(x)];")),
    ("members and elements", || shader("uniform vec4 a[200000];", "gl_Position = a[int(x)];")),
    ("`gl_TexCoord`", || {
        "void main() { gl_Position = gl_TexCoord[gl_MaxTextureCoords] = gl_Vertex; }".into()
    }),
    ("overloads", || repeated(1100, |n| format!("void f(float a[{}]);", n + 1))),
    ("expanded constant", || {
        in_main(&format!("const mat4 m = {}mat4(1){};", "inverse(".repeat(9), ")".repeat(9)))
    }),
    ("instructions with calls inlined", || call_chain(60, "@ @")),
    ("levels of calls", || call_chain(3900, "@")),
    ("pairs of a function", || call_chain(40_000, "@")),
    ("bytes of names", || {
        let name = "n".repeat(1000);
        shader(&format!("struct S {{ float {name}; }}; uniform S {name}[60000];"), "")
    }),
    ("levels of calls and nesting", || call_chain(10, &("if (x > 0.0) ".repeat(100) + "@"))),
    ("bytes of large variables", || in_main("vec4 a[100000]; a[int(x)].x = x; gl_Position = a[1];")),
];

/// The log of a shader that must fail to compile or to link.
pub fn refusal(source: &str) -> Log {
    let shader = compile(Stage::Vertex, source.as_bytes(), &Options::default());
    let outcome = shader.and_then(|shader| link(&[&shader], &LinkOptions::default()));
    outcome.err().unwrap_or_else(|| panic!("accepted: {source:.200}"))
}
