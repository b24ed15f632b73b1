//! GLSL types, as far as the dialect needs them. glslang is the type checker: a type here may be
//! unknown, and an unknown type breaks no rule.

use std::rc::Rc;

use crate::declared::Global;

/// In the order of implicit conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scalar {
    Bool,
    Int,
    Uint,
    Int64,
    Uint64,
    Float,
    Double,
}

/// Each scalar type, with its name and the prefix of its vectors and matrices.
const SCALARS: [(Scalar, &str, &str); 7] = [
    (Scalar::Bool, "bool", "b"),
    (Scalar::Int, "int", "i"),
    (Scalar::Uint, "uint", "u"),
    (Scalar::Int64, "int64_t", "i64"),
    (Scalar::Uint64, "uint64_t", "u64"),
    (Scalar::Float, "float", ""),
    (Scalar::Double, "double", "d"),
];

/// A scalar, a vector (one column) or a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub scalar: Scalar,
    pub columns: u8,
    pub rows: u8,
}

impl Shape {
    pub(crate) fn is_scalar(self) -> bool {
        self.rows == 1
    }

    pub(crate) fn is_matrix(self) -> bool {
        self.columns > 1
    }

    pub(crate) fn name(self) -> String {
        let (_, name, prefix) = SCALARS[self.scalar as usize];
        match (self.columns, self.rows) {
            (1, 1) => name.into(),
            (1, rows) => format!("{prefix}vec{rows}"),
            (columns, rows) if columns == rows => format!("{prefix}mat{rows}"),
            (columns, rows) => format!("{prefix}mat{columns}x{rows}"),
        }
    }

    fn from_name(name: &str) -> Option<Self> {
        SCALARS.iter().find_map(|&(scalar, alone, prefix)| {
            let (columns, rows) = match name.strip_prefix(prefix).map(str::as_bytes) {
                _ if name == alone => (b'1', b'1'),
                Some(&[b'v', b'e', b'c', rows]) => (b'1', rows),
                Some(&[b'm', b'a', b't', size]) => (size, size),
                Some(&[b'm', b'a', b't', columns, b'x', rows]) => (columns, rows),
                _ => return None,
            };
            Some(Self { scalar, columns: columns - b'0', rows: rows - b'0' })
        })
    }
}

/// A struct or a block.
#[derive(Debug)]
pub(crate) struct Record<'t> {
    pub members: Vec<Member<'t>>,
    /// Kept, because walking nested structs can take exponential time.
    totals: Totals,
}

#[derive(Debug)]
pub(crate) struct Member<'t> {
    pub name: &'t str,
    pub ty: Type<'t>,
    /// Its qualifiers. `members` is left empty.
    pub declared: Global,
}

/// What a type holds, all the way down.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    pub components: usize,
    /// An array counts once.
    pub members: usize,
    pub depth: usize,
    pub has_opaque: bool,
    pub has_double: bool,
    pub has_integer: bool,
    pub has_unknown_length: bool,
}

impl<'t> Record<'t> {
    pub(crate) fn new(members: Vec<Member<'t>>) -> Self {
        let add = |sum: Totals, member: Totals| Totals {
            components: sum.components.saturating_add(member.components),
            members: sum.members.saturating_add(member.members),
            depth: sum.depth.max(member.depth + 1),
            has_opaque: sum.has_opaque || member.has_opaque,
            has_double: sum.has_double || member.has_double,
            has_unknown_length: sum.has_unknown_length || member.has_unknown_length,
            has_integer: sum.has_integer || member.has_integer,
        };
        let own = Totals { members: 1, ..Totals::default() };
        Self { totals: members.iter().map(|member| member.ty.totals()).fold(own, add), members }
    }
}

impl PartialEq for Record<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Base<'t> {
    #[default]
    Unknown,
    Void,
    Numeric(Shape),
    /// A sampler, an image or an atomic counter.
    Opaque(&'t str),
    Record(Rc<Record<'t>>),
    Subroutine(&'t str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Known(u32),
    Unsized,
    /// Given by a constant expression that the dialect cannot work out. The bounds take it to be this.
    Unknown(u32),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Type<'t> {
    pub base: Base<'t>,
    /// Outermost first.
    pub lengths: Vec<Length>,
}

impl<'t> From<Base<'t>> for Type<'t> {
    fn from(base: Base<'t>) -> Self {
        Self { base, lengths: Vec::new() }
    }
}

impl From<Shape> for Type<'_> {
    fn from(shape: Shape) -> Self {
        Base::Numeric(shape).into()
    }
}

impl From<Scalar> for Type<'_> {
    fn from(scalar: Scalar) -> Self {
        Shape { scalar, columns: 1, rows: 1 }.into()
    }
}

impl<'t> Type<'t> {
    /// The type that a type keyword names.
    pub(crate) fn from_keyword(keyword: &'t str) -> Self {
        match keyword {
            "void" => Base::Void.into(),
            "unsigned" => Scalar::Uint.into(),
            _ => Shape::from_name(keyword).map_or(Base::Opaque(keyword), Base::Numeric).into(),
        }
    }

    pub(crate) fn is_array(&self) -> bool {
        !self.lengths.is_empty()
    }

    /// The shape of a scalar, vector or matrix.
    pub(crate) fn shape(&self) -> Option<Shape> {
        match self.base {
            Base::Numeric(shape) if !self.is_array() => Some(shape),
            _ => None,
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        self.base != Base::Unknown && self.lengths.iter().all(|length| matches!(length, Length::Known(_)))
    }

    /// Whether the two are surely different types.
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        self.is_known() && other.is_known() && self != other
    }

    /// This type with `length` as its outermost size, if that was left out.
    pub(crate) fn sized_by(mut self, length: usize) -> Self {
        if let Some(outermost @ Length::Unsized) = self.lengths.first_mut() {
            *outermost = Length::Known(length as u32);
        }
        self
    }

    /// What indexing gives.
    pub(crate) fn element(&self) -> Self {
        match (self.lengths.split_first(), self.shape()) {
            (Some((_, inner)), _) => Self { base: self.base.clone(), lengths: inner.to_vec() },
            (_, Some(shape)) if shape.is_matrix() => Shape { columns: 1, ..shape }.into(),
            (_, Some(shape)) => shape.scalar.into(),
            _ => Self::default(),
        }
    }

    /// What selecting a member or swizzling gives.
    pub(crate) fn field(&self, name: &str) -> Self {
        match (&self.base, self.shape()) {
            (Base::Record(record), _) if !self.is_array() => {
                let member = record.members.iter().find(|member| member.name == name);
                member.map(|member| member.ty.clone()).unwrap_or_default()
            }
            (_, Some(shape)) if !shape.is_matrix() && name.len() <= 4 => {
                Shape { rows: name.len() as u8, ..shape }.into()
            }
            _ => Self::default(),
        }
    }

    /// An array without a size counts as one element.
    pub(crate) fn totals(&self) -> Totals {
        let leaf = Totals { components: 1, members: 1, ..Totals::default() };
        let mut totals = match &self.base {
            Base::Record(record) => record.totals,
            Base::Opaque(_) => Totals { has_opaque: true, ..leaf },
            Base::Numeric(shape) => Totals {
                components: usize::from(shape.columns * shape.rows),
                has_double: shape.scalar == Scalar::Double,
                has_integer: (Scalar::Int..=Scalar::Uint64).contains(&shape.scalar),
                ..leaf
            },
            Base::Unknown | Base::Void | Base::Subroutine(_) => leaf,
        };
        totals.depth += self.lengths.len();
        for length in &self.lengths {
            totals.has_unknown_length |= matches!(length, Length::Unknown(_));
            if let Length::Known(length) | Length::Unknown(length) = *length {
                totals.components = totals.components.saturating_mul(length as usize);
            }
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_is_read_from_its_name_and_gives_it_back() {
        for name in ["float", "uint64_t", "bvec3", "i64vec2", "mat3", "dmat2x4"] {
            assert_eq!(Type::from_keyword(name).shape().map(Shape::name).as_deref(), Some(name));
        }
        assert_eq!(Type::from_keyword("image2D").base, Base::Opaque("image2D"));
    }
}
