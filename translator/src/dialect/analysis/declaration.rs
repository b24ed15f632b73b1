//! Declarations of types and variables.

use std::rc::Rc;

use verglas_reflect::MemberName;

use super::expression::Value;
use super::qualifiers::{Qualifiers, precision_named};
use super::scope::{Symbol, Variable};
use super::{Analysis, Result};
use crate::declared::{Global, Storage};
use crate::dialect::bounds;
use crate::dialect::joining::Initializer;
use crate::dialect::syntax::{
    Declaration, Declarator, Dimension, Expression, FullType, Name, Operation, Span, Specifier, Variables,
};
use crate::dialect::token::Kind;
use crate::dialect::types::{Base, Length, Member, Record, Scalar, Type};
use crate::dialect::vocabulary::{PREFIX, escape};
use crate::options::Tolerance;

/// For a size that only glslang can work out: what the bounds take it to be, and the most that it may be.
/// A second such size in one type gets no slack, since the two multiply.
const UNKNOWN_SIZES: [(u32, u32); 2] = [(1024, 16_384), (16, 16)];

impl<'t> Analysis<'t> {
    pub(super) fn declaration(&mut self, declaration: &'t Declaration<'t>) -> Result<()> {
        let outer = std::mem::take(&mut self.hoisted);
        self.declaration_in_place(declaration)?;
        let hoisted = std::mem::replace(&mut self.hoisted, outer);
        if !hoisted.is_empty() {
            self.edits.insert_before(declaration.start(), &hoisted);
        }
        Ok(())
    }

    fn declaration_in_place(&mut self, declaration: &'t Declaration<'t>) -> Result<()> {
        match declaration {
            Declaration::Variables(variables) => self.variables(variables),
            Declaration::Block(block) => self.block(block),
            Declaration::Function(function) => self.function(function),
            Declaration::Precision { precision, ty } => {
                let Some(precision) = precision_named(precision.text) else {
                    return self.error(precision.at, "syntax error: expected lowp, mediump or highp");
                };
                let ty = self.full_type(ty)?.1;
                self.scopes.set_default_precision(&ty, precision);
                Ok(())
            }
            Declaration::Qualifiers { qualifiers, names } => {
                let qualifiers = self.qualifiers(qualifiers)?;
                if names.is_empty() {
                    return self.defaults(&qualifiers);
                }
                names.iter().try_for_each(|&name| self.requalify(&qualifiers, name))
            }
            Declaration::Empty(at) => {
                self.edits.set(*at, "");
                Ok(())
            }
        }
    }

    /// The type that a name stands for, if it is a type's.
    pub(super) fn find_type(&mut self, name: Name<'t>) -> Option<Type<'t>> {
        match (self.tokens[name.at].kind, self.scopes.find(name.text)) {
            (Kind::Type, _) => {
                if name.text == "unsigned" {
                    self.edits.replace(name.at..name.at + 2, "uint".into());
                }
                Some(Type::from_keyword(name.text))
            }
            (_, Some(Symbol::Type(ty))) => Some(ty.clone()),
            _ => {
                let built_in_struct = name.text.ends_with("Parameters") || name.text.ends_with("Products");
                (name.text.starts_with("gl_") && built_in_struct).then(Type::default)
            }
        }
    }

    pub(super) fn full_type(&mut self, ty: &'t FullType<'t>) -> Result<(Qualifiers<'t>, Type<'t>)> {
        let qualifiers = self.qualifiers(&ty.qualifiers)?;
        let base = match &ty.specifier {
            Specifier::Named(name) => match self.find_type(*name) {
                Some(ty) => ty,
                None if self.scopes.find(name.text).is_none() => return self.undeclared(*name),
                None => return self.error(name.at, format!("'{}' is not a type", name.text)),
            },
            Specifier::Struct { name, members, span } => self.structure(*name, members, span)?,
        };
        let is_subroutine = matches!(base.base, Base::Subroutine(_));
        let at = ty.span.end - 1;
        self.require(
            !is_subroutine || qualifiers.has("subroutine"),
            at,
            "only a subroutine uniform has this type",
        )?;
        Ok((qualifiers, self.arrayed(base, &ty.dimensions)?))
    }

    /// `ty` inside more array dimensions.
    pub(super) fn arrayed(&mut self, mut ty: Type<'t>, dimensions: &'t [Dimension<'t>]) -> Result<Type<'t>> {
        for dimension in dimensions.iter().rev() {
            ty.lengths.insert(0, self.array_length(dimension.size.as_ref(), &ty)?);
            self.bound(bounds::DIMENSIONS, ty.totals().depth, dimension.span.start)?;
        }
        Ok(ty)
    }

    /// The length of one more dimension of `of`.
    pub(super) fn array_length(&mut self, size: Option<&'t Expression<'t>>, of: &Type) -> Result<Length> {
        let Some(size) = size else { return Ok(Length::Unsized) };
        let Value { ty, constant, number } = self.constant(size)?;
        let at = size.span.start;
        let integer = !ty.conflicts_with(&Scalar::Int.into()) || !ty.conflicts_with(&Scalar::Uint.into());
        self.require(integer, at, "an array's size must be an integer")?;
        let sequence = matches!(&size.kind, Operation::Group(inner)
            if matches!(inner.kind, Operation::Binary(Name { text: ",", .. }, _)));
        self.require(!sequence || self.language.version.es, at, "an array's size cannot be a sequence")?;
        if let Some(number) = number {
            self.require(number >= 1.0, at, "an array's size must be positive")?;
            return Ok(Length::Known(number as u32));
        }
        let is_limit = size.span.len() == 1 && self.tokens[at].kind == Kind::BuiltIn;
        let is_second = of.totals().has_unknown_length;
        let (assumed, most) = UNKNOWN_SIZES[usize::from(is_second)];
        if constant && (is_second || !is_limit) {
            // A size of zero is an error.
            let guard = format!("int($0) > {most} ? $0 - $0 : $0");
            self.expand(&guard, &[self.edits.text(size.span.clone())], size.span.clone())?;
        }
        Ok(Length::Unknown(assumed))
    }

    fn structure(
        &mut self,
        name: Option<Name<'t>>,
        members: &'t [Variables<'t>],
        span: &Span,
    ) -> Result<Type<'t>> {
        let ty = self.record(name.map_or("", |name| name.text), members, span.start)?;
        if let Some(name) = name {
            self.require(!name.text.starts_with("gl_"), name.at, "this name is reserved")?;
            self.declare(name, Symbol::Type(ty.clone()))?;
        }
        Ok(ty)
    }

    /// The type of a struct or block with these members.
    pub(super) fn record(
        &mut self,
        name: &'t str,
        lines: &'t [Variables<'t>],
        at: usize,
    ) -> Result<Type<'t>> {
        let mut members = Vec::new();
        for line in lines {
            let (qualifiers, ty) = self.full_type(&line.ty)?;
            self.hoist(&line.ty)?;
            self.require(!line.declarators.is_empty(), line.span.start, "a member needs a name")?;
            self.require(!qualifiers.has("subroutine"), line.span.start, "a member cannot be a subroutine")?;
            for declarator in &line.declarators {
                let ty = self.arrayed(ty.clone(), &declarator.dimensions)?;
                self.require(
                    declarator.initializer.is_none(),
                    declarator.name.at,
                    "a member has no initializer",
                )?;
                if matches!(ty.base, Base::Numeric(shape) if shape.scalar == Scalar::Bool) {
                    let member = MemberName { owner: name.into(), member: declarator.name.text.into() };
                    self.found.declared.record.booleans.push(member);
                }
                let declared = self.describe(&qualifiers, declarator.name, &ty)?;
                members.push(Member { name: declarator.name.text, ty, declared });
            }
        }
        self.records += 1;
        self.bound(bounds::STRUCTS, self.records, at)?;
        self.bound(bounds::OWN_MEMBERS, members.len(), at)?;
        let ty = Type::from(Base::Record(Rc::new(Record::new(members))));
        self.bound(bounds::MEMBERS, ty.totals().members, at)?;
        self.bound(bounds::DIMENSIONS, ty.totals().depth, at)?;
        Ok(ty)
    }

    /// Moves a struct that is defined inside another out of it. GLSL 1.10 allows that, and glslang does not.
    fn hoist(&mut self, member: &FullType) -> Result<()> {
        let Specifier::Struct { name, span, .. } = &member.specifier else { return Ok(()) };
        let allowed = self.language.version.number == 110
            || self.language.raised_from_110
            || self.forgiven.contains(Tolerance::NESTED_STRUCTS);
        self.require(allowed, span.start, "a struct cannot be defined in another")?;
        let spelling = name
            .map_or_else(|| format!("{PREFIX}struct{}", span.start), |name| self.edits.token(name.at).into());
        let body = span.start + 1 + usize::from(name.is_some())..span.end;
        self.hoisted += &format!("struct {spelling} {};", self.edits.text(body));
        self.edits.replace(span.clone(), spelling);
        Ok(())
    }

    pub(super) fn describe(&self, qualifiers: &Qualifiers, name: Name, ty: &Type) -> Result<Global> {
        Ok(Global {
            name: name.text.into(),
            precision: self.precision(qualifiers, ty)?,
            implicitly_sized: ty.lengths.first() == Some(&Length::Unsized),
            place: self.tokens[name.at].place,
            ..qualifiers.describe(self.language.stage)
        })
    }

    /// Gives what the name meant in this scope before.
    pub(super) fn declare(&mut self, name: Name<'t>, mut symbol: Symbol<'t>) -> Result<Option<Symbol<'t>>> {
        if self.scopes.is_global() {
            let apart = self.language.version.number == 110 && matches!(symbol, Symbol::Variable(_));
            let taken =
                (self.functions.contains_key(name.text) && !apart) || self.interface.has_block(name.text);
            self.require(!taken, name.at, "this name is already in use")?;
        }
        // A mend may call `texture` where a variable of that name hides it.
        let is_function =
            self.tokens[name.at].kind == Kind::BuiltIn || self.functions.contains_key(name.text);
        if let Symbol::Variable(variable) = &mut symbol
            && is_function
            && !name.text.starts_with("gl_")
        {
            variable.renamed = true;
            self.edits.set(name.at, escape(name.text));
        }
        Ok(self.scopes.declare(name.text, symbol))
    }

    fn variables(&mut self, variables: &'t Variables<'t>) -> Result<()> {
        let (qualifiers, ty) = self.full_type(&variables.ty)?;
        self.precision(&qualifiers, &ty)?;
        if qualifiers.has("subroutine") {
            return self.subroutine_uniforms(variables, &qualifiers, &ty);
        }
        if self.forgiven.contains(Tolerance::REDECLARED_BUILTINS)
            && self.is_idle_redeclaration(variables, &qualifiers)
        {
            self.edits.delete(variables.span.start..variables.span.end + 1);
            return Ok(());
        }
        if let (Specifier::Struct { span, .. }, []) = (&variables.ty.specifier, &variables.declarators[..]) {
            // They qualify nothing, and glslang would hold the struct to their rules.
            self.edits.delete(variables.span.start..span.start);
        }
        for declarator in &variables.declarators {
            self.variable_declaration(&qualifiers, ty.clone(), declarator)?;
        }
        for declarator in &variables.declarators {
            if let Some(variable) = self.scopes.variable(declarator.name.text) {
                variable.declared_at = declarator.name.at;
                variable.constant_end =
                    (variable.global && variable.value.constant).then_some(variables.span.end);
            }
        }
        self.move_brackets(&variables.ty, &variables.declarators);
        self.mend_computed_constant(variables, &qualifiers);
        Ok(())
    }

    /// GLSL ES 1.00 allows `float[2] a`, and glslang only `float a[2]`.
    pub(super) fn move_brackets(&mut self, ty: &FullType, declarators: &[Declarator]) {
        if let ([brackets], [_, ..], 100) = (&ty.dimensions[..], declarators, self.language.version.number) {
            let text = self.edits.text(brackets.span.clone());
            declarators.iter().for_each(|declarator| self.edits.insert_after(declarator.name.at, &text));
            self.edits.delete(brackets.span.clone());
        }
    }

    /// Whether this declares built-ins and says nothing new about them.
    fn is_idle_redeclaration(&self, variables: &Variables, qualifiers: &Qualifiers) -> bool {
        let storage_alone =
            matches!(qualifiers.list, [_]) && qualifiers.storage(self.language.stage) != Storage::Private;
        let has_conventions =
            self.language.version.number >= 150 || self.language.has("ARB_fragment_coord_conventions");
        let idle = |declarator: &Declarator| match declarator.name.text {
            "gl_TexCoord" | "gl_ClipDistance" | "gl_CullDistance" => false,
            "gl_FragCoord" => !has_conventions,
            name => name.starts_with("gl_") && declarator.initializer.is_none(),
        };
        self.scopes.is_global()
            && storage_alone
            && !variables.declarators.is_empty()
            && variables.declarators.iter().all(idle)
    }

    fn variable_declaration(
        &mut self,
        qualifiers: &Qualifiers<'t>,
        ty: Type<'t>,
        Declarator { name, dimensions, initializer }: &'t Declarator<'t>,
    ) -> Result<()> {
        let mut ty = self.arrayed(ty, dimensions)?;
        let global = self.scopes.is_global();
        let mut value = Value::default();
        if let Some(initializer) = initializer {
            value = if global || qualifiers.has("const") {
                self.constant(initializer)?
            } else {
                self.whole_value(initializer)?
            };
            if global {
                let kind =
                    if value.constant { Initializer::Constant(value.number) } else { Initializer::Computed };
                self.found.claims.initializers.push((name.text.into(), kind));
            }
            self.check_list(initializer, &ty)?;
            ty = match (&initializer.kind, value.ty.lengths.first()) {
                (Operation::List(elements), _) => ty.sized_by(elements.len()),
                (_, Some(&Length::Known(length))) => ty.sized_by(length as usize),
                _ => ty,
            };
        }
        self.bound(bounds::COMPONENTS, ty.totals().components, name.at)?;
        if initializer.is_some() {
            self.bound(bounds::WHOLE, ty.totals().components, name.at)?;
        }
        let value = Value::of(ty.clone(), value.constant && qualifiers.has("const"), value.number);
        let sized_by_use = ty.lengths.first() == Some(&Length::Unsized)
            && matches!(qualifiers.storage(self.language.stage), Storage::Private | Storage::Uniform);
        let is_input = global && self.is_input_storage(qualifiers.storage(self.language.stage));
        let variable = Variable {
            value,
            global,
            is_input,
            sized_by_use,
            format: qualifiers.format(),
            ..Variable::default()
        };
        if let Some(Symbol::Variable(earlier)) = self.declare(*name, Symbol::Variable(variable))?
            && let Some(&Length::Known(length)) = ty.lengths.first()
        {
            self.require(earlier.elements_used <= length, name.at, "an earlier index lies past this size")?;
        }
        if global { self.interface_variable(qualifiers, *name, &ty) } else { Ok(()) }
    }

    /// glslang takes the columns in a matrix's braces as a constructor's arguments, whatever their size.
    fn check_list(&self, initializer: &Expression, ty: &Type) -> Result<()> {
        let (Operation::List(columns), Some(shape)) = (&initializer.kind, ty.shape()) else { return Ok(()) };
        columns.iter().filter(|_| shape.is_matrix()).try_for_each(|column| {
            let first = &self.tokens[column.span.start];
            let constructs = matches!(column.kind, Operation::Call(..)) && first.kind == Kind::Type;
            let rows =
                constructs.then(|| Type::from_keyword(&first.text).shape()).flatten().map(|found| found.rows);
            self.require(
                rows.is_none_or(|rows| rows == shape.rows),
                column.span.start,
                "this is not a column of the matrix",
            )
        })
    }
}
