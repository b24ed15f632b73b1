//! EGL's two kinds of attribute list, of `EGLint` and of `EGLAttrib`.

use crate::boundary::Attributes;
use verglas_tokens::egl;

/// An element of either kind of list.
pub trait Word: Copy + PartialEq + TryFrom<i32> {
    fn from_int(value: i32) -> Self;
    /// None of our attributes is a pointer, so nothing is lost.
    fn to_int(self) -> i32;
}

impl Word for i32 {
    fn from_int(value: i32) -> Self {
        value
    }

    fn to_int(self) -> i32 {
        self
    }
}

impl Word for isize {
    fn from_int(value: i32) -> Self {
        value as isize
    }

    fn to_int(self) -> i32 {
        self as i32
    }
}

/// The names and values of a list.
pub fn pairs<T: Word>(list: Attributes<T>) -> impl Iterator<Item = (i32, i32)> {
    list.pairs(T::from_int(egl::NONE)).map(|(name, value)| (name.to_int(), value.to_int()))
}
