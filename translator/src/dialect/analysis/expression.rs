//! Expressions other than calls.

use super::scope::Symbol;
use super::{Analysis, Result, constant};
use crate::dialect::bounds;
use crate::dialect::mend::{calls, folding, subroutines};
use crate::dialect::syntax::{Expression, Name, Operation, Span, is_assignment};
use crate::dialect::token::Kind;
use crate::dialect::types::{Base, Length, Scalar, Type};
use crate::dialect::vocabulary;

/// What is known of an expression's value.
#[derive(Clone, Debug, Default)]
pub(super) struct Value<'t> {
    pub ty: Type<'t>,
    pub constant: bool,
    /// The value of a constant scalar, where the dialect can work it out.
    pub number: Option<f64>,
}

impl<'t> Value<'t> {
    pub(super) fn of(ty: Type<'t>, constant: bool, number: Option<f64>) -> Self {
        let scalar = ty.shape().filter(|shape| constant && shape.is_scalar());
        let number = scalar.and_then(|shape| constant::convert(number?, shape.scalar));
        Self { ty, constant, number }
    }

    pub(super) fn varying(ty: Type<'t>) -> Self {
        Self::of(ty, false, None)
    }

    pub(super) fn is_float(&self) -> bool {
        self.ty == Scalar::Float.into()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// Named in a declaration, which is no use.
    Mention,
    Read,
    Write,
}

impl<'t> Analysis<'t> {
    /// Walks an expression that must be constant.
    pub(super) fn constant(&mut self, expression: &'t Expression<'t>) -> Result<Value<'t>> {
        let outer = std::mem::replace(&mut self.wants_constant, true);
        let value = self.whole_value(expression);
        self.wants_constant = outer;
        value
    }

    /// Walks an expression whose value is used as a whole: not indexed, nor selected from.
    pub(super) fn whole_value(&mut self, expression: &'t Expression<'t>) -> Result<Value<'t>> {
        let value = self.expression(expression, Access::Read)?;
        self.use_whole(&value, expression.span.start)?;
        Ok(value)
    }

    /// glslang copies and compares arrays and structs one component at a time.
    pub(super) fn use_whole(&mut self, value: &Value, at: usize) -> Result<()> {
        self.require(
            !matches!(value.ty.base, Base::Subroutine(_)),
            at,
            "a subroutine uniform can only be called",
        )?;
        if value.ty.shape().is_none() {
            let components = value.ty.totals().components;
            self.bound(bounds::WHOLE, components, at)?;
            self.copies = self.copies.saturating_add(components);
        }
        self.bound(bounds::COPIES, self.copies, at)
    }

    pub(super) fn expression(&mut self, expression: &'t Expression<'t>, access: Access) -> Result<Value<'t>> {
        let span = expression.span.clone();
        match &expression.kind {
            Operation::Name(name) => self.variable(*name, access),
            Operation::Literal(literal) => Ok(constant::literal(literal.text)),
            Operation::Group(inner) => self.expression(inner, access),
            Operation::Unary(operator, operand) => {
                let changes = matches!(operator.text, "++" | "--");
                let is_ignored = changes && self.ignores_write(operand);
                if is_ignored {
                    self.edits.set(operator.at, "");
                }
                let operand = self
                    .expression(operand, if changes && !is_ignored { Access::Write } else { Access::Read })?;
                let numeric = operand.ty.shape().is_some() || operand.ty.base == Base::Unknown;
                self.require(numeric, operator.at, "the operand is no scalar, vector or matrix")?;
                Ok(constant::unary(operator.text, operand))
            }
            Operation::Binary(operator, operands) => self.binary(*operator, operands, span),
            Operation::Conditional(operands) => self.conditional(operands),
            Operation::Index(base, Some(index)) => self.index(base, index, access),
            Operation::Index(_, None) => self.error(span.end - 1, "syntax error: expected an index"),
            Operation::Field(base, field) => {
                let base = self.expression(base, access)?;
                if field.text.starts_with("gl_") {
                    if self.tokens[span.start].is("gl_out") {
                        self.note_use(field.text, access);
                    }
                    return Ok(Value::varying(built_in_type(field.text)));
                }
                Ok(Value::of(base.ty.field(field.text), base.constant, base.number))
            }
            Operation::Call(callee, arguments) => self.call(callee, arguments, span),
            Operation::List(elements) => {
                let values =
                    elements.iter().map(|element| self.whole_value(element)).collect::<Result<Vec<_>>>()?;
                Ok(Value::of(Type::default(), values.iter().all(|value| value.constant), None))
            }
        }
    }

    pub(super) fn variable(&mut self, name: Name<'t>, access: Access) -> Result<Value<'t>> {
        let built_in = name.text.starts_with("gl_");
        let (value, global) = match self.scopes.find(name.text) {
            Some(Symbol::Variable(variable)) => {
                if variable.renamed {
                    self.edits.set(name.at, vocabulary::escape(name.text));
                }
                (variable.value.clone(), variable.global)
            }
            None if built_in => (self.built_in_variable(name), true),
            None if self.tokens[name.at].kind == Kind::Word && !self.functions.contains_key(name.text) => {
                return self.undeclared(name);
            }
            _ => return self.error(name.at, format!("'{}' is not a variable", name.text)),
        };
        if let Base::Subroutine(_) = value.ty.base {
            self.edits.set(name.at, subroutines::variable(name.text));
        } else if global {
            self.note_use(name.text, access);
        }
        Ok(value)
    }

    fn built_in_variable(&mut self, name: Name<'t>) -> Value<'t> {
        if let Some(synonym) = calls::synonym(name.text) {
            self.edits.set(name.at, synonym);
        }
        let constant = name.text.starts_with("gl_Max") || name.text.starts_with("gl_Min");
        Value::of(built_in_type(name.text), constant || name.text == "gl_WorkGroupSize", None)
    }

    pub(super) fn undeclared<T>(&self, name: Name) -> Result<T> {
        let reason =
            vocabulary::absence(name.text, self.language).unwrap_or_else(|| "is not declared".into());
        self.error(name.at, format!("'{}' {reason}", name.text))
    }

    fn index(
        &mut self,
        base: &'t Expression<'t>,
        index: &'t Expression<'t>,
        access: Access,
    ) -> Result<Value<'t>> {
        let (array, index) = (self.expression(base, access)?, self.whole_value(index)?);
        if array.constant && !index.constant {
            let is_table = matches!(base.kind, Operation::Name(name) if self.read_as_table(name));
            if !is_table {
                // glslang copies the array for each such access.
                self.use_whole(&array, base.span.start)?;
            }
        }
        if let (Operation::Name(name), Some(number)) = (&base.kind, index.number) {
            // An index can size an array.
            if array.ty.is_array() && !array.ty.is_known() {
                self.bound(bounds::BUFFER_COMPONENTS, number as usize, name.at)?;
            }
            if let Some(variable) = self.scopes.variable(name.text) {
                variable.elements_used = variable.elements_used.max((number as u32).saturating_add(1));
            }
        }
        Ok(Value::of(array.ty.element(), array.constant && index.constant, None))
    }

    fn binary(
        &mut self,
        operator: Name<'t>,
        [left, right]: &'t [Expression<'t>; 2],
        span: Span,
    ) -> Result<Value<'t>> {
        if is_assignment(operator.text) {
            let is_ignored = self.ignores_write(left);
            let target = self.expression(left, if is_ignored { Access::Read } else { Access::Write })?;
            self.use_whole(&target, span.start)?;
            self.whole_value(right)?;
            if is_ignored {
                self.drop_assignment(left.span.clone(), right.span.clone());
            }
            return Ok(Value::varying(target.ty));
        }
        let (first, second) = (self.whole_value(left)?, self.whole_value(right)?);
        if operator.text == "," {
            // Until GLSL 1.30 and GLSL ES 3.00, a sequence of constants is a constant.
            if !(first.constant && second.constant) || self.language.version.at_least(130, 300) {
                return Ok(Value::varying(second.ty));
            }
            self.edits.delete(span.start..right.span.start);
            return Ok(second);
        }
        let value = constant::binary(operator.text, &first, &second);
        let is_scalar = first.ty.shape().is_some_and(|shape| shape.is_scalar());
        if value.constant && matches!(operator.text, "==" | "!=") && !is_scalar {
            // glslang folds this to a `bool` with too many components, which then equals nothing.
            self.edits.wrap("(", span, "? true : false)");
        } else if value.constant && operator.text == "%" && is_wide(&value.ty) {
            // glslang folds this as if it were signed.
            let operands = [left, right].map(|operand| self.edits.text(operand.span.clone()));
            self.expand("$0 - $0 / $1 * $1", &operands, span)?;
        } else if (first.is_float() || second.is_float()) && value.ty == Scalar::Bool.into() {
            self.fold_as_float(&value, span);
        }
        Ok(value)
    }

    fn conditional(&mut self, [test, chosen, other]: &'t [Expression<'t>; 3]) -> Result<Value<'t>> {
        let question_mark = test.span.end;
        let (test, chosen, other) =
            (self.whole_value(test)?, self.whole_value(chosen)?, self.whole_value(other)?);
        let allowed = !chosen.ty.is_array() || self.language.version.at_least(120, 300);
        self.require(allowed, question_mark, "this version cannot choose between arrays")?;
        let constant = test.constant && chosen.constant && other.constant;
        let number = test.number.and_then(|test| if test == 0.0 { other.number } else { chosen.number });
        Ok(Value::of(if chosen.ty == other.ty { chosen.ty } else { Type::default() }, constant, number))
    }

    /// Gives `span` the value that `float` arithmetic gives it, if that is known. glslang folds in double
    /// precision, which shows where a number is compared or rounded. It still checks the text.
    pub(super) fn fold_as_float(&mut self, value: &Value, span: Span) {
        if let Some(literal) = constant::spelling(value) {
            self.edits.wrap(&format!("(true ? {literal} :"), span, ")");
        }
    }

    /// Replaces `span` with a template of [`folding`], if the arguments fit it.
    pub(super) fn expand(&mut self, template: &str, arguments: &[String], span: Span) -> Result<()> {
        self.mended_bytes += folding::filled_length(template, arguments);
        self.bound(bounds::MENDED_BYTES, self.mended_bytes, span.start)?;
        if let Some(text) = folding::fill(template, arguments) {
            self.edits.replace(span, text);
        }
        Ok(())
    }
}

/// Of a built-in variable's type, only whether it is an array without a size matters here.
fn built_in_type(name: &str) -> Type<'static> {
    let is_unsized =
        matches!(name, "gl_in" | "gl_out" | "gl_TexCoord" | "gl_ClipDistance" | "gl_CullDistance")
            || name.starts_with("gl_SampleMask");
    Type { base: Base::Unknown, lengths: is_unsized.then_some(Length::Unsized).into_iter().collect() }
}

fn is_wide(ty: &Type) -> bool {
    ty.shape().is_some_and(|shape| shape.scalar == Scalar::Uint64)
}
