//! Function prototypes and definitions.

use super::expression::Value;
use super::qualifiers::precision_named;
use super::scope::{Symbol, Variable};
use super::{Analysis, Result};
use crate::declared::Precision;
use crate::dialect::bounds;
use crate::dialect::syntax::{Function, Parameter};
use crate::dialect::types::{Base, Type};
use crate::options::Tolerance;

#[derive(Clone, Debug)]
pub(super) struct Signature<'t> {
    pub result: Type<'t>,
    pub parameters: Vec<Formal<'t>>,
    precision: Option<Precision>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Formal<'t> {
    pub ty: Type<'t>,
    pub read: bool,
    pub written: bool,
}

impl Signature<'_> {
    /// Whether the two may have the same parameter types.
    pub(super) fn takes_same(&self, other: &Self) -> bool {
        self.parameters.len() == other.parameters.len()
            && self.parameters.iter().zip(&other.parameters).all(|(a, b)| !a.ty.conflicts_with(&b.ty))
    }
}

impl<'t> Analysis<'t> {
    pub(super) fn function(&mut self, function: &'t Function<'t>) -> Result<()> {
        let name = function.name;
        let (qualifiers, result) = self.full_type(&function.result)?;
        self.require(!name.text.starts_with("gl_"), name.at, "this name is reserved")?;
        self.require(!result.totals().has_opaque, name.at, "a function cannot return an opaque type")?;
        self.bound(bounds::COMPONENTS, result.totals().components, name.at)?;
        self.bound(bounds::PARAMETERS, function.parameters.len(), name.at)?;
        let placed =
            self.scopes.is_global() || (function.body.is_none() && self.language.version.number == 110);
        self.require(placed, name.at, "a function cannot be declared inside another")?;
        let parameters =
            function.parameters.iter().map(|parameter| self.parameter(parameter)).collect::<Result<_>>()?;
        let signature = Signature { precision: self.precision(&qualifiers, &result)?, result, parameters };
        match qualifiers.find("subroutine") {
            Some(subroutine) if subroutine.items.is_empty() => {
                return self.subroutine_type(function, signature);
            }
            Some(_) => self.subroutine_function(function, &qualifiers, &signature)?,
            None => {}
        }
        self.overload(function, signature.clone())?;
        let Some(body) = &function.body else { return Ok(()) };
        self.found.claims.functions.push(name.text.into());
        self.calls.enter(name.text);
        self.scopes.enter();
        for (parameter, formal) in function.parameters.iter().zip(signature.parameters) {
            let Some(declarator) = &parameter.declarator else {
                return self
                    .error(parameter.ty.span.start, "a parameter of a function's definition needs a name");
            };
            let variable = Variable { value: Value::varying(formal.ty), ..Variable::default() };
            self.declare(declarator.name, Symbol::Variable(variable))?;
        }
        self.result = signature.result;
        body.iter().try_for_each(|statement| self.statement(statement))?;
        self.leave_scope();
        Ok(())
    }

    fn overload(&mut self, function: &Function<'t>, signature: Signature<'t>) -> Result<()> {
        let name = function.name;
        let taken = match self.scopes.find(name.text) {
            Some(Symbol::Variable(_)) => self.language.version.number != 110,
            Some(Symbol::Type(_)) => true,
            None => self.interface.has_block(name.text),
        };
        self.require(!taken, name.at, "this name is already in use")?;
        let overloads = self.functions.get(name.text).map_or(&[][..], Vec::as_slice);
        self.bound(bounds::OVERLOADS, overloads.len(), name.at)?;
        let earlier = overloads.iter().find(|earlier| earlier.parameters == signature.parameters);
        let agrees = earlier.is_none_or(|earlier| earlier.precision == signature.precision);
        self.require(agrees, name.at, "its result has another precision in an earlier declaration")?;
        if earlier.is_none() {
            self.functions.entry(name.text).or_default().push(signature);
        }
        Ok(())
    }

    fn parameter(&mut self, parameter: &'t Parameter<'t>) -> Result<Formal<'t>> {
        let at = parameter.ty.span.start;
        let (qualifiers, mut ty) = self.full_type(&parameter.ty)?;
        if let Some(declarator) = &parameter.declarator {
            self.require(
                declarator.initializer.is_none(),
                declarator.name.at,
                "a parameter has no initializer",
            )?;
            ty = self.arrayed(ty, &declarator.dimensions)?;
        }
        if self.forgiven.contains(Tolerance::PARAMETER_LAYOUTS) {
            qualifiers.find("layout").into_iter().for_each(|layout| self.edits.delete(layout.span.clone()));
        }
        self.move_brackets(&parameter.ty, parameter.declarator.as_slice());
        self.precision(&qualifiers, &ty)?;
        self.bound(bounds::COMPONENTS, ty.totals().components, at)?;
        self.require(
            ty.base != Base::Void && !qualifiers.has("subroutine"),
            at,
            "no parameter can be of this type",
        )?;
        let precision =
            qualifiers.list.iter().position(|qualifier| precision_named(qualifier.word.text).is_some());
        let ordered =
            self.has_420pack() || precision.is_none_or(|position| position + 1 == qualifiers.list.len());
        self.require(ordered, at, "a precision qualifier must come last")?;
        let written = qualifiers.has("out") || qualifiers.has("inout");
        self.require(!written || !ty.totals().has_opaque, at, "an opaque type cannot be written")?;
        let old_array = ty.is_array() && self.language.version.number == 110;
        self.require(!written || !old_array, at, "GLSL 1.10 cannot assign an array")?;
        Ok(Formal { ty, read: !qualifiers.has("out"), written })
    }
}
