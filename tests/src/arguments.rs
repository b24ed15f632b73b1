//! What a test may pass for GL's pointers and signed integers.
//!
//! A pointer is a reference to a value, an array, a slice or a vector; a C string; a raw pointer; an
//! [`Offset`]; or [`NULL`]. As in C, it is up to the test that the memory is large enough.

use std::ffi::{CStr, CString, c_void};

/// An offset into a bound buffer, where GL takes a pointer.
#[derive(Clone, Copy)]
pub struct Offset(pub usize);

/// The null pointer.
pub const NULL: Offset = Offset(0);

/// `GLint`, `GLsizei` or `GLintptr`, for which enums and lengths need no cast.
pub trait Integer {
    fn widen(self) -> i64;
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Integer for $type {
            fn widen(self) -> i64 {
                self as i64
            }
        }
    )*};
}
integers!(i32, u32, i64, isize, usize);

/// `const void *`
pub trait AnyInput {
    fn address(self) -> *const c_void;
}

/// `void *`
pub trait AnyOutput {
    fn address(self) -> *const c_void;
}

/// `const T *`
pub trait Input<T>: AnyInput {}

/// `T *`
pub trait Output<T>: AnyOutput {}

macro_rules! pointers {
    (
        $any:ident, $typed:ident:
        $([$($generics:tt)*] $type:ty as $element:ty, |$this:ident| $pointer:expr;)*
    ) => {$(
        impl<$($generics)*> $any for $type {
            fn address(self) -> *const c_void {
                let $this = self;
                $pointer as *const c_void
            }
        }

        impl<$($generics)*> $typed<$element> for $type {}
    )*};
}

/// What a reference may point at directly.
pub trait Scalar {}

macro_rules! scalars {
    ($($type:ty),*) => {$(impl Scalar for $type {})*};
}
scalars!(i8, u8, i16, u16, i32, u32, i64, u64, isize, usize, f32, f64);
impl<T> Scalar for *const T {}
impl<T> Scalar for *mut T {}

pointers! { AnyInput, Input:
    [T: Scalar] &T as T, |value| std::ptr::from_ref(value);
    [T] &[T] as T, |values| values.as_ptr();
    [T, const N: usize] &[T; N] as T, |values| values.as_ptr();
    [T] &Vec<T> as T, |values| values.as_ptr();
    [T] *const T as T, |pointer| pointer;
    [] &CStr as u8, |text| text.as_ptr();
    [] &CString as u8, |text| text.as_ptr();
}

pointers! { AnyOutput, Output:
    [T: Scalar] &mut T as T, |value| std::ptr::from_mut(value);
    [T] &mut [T] as T, |values| values.as_mut_ptr();
    [T, const N: usize] &mut [T; N] as T, |values| values.as_mut_ptr();
    [T] &mut Vec<T> as T, |values| values.as_mut_ptr();
    [T] *mut T as T, |pointer| pointer;
}

impl AnyInput for Offset {
    fn address(self) -> *const c_void {
        std::ptr::without_provenance(self.0)
    }
}

impl AnyOutput for Offset {
    fn address(self) -> *const c_void {
        AnyInput::address(self)
    }
}

impl<T> Input<T> for Offset {}
impl<T> Output<T> for Offset {}
