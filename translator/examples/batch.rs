//! Translates many programs in one process, so that glslang builds its tables once. `ci/shaders/corpus`
//! drives it.
//!
//! It prints the extensions that it knows, then answers each line of JSON on its input with another.
//! Modules go into the folder that is its argument, named by their content.

#[path = "../tests/link/variable_index.rs"]
mod variable_index;

use std::error::Error;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs, io};

use serde::{Deserialize, Serialize};
use verglas_translator::{
    Api, Bindings, Executable, LinkOptions, Options, Shader, Stage, Target, Variant, assembly, compile,
    compile_generated, link,
};

/// How far to take a program.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Goal {
    Compile,
    Link,
    Lower,
}

#[derive(Deserialize)]
struct Request {
    api: Api,
    goal: Goal,
    /// Whether the sources are ARB programs.
    assembly: bool,
    sources: Vec<(Stage, String)>,
    separable: bool,
    /// Extensions that the context must not have.
    without: Vec<String>,
}

#[derive(Serialize)]
struct Answer {
    error: Option<String>,
    modules: Vec<PathBuf>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or("usage: batch FOLDER")?);
    println!("{}", serde_json::to_string(&Options::default().extensions)?);
    for line in io::stdin().lines() {
        let answer = match translate(&serde_json::from_str(&line?)?, &folder) {
            Ok(modules) => Answer { error: None, modules },
            Err(error) => Answer { error: Some(error.to_string()), modules: Vec::new() },
        };
        println!("{}", serde_json::to_string(&answer)?);
    }
    Ok(())
}

fn translate(request: &Request, folder: &Path) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let mut options = Options { api: request.api, ..Options::default() };
    options.extensions.retain(|extension| !request.without.contains(extension));
    let compile_one = |(stage, source): &(Stage, String)| -> Result<Shader, Box<dyn Error>> {
        if !request.assembly {
            return Ok(compile(*stage, source.as_bytes(), &options)?);
        }
        let target =
            if *stage == Stage::Vertex { assembly::Target::Vertex } else { assembly::Target::Fragment };
        let program = assembly::parse(target, source.as_bytes(), &assembly::Limits::default())?;
        Ok(compile_generated(*stage, &program.glsl)?)
    };
    let shaders = request.sources.iter().map(compile_one).collect::<Result<Vec<_>, _>>()?;
    if request.goal == Goal::Compile {
        return Ok(Vec::new());
    }
    let bindings = Bindings { separable: request.separable, ..Bindings::default() };
    let link_options = LinkOptions { api: request.api, bindings, ..LinkOptions::default() };
    let program = link(&shaders.iter().collect::<Vec<_>>(), &link_options)?;
    if request.goal == Goal::Link {
        return Ok(Vec::new());
    }
    let executable = Executable::new(vec![Arc::new(program).into()], &Target::default())?;
    let save = |(stage, words): &(Stage, Vec<u32>)| {
        assert!(
            !variable_index::reaches_push_constants(words),
            "{stage} indexes push constants by a value that varies"
        );
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(words);
        let path = folder.join(format!("{hash:016x}.spv"));
        fs::write(&path, bytemuck::cast_slice(words))?;
        Ok(path)
    };
    executable.lower(&Variant::default())?.modules.iter().map(save).collect()
}
