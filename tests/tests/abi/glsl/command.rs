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
