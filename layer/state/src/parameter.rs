//! The value argument of commands like `glTexParameter` and `glLight`, in whichever type it came.

use verglas_abi::{Fixed, In};

use crate::{Context, FromEnum, Number, Result};

/// One handler serves a command's `f`, `i`, `x` and vector forms by asking this for the type it needs.
#[derive(Clone, Copy, Debug)]
pub enum Parameter {
    Float(f64),
    Int(i32),
    Fixed(Fixed),
    Floats(In<f32>),
    Doubles(In<f64>),
    Ints(In<i32>),
    Uints(In<u32>),
    Fixeds(In<Fixed>),
}

impl Parameter {
    /// Element `index`, as one of the first three variants.
    fn element(self, index: usize) -> Result<Self> {
        Ok(match self {
            Self::Floats(values) => Self::Float(values.at(index)?.into()),
            Self::Doubles(values) => Self::Float(values.at(index)?),
            Self::Ints(values) => Self::Int(values.at(index)?),
            Self::Uints(values) => Self::Int(values.at(index)? as i32),
            Self::Fixeds(values) => Self::Fixed(values.at(index)?),
            _ if index > 0 => Self::Int(0),
            scalar => scalar,
        })
    }

    fn double_at(self, index: usize) -> Result<f64> {
        Ok(match self.element(index)? {
            Self::Float(value) => value,
            Self::Fixed(value) => value.into(),
            _ => self.int_at(index)?.into(),
        })
    }

    /// Enums and integers come through the fixed-point calls unscaled.
    fn int_at(self, index: usize) -> Result<i32> {
        Ok(match self.element(index)? {
            Self::Int(value) | Self::Fixed(Fixed(value)) => value,
            _ => self.double_at(index)?.round() as i32,
        })
    }

    fn elements<T: Copy + Default, const N: usize>(element: impl Fn(usize) -> Result<T>) -> Result<[T; N]> {
        let mut values = [T::default(); N];
        for (index, value) in values.iter_mut().enumerate() {
            *value = element(index)?;
        }
        Ok(values)
    }

    pub(crate) fn float(self) -> Result<f32> {
        Ok(self.double_at(0)? as f32)
    }

    pub(crate) fn int(self) -> Result<i32> {
        self.int_at(0)
    }

    pub(crate) fn boolean(self) -> Result<bool> {
        Ok(self.double_at(0)? != 0.0)
    }

    /// The value as an enum, or `GL_INVALID_ENUM`.
    pub(crate) fn token<T: FromEnum>(self, ctx: &Context) -> Result<T> {
        ctx.decode("param", self.int()? as u32)
    }

    /// Whether this came through a call that takes a single value.
    pub(crate) fn is_scalar(self) -> bool {
        matches!(self, Self::Float(_) | Self::Int(_) | Self::Fixed(_))
    }

    /// `N` plain values. Old programs set vectors through the scalar calls, so those are padded with zeros.
    pub(crate) fn floats<const N: usize>(self) -> Result<[f32; N]> {
        Self::elements(|index| Ok(self.double_at(index)? as f32))
    }

    /// As [`Self::floats`], for integers.
    pub(crate) fn ints<const N: usize>(self) -> Result<[i32; N]> {
        Self::elements(|index| self.int_at(index))
    }

    /// Four values, with integers normalized.
    pub(crate) fn color(self) -> Result<[f32; 4]> {
        match self {
            Self::Ints(values) => Ok(values.array()?.map(Number::normalized)),
            Self::Uints(values) => Ok(values.array()?.map(Number::normalized)),
            _ => self.floats(),
        }
    }
}

macro_rules! conversions {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Parameter {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions!(
    f32 => Float, f64 => Float, i32 => Int, Fixed => Fixed,
    In<f32> => Floats, In<f64> => Doubles, In<i32> => Ints, In<u32> => Uints, In<Fixed> => Fixeds
);
