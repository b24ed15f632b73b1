//! Which stages and which languages may be linked together.

use verglas_reflect::{Stage, Stages};

use super::{LinkOptions, Unit, require};
use crate::{Api, Log, Shader, Tolerance};

pub(super) fn check_versions(shaders: &[&Shader]) -> Result<(), Log> {
    for pair in shaders.windows(2) {
        let (a, b) = (pair[0].version(), pair[1].version());
        // GLSL ES 1.00 links with no later version. Those from 3.00 on all link with each other.
        let agree = a.es == b.es && (!a.es || (a.number == 100) == (b.number == 100));
        let is_tolerated = pair[0].stage() != pair[1].stage() && pair[0].tolerates(Tolerance::RELAXED_ES);
        require!(agree || is_tolerated, "a {a} shader cannot be linked with a {b} shader");
    }
    Ok(())
}

pub(super) fn check(units: &[Unit], options: &LinkOptions) -> Result<(), Log> {
    let stages: Stages = units.iter().map(Unit::stage).collect();
    let has = |stage| stages.contains(stage);
    require!(!stages.is_empty() || options.api == Api::Compatibility, "the program has no shaders");
    if has(Stage::Compute) {
        require!(units.len() == 1, "a compute shader cannot be linked with other stages");
        return Ok(());
    }
    if options.bindings.separable {
        return Ok(());
    }
    let needs = |stage: Stage, other: Stage| {
        require!(!has(stage) || has(other), "a {stage} shader needs a {other} shader");
        Ok(())
    };
    needs(Stage::Geometry, Stage::Vertex)?;
    needs(Stage::TessEvaluation, Stage::Vertex)?;
    needs(Stage::TessControl, Stage::TessEvaluation)?;
    if options.api == Api::Es {
        needs(Stage::Vertex, Stage::Fragment)?;
        needs(Stage::Fragment, Stage::Vertex)?;
        needs(Stage::TessEvaluation, Stage::TessControl)?;
    }
    Ok(())
}
