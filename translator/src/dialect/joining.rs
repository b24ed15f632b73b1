//! The rules between the shaders of one stage that glslang misses or gets wrong, and the text that only
//! a whole stage decides.

use std::collections::BTreeMap;

use verglas_reflect::{SourceRecord, Stage};

use super::Mended;
use super::mend::subroutines;
use super::vocabulary::{PREFIX, escape, unescape};
use crate::declared::Storage;
use crate::options::Limits;

/// What one shader has to say to these rules.
#[derive(Clone, Debug, Default)]
pub(crate) struct Claims {
    pub initializers: Vec<(String, Initializer)>,
    /// Whether a compute shader declares its work group's size.
    pub sizes_work_group: bool,
    /// Whether a geometry shader declares an output primitive other than points.
    pub emits_strips: bool,
    /// The streams that a geometry shader emits to.
    pub streams: Vec<i64>,
    /// The name of each function that it defines.
    pub functions: Vec<String>,
    /// How long each global array is, by its declaration or by its highest index.
    pub lengths: Vec<(String, u32)>,
    /// The arrays without a size on which it calls `length`.
    pub measured: Vec<String>,
}

/// A global variable's initializer.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Initializer {
    /// With its value, if it is a scalar that the dialect can work out.
    Constant(Option<f64>),
    Computed,
}

/// What linking adds to the shaders of a stage.
#[derive(Debug)]
pub(crate) struct Additions {
    /// The text for the end of each shader.
    pub endings: Vec<String>,
    /// The stage's subroutines, for reflection.
    pub record: SourceRecord,
}

/// The function that stands for `array.length()` until the stage is linked.
pub(super) fn length_function(array: &str) -> String {
    format!("{PREFIX}length_{}", escape(array))
}

pub(crate) fn additions(stage: Stage, shaders: &[&Mended], limits: &Limits) -> Result<Additions, String> {
    let claims: Vec<_> = shaders.iter().map(|shader| &shader.found.claims).collect();
    if stage == Stage::Compute && !claims.iter().any(|claims| claims.sizes_work_group) {
        return Err("no compute shader declares a local size".into());
    }
    check_initializers(&claims)?;
    check_locations(shaders)?;
    check_streams(&claims, limits)?;
    let declarations: Vec<_> = shaders.iter().map(|shader| &shader.found.subroutines).collect();
    for subroutine in declarations.iter().flat_map(|declared| &declared.functions) {
        let namesakes =
            claims.iter().flat_map(|claims| &claims.functions).filter(|name| **name == subroutine.name);
        if namesakes.count() > 1 {
            return Err(format!("subroutine '{}' shares its name with another function", subroutine.name));
        }
    }
    let mut additions = subroutines::link(&declarations, limits)?;
    share_conventions(shaders, &mut additions.endings)?;
    additions.endings[0] += &length_definitions(&claims);
    Ok(additions)
}

fn check_initializers(claims: &[&Claims]) -> Result<(), String> {
    let mut seen = BTreeMap::new();
    for (name, initializer) in claims.iter().flat_map(|claims| &claims.initializers) {
        let agree = match (seen.insert(name, *initializer), *initializer) {
            (None, _) => true,
            (Some(Initializer::Constant(a)), Initializer::Constant(b)) => {
                a.zip(b).is_none_or(|(a, b)| a as f32 == b as f32)
            }
            _ => false,
        };
        if !agree {
            return Err(format!("the initializers of '{name}' must be constant and equal in all shaders"));
        }
    }
    Ok(())
}

/// The locations that glslang does not see.
fn check_locations(shaders: &[&Mended]) -> Result<(), String> {
    let mut seen = BTreeMap::new();
    for (variable, location) in shaders.iter().flat_map(|shader| &shader.found.locations) {
        if seen.insert(variable, location).is_some_and(|earlier| earlier != location) {
            let name = unescape(variable);
            return Err(format!("'{name}' is given two locations"));
        }
    }
    Ok(())
}

fn check_streams(claims: &[&Claims], limits: &Limits) -> Result<(), String> {
    let strips = claims.iter().any(|claims| claims.emits_strips);
    claims.iter().flat_map(|claims| &claims.streams).try_for_each(|&stream| match stream {
        0 => Ok(()),
        _ if !(0..limits.vertex_streams.into()).contains(&stream) => {
            Err(format!("there is no stream {stream}"))
        }
        _ if strips => Err(format!("only points can be emitted to stream {stream}")),
        _ => Ok(()),
    })
}

/// The shaders that use `gl_FragCoord` must agree on its redeclaration. glslang asks that of the others
/// too, so they are given it.
fn share_conventions(shaders: &[&Mended], endings: &mut [String]) -> Result<(), String> {
    let redeclares = |shader: &Mended| shader.found.declared.global(Storage::In, "gl_FragCoord").is_some();
    let Some(first) = shaders.iter().find(|shader| redeclares(shader)) else { return Ok(()) };
    let conventions = |shader: &Mended| {
        (shader.found.declared.origin_upper_left, shader.found.declared.pixel_center_integer)
    };
    if shaders.iter().any(|shader| redeclares(shader) && conventions(shader) != conventions(first)) {
        return Err("the fragment shaders redeclare gl_FragCoord with different qualifiers".into());
    }
    for (shader, ending) in shaders.iter().zip(endings).filter(|(shader, _)| !redeclares(shader)) {
        if shader.found.declared.used.contains("gl_FragCoord") {
            return Err(
                "gl_FragCoord must be redeclared in every fragment shader that uses it, or in none".into()
            );
        }
        if conventions(first) != (false, false) {
            // glslang is shown this qualifier for either.
            *ending += "layout(origin_upper_left) in vec4 gl_FragCoord;\n";
        }
    }
    Ok(())
}

fn length_definitions(claims: &[&Claims]) -> String {
    let measured = claims.iter().flat_map(|claims| &claims.measured);
    let mut lengths: BTreeMap<_, _> = measured.map(|array| (array, 1)).collect();
    for (array, length) in claims.iter().flat_map(|claims| &claims.lengths) {
        lengths.entry(array).and_modify(|longest| *longest = (*length).max(*longest));
    }
    let define = |(array, length): (&String, u32)| {
        format!("int {}() {{ return {length}; }}\n", length_function(array))
    };
    lengths.into_iter().map(define).collect()
}
