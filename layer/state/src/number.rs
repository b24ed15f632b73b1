//! GL's conversions from the numeric types of its commands.

use verglas_abi::Fixed;

/// A type in which a command takes coordinates or colours.
pub trait Number: Copy {
    /// The plain value.
    fn to_f64(self) -> f64;

    /// The value as a colour or a normal: an integer type's whole range maps to 0..1 or -1..1.
    #[inline]
    fn normalized(self) -> f32 {
        self.to_f32()
    }

    #[inline]
    fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Number for $integer {
            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }

            #[inline]
            fn normalized(self) -> f32 {
                ((self.to_f64() * (1.0 / Self::MAX as f64)) as f32).max(-1.0)
            }
        }
    )*};
}

integers!(i8, u8, i16, u16, i32, u32);

impl Number for f32 {
    #[inline]
    fn to_f64(self) -> f64 {
        self.into()
    }

    #[inline]
    fn to_f32(self) -> f32 {
        self
    }
}

impl Number for f64 {
    #[inline]
    fn to_f64(self) -> f64 {
        self
    }
}

impl Number for Fixed {
    #[inline]
    fn to_f64(self) -> f64 {
        self.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_an_integer_range_normalize_exactly() {
        assert_eq!([u8::MAX.normalized(), u32::MAX.normalized(), i16::MAX.normalized()], [1.0; 3]);
        assert_eq!([i8::MIN.normalized(), 0_i8.normalized()], [-1.0, 0.0]);
    }
}
