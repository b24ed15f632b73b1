//! The GL scalars whose meaning their C type does not show.

use bytemuck::{Pod, Zeroable};

/// `GLboolean`: any value but zero is true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Boolean(u8);

impl From<bool> for Boolean {
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl From<Boolean> for bool {
    fn from(value: Boolean) -> Self {
        value.0 != 0
    }
}

/// `GLfixed`: a signed number with 16 bits after the point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Fixed(pub i32);

impl Fixed {
    const ONE: f64 = 65536.0;

    /// The nearest fixed-point number.
    pub fn from_f64(value: f64) -> Self {
        Self((value * Self::ONE).round() as i32)
    }
}

impl From<Fixed> for f64 {
    fn from(value: Fixed) -> Self {
        f64::from(value.0) / Fixed::ONE
    }
}

impl From<Fixed> for f32 {
    fn from(value: Fixed) -> Self {
        f64::from(value) as f32
    }
}
