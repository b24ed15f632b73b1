//! Built-in names that glslang lacks, in terms of those that it has.

use crate::dialect::types::{Scalar, Shape};

/// What `ftransform()` stands for. glslang parses the call, and crashes when it generates code for it.
pub(crate) const FIXED_TRANSFORM: &str = "(gl_ModelViewProjectionMatrix * gl_Vertex)";

/// glslang's name for a built-in that has two.
pub(crate) fn synonym(name: &str) -> Option<&'static str> {
    match name {
        "gl_InstanceIDARB" | "gl_InstanceIDEXT" => Some("gl_InstanceID"),
        "gl_FragStencilRefAMD" => Some("gl_FragStencilRefARB"),
        "truncate" => Some("trunc"),
        _ => None,
    }
}

/// A lookup that names its sampler, as GLSL 1.30 spells it.
pub(crate) struct Lookup {
    pub name: String,
    /// Whether the old function gave a `vec4` where the new one gives a `float`.
    pub shadow: bool,
}

pub(crate) fn modern_lookup(name: &str) -> Option<Lookup> {
    const TARGETS: [&str; 8] = ["1DArray", "2DArray", "2DRect", "1D", "2D", "3D", "Cube", "Buffer"];
    let (verb, suffix) = TARGETS.iter().find_map(|target| name.split_once(target))?;
    let shadow = verb == "shadow";
    let verb = if shadow { "texture" } else { verb };
    verb.starts_with("tex").then(|| Lookup {
        name: [verb, suffix.trim_end_matches("ARB").trim_end_matches("EXT")].concat(),
        shadow,
    })
}

/// The functions of AMD_shader_trinary_minmax, as expressions of `$0`, `$1` and `$2`.
pub(crate) fn trinary(name: &str) -> Option<&'static str> {
    match name {
        "min3" => Some("min(min($0, $1), $2)"),
        "max3" => Some("max(max($0, $1), $2)"),
        "mid3" => Some("max(min($0, $1), min(max($0, $1), $2))"),
        _ => None,
    }
}

/// The overloads of a trinary function.
pub(crate) fn trinary_overloads(name: &str, template: &str, with_integers: bool) -> String {
    let scalars: &[_] =
        if with_integers { &[Scalar::Float, Scalar::Int, Scalar::Uint] } else { &[Scalar::Float] };
    let shapes =
        scalars.iter().flat_map(|&scalar| (1..=4).map(move |rows| Shape { scalar, columns: 1, rows }));
    let body = template.replace('$', "x");
    shapes
        .map(Shape::name)
        .map(|t| format!("{t} {name}({t} x0, {t} x1, {t} x2) {{ return {body}; }}"))
        .collect()
}

/// Whether a built-in function writes its argument at `position`.
pub(crate) fn writes_argument(name: &str, position: usize) -> bool {
    match name {
        "modf" | "frexp" => position == 1,
        "uaddCarry" | "usubBorrow" | "umulExtended" | "imulExtended" => position >= 2,
        _ => name.starts_with("atomic") && position == 0,
    }
}
