//! `verglas reflect` and `verglas compile`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use verglas_tests::command::{outcome, output_of, scratch, verglas};

const VERTEX: &str = "#version 430
layout(location = 2) uniform mat4 transform;
layout(location = 0) in vec4 position;
void main() { gl_Position = transform * position; }";

const FRAGMENT: &str = "#version 430
layout(location = 0) uniform sampler2D map;
layout(std140, binding = 3) uniform Light { float power; vec3 tint; };
layout(location = 0) out vec4 color;
void main() { color = texture(map, tint.xy) * power; }";

fn program(name: &str) -> PathBuf {
    let folder = scratch(name);
    fs::write(folder.join("a.vert"), VERTEX).unwrap();
    fs::write(folder.join("b.frag"), FRAGMENT).unwrap();
    folder
}

/// The command in `folder`, with no Vulkan driver to be found.
fn without_gpu(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = verglas(arguments);
    command.current_dir(folder).env("VK_DRIVER_FILES", "none").env("VK_ICD_FILENAMES", "none");
    command
}

fn entry<'a>(tables: &'a Value, table: &str, name: &str) -> &'a Value {
    tables[table].as_array().unwrap().iter().find(|entry| entry["name"] == name).expect(name)
}

#[test]
fn reflect_says_where_each_uniform_lives() {
    let folder = program("reflect");
    let text = output_of(&mut without_gpu(&folder, &["reflect", "a.vert", "b.frag"]));
    assert!(
        text.lines().any(|line| line.contains("transform") && line.ends_with("push constant offset 0")),
        "{text}"
    );
    let text = output_of(&mut without_gpu(&folder, &["reflect", "--json", "a.vert", "b.frag"]));
    let tables: Value = serde_json::from_str(&text).unwrap();
    let (transform, tint) = (entry(&tables, "uniforms", "transform"), entry(&tables, "uniforms", "tint"));
    assert_eq!((&transform["type"], &transform["location"]), (&json!("mat4"), &json!(2)));
    let block = entry(&tables, "uniform_blocks", "Light");
    assert_eq!(tint["vulkan"], json!({ "set": 0, "binding": block["vulkan"]["binding"], "offset": 16 }));
    assert_eq!((&block["binding"], &block["stages"]), (&json!(3), &json!(["fragment"])));
}

#[test]
fn compile_writes_valid_modules_that_reflect_reads() {
    let folder = program("compile");
    let written = output_of(&mut without_gpu(&folder, &["compile", "a.vert", "b.frag", "-o", "out"]));
    assert_eq!(written, "out/a.vert.spv\nout/b.frag.spv\n");
    for module in written.lines() {
        output_of(Command::new("spirv-val").args(["--target-env", "vulkan1.3"]).arg(folder.join(module)));
    }
    let text = output_of(&mut without_gpu(&folder, &["reflect", "out/a.vert.spv", "out/b.frag.spv"]));
    assert!(text.contains("sampler2D"), "{text}");
    let before = fs::read(folder.join("out/b.frag.spv")).unwrap();
    let (status, text) = outcome(&mut without_gpu(&folder, &["compile", "out/b.frag.spv", "-o", "out"]));
    assert!(status == Some(1) && text.contains("is an input"), "{text}");
    assert_eq!(fs::read(folder.join("out/b.frag.spv")).unwrap(), before);
}

#[test]
fn an_error_names_the_file_and_the_line() {
    let folder = program("errors");
    fs::write(folder.join("bad.frag"), FRAGMENT.replace("* power", "* strength")).unwrap();
    fs::write(folder.join("bad.spv"), "text").unwrap();
    for (file, message) in [
        ("bad.frag", "bad.frag:5: error: 'strength' is not declared"),
        ("bad.spv", "bad.spv: this is not a SPIR-V module"),
        ("absent.frag", "absent.frag: No such file"),
    ] {
        let (status, text) = outcome(&mut without_gpu(&folder, &["compile", "a.vert", file]));
        assert!(status == Some(1) && text.contains(message), "{text}");
    }
    assert!(!folder.join("a.vert.spv").exists());
}

/// A new folder with these files.
fn folder_with(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let folder = scratch(name);
    for (name, text) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), text).unwrap();
    }
    folder
}

fn tables(folder: &Path, arguments: &[&str]) -> Value {
    serde_json::from_str(&output_of(&mut without_gpu(folder, &[&["reflect", "--json"], arguments].concat())))
        .unwrap()
}

fn names<'a>(tables: &'a Value, table: &str) -> Vec<&'a str> {
    let mut names: Vec<_> =
        tables[table].as_array().unwrap().iter().map(|row| row["name"].as_str().unwrap()).collect();
    names.sort_unstable();
    names
}

#[test]
fn includes_are_found_beside_their_file_and_along_the_search_path() {
    let folder = folder_with(
        "includes",
        &[
            (
                "src/a.frag",
                "#include head.glsl\n#include <deep/b.h>\n#include \"once.h\"\nvoid main() { SET(b); }",
            ),
            ("src/head.glsl", "#version 120\n#include \"../lib/once.h\""),
            ("lib/once.h", "#pragma once\nuniform vec4 once;"),
            ("lib/deep/b.h", "#ifndef B\n#define B\n#include \"c.h\"\nuniform TYPE b[COUNT];\n#endif"),
            ("lib/deep/c.h", "#include \"b.h\""),
        ],
    );
    let flags = ["-E", "-Ilib", "-DTYPE=vec4", "-D", "COUNT", "-DSET(x)=gl_FragColor = x[0]", "src/a.frag"];
    let text = output_of(&mut without_gpu(&folder, &[&["compile"], &flags[..]].concat()));
    assert_eq!(
        text,
        "#version 120\nuniform vec4 once;\nuniform vec4 b[1];\nvoid main() { gl_FragColor = b[0]; }\n"
    );
    assert_eq!(names(&tables(&folder, &flags[1..]), "uniforms"), ["b[0]"]);
}

#[test]
fn a_bad_include_is_refused_with_its_file_and_line() {
    let folder = folder_with(
        "bad-includes",
        &[("a.h", "\n#include \"b.h\""), ("b.h", "#include \"./a.h\""), ("c.h", "\n\nint a = b;")],
    );
    for level in 0..70 {
        fs::write(folder.join(format!("{level}.h")), format!("#include \"{}.h\"", level + 1)).unwrap();
    }
    for (included, message) in [
        ("a.h", "b.h:1: error: #include goes round in a cycle: a.h -> b.h -> a.h"),
        ("0.h", "63.h:1: error: the shader exceeds the limit of 64 levels of #include"),
        ("c.h", "c.h:3: error: 'b' is not declared"),
        ("d.h", "main.frag:1: error: cannot include 'd.h': there is no such file in ."),
    ] {
        fs::write(folder.join("main.frag"), format!("#include \"{included}\"")).unwrap();
        let (status, text) = outcome(&mut without_gpu(&folder, &["reflect", "main.frag"]));
        assert!(status == Some(1) && text.starts_with(message), "{text}");
    }
}

#[test]
fn each_file_can_have_its_own_stage_and_come_from_standard_input() {
    let both = "#ifdef VERTEX\nvoid main() { gl_Position = gl_Vertex; }\n#else\nvoid main() { gl_FragColor = vec4(1); }\n#endif";
    let folder = folder_with("stages", &[("both", both)]);
    for (files, name) in [
        (&["vert:-", "frag:-"][..], "stdin"),
        (&["--stage", "vert", "both", "--stage", "frag", "both"], "both"),
    ] {
        let mut command = without_gpu(&folder, &[&["compile", "-Dvert:VERTEX"], files].concat());
        let written = output_of(command.stdin(fs::File::open(folder.join("both")).unwrap()));
        assert_eq!(written, format!("./{name}.vert.spv\n./{name}.frag.spv\n"));
    }
}

#[test]
fn names_and_built_in_state_survive_a_compile() {
    let vertex = "attribute mat2 turn; varying vec4 lit;
        void main() { lit = gl_LightSource[1].position * turn[1].x; gl_Position = ftransform() * gl_ModelViewMatrix; }";
    let fragment = "uniform vec4 tint; varying vec4 lit; void main() { gl_FragColor = lit * tint; }";
    let folder = folder_with("round-trip", &[("a.vert", vertex), ("a.frag", fragment)]);
    let state = tables(&folder, &["a.vert", "a.frag"])["built_in_state"].to_string();
    assert!(state.contains("gl_LightSource[1].position") && state.contains("gl_ModelViewMatrix"), "{state}");
    output_of(&mut without_gpu(&folder, &["compile", "a.vert", "a.frag"]));
    let both = tables(&folder, &["a.vert.spv", "a.frag.spv"]);
    assert_eq!(
        (names(&both, "inputs"), names(&both, "outputs")),
        (vec!["gl_Vertex", "turn[1]"], vec!["gl_FragColor"])
    );
    assert_eq!(entry(&both, "uniforms", "tint")["type"], "vec4");
    assert_eq!(names(&tables(&folder, &["a.frag.spv"]), "inputs"), ["lit"]);
}

#[test]
fn a_compute_shader_and_its_module_report_their_work_group() {
    let source =
        "#version 460\nlayout(local_size_x = 8, local_size_y = 2) in; shared int a; buffer B { bool b; };
        void main() { atomicAdd(a, 1); b = anyInvocation(a > 2); }";
    let folder = folder_with("work-group", &[("a.comp", source)]);
    output_of(&mut without_gpu(&folder, &["compile", "a.comp"]));
    for file in ["a.comp", "a.comp.spv"] {
        assert_eq!(tables(&folder, &[file])["work_group_size"], json!([{ "x": 8, "y": 2, "z": 1 }]));
    }
}
