//! Expressions, by precedence climbing.

use super::parser::{Parser, Result};
use super::{Expression, Operation};
use crate::dialect::bounds;
use crate::dialect::token::Kind;

/// How tightly a binary operator binds.
fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "^^" => 2,
        "&&" => 3,
        "|" => 4,
        "^" => 5,
        "&" => 6,
        "==" | "!=" => 7,
        "<" | ">" | "<=" | ">=" => 8,
        "<<" | ">>" => 9,
        "+" | "-" => 10,
        "*" | "/" | "%" => 11,
        _ => return None,
    })
}

pub(crate) fn is_assignment(operator: &str) -> bool {
    operator.ends_with('=') && precedence(operator).is_none()
}

impl<'t> Parser<'t> {
    fn node(&self, start: usize, kind: Operation<'t>) -> Result<Expression<'t>> {
        let deepest = |children: &[Expression]| children.iter().map(|child| child.depth).max().unwrap_or(0);
        let depth = 1 + match &kind {
            Operation::Name(_) | Operation::Literal(_) => 0,
            Operation::Group(inner) | Operation::Unary(_, inner) | Operation::Field(inner, _) => inner.depth,
            Operation::Binary(_, operands) => deepest(&operands[..]),
            Operation::Conditional(operands) => deepest(&operands[..]),
            Operation::Index(base, index) => base.depth.max(index.as_ref().map_or(0, |index| index.depth)),
            Operation::Call(callee, arguments) => callee.depth.max(deepest(arguments)),
            Operation::List(elements) => deepest(elements),
        };
        bounds::EXPRESSION_DEPTH.check(depth, self.place())?;
        Ok(Expression { kind, span: start..self.at, depth })
    }

    pub(super) fn expression(&mut self) -> Result<Expression<'t>> {
        let mut left = self.assignment()?;
        while self.text(0) == "," {
            let (start, operator, right) = (left.span.start, self.take(), self.assignment()?);
            left = self.node(start, Operation::Binary(operator, Box::new([left, right])))?;
        }
        Ok(left)
    }

    pub(super) fn initializer(&mut self) -> Result<Expression<'t>> {
        let start = self.at;
        if !self.eat("{") {
            return self.assignment();
        }
        let mut elements = vec![self.nested(Self::initializer)?];
        while self.eat(",") && self.text(0) != "}" {
            elements.push(self.nested(Self::initializer)?);
        }
        self.expect("}")?;
        self.node(start, Operation::List(elements))
    }

    pub(super) fn assignment(&mut self) -> Result<Expression<'t>> {
        let (start, left) = (self.at, self.binary(0)?);
        if self.eat("?") {
            let chosen = self.nested(Self::expression)?;
            self.expect(":")?;
            let other = self.nested(Self::assignment)?;
            self.node(start, Operation::Conditional(Box::new([left, chosen, other])))
        } else if is_assignment(self.text(0)) {
            let (operator, right) = (self.take(), self.nested(Self::assignment)?);
            self.node(start, Operation::Binary(operator, Box::new([left, right])))
        } else {
            Ok(left)
        }
    }

    fn binary(&mut self, looser: u8) -> Result<Expression<'t>> {
        let (start, mut left) = (self.at, self.unary()?);
        while let Some(level) = precedence(self.text(0)).filter(|&level| level > looser) {
            let (operator, right) = (self.take(), self.binary(level)?);
            left = self.node(start, Operation::Binary(operator, Box::new([left, right])))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expression<'t>> {
        let start = self.at;
        if matches!(self.text(0), "+" | "-" | "!" | "~" | "++" | "--") {
            let (operator, operand) = (self.take(), self.nested(Self::unary)?);
            return self.node(start, Operation::Unary(operator, Box::new(operand)));
        }
        let mut base = self.primary()?;
        loop {
            let kind = match self.text(0) {
                "++" | "--" => Operation::Unary(self.take(), Box::new(base)),
                "[" => Operation::Index(Box::new(base), self.dimension(Self::expression)?.size.map(Box::new)),
                _ if self.eat(".") => Operation::Field(Box::new(base), self.name()?),
                _ if self.eat("(") => Operation::Call(Box::new(base), self.arguments()?),
                _ => return Ok(base),
            };
            base = self.node(start, kind)?;
        }
    }

    fn arguments(&mut self) -> Result<Vec<Expression<'t>>> {
        let none = self.text(0) == ")" || (self.text(1) == ")" && self.eat("void"));
        let arguments =
            if none { Vec::new() } else { self.separated(|parser| parser.nested(Self::assignment))? };
        self.expect(")")?;
        Ok(arguments)
    }

    fn primary(&mut self) -> Result<Expression<'t>> {
        let start = self.at;
        let kind = match (self.kind(0), self.text(0)) {
            (Some(Kind::Number), _) | (_, "true" | "false") => Operation::Literal(self.take()),
            (Some(Kind::Word | Kind::BuiltIn | Kind::Type), _) => Operation::Name(self.type_name()?),
            _ if self.eat("(") => {
                let inner = self.nested(Self::expression)?;
                self.expect(")")?;
                Operation::Group(Box::new(inner))
            }
            _ => return Err(self.expected("an expression")),
        };
        self.node(start, kind)
    }
}
