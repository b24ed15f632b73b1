//! The dialect together with glslang.

mod bounds;
mod errors;
mod language;
mod mistakes;
mod modules;

use verglas_reflect::Stage;

use crate::compile::{Joined, join};
use crate::{Log, Options, Rules, Tolerance, compile};

fn strict() -> Options {
    Options { tolerance: Tolerance::empty(), ..Options::default() }
}

/// Compiles and joins the shaders of one stage.
fn build_with(options: &Options, stage: Stage, sources: &[&str]) -> Result<Joined, Log> {
    let shaders: Result<Vec<_>, _> =
        sources.iter().map(|source| compile(stage, source.as_bytes(), options)).collect();
    join(&shaders?.iter().collect::<Vec<_>>(), Rules::default())
}

fn build(stage: Stage, sources: &[&str]) -> Joined {
    build_with(&Options::default(), stage, sources).unwrap_or_else(|log| panic!("{log}in {sources:?}"))
}

/// The info log of a shader that must be refused.
fn refusal(options: &Options, stage: Stage, source: &str) -> String {
    match build_with(options, stage, &[source]) {
        Ok(_) => panic!("accepted: {source:.300}"),
        Err(log) => log.to_string(),
    }
}
