//! What a compile is given besides its source and the context's language.

use std::sync::Arc;

use crate::include::Includes;

/// The surroundings of one compile, and the workarounds that a valid shader could notice. The default has none.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct CompileSettings {
    pub host: Host,
    /// Where `#include` looks. The translator itself reads no file.
    pub includes: Option<Arc<dyn Includes>>,
    /// Macros to define first, each as it would follow `#define`.
    pub defines: Vec<String>,
    /// Desktop shaders of an earlier version are compiled as this one.
    pub least_version: u16,
    /// Whether a shader that is refused is forgiven the rare forms of each mistake too: any extension's relaxed
    /// rules, a write to a uniform or any built-in input, the compatibility profile's state in a core context,
    /// and a second way of clipping in a function that is never called.
    pub lenient: bool,
    /// For a name in `#extension`, the one that it stands for.
    pub extension_aliases: Vec<(String, String)>,
    /// Whether mistakes are tolerated in an OpenGL ES context too.
    pub relaxed_es: bool,
    /// Whether a backslash continues no `//` comment, even in the versions that have line continuation.
    pub single_line_comments: bool,
    /// Whether `sqrt` and `inversesqrt` take the absolute value of their argument.
    pub absolute_roots: bool,
    /// The uniform that gets location 0, unless it declares one.
    pub first_uniform: Option<String>,
    /// Whether a uniform array keeps the elements after the last one that is used.
    pub declared_array_sizes: bool,
}

/// Who asks for a compile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Host {
    /// `#include` is that of ARB_shading_language_include.
    #[default]
    Gl,
    /// The source is an author's file, which an engine would prepare for GL. `#include` needs neither an
    /// extension nor quotes, and `#version` may follow other directives.
    Tool,
}
