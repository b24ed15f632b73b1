//! The rules for subroutines, and their rewriting. [`subroutines`] describes the result.

use super::expression::{Access, Value};
use super::function::Signature;
use super::qualifiers::Qualifiers;
use super::scope::{Symbol, Variable};
use super::{Analysis, Result};
use crate::dialect::bounds;
use crate::dialect::mend::subroutines;
use crate::dialect::syntax::{Expression, Function, Item, Operation, Parameter, Variables};
use crate::dialect::types::{Base, Length, Type};

impl<'t> Analysis<'t> {
    /// `subroutine float Type(int a);`
    pub(super) fn subroutine_type(
        &mut self,
        function: &'t Function<'t>,
        signature: Signature<'t>,
    ) -> Result<()> {
        let name = function.name;
        self.require(
            function.body.is_none() && self.scopes.is_global(),
            name.at,
            "a subroutine type is a global prototype",
        )?;
        let earlier = self.declare(name, Symbol::Type(Base::Subroutine(name.text).into()))?;
        self.require(earlier.is_none(), name.at, "this name is already in use")?;
        self.subroutine_types.insert(name.text, signature);
        for qualifier in
            function.result.qualifiers.iter().filter(|qualifier| qualifier.word.text == "subroutine")
        {
            self.edits.delete(qualifier.span.clone());
        }
        let around_name = |Parameter { ty, declarator }: &Parameter| {
            let dimensions = declarator.iter().flat_map(|declarator| &declarator.dimensions);
            (
                self.edits.text(ty.span.clone()),
                dimensions.map(|dimension| self.edits.text(dimension.span.clone())).collect(),
            )
        };
        let text = subroutines::Signature {
            name: name.text.into(),
            result: self.edits.text(function.result.span.clone()),
            parameters: function.parameters.iter().map(around_name).collect(),
        };
        self.edits.replace(function.span.clone(), format!("{};", text.dispatcher_head()));
        self.found.subroutines.types.push(text);
        self.needs(130);
        Ok(())
    }

    /// `layout(index = 1) subroutine(Type) float name(int a) { .. }`
    pub(super) fn subroutine_function(
        &mut self,
        function: &Function<'t>,
        qualifiers: &Qualifiers<'t>,
        signature: &Signature<'t>,
    ) -> Result<()> {
        let name = function.name;
        let lists: Vec<_> =
            qualifiers.list.iter().filter(|qualifier| qualifier.word.text == "subroutine").collect();
        self.require(lists.len() == 1, name.at, "a function takes one subroutine qualifier")?;
        self.require(function.body.is_some(), name.at, "a subroutine needs a body")?;
        for Item { name: listed, value, .. } in &lists[0].items {
            let Some(ty) = self.subroutine_types.get(listed.text).filter(|_| value.is_none()) else {
                return self.error(listed.at, format!("'{}' is not a subroutine type", listed.text));
            };
            let same_directions = ty
                .parameters
                .iter()
                .zip(&signature.parameters)
                .all(|(a, b)| (a.read, a.written) == (b.read, b.written));
            let matches =
                ty.takes_same(signature) && same_directions && !ty.result.conflicts_with(&signature.result);
            self.require(matches, listed.at, "the function does not have this subroutine type's signature")?;
        }
        let index = self.explicit_number(qualifiers, "index", self.limits.subroutines)?;
        self.found.subroutines.functions.push(subroutines::Function {
            name: name.text.into(),
            spelling: self.edits.token(name.at).into(),
            index,
            types: lists[0].items.iter().map(|item| item.name.text.into()).collect(),
        });
        for qualifier in qualifiers.list.iter().filter(|qualifier| !qualifier.items.is_empty()) {
            self.edits.delete(qualifier.span.clone());
        }
        Ok(())
    }

    /// The one layout value that a subroutine or a subroutine uniform may have.
    fn explicit_number(&self, qualifiers: &Qualifiers, wanted: &str, bound: u32) -> Result<Option<u32>> {
        let version = self.language.version;
        let has_layouts = version.number >= 430 || self.language.has("ARB_explicit_uniform_location");
        for item in qualifiers.items() {
            let allowed = has_layouts && item.name.text.eq_ignore_ascii_case(wanted);
            self.require(allowed, item.name.at, "this layout qualifier is not allowed here")?;
            let literal =
                item.value.as_ref().is_some_and(|value| matches!(value.kind, Operation::Literal(_)));
            let computes = version.number >= 440 || self.language.has("ARB_enhanced_layouts");
            let valid = (literal || computes) && qualifiers.value(wanted).is_some_and(|value| value < bound);
            self.require(valid, item.name.at, &format!("it must be an integer below {bound}"))?;
        }
        Ok(qualifiers.value(wanted))
    }

    /// `layout(location = 1) subroutine uniform Type a, b[2];`
    pub(super) fn subroutine_uniforms(
        &mut self,
        variables: &'t Variables<'t>,
        qualifiers: &Qualifiers<'t>,
        ty: &Type<'t>,
    ) -> Result<()> {
        let words = qualifiers.list.iter().filter(|qualifier| qualifier.word.text != "layout");
        let well_formed = words.map(|qualifier| qualifier.span.len()).eq([1, 1]) && qualifiers.has("uniform");
        let (Base::Subroutine(type_name), true) = (&ty.base, well_formed && self.scopes.is_global()) else {
            return self.error(variables.span.start, "expected 'subroutine uniform' and a subroutine type");
        };
        // A location past the limit is the linker's to refuse.
        let location = self.explicit_number(qualifiers, "location", i32::MAX as u32)?;
        for declarator in &variables.declarators {
            let (name, ty) = (declarator.name, self.arrayed(ty.clone(), &declarator.dimensions)?);
            self.require(
                declarator.initializer.is_none(),
                name.at,
                "a subroutine uniform has no initializer",
            )?;
            self.require(!ty.lengths.contains(&Length::Unsized), name.at, "its array needs a size")?;
            self.bound(bounds::COMPONENTS, ty.totals().components, name.at)?;
            let variable = Variable { value: Value::varying(ty), global: true, ..Variable::default() };
            let earlier = self.declare(name, Symbol::Variable(variable))?;
            self.require(earlier.is_none(), name.at, "this name is already in use")?;
            self.edits.set(name.at, subroutines::variable(name.text));
            self.found
                .locations
                .extend(location.map(|location| (subroutines::variable(name.text), location)));
            self.found
                .subroutines
                .uniforms
                .push(subroutines::Uniform { name: name.text.into(), ty: (*type_name).into() });
        }
        let brackets =
            variables.ty.dimensions.first().map_or(variables.ty.span.end, |first| first.span.start);
        self.edits.replace(variables.span.start..brackets, "uniform uint".into());
        Ok(())
    }

    /// `uniform[i](arguments)`
    pub(super) fn subroutine_call(
        &mut self,
        callee: &'t Expression<'t>,
        arguments: &'t [Expression<'t>],
    ) -> Result<Value<'t>> {
        let Type { base: Base::Subroutine(name), lengths } = self.expression(callee, Access::Read)?.ty else {
            return self.error(
                callee.span.start,
                format!("'{}' is not a function", self.tokens[callee.span.start].text),
            );
        };
        let signature = self.subroutine_types[name].clone();
        self.require(
            lengths.is_empty(),
            callee.span.start,
            "an array of subroutine uniforms cannot be called",
        )?;
        let counted = arguments.len() == signature.parameters.len();
        self.require(counted, callee.span.start, "the subroutine takes another number of arguments")?;
        self.arguments(arguments, |position| signature.parameters[position].written)?;
        self.edits.insert_before(callee.span.start, &format!("{}(", subroutines::dispatcher(name)));
        self.edits.set(callee.span.end, if arguments.is_empty() { "" } else { "," });
        Ok(Value::varying(signature.result))
    }
}
