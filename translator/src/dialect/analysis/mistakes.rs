//! The mends for mistakes that a refused shader is forgiven on its next attempt.

use verglas_reflect::Stage;

use super::Analysis;
use super::expression::Value;
use super::qualifiers::Qualifiers;
use super::scope::Symbol;
use crate::declared::Storage;
use crate::dialect::syntax::{Declaration, Expression, Name, Operation, Span, Variables};
use crate::dialect::types::Base;
use crate::options::Tolerance;

/// The starts of the names of built-in inputs, without their `gl_`.
const VERTEX_INPUTS: &str = "Vertex Normal Color SecondaryColor MultiTexCoord FogCoord InstanceID";
const FRAGMENT_INPUTS: &str = "FragCoord FrontFacing PointCoord Color SecondaryColor TexCoord FogFragCoord";
/// Those that fragment shaders are known to write.
const COMMON_INPUTS: &str = "Color TexCoord";

impl<'t> Analysis<'t> {
    /// Whether an assignment to `target` is to be left out, as Mesa does for the games that write to an input.
    pub(super) fn ignores_write(&self, target: &Expression) -> bool {
        self.forgiven.contains(Tolerance::WRITTEN_INPUTS) && self.is_input(target)
    }

    pub(super) fn is_input_storage(&self, storage: Storage) -> bool {
        storage == Storage::In || (storage == Storage::Uniform && self.settings.lenient)
    }

    fn is_input(&self, expression: &Expression) -> bool {
        let name = match &expression.kind {
            Operation::Name(name) => name.text,
            Operation::Group(base) | Operation::Index(base, _) | Operation::Field(base, _) => {
                return self.is_input(base);
            }
            _ => return false,
        };
        let built_ins = match self.language.stage {
            Stage::Vertex if self.settings.lenient => VERTEX_INPUTS,
            Stage::Fragment if self.settings.lenient => FRAGMENT_INPUTS,
            Stage::Fragment => COMMON_INPUTS,
            _ => "",
        };
        match (self.scopes.find(name), name.strip_prefix("gl_")) {
            (Some(Symbol::Variable(variable)), _) => variable.is_input,
            (_, Some(name)) => built_ins.split_whitespace().any(|start| name.starts_with(start)),
            _ => false,
        }
    }

    /// Leaves of an assignment its right side, which may do something, and its value.
    pub(super) fn drop_assignment(&mut self, target: Span, source: Span) {
        let text = format!("({}, {})", self.edits.text(source.clone()), self.edits.text(target.clone()));
        self.edits.replace(target.start..source.end, text);
    }

    /// Makes a variable of a local constant whose value is computed, as GLSL 4.20 would take it.
    pub(super) fn mend_computed_constant(&mut self, variables: &Variables, qualifiers: &Qualifiers) {
        let Some(word) = qualifiers.find("const") else { return };
        let is_computed = |name: Name| matches!(self.scopes.find(name.text), Some(Symbol::Variable(found)) if !found.value.constant);
        if self.forgiven.contains(Tolerance::COMPUTED_CONSTANTS)
            && !self.scopes.is_global()
            && variables.declarators.iter().all(|declarator| declarator.initializer.is_some())
            && variables.declarators.iter().any(|declarator| is_computed(declarator.name))
        {
            self.edits.delete(word.span.clone());
        }
    }

    /// A stage may not write both `gl_ClipVertex` and distances, even in functions that are never called. On request
    /// those functions go, and the writes with them.
    pub(super) fn mend_double_clipping(&mut self, declarations: &[Declaration]) {
        const OUTPUTS: [&str; 3] = ["gl_ClipVertex", "gl_ClipDistance", "gl_CullDistance"];
        let [vertex, clip, cull] = OUTPUTS.map(|name| self.found.declared.written.contains(name));
        let has_main = self.found.claims.functions.iter().any(|name| name == "main");
        if !(self.settings.lenient && has_main && vertex && (clip || cull)) {
            return;
        }
        let reached: Vec<_> = self.calls.levels().flatten().collect();
        for declaration in declarations {
            if let Declaration::Function(function) = declaration
                && !reached.contains(&function.name.text)
            {
                self.edits.delete(function.span.clone());
            }
        }
        let text = self.edits.text(0..self.tokens.len());
        self.found
            .declared
            .written
            .retain(|name| !OUTPUTS.contains(&name.as_str()) || text.contains(name.as_str()));
    }

    /// A vertex has no level of detail to add a bias to, so the bias is the level. Gives the lookup that takes one.
    pub(super) fn mend_vertex_bias(
        &mut self,
        name: Name,
        arguments: &[Expression],
        values: &[Value],
    ) -> Option<String> {
        if !self.forgiven.contains(Tolerance::VERTEX_BIAS) || self.language.stage != Stage::Vertex {
            return None;
        }
        let target = name.text.strip_prefix("texture").or(name.text.strip_prefix("shadow"))?;
        let form =
            ["1D", "2D", "3D", "Cube"].iter().find_map(|start| target.strip_prefix(start)).unwrap_or(target);
        // Its third argument is the reference.
        let compares = values.first()?.ty.base == Base::Opaque("samplerCubeArrayShadow");
        let lookup = match (form, arguments) {
            ("" | "Proj" | "Array", [_, _, _]) if !compares => format!("{}Lod", name.text),
            ("Offset" | "ProjOffset", [_, _, offset, bias]) => {
                let texts = [offset, bias].map(|argument| self.edits.text(argument.span.clone()));
                self.edits.replace(offset.span.start..bias.span.end, format!("{}, {}", texts[1], texts[0]));
                name.text.replace("Offset", "LodOffset")
            }
            _ => return None,
        };
        self.edits.set(name.at, lookup.clone());
        Some(lookup)
    }
}
