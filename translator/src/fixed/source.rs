//! A GLSL shader under construction.

use std::fmt::{Arguments, Write};

/// Declares `unit`, a `normalize` that leaves a zero vector zero. Programs do give zero normals and light
/// positions, and must still get their ambient light.
pub(super) const UNIT: &str = "vec3 unit(vec3 v) { return v * inversesqrt(max(dot(v, v), 1.0e-30)); }";

/// Declarations and the body of `main`, each of which can grow at any time.
#[derive(Default)]
pub(crate) struct Text {
    declarations: String,
    body: String,
}

/// Appends a formatted statement to `main`.
macro_rules! emit {
    ($text:expr, $($format:tt)*) => { $text.statement(format_args!($($format)*)) };
}
pub(crate) use emit;

impl Text {
    /// Adds a line at file scope, unless it is there already.
    pub(crate) fn declare(&mut self, declaration: &str) {
        if !self.declarations.lines().any(|line| line == declaration) {
            self.declarations.push_str(declaration);
            self.declarations.push('\n');
        }
    }

    pub(crate) fn statement(&mut self, statement: Arguments<'_>) {
        // Writing to a `String` cannot fail.
        let _ = writeln!(self.body, "    {statement}");
    }

    pub(crate) fn finish(self, version: u32) -> String {
        format!("#version {version}\n{}void main() {{\n{}}}\n", self.declarations, self.body)
    }
}
