//! One walk over the syntax tree that resolves names, applies the rules that glslang misses, records the
//! interface, and rewrites what glslang lacks.
//!
//! glslang still checks everything else. It recovers badly from some errors, though, so it never meets a
//! syntax error or a name that is not declared.

mod call;
mod call_graph;
mod constant;
mod declaration;
mod expression;
mod fragment;
mod function;
mod interface;
mod mistakes;
mod qualifiers;
mod scope;
mod subroutine;
mod table;

use rustc_hash::FxHashMap;
use verglas_reflect::Stage;

use self::call_graph::CallGraph;
use self::expression::Access;
use self::function::Signature;
use self::interface::Interface;
use self::scope::Scopes;
use super::bounds::{self, Bound};
use super::joining::Claims;
use super::language::Language;
use super::mend::Edits;
use super::mend::subroutines::Subroutines;
use super::syntax::{Declaration, Expression, Statement};
use super::token::Token;
use super::types::Type;
use crate::compile_settings::CompileSettings;
use crate::declared::Declared;
use crate::log::{Message, Place};
use crate::options::{Limits, Tolerance};

type Result<T> = std::result::Result<T, Message>;

/// What the walk finds, besides its edits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub declared: Declared,
    pub subroutines: Subroutines,
    /// The locations that were taken out of the text, by the name of the variable that glslang sees.
    pub locations: Vec<(String, u32)>,
    pub claims: Claims,
    /// The lowest desktop version under which glslang takes the mended text, or 0.
    pub needs: u16,
    /// A desktop version to try if glslang refuses the text under a lower one, or 0.
    pub may_need: u16,
    /// Extensions that glslang needs for the mended text.
    pub native_extensions: Vec<&'static str>,
}

pub(crate) struct Analysis<'t> {
    tokens: &'t [Token<'t>],
    language: &'t Language,
    limits: &'t Limits,
    settings: &'t CompileSettings,
    /// The mistakes to mend in this attempt.
    forgiven: Tolerance,
    edits: Edits<'t>,
    found: Findings,
    scopes: Scopes<'t>,
    functions: FxHashMap<&'t str, Vec<Signature<'t>>>,
    calls: CallGraph<'t>,
    subroutine_types: FxHashMap<&'t str, Signature<'t>>,
    interface: Interface<'t>,
    /// The result type of the function being walked.
    result: Type<'t>,
    /// The selector's type in the innermost `switch`.
    selector: Type<'t>,
    /// Whether the expression being walked must be constant.
    wants_constant: bool,
    /// Nested struct definitions, to be written before the declaration that holds them.
    hoisted: String,
    /// What has been spent of the bounds on structs, on whole-value uses and on expanded calls.
    records: usize,
    copies: usize,
    mended_bytes: usize,
    /// The size of the constant arrays that are read as uniforms.
    table_vectors: u32,
}

impl<'t> Analysis<'t> {
    pub(crate) fn new(
        tokens: &'t [Token<'t>],
        edits: Edits<'t>,
        language: &'t Language,
        limits: &'t Limits,
        settings: &'t CompileSettings,
        forgiven: Tolerance,
    ) -> Self {
        Self {
            tokens,
            language,
            limits,
            settings,
            forgiven,
            edits,
            found: Findings::default(),
            scopes: Scopes::new(language),
            functions: FxHashMap::default(),
            calls: CallGraph::default(),
            subroutine_types: FxHashMap::default(),
            interface: Interface::default(),
            result: Type::default(),
            selector: Type::default(),
            wants_constant: false,
            hoisted: String::new(),
            records: 0,
            copies: 0,
            mended_bytes: 0,
            table_vectors: 0,
        }
    }

    pub(crate) fn run(mut self, declarations: &'t [Declaration<'t>]) -> Result<(Edits<'t>, Findings)> {
        declarations.iter().try_for_each(|declaration| self.declaration(declaration))?;
        self.check_fragment_outputs()?;
        self.mend_double_clipping(declarations);
        bounds::CALL_DEPTH.check(self.calls.levels().count() - 1, Place { source: 0, line: 1 })?;
        self.found.claims.lengths = self.scopes.global_lengths().collect();
        let is_legacy_output = |token: &Token| {
            let name = token.text.strip_prefix("gl_").unwrap_or_default();
            name.ends_with("Color") || matches!(name, "TexCoord" | "FogFragCoord" | "ClipVertex")
        };
        if self.language.stage == Stage::Geometry && self.tokens.iter().any(is_legacy_output) {
            self.needs(400);
        }
        Ok((self.edits, self.found))
    }

    fn error<T>(&self, at: usize, text: impl Into<String>) -> Result<T> {
        Err(Message::error(self.tokens[at].place, text))
    }

    /// Fails with `rule` at the token `at`, unless the rule `holds`.
    fn require(&self, holds: bool, at: usize, rule: &str) -> Result<()> {
        if holds { Ok(()) } else { self.error(at, format!("'{}' : {rule}", self.tokens[at].text)) }
    }

    fn bound(&self, bound: Bound, count: usize, at: usize) -> Result<()> {
        bound.check(count, self.tokens[at].place)
    }

    fn needs(&mut self, version: u16) {
        self.found.needs = self.found.needs.max(version);
    }

    fn needs_extension(&mut self, name: &'static str) {
        if !self.found.native_extensions.contains(&name) {
            self.found.native_extensions.push(name);
        }
    }

    /// Whether the language has the relaxations of ARB_shading_language_420pack.
    fn has_420pack(&self) -> bool {
        self.language.version.at_least(420, 310) || self.language.has("ARB_shading_language_420pack")
    }

    fn scoped(&mut self, statements: &'t [Statement<'t>]) -> Result<()> {
        self.scopes.enter();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        self.leave_scope();
        Ok(())
    }

    fn leave_scope(&mut self) {
        for variable in self.scopes.leave() {
            for at in variable.length_tokens {
                self.edits.set(at, variable.elements_used.max(1).to_string());
            }
        }
    }

    fn statement(&mut self, statement: &'t Statement<'t>) -> Result<()> {
        match statement {
            Statement::Declaration(declaration) => self.declaration(declaration),
            Statement::Expression(expression) => self.expression(expression, Access::Read).map(drop),
            Statement::Scope(statements) => self.scoped(statements),
            Statement::Unbraced(body, span) => {
                self.statement(body)?;
                // glslang would let the declaration reach the loop's test.
                self.edits.wrap("{", span.clone(), "}");
                Ok(())
            }
            Statement::Switch(selector, body) => {
                let cases = body.iter().filter(|statement| matches!(statement, Statement::Case(_))).count();
                self.bound(bounds::CASES, cases, selector.span.start)?;
                let selector = self.expression(selector, Access::Read)?.ty;
                let outer = std::mem::replace(&mut self.selector, selector);
                self.scoped(body)?;
                self.selector = outer;
                Ok(())
            }
            Statement::Case(label) => self.case(label),
            Statement::Return(Some(result)) => {
                let ty = self.whole_value(result)?.ty;
                let converts = self.has_420pack() || !ty.conflicts_with(&self.result);
                self.require(converts, result.span.start - 1, "the value does not have the function's type")
            }
            Statement::Return(None) | Statement::Plain => Ok(()),
        }
    }

    fn case(&mut self, label: &'t Expression<'t>) -> Result<()> {
        let ty = self.constant(label)?.ty;
        let converts = self.language.version.at_least(400, u16::MAX)
            || ["ARB_gpu_shader5", "MESA_shader_integer_functions"]
                .iter()
                .any(|name| self.language.has(name));
        let fits = converts || !ty.conflicts_with(&self.selector);
        self.require(fits, label.span.start - 1, "the label does not have the selector's type")
    }
}
