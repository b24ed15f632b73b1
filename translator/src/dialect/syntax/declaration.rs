//! Declarations and function definitions.

use super::parser::{Parser, Result};
use super::{
    Block, Declaration, Declarator, Dimension, Expression, FullType, Function, Item, Name, Parameter,
    Qualifier, Specifier, Variables,
};
use crate::dialect::token::Kind;

impl<'t> Parser<'t> {
    pub(super) fn declaration(&mut self) -> Result<Declaration<'t>> {
        let start = self.at;
        if self.eat(";") {
            return Ok(Declaration::Empty(start));
        }
        let declaration = if self.eat("precision") {
            Declaration::Precision { precision: self.take(), ty: self.full_type()? }
        } else {
            let qualifiers = self.qualifiers()?;
            let qualified = !qualifiers.is_empty();
            if qualified && self.text(0) == ";" {
                Declaration::Qualifiers { qualifiers, names: Vec::new() }
            } else if qualified && self.is_name(0) && matches!(self.text(1), ";" | ",") {
                Declaration::Qualifiers { qualifiers, names: self.separated(Self::name)? }
            } else if qualified && self.is_name(0) && self.text(1) == "{" {
                let (name, members) = (self.take(), self.members()?);
                let instance = self.is_name(0).then(|| self.declarator()).transpose()?;
                Declaration::Block(Block { qualifiers, name, members, instance })
            } else {
                let ty = self.type_after(qualifiers, start)?;
                if self.text(1) == "(" {
                    return self.function(ty).map(Declaration::Function);
                }
                Declaration::Variables(self.variables(ty)?)
            }
        };
        self.expect(";").map(|()| declaration)
    }

    fn qualifiers(&mut self) -> Result<Vec<Qualifier<'t>>> {
        let mut qualifiers = Vec::new();
        while self.kind(0) == Some(Kind::Qualifier) {
            let (word, mut items) = (self.take(), Vec::new());
            if word.text == "layout" || (word.text == "subroutine" && self.text(0) == "(") {
                self.expect("(")?;
                items = self.separated(Self::item)?;
                self.expect(")")?;
            }
            qualifiers.push(Qualifier { word, items, span: word.at..self.at });
        }
        Ok(qualifiers)
    }

    fn item(&mut self) -> Result<Item<'t>> {
        let name = self.name()?;
        let value = self.eat("=").then(|| self.nested(Self::assignment)).transpose()?;
        Ok(Item { name, value, span: name.at..self.at })
    }

    pub(super) fn full_type(&mut self) -> Result<FullType<'t>> {
        let (start, qualifiers) = (self.at, self.qualifiers()?);
        self.type_after(qualifiers, start)
    }

    fn type_after(&mut self, qualifiers: Vec<Qualifier<'t>>, start: usize) -> Result<FullType<'t>> {
        let keyword = self.at;
        let specifier = if self.eat("struct") {
            let name = self.is_name(0).then(|| self.take());
            Specifier::Struct { name, members: self.members()?, span: keyword..self.at }
        } else {
            Specifier::Named(self.type_name()?)
        };
        Ok(FullType { qualifiers, specifier, dimensions: self.dimensions()?, span: start..self.at })
    }

    /// A built-in type or any name. EXT_gpu_shader4's `unsigned int` is one name.
    pub(super) fn type_name(&mut self) -> Result<Name<'t>> {
        if self.kind(0) != Some(Kind::Type) && !self.is_name(0) {
            return Err(self.expected("a type"));
        }
        let name = self.take();
        if name.text == "unsigned" {
            self.expect("int")?;
        }
        Ok(name)
    }

    fn members(&mut self) -> Result<Vec<Variables<'t>>> {
        self.expect("{")?;
        self.until_brace(|parser| {
            let ty = parser.full_type()?;
            let variables = parser.variables(ty)?;
            parser.expect(";").map(|()| variables)
        })
    }

    pub(super) fn dimension(
        &mut self,
        inside: fn(&mut Self) -> Result<Expression<'t>>,
    ) -> Result<Dimension<'t>> {
        let start = self.take().at;
        let size = (self.text(0) != "]").then(|| self.nested(inside)).transpose()?;
        self.expect("]")?;
        Ok(Dimension { size, span: start..self.at })
    }

    fn dimensions(&mut self) -> Result<Vec<Dimension<'t>>> {
        let mut dimensions = Vec::new();
        while self.text(0) == "[" {
            dimensions.push(self.dimension(Self::assignment)?);
        }
        Ok(dimensions)
    }

    fn declarator(&mut self) -> Result<Declarator<'t>> {
        let (name, dimensions) = (self.name()?, self.dimensions()?);
        Ok(Declarator {
            name,
            dimensions,
            initializer: self.eat("=").then(|| self.initializer()).transpose()?,
        })
    }

    pub(super) fn variables(&mut self, ty: FullType<'t>) -> Result<Variables<'t>> {
        let declarators = if self.text(0) == ";" { Vec::new() } else { self.separated(Self::declarator)? };
        Ok(Variables { span: ty.span.start..self.at, ty, declarators })
    }

    fn function(&mut self, result: FullType<'t>) -> Result<Function<'t>> {
        let name = self.name()?;
        self.expect("(")?;
        let none = self.text(0) == ")" || (self.text(1) == ")" && self.eat("void"));
        let parameters = if none { Vec::new() } else { self.separated(Self::parameter)? };
        self.expect(")")?;
        let body = self.eat("{").then(|| self.until_brace(Self::statement)).transpose()?;
        if body.is_none() {
            self.expect(";")?;
        }
        Ok(Function { span: result.span.start..self.at, result, name, parameters, body })
    }

    fn parameter(&mut self) -> Result<Parameter<'t>> {
        Ok(Parameter {
            ty: self.full_type()?,
            declarator: self.is_name(0).then(|| self.declarator()).transpose()?,
        })
    }
}
