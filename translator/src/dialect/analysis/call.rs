//! Calls: of constructors, of the user's functions, of built-ins, and of `length`.

use super::expression::{Access, Value};
use super::scope::Symbol;
use super::{Analysis, Result, constant};
use crate::dialect::mend::{calls, folding};
use crate::dialect::syntax::{Expression, Name, Operation, Span};
use crate::dialect::token::Kind;
use crate::dialect::types::{Base, Length, Scalar, Shape, Type};
use crate::dialect::{bounds, joining};

impl<'t> Analysis<'t> {
    pub(super) fn call(
        &mut self,
        callee: &'t Expression<'t>,
        arguments: &'t [Expression<'t>],
        span: Span,
    ) -> Result<Value<'t>> {
        if let Operation::Field(base, method) = &callee.kind {
            self.require(method.text == "length" && arguments.is_empty(), method.at, "no such method")?;
            return self.length(base, span);
        }
        if let Some(ty) = self.constructed_type(callee)? {
            let values = self.arguments(arguments, |_| false)?;
            self.bound(bounds::COMPONENTS, ty.totals().components, span.start)?;
            self.require(ty.base != Base::Void && !values.is_empty(), span.start, "this constructs nothing")?;
            let takes_arrays = ty.lengths.len() > 1 || !matches!(ty.base, Base::Numeric(_));
            let fits = takes_arrays || values.iter().all(|value| !value.ty.is_array());
            self.require(fits, span.start, "this constructor takes no arrays")?;
            let ty = ty.sized_by(values.len());
            self.bound(bounds::WHOLE, ty.totals().components, span.start)?;
            let value = Value::of(ty, values.iter().all(|value| value.constant), values[0].number);
            if values[0].is_float() && !value.is_float() {
                self.fold_as_float(&value, span);
            }
            return Ok(value);
        }
        match callee.kind {
            Operation::Name(name) if !self.hides_functions(name) => self.function_call(name, arguments, span),
            _ => self.subroutine_call(callee, arguments),
        }
    }

    /// GLSL 1.10 keeps variables and functions apart.
    fn hides_functions(&self, name: Name) -> bool {
        match self.scopes.find(name.text) {
            Some(Symbol::Variable(variable)) if self.language.version.number == 110 => {
                matches!(variable.value.ty.base, Base::Subroutine(_))
            }
            symbol => symbol.is_some(),
        }
    }

    pub(super) fn arguments(
        &mut self,
        arguments: &'t [Expression<'t>],
        is_written: impl Fn(usize) -> bool,
    ) -> Result<Vec<Value<'t>>> {
        let walk = |(position, argument): (usize, &'t Expression<'t>)| {
            let value =
                self.expression(argument, if is_written(position) { Access::Write } else { Access::Read })?;
            self.require(value.ty.base != Base::Void, argument.span.start, "an argument cannot be void")?;
            self.use_whole(&value, argument.span.start).map(|()| value)
        };
        arguments.iter().enumerate().map(walk).collect()
    }

    fn length(&mut self, base: &'t Expression<'t>, span: Span) -> Result<Value<'t>> {
        let ty = self.expression(base, Access::Read)?.ty;
        let has_late_lengths =
            self.language.version.number >= 430 || self.language.has("ARB_shader_storage_buffer_object");
        if let (Operation::Name(name), true) = (&base.kind, has_late_lengths) {
            self.late_length(name.text, span);
        }
        let length = match (ty.lengths.first(), ty.shape()) {
            (Some(&Length::Known(length)), _) => Some(length),
            (_, Some(shape)) => Some(if shape.is_matrix() { shape.columns } else { shape.rows }.into()),
            _ => None,
        };
        Ok(Value::of(Scalar::Int.into(), ty.lengths.first() != Some(&Length::Unsized), length.map(f64::from)))
    }

    /// The length of an array without a size is known once its scope ends, or its stage is linked.
    fn late_length(&mut self, array: &str, span: Span) {
        let Some(variable) = self.scopes.variable(array).filter(|variable| variable.sized_by_use) else {
            return;
        };
        self.edits.delete(span.clone());
        // The first and last tokens may yet get the text of a mend around them.
        let middle = span.start + 1;
        if variable.global {
            let function = joining::length_function(array);
            self.edits.declare(format!("int {function}();"));
            self.edits.set(middle, format!("{function}()"));
            self.found.claims.measured.push(array.into());
        } else {
            variable.length_tokens.push(middle);
        }
    }

    /// The type that `callee` names, such as `vec2` or `S[2]`.
    fn constructed_type(&mut self, callee: &'t Expression<'t>) -> Result<Option<Type<'t>>> {
        match &callee.kind {
            Operation::Name(name) => {
                Ok(self.find_type(*name).filter(|ty| !matches!(ty.base, Base::Subroutine(_))))
            }
            Operation::Index(base, size) => {
                let Some(mut ty) = self.constructed_type(base)? else { return Ok(None) };
                let length = self.array_length(size.as_deref(), &ty)?;
                ty.lengths.push(length);
                self.bound(bounds::DIMENSIONS, ty.lengths.len(), callee.span.start)?;
                Ok(Some(ty))
            }
            _ => Ok(None),
        }
    }

    fn function_call(
        &mut self,
        name: Name<'t>,
        arguments: &'t [Expression<'t>],
        span: Span,
    ) -> Result<Value<'t>> {
        let built_in = self.tokens[name.at].kind == Kind::BuiltIn && !name.text.starts_with("gl_");
        let Some(overloads) = self.functions.get(name.text) else {
            return if built_in { self.built_in_call(name, arguments, span) } else { self.undeclared(name) };
        };
        let candidates: Vec<_> = overloads
            .iter()
            .filter(|overload| overload.parameters.len() == arguments.len())
            .cloned()
            .collect();
        if built_in && candidates.is_empty() {
            return self.built_in_call(name, arguments, span);
        }
        let edges = self.calls.add(name.text);
        self.bound(bounds::CALLS, edges, name.at)?;
        let is_written =
            |position: usize| candidates.iter().any(|overload| overload.parameters[position].written);
        self.arguments(arguments, is_written)?;
        for argument in arguments {
            self.forget_image_format(argument);
        }
        Ok(Value::varying(match &candidates[..] {
            [first, rest @ ..] if !built_in && rest.iter().all(|other| other.result == first.result) => {
                first.result.clone()
            }
            _ => Type::default(),
        }))
    }

    /// A parameter cannot have a format, and glslang wants that of the argument to match. So an image that
    /// is passed to a function loses its format, and the view's applies.
    fn forget_image_format(&mut self, argument: &Expression) {
        let name = &self.tokens[argument.span.start].text;
        let Some(format) = self.scopes.variable(name).and_then(|variable| variable.format.take()) else {
            return;
        };
        self.remove_layout_item(format);
        self.needs(420);
        self.needs_extension("GL_EXT_shader_image_load_formatted");
    }

    fn built_in_call(
        &mut self,
        name: Name<'t>,
        arguments: &'t [Expression<'t>],
        span: Span,
    ) -> Result<Value<'t>> {
        let values = self.arguments(arguments, |position| calls::writes_argument(name.text, position))?;
        let constant = !values.is_empty() && values.iter().all(|value| value.constant);
        if name.text.contains("Stream") {
            self.found
                .claims
                .streams
                .extend(values.first().and_then(|stream| stream.number).map(|stream| stream as i64));
        }
        if let ("sqrt" | "inversesqrt", [argument], true) =
            (name.text, arguments, self.settings.absolute_roots)
        {
            self.edits.wrap("abs(", argument.span.clone(), ")");
        }
        let shape_of = |position: usize| values.get(position).and_then(|value| value.ty.shape());
        let template = (constant && self.wants_constant).then(|| folding::template(name.text, shape_of(0)));
        if let Some(template) = template.flatten() {
            let texts: Vec<_> =
                arguments.iter().map(|argument| self.edits.text(argument.span.clone())).collect();
            self.expand(&template, &texts, span.clone())?;
        } else {
            let lookup = self.mend_vertex_bias(name, arguments, &values);
            let name = Name { text: lookup.as_deref().unwrap_or(name.text), ..name };
            self.respell_call(name, arguments, values.first(), span.clone())?;
        }
        if let Some(value) = constant::function(name.text, &values) {
            self.fold_as_float(&value, span);
            return Ok(value);
        }
        let shape = match name.text {
            "transpose" => shape_of(0).filter(|shape| shape.is_matrix()).map(folding::transposed),
            "inverse" | "matrixCompMult" => {
                shape_of(0).zip(values.last()).and_then(|(_, last)| last.ty.shape())
            }
            "outerProduct" => shape_of(0).zip(shape_of(1)).map(|(column, row)| Shape {
                scalar: column.scalar.max(row.scalar).max(Scalar::Float),
                columns: row.rows,
                rows: column.rows,
            }),
            _ => None,
        };
        Ok(Value::of(shape.map(Type::from).unwrap_or_default(), constant, None))
    }

    fn respell_call(
        &mut self,
        name: Name,
        arguments: &[Expression],
        first: Option<&Value>,
        span: Span,
    ) -> Result<()> {
        let mut spelling = name.text.to_owned();
        if name.text == "ftransform" {
            self.require(arguments.is_empty(), name.at, "this function takes no arguments")?;
            self.edits.replace(span, calls::FIXED_TRANSFORM.into());
        } else if let Some(synonym) = calls::synonym(name.text) {
            self.edits.set(name.at, synonym);
        } else if let Some(template) = calls::trinary(name.text) {
            let with_integers = self.language.version.number >= 130;
            let own = self.edits.private_name(name.text);
            self.edits.declare(calls::trinary_overloads(&own, template, with_integers));
            self.edits.set(name.at, own);
        } else if let Some(lookup) = calls::modern_lookup(name.text).filter(|_| self.respells_lookups()) {
            self.needs(if self.language.version.es { 0 } else { 130 });
            self.edits.set(name.at, lookup.name.clone());
            if let ("textureSize2DRect", [sampler, level]) = (name.text, arguments) {
                self.edits.delete(sampler.span.end..level.span.end);
            }
            if lookup.shadow {
                self.edits.wrap("vec4(", span, ")");
            }
            spelling = lookup.name;
        } else if name.text.ends_with("Lod")
            && calls::modern_lookup(name.text).is_some()
            && !self.language.version.es
        {
            // glslang asks for this extension even in the stages that never needed it.
            self.needs_extension("GL_ARB_shader_texture_lod");
        }
        let sampler = first.map(|value| &value.ty.base);
        match name.text {
            _ if self.language.version.es => {}
            "inverse" => self.needs(150),
            // Other drivers have the integer forms in every version.
            "abs" | "clamp" | "max" | "min" | "sign" => self.found.may_need = 130,
            _ if spelling == "textureOffset" && sampler == Some(&Base::Opaque("sampler2DArrayShadow")) => {
                self.needs(430)
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether lookups such as `texture2D` are written as in GLSL 1.30. EXT_gpu_shader4 gives them overloads
    /// that glslang lacks, and outside the compatibility profile it aborts on many of them.
    fn respells_lookups(&self) -> bool {
        self.language.has("EXT_gpu_shader4") || self.language.version.at_least(140, 300)
    }
}
