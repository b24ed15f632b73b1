//! Statements.

use super::parser::{Parser, Result};
use super::{Declaration, Statement};
use crate::dialect::token::Kind;

impl<'t> Parser<'t> {
    pub(super) fn statement(&mut self) -> Result<Statement<'t>> {
        if self.eat("{") {
            return self.until_brace(Self::statement).map(Statement::Scope);
        }
        if self.kind(0) != Some(Kind::Keyword)
            || matches!(self.text(0), "struct" | "precision" | "true" | "false")
        {
            return self.simple_statement();
        }
        let (statement, end) = match self.text(0) {
            "if" | "while" | "for" | "do" => return self.control_flow().map(Statement::Scope),
            "else" => return Err(self.expected("a statement")),
            _ if self.eat("switch") => {
                let selector = self.parenthesized(Self::expression)?;
                self.expect("{")?;
                return Ok(Statement::Switch(selector, self.until_brace(Self::statement)?));
            }
            _ if self.eat("case") => (Statement::Case(self.expression()?), ":"),
            _ if self.eat("return") => {
                (Statement::Return((self.text(0) != ";").then(|| self.expression()).transpose()?), ";")
            }
            _ => (Statement::Plain, if self.take().text == "default" { ":" } else { ";" }),
        };
        self.expect(end)?;
        Ok(statement)
    }

    fn control_flow(&mut self) -> Result<Vec<Statement<'t>>> {
        let body = |parser: &mut Self| Ok(Statement::Scope(vec![parser.nested(Self::statement)?]));
        let test = |parser: &mut Self| parser.parenthesized(Self::expression).map(Statement::Expression);
        match self.take().text {
            "if" => Ok(vec![
                test(self)?,
                body(self)?,
                if self.eat("else") { body(self)? } else { Statement::Plain },
            ]),
            "while" => Ok(vec![self.parenthesized(Self::condition)?, body(self)?]),
            "do" => {
                let (start, declares) = (self.at, self.starts_declaration());
                let mut repeated = body(self)?;
                if declares {
                    repeated = Statement::Unbraced(Box::new(repeated), start..self.at);
                }
                self.expect("while")?;
                let parts = vec![repeated, test(self)?];
                self.expect(";").map(|()| parts)
            }
            _ => {
                self.expect("(")?;
                let start = self.simple_statement()?;
                let condition = if self.text(0) == ";" { Statement::Plain } else { self.condition()? };
                self.expect(";")?;
                let step = (self.text(0) != ")").then(|| self.expression()).transpose()?;
                self.expect(")")?;
                Ok(vec![start, condition, step.map_or(Statement::Plain, Statement::Expression), body(self)?])
            }
        }
    }

    fn parenthesized<T>(&mut self, inner: fn(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let result = inner(self)?;
        self.expect(")").map(|()| result)
    }

    /// A loop's test, which may declare a variable.
    fn condition(&mut self) -> Result<Statement<'t>> {
        if !self.starts_declaration() {
            return self.expression().map(Statement::Expression);
        }
        let ty = self.full_type()?;
        Ok(Statement::Declaration(Box::new(Declaration::Variables(self.variables(ty)?))))
    }

    fn simple_statement(&mut self) -> Result<Statement<'t>> {
        if self.starts_declaration() {
            return Ok(Statement::Declaration(Box::new(self.declaration()?)));
        }
        let statement =
            if self.text(0) == ";" { Statement::Plain } else { Statement::Expression(self.expression()?) };
        self.expect(";").map(|()| statement)
    }

    fn starts_declaration(&self) -> bool {
        match self.kind(0) {
            Some(Kind::Qualifier) => true,
            Some(Kind::Keyword) => matches!(self.text(0), "struct" | "precision"),
            Some(Kind::Type) => {
                self.text(self.past_brackets(1 + usize::from(self.text(0) == "unsigned"))) != "("
            }
            _ => self.is_name(0) && self.is_name(self.past_brackets(1)),
        }
    }

    /// How far ahead the first token after any array brackets at `ahead` is.
    fn past_brackets(&self, mut ahead: usize) -> usize {
        let mut open = 0_usize;
        loop {
            match self.text(ahead) {
                "[" => open += 1,
                "]" if open > 0 => open -= 1,
                text if open == 0 || text.is_empty() => return ahead,
                _ => {}
            }
            ahead += 1;
        }
    }
}
