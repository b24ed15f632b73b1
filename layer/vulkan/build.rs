//! Compiles the back end's own shaders from WGSL, so that no frame waits for a compiler.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A blit's name for how it writes, the file that does so, and the types that it reads and writes.
const WRITERS: [(&str, &str, &str, &str); 7] = [
    ("f32-f32", "write_color", "f32", "f32"),
    ("u32-u32", "write_color", "u32", "u32"),
    ("u32-i32", "write_color", "u32", "i32"),
    ("i32-u32", "write_color", "i32", "u32"),
    ("i32-i32", "write_color", "i32", "i32"),
    ("depth", "write_depth", "f32", "f32"),
    ("stencil", "write_stencil", "u32", "u32"),
];

/// A compute shader's name, its definitions and its files.
const KERNELS: [(&str, &str, &[&str]); 5] = [
    ("LookUp", "", &["look_up"]),
    ("Tally", "", &["tally"]),
    ("PackWords", "const CONVERTS = false; const WORDS = true;", &["numbers", "pack"]),
    ("PackMoved", "const CONVERTS = false; const WORDS = false;", &["numbers", "pack"]),
    ("PackConverted", "const CONVERTS = true; const WORDS = false;", &["numbers", "pack"]),
];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("shaders.rs"), graphics_table()?)?;
    Ok(fs::write(Path::new(&out).join("kernels.rs"), kernel_enum()?)?)
}

fn kernel_enum() -> Result<String> {
    let (mut variants, mut arms) = (String::new(), String::new());
    for (name, definitions, files) in KERNELS {
        let words = compile(definitions, files).map_err(|error| format!("{name}: {error}"))?;
        write!(variants, "{name},")?;
        writeln!(arms, "Self::{name} => &{words:?},")?;
    }
    Ok(format!(
        "#[derive(Clone, Copy, PartialEq, Eq, Hash)] pub(super) enum Kernel {{ {variants} }}
        impl Kernel {{ fn words(self) -> &'static [u32] {{ match self {{ {arms} }} }} }}"
    ))
}

fn graphics_table() -> Result<String> {
    let mut table = String::from("&[\n");
    let mut add = |name: &str, definitions: &str, files: &[&str]| -> Result<()> {
        let files = [&["common"], files].concat();
        let words = compile(definitions, &files).map_err(|error| format!("{name}: {error}"))?;
        Ok(writeln!(table, "({name:?}, &{words:?}),")?)
    };
    add("cover", "", &["cover"])?;
    for scalar in ["f32", "u32", "i32"] {
        for location in 0..8 {
            let definitions = format!("alias OUTPUT = {scalar}; const LOCATION = {location};");
            add(&format!("clear-{scalar}-{location}"), &definitions, &["clear"])?;
        }
    }
    for (writing, writer, input, output) in WRITERS {
        let averages = (writing == "f32-f32").then_some("average");
        for reading in ["plain", "first", "samples"].into_iter().chain(averages) {
            let definitions = format!("alias INPUT = {input}; alias OUTPUT = {output};");
            add(
                &format!("blit-{writing}-{reading}"),
                &definitions,
                &["blit", &format!("read_{reading}"), writer],
            )?;
        }
    }
    Ok(table + "]")
}

fn compile(definitions: &str, files: &[&str]) -> Result<Vec<u32>> {
    let mut source = definitions.to_owned();
    for file in files {
        source += &fs::read_to_string(format!("shaders/{file}.wgsl"))?;
    }
    let module = naga::front::wgsl::parse_str(&source).map_err(|error| error.emit_to_string(&source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::all())
        .validate(&module)
        .map_err(|error| error.emit_to_string(&source))?;
    let options = spv::Options {
        lang_version: (1, 3),
        flags: spv::WriterFlags::empty(),
        force_loop_bounding: false,
        ..spv::Options::default()
    };
    Ok(spv::write_vec(&module, &info, &options, None)?)
}
