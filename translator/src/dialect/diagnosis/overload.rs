//! The argument types of a call that fits no overload.
//!
//! Only glslang knows every type, and it names one when an operator cannot take it. So each argument in turn is
//! added to `true`, in the call's place.

use super::{Fault, Trials, opening, outermost, tokens_at};
use crate::dialect::token::Token;
use crate::dialect::types::{Base, Shape, Type};

const COMPLAINTS: [&str; 2] = ["no matching overloaded function found", "ambiguous "];

/// The text of `fault` with the call's types, if it is about an overload and they can be found.
pub(super) fn with_arguments<'s>(
    tokens: &[Token<'s>],
    fault: &Fault,
    trials: &mut Trials<'_, 's>,
) -> Option<String> {
    let complaint = &fault.text[COMPLAINTS.iter().find_map(|complaint| fault.text.find(complaint))?..];
    let close = Some(fault.at).filter(|&at| tokens[at].is(")"))?;
    let name = opening(tokens, close)?.checked_sub(1)?;
    let place = tokens[close].place;
    let (mut rest, mut types) = (&tokens[name + 2..close], Vec::new());
    while !rest.is_empty() {
        let (argument, after) = rest.split_at(outermost(rest, &[","]).unwrap_or(rest.len()));
        let probe =
            tokens_at("( true + (", place).chain(argument.iter().cloned()).chain(tokens_at(") )", place));
        let mut trial = tokens.to_vec();
        trial.splice(name..=close, probe);
        types.push(glsl_type(trials.fault(&trial)?.text.split_once("right operand of type '")?.1)?);
        rest = after.get(1..).unwrap_or_default();
    }
    let name = &tokens[name].text;
    Some(format!("'{name}' : {complaint} for {name}({})", types.join(", ")))
}

/// GLSL's name for a type that glslang describes as `temp 2-element array of 3-component vector of float'`.
fn glsl_type(description: &str) -> Option<String> {
    let (mut brackets, mut columns, mut rows) = (String::new(), 1, 1);
    for word in description.split([' ', '\'']) {
        let sizes =
            word.split_once('X').and_then(|(columns, rows)| columns.parse().ok().zip(rows.parse().ok()));
        if let Some(length) = word.strip_suffix("-element") {
            brackets += &format!("[{length}]");
        } else if let Some(count) = word.strip_suffix("-component") {
            rows = count.parse().ok()?;
        } else if let Some(sizes) = sizes {
            (columns, rows) = sizes;
        } else if word.starts_with("structure{") {
            return Some(format!("struct{brackets}"));
        } else if word.contains("sampler") || word.contains("image") || word == "atomic_uint" {
            return Some(format!("{word}{brackets}"));
        } else if let Base::Numeric(shape) = Type::from_keyword(word).base {
            return Some(Shape { columns, rows, ..shape }.name() + &brackets);
        }
    }
    None
}
