//! The answer to a query, and GL's rules for returning it as another type.

use smallvec::SmallVec;
use verglas_abi::{Boolean, Fixed, Out};

/// One value of an answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Int(i64),
    /// An enum, which a fixed-point query does not scale.
    Token(u32),
    /// A bit mask, which a narrower query truncates where it would clamp a number.
    Bits(u32),
    Float(f64),
    /// A colour, depth or normal, which an integer query scales to its whole range.
    Normalized(f64),
}

/// What a `glGet*` command returns. `bool`, numbers, arrays of them and GL enums convert with `into`.
#[derive(Clone, Debug, PartialEq)]
pub struct Value(SmallVec<[Scalar; 4]>);

impl Value {
    pub(crate) fn token(value: u32) -> Self {
        Self::tokens([value])
    }

    pub(crate) fn tokens(values: impl IntoIterator<Item = u32>) -> Self {
        Self(values.into_iter().map(Scalar::Token).collect())
    }

    pub(crate) fn bits(value: u32) -> Self {
        Self([Scalar::Bits(value)].into_iter().collect())
    }

    pub(crate) fn normalized(values: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        Self(values.into_iter().map(|value| Scalar::Normalized(value.into())).collect())
    }

    /// Writes every value, converted.
    pub(crate) fn write<T: Queried>(&self, out: Out<T>) {
        out.write_all(self.0.iter().copied().map(T::from_scalar));
    }
}

/// A type in which a query returns its answer.
pub trait Queried: Copy {
    fn from_scalar(scalar: Scalar) -> Self;
}

impl Queried for f64 {
    fn from_scalar(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Int(value) => value as f64,
            Scalar::Token(value) | Scalar::Bits(value) => value.into(),
            Scalar::Float(value) | Scalar::Normalized(value) => value,
        }
    }
}

impl Queried for f32 {
    fn from_scalar(scalar: Scalar) -> Self {
        f64::from_scalar(scalar) as f32
    }
}

impl Queried for Boolean {
    fn from_scalar(scalar: Scalar) -> Self {
        (f64::from_scalar(scalar) != 0.0).into()
    }
}

impl Queried for Fixed {
    fn from_scalar(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Token(value) => Self(value as i32),
            _ => Self::from_f64(f64::from_scalar(scalar)),
        }
    }
}

macro_rules! queried_integers {
    ($($integer:ty),*) => {$(
        impl Queried for $integer {
            fn from_scalar(scalar: Scalar) -> Self {
                match scalar {
                    Scalar::Int(value) => i128::from(value).clamp(Self::MIN.into(), Self::MAX.into()) as Self,
                    Scalar::Token(value) | Scalar::Bits(value) => value as Self,
                    Scalar::Float(value) => value.round() as Self,
                    Scalar::Normalized(value) => (value.clamp(-1.0, 1.0) * f64::from(i32::MAX)).round() as Self,
                }
            }
        }
    )*};
}

queried_integers!(i32, u32, i64, u64);

macro_rules! conversions {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                [value].into()
            }
        }

        impl<const N: usize> From<[$source; N]> for Value {
            fn from(values: [$source; N]) -> Self {
                values.into_iter().collect()
            }
        }

        impl FromIterator<$source> for Value {
            fn from_iter<I: IntoIterator<Item = $source>>(values: I) -> Self {
                Self(values.into_iter().map(|value| Scalar::$variant(value as _)).collect())
            }
        }
    )*};
}

conversions!(Int: bool, u8, u16, i32, u32, i64, u64, usize);
conversions!(Float: f32, f64);

#[cfg(test)]
mod tests {
    use super::*;

    #[expect(unsafe_code)]
    fn as_ints(value: &Value) -> [i32; 2] {
        let mut ints = [7; 2];
        // SAFETY: no value in these tests has more than two components.
        unsafe { Out::lend(&mut ints, |out| value.write(out)) };
        ints
    }

    #[test]
    fn an_integer_query_rounds_scales_clamps_or_truncates() {
        assert_eq!(as_ints(&1.6_f32.into()), [2, 7]);
        assert_eq!(as_ints(&Value::normalized([1.0, -1.0])), [i32::MAX, -i32::MAX]);
        assert_eq!(as_ints(&u32::MAX.into()), [i32::MAX, 7]);
        assert_eq!(as_ints(&Value::bits(u32::MAX)), [-1, 7]);
    }
}
