//! Source and destination operands, as GLSL expressions.

use super::Target;
use super::binding::Extent;
use super::glsl;
use super::parser::{Parser, Symbol};
use super::scanner::Result;

/// The greatest offset from an address register. The specification asks for 64; games use more.
const MOST_OFFSET: u32 = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    Scalar,
    Vector,
}

impl Parser<'_> {
    /// The components that `letters` select, if they all come from one of the target's alphabets.
    fn components(&self, letters: &str) -> Option<Vec<usize>> {
        let alphabets: &[&str] = if self.target == Target::Fragment { &["xyzw", "rgba"] } else { &["xyzw"] };
        alphabets.iter().find_map(|alphabet| letters.chars().map(|letter| alphabet.find(letter)).collect())
    }

    /// Reads a destination, and gives its variable and its write mask.
    pub(super) fn destination(&mut self) -> Result<(String, String)> {
        let symbol =
            if self.scanner.eat_word("result") { Symbol::Output(self.output()?) } else { self.symbol()? };
        let register = match symbol {
            Symbol::Temporary(index) => self.usage.write_temporary(index),
            Symbol::Output(output) => {
                self.usage.outputs.insert(output);
                glsl::output_register(output)
            }
            _ => return Err(self.scanner.error("only temporaries and results can be written")),
        };
        if !self.scanner.eat(".") {
            return Ok((register, String::new()));
        }
        let letters = self.scanner.word()?;
        match self.components(letters) {
            Some(components) if components.is_sorted_by(|a, b| a < b) => {
                Ok((register, format!(".{letters}")))
            }
            _ => Err(self.scanner.error(format!("'{letters}' is not a write mask"))),
        }
    }

    /// Reads a source with its sign and swizzle. The expression is always a `vec4`.
    pub(super) fn source(&mut self, width: Width) -> Result<String> {
        let sign = if self.scanner.sign() { "-" } else { "" };
        let register = self.source_register()?;
        if width == Width::Vector && !self.scanner.at(".") {
            return Ok(format!("{sign}{register}"));
        }
        let letters = self.scanner.member()?;
        match (self.components(letters).map(|components| components.len()), width) {
            (Some(1), _) => Ok(format!("{sign}{register}.{}", letters.repeat(4))),
            (Some(4), Width::Vector) => Ok(format!("{sign}{register}.{letters}")),
            _ => Err(self.scanner.error(format!("'{letters}' is not a swizzle here"))),
        }
    }

    pub(super) fn source_register(&mut self) -> Result<String> {
        let mut ahead = self.scanner;
        let literal = ahead.at_number() || ahead.at("{");
        let symbol = if literal || ahead.eat_word("state") || ahead.eat_word("program") {
            Symbol::Parameter(self.values(Extent::Single)?.remove(0))
        } else if self.scanner.eat_word(self.target.word()) {
            Symbol::Attribute(self.attribute()?)
        } else {
            self.symbol()?
        };
        match symbol {
            Symbol::Temporary(index) => Ok(self.usage.read_temporary(index)),
            Symbol::Attribute(attribute) => {
                self.usage.attributes.insert(attribute.clone());
                Ok(attribute.expression)
            }
            Symbol::Parameter(value) => Ok(self.usage.read_value(&value)),
            Symbol::Array(array) => self.element(array),
            Symbol::Output(_) | Symbol::Address(_) => Err(self.scanner.error("this register cannot be read")),
        }
    }

    fn element(&mut self, array: usize) -> Result<String> {
        self.scanner.expect("[")?;
        let expression = if self.scanner.at_number() {
            let index = self.scanner.integer(self.arrays[array].len() as u32)?;
            self.usage.read_value(&self.arrays[array][index as usize])
        } else {
            let mut index = self.address_register()?;
            if let Some(sign) = ["+", "-"].into_iter().find(|sign| self.scanner.eat(sign)) {
                index = format!("{index} {sign} {}", self.scanner.integer(MOST_OFFSET)?);
            }
            let element = self.usage.read_relative(array, &self.arrays[array], &index);
            element.ok_or_else(|| self.scanner.error("indexed arrays bind the same state twice"))?
        };
        self.scanner.expect("]")?;
        Ok(expression)
    }

    /// Reads `name.x`.
    pub(super) fn address_register(&mut self) -> Result<String> {
        match (self.symbol()?, self.scanner.optional_member(&["x"])) {
            (Symbol::Address(index), Some(_)) => Ok(format!("address{index}")),
            _ => Err(self.scanner.error("expected the x component of an address register")),
        }
    }

    /// Reads the four selectors of `SWZ`, each after a comma, as an expression of `a`.
    pub(super) fn extended_swizzle(&mut self) -> Result<String> {
        let (mut letters, mut parts) = (String::new(), Vec::new());
        for _ in 0..4 {
            self.scanner.expect(",")?;
            let sign = if self.scanner.sign() { "-" } else { "" };
            parts.push(match self.scanner.word()? {
                digit @ ("0" | "1") => format!("{sign}{digit}.0"),
                letter => {
                    letters.push_str(letter);
                    if letter.len() != 1 || self.components(&letters).is_none() {
                        return Err(self.scanner.error(format!("'{letter}' is not a selector here")));
                    }
                    format!("{sign}a.{letter}")
                }
            });
        }
        Ok(format!("vec4({})", parts.join(", ")))
    }
}
