//! The types of operations, and the values of the scalar constants that size arrays and fill layouts.
//! An `f64` holds every 32-bit integer exactly, and a `float` is rounded after each step.

use super::expression::Value;
use crate::dialect::token;
use crate::dialect::types::{Scalar, Shape, Type};

pub(super) fn literal(text: &str) -> Value<'static> {
    let hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let suffix = |suffix: &str| text.to_ascii_lowercase().ends_with(suffix);
    let (scalar, number) = if text == "true" || text == "false" {
        (Scalar::Bool, Some(f64::from(text == "true")))
    } else if !hexadecimal && text.contains(['.', 'e', 'E', 'f', 'F']) {
        let scalar = if suffix("lf") { Scalar::Double } else { Scalar::Float };
        (scalar, text.trim_end_matches(['l', 'L', 'f', 'F']).parse().ok())
    } else {
        let suffixes = [("ul", Scalar::Uint64), ("l", Scalar::Int64), ("u", Scalar::Uint)];
        let scalar =
            suffixes.iter().find(|(letters, _)| suffix(letters)).map_or(Scalar::Int, |found| found.1);
        (scalar, token::integer_value(text).map(|value| value as f64))
    };
    Value::of(scalar.into(), true, number)
}

/// A number as a value of `scalar` holds it.
pub(super) fn convert(number: f64, scalar: Scalar) -> Option<f64> {
    match scalar {
        Scalar::Bool => Some(f64::from(number != 0.0)),
        Scalar::Int => Some(f64::from(number as i64 as i32)),
        Scalar::Uint => Some(f64::from(number as i64 as u32)),
        Scalar::Float => Some(f64::from(number as f32)),
        Scalar::Double => Some(number),
        Scalar::Int64 | Scalar::Uint64 => None,
    }
}

/// A literal for a value, if every version has one for it.
pub(super) fn spelling(value: &Value) -> Option<String> {
    let number = value.number.filter(|number| number.is_finite())?;
    match value.ty.shape()?.scalar {
        Scalar::Bool => Some((number != 0.0).to_string()),
        Scalar::Int if number > f64::from(i32::MIN) => Some(number.to_string()),
        Scalar::Uint => Some(format!("{number}u")),
        Scalar::Float => Some(format!("{number:?}")),
        _ => None,
    }
}

/// A call of a built-in function, if its arguments are known values of type `float`.
pub(super) fn function(name: &str, arguments: &[Value]) -> Option<Value<'static>> {
    let known = |argument: &Value| argument.number.filter(|_| argument.is_float());
    let number = match (name, &arguments.iter().map(known).collect::<Option<Vec<_>>>()?[..]) {
        ("degrees", &[x]) => x.to_degrees(),
        ("radians", &[x]) => x.to_radians(),
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("tan", &[x]) => x.tan(),
        ("asin", &[x]) => x.asin(),
        ("acos", &[x]) => x.acos(),
        ("atan", &[x]) => x.atan(),
        ("exp", &[x]) => x.exp(),
        ("exp2", &[x]) => x.exp2(),
        ("log", &[x]) => x.ln(),
        ("log2", &[x]) => x.log2(),
        ("pow", &[x, y]) => x.powf(y),
        ("sqrt", &[x]) => x.sqrt(),
        ("inversesqrt", &[x]) => x.sqrt().recip(),
        ("abs", &[x]) => x.abs(),
        ("floor", &[x]) => x.floor(),
        ("ceil", &[x]) => x.ceil(),
        ("trunc", &[x]) => x.trunc(),
        ("fract", &[x]) => x - x.floor(),
        ("min", &[x, y]) => x.min(y),
        ("max", &[x, y]) => x.max(y),
        _ => return None,
    };
    number.is_finite().then(|| Value::of(Scalar::Float.into(), true, Some(number)))
}

pub(super) fn unary<'t>(operator: &str, operand: Value<'t>) -> Value<'t> {
    let number = operand.number.map(|number| match operator {
        "-" => -number,
        "~" => -number - 1.0,
        "!" => f64::from(number == 0.0),
        _ => number,
    });
    Value::of(operand.ty, operand.constant && !matches!(operator, "++" | "--"), number)
}

/// Any binary operator but assignment and the comma.
pub(super) fn binary<'t>(operator: &str, left: &Value, right: &Value) -> Value<'t> {
    let shape = left.ty.shape().zip(right.ty.shape()).map(|(left, right)| match operator {
        "<<" | ">>" => left,
        _ => arithmetic_shape(operator, left, right),
    });
    let number = shape.and_then(|Shape { scalar, .. }| {
        evaluate(operator, convert(left.number?, scalar)?, convert(right.number?, scalar)?, scalar)
    });
    let ty = match operator {
        "==" | "!=" | "<" | ">" | "<=" | ">=" | "&&" | "||" | "^^" => Scalar::Bool.into(),
        _ => shape.map(Type::from).unwrap_or_default(),
    };
    Value::of(ty, left.constant && right.constant, number)
}

fn arithmetic_shape(operator: &str, left: Shape, right: Shape) -> Shape {
    let scalar = left.scalar.max(right.scalar);
    match (left.is_matrix(), right.is_matrix()) {
        _ if left.is_scalar() => Shape { scalar, ..right },
        (false, true) if operator == "*" => Shape { scalar, columns: 1, rows: right.columns },
        (true, _) if operator == "*" && !right.is_scalar() => {
            Shape { scalar, columns: right.columns, ..left }
        }
        _ => Shape { scalar, ..left },
    }
}

fn evaluate(operator: &str, left: f64, right: f64, scalar: Scalar) -> Option<f64> {
    let (a, b) = (left as i64, right as i64);
    let integer = match operator {
        "+" => return Some(left + right),
        "-" => return Some(left - right),
        "*" if scalar >= Scalar::Float => return Some(left * right),
        "/" if scalar >= Scalar::Float => return Some(left / right),
        "*" => a.wrapping_mul(b) as i32 as i64,
        "/" => a.checked_div(b)?,
        "%" => a.checked_rem(b)?,
        "<<" => a.wrapping_shl(b as u32) as i32 as i64,
        ">>" => a.wrapping_shr(b as u32),
        "&" | "&&" => a & b,
        "|" | "||" => a | b,
        "^" | "^^" => a ^ b,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        _ => (left >= right).into(),
    };
    Some(integer as f64)
}
