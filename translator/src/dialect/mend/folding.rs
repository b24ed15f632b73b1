//! Built-in calls that glslang cannot fold, written out as arithmetic that it can. The templates repeat
//! their arguments `$0`, `$1` and so on, so they serve only in constant expressions.

use super::calls;
use crate::dialect::types::{Scalar, Shape};

/// The template for a call whose first argument has this shape.
pub(crate) fn template(name: &str, shape: Option<Shape>) -> Option<String> {
    let fixed = match name {
        "fma" => "$0 * $1 + $2",
        "packUnorm4x8" => return Some(pack("clamp($0, 0.0, 1.0) * 255.0")),
        "packSnorm4x8" => return Some(pack("clamp($0, -1.0, 1.0) * 127.0")),
        "unpackUnorm4x8" => "vec4(uvec4($0) >> uvec4(0, 8, 16, 24) & 255u) / 255.0",
        "unpackSnorm4x8" => "max(vec4(ivec4($0) << ivec4(24, 16, 8, 0) >> 24) / 127.0, -1.0)",
        _ => return calls::trinary(name).map(String::from).or_else(|| shaped_template(name, shape?)),
    };
    Some(fixed.into())
}

fn pack(scaled: &str) -> String {
    let byte = |index: usize| format!("(uint(int(roundEven({scaled})[{index}])) & 255u) << {}", 8 * index);
    (0..4).map(byte).collect::<Vec<_>>().join(" | ")
}

fn shaped_template(name: &str, shape: Shape) -> Option<String> {
    let all: Vec<u8> = (0..shape.rows).collect();
    let square = shape.is_matrix() && shape.columns == shape.rows;
    match name {
        "ldexp" => Some(format!("$0 * {}(exp2({}($1)))", shape.name(), float_like(shape).name())),
        "transpose" if shape.is_matrix() => {
            Some(matrix(transposed(shape), |column, row| format!("$0[{row}][{column}]")))
        }
        "determinant" if square => Some(determinant(&all, &all)),
        "inverse" if square => {
            let cofactor = |column, row| {
                let sign = if (column + row) % 2 == 0 { "" } else { "-" };
                format!("{sign}{}", determinant(&without(&all, row), &without(&all, column)))
            };
            Some(format!("{} / {}", matrix(shape, cofactor), determinant(&all, &all)))
        }
        _ => bit_template(name, shape),
    }
}

fn bit_template(name: &str, shape: Shape) -> Option<String> {
    let [own, signed, unsigned] =
        [shape.scalar, Scalar::Int, Scalar::Uint].map(|scalar| Shape { scalar, ..shape }.name());
    let bits = format!("{unsigned}($0)");
    let sum = |term: &dyn Fn(u32) -> String| {
        (0..32).map(|bit| format!("({})", term(bit))).collect::<Vec<_>>().join(" + ")
    };
    Some(match name {
        "bitCount" => format!("{signed}({})", sum(&|bit| format!("{bits} >> {bit} & 1u"))),
        "bitfieldReverse" => {
            format!("{own}({})", sum(&|bit| format!("({bits} >> {bit} & 1u) << {}", 31 - bit)))
        }
        "findLSB" => {
            format!("{signed}({}) - 1", sum(&|bit| format!("min(({bits} & 0u - {bits}) >> {bit}, 1u)")))
        }
        "findMSB" => {
            let magnitude =
                if shape.scalar == Scalar::Int { format!("{unsigned}($0 ^ $0 >> 31)") } else { bits };
            format!("{signed}({}) - 1", sum(&|bit| format!("min({magnitude} >> {bit}, 1u)")))
        }
        "bitfieldExtract" => format!("$2 == 0 ? {own}(0) : $0 << 32 - $1 - $2 >> 32 - $2"),
        "bitfieldInsert" => {
            let mask = "($3 == 32 ? ~0u : (1u << $3) - 1u << $2)";
            format!("{own}({bits} & ~{mask} | {unsigned}($1) << $2 & {mask})")
        }
        _ => return None,
    })
}

fn float_like(shape: Shape) -> Shape {
    Shape { scalar: Scalar::Float, ..shape }
}

pub(crate) fn transposed(shape: Shape) -> Shape {
    Shape { columns: shape.rows, rows: shape.columns, ..shape }
}

fn matrix(shape: Shape, element: impl Fn(u8, u8) -> String) -> String {
    let positions = (0..shape.columns).flat_map(|column| (0..shape.rows).map(move |row| (column, row)));
    let elements: Vec<_> = positions.map(|(column, row)| element(column, row)).collect();
    format!("{}({})", shape.name(), elements.join(", "))
}

/// The determinant of some columns and rows of `$0`, expanded along the first column.
fn determinant(columns: &[u8], rows: &[u8]) -> String {
    if let &[a, b, c] = columns {
        // The triple product repeats the matrix three times, where the expansion would fifteen.
        let swizzle: String = rows.iter().map(|&row| char::from(b"xyzw"[usize::from(row)])).collect();
        return format!("dot(cross($0[{a}].{swizzle}, $0[{b}].{swizzle}), $0[{c}].{swizzle})");
    }
    let term = |(index, &row): (usize, &u8)| {
        let element = format!("{}$0[{}][{row}]", if index % 2 == 0 { " + " } else { " - " }, columns[0]);
        if rows.len() == 1 {
            element
        } else {
            format!("{element} * {}", determinant(&columns[1..], &without(rows, row)))
        }
    };
    format!("({})", rows.iter().enumerate().map(term).collect::<String>())
}

fn without(indices: &[u8], left_out: u8) -> Vec<u8> {
    indices.iter().copied().filter(|&index| index != left_out).collect()
}

/// The most bytes that [`fill`] can give.
pub(crate) fn filled_length(template: &str, arguments: &[String]) -> usize {
    let longest = arguments.iter().map(String::len).max().unwrap_or(0);
    template.len() + template.matches('$').count() * longest
}

/// The template with its arguments put in, or `None` if there are too few or too many.
pub(crate) fn fill(template: &str, arguments: &[String]) -> Option<String> {
    let mentions = |index: usize| template.contains(&format!("${index}"));
    if mentions(arguments.len()) || !(0..arguments.len()).all(mentions) {
        return None;
    }
    let put = |text: String, (index, argument)| text.replace(&format!("${index}"), &format!("({argument})"));
    Some(format!("({})", arguments.iter().enumerate().fold(template.into(), put)))
}
