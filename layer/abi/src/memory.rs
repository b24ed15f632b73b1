//! Pointers into the application's memory.
//!
//! How much a GL pointer covers often depends on GL state, so it cannot become a slice at the entry point.
//! These types carry it to the handler that knows. Each has a C pointer's layout.
//!
//! # The contract
//! Whoever makes one of these pointers promises that it is null, or covers all that is then read or written
//! through it, for as long as it is kept. The application makes that promise when it calls an entry point: a
//! handler asks for no more than the specification says, and keeps no pointer past the call but those that the
//! specification has GL keep (client arrays, the selection and feedback buffers). Rust code makes it by calling
//! an `unsafe` function. Safe code can make only a null pointer, which is refused:
//!
//! ```
//! assert!(verglas_abi::Address::NULL.advanced(8).bytes(4).is_err());
//! ```
//! ```compile_fail,E0133
//! let _ = verglas_abi::Address::from_offset(8).bytes(4);
//! ```
//! ```compile_fail,E0133
//! let _ = verglas_abi::In::lend(&[1_u8], |values| values.at(1));
//! ```
//! ```compile_fail,E0133
//! verglas_abi::Out::lend(&mut [1_u8], |values| values.set_at(1, 0));
//! ```
//!
//! What goes the other way, to the application, is an [`Opaque`], which cannot be followed at all.

use std::borrow::Cow;
use std::ffi::{CStr, c_void};
use std::{fmt, ptr, slice};

/// A null pointer where data is needed, or a size that no memory can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadPointer;

fn check<T>(pointer: *const T, count: usize) -> Result<(), BadPointer> {
    let bytes = count.checked_mul(size_of::<T>()).filter(|&bytes| isize::try_from(bytes).is_ok());
    let end = bytes.and_then(|bytes| pointer.addr().checked_add(bytes));
    if pointer.is_null() || end.is_none() { Err(BadPointer) } else { Ok(()) }
}

/// `const T *`
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct In<T>(*const T);

impl<T: Copy> In<T> {
    pub const NULL: Self = Self(ptr::null());

    /// Runs `user` with a pointer to `values`.
    ///
    /// # Safety
    /// `user` must not keep the pointer, nor reach past the end of `values`.
    pub unsafe fn lend<R>(values: &[T], user: impl FnOnce(Self) -> R) -> R {
        user(Self(values.as_ptr()))
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The first `count` elements: borrowed, unless the pointer is misaligned.
    #[inline]
    pub fn read(&self, count: usize) -> Result<Cow<'_, [T]>, BadPointer> {
        if count == 0 {
            return Ok(Cow::Borrowed(&[]));
        }
        check(self.0, count)?;
        if self.0.is_aligned() {
            // SAFETY: not null, aligned, and covering `count` elements by the contract.
            Ok(Cow::Borrowed(unsafe { slice::from_raw_parts(self.0, count) }))
        } else {
            (0..count).map(|index| self.at(index)).collect()
        }
    }

    #[inline]
    pub fn at(self, index: usize) -> Result<T, BadPointer> {
        check(self.0, index.saturating_add(1))?;
        // SAFETY: not null, and covering the element by the contract.
        Ok(unsafe { self.0.add(index).read_unaligned() })
    }

    /// The first `N` elements.
    #[inline]
    pub fn array<const N: usize>(self) -> Result<[T; N], BadPointer> {
        In(self.0.cast::<[T; N]>()).at(0)
    }

    /// Copies `count` elements for a display list; none if it is negative, which the handler will refuse.
    pub fn keep(self, count: i64) -> Result<Kept<T>, BadPointer> {
        let count = usize::try_from(count).unwrap_or(0);
        Ok(Kept(if self.is_null() { None } else { Some(self.read(count)?.into()) }))
    }
}

impl In<u8> {
    /// The bytes before the terminating NUL.
    pub fn c_str(&self) -> Result<&[u8], BadPointer> {
        check(self.0, 1)?;
        // SAFETY: not null, and terminated by the contract.
        Ok(unsafe { CStr::from_ptr(self.0.cast()) }.to_bytes())
    }

    /// A string of `length` bytes, or a terminated one if `length` is negative.
    pub fn string(&self, length: i32) -> Result<Cow<'_, [u8]>, BadPointer> {
        usize::try_from(length).map_or_else(|_| self.c_str().map(Cow::Borrowed), |length| self.read(length))
    }
}

impl<T> Default for In<T> {
    fn default() -> Self {
        Self(ptr::null())
    }
}

/// A display list's copy of what a pointer pointed at.
pub struct Kept<T>(Option<Box<[T]>>);

impl<T: Copy> Kept<T> {
    /// Runs `user` with a pointer that stands for the original one.
    ///
    /// # Safety
    /// `user` must not keep the pointer, nor reach past the end of the copy.
    pub unsafe fn lend<R, P: From<In<T>>>(&self, user: impl FnOnce(P) -> R) -> R {
        user(self.0.as_ref().map_or(In::NULL, |values| In(values.as_ptr())).into())
    }
}

/// `T *`. Writing through a null one does nothing, as GL's optional results require.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T: Copy> Out<T> {
    pub const NULL: Self = Self(ptr::null_mut());

    /// Runs `user` with a pointer to `values`.
    ///
    /// # Safety
    /// `user` must not keep the pointer, nor reach past the end of `values`.
    pub unsafe fn lend<R>(values: &mut [T], user: impl FnOnce(Self) -> R) -> R {
        user(Self(values.as_mut_ptr()))
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn set(self, value: T) {
        self.set_at(0, value);
    }

    pub fn set_at(self, index: usize, value: T) {
        if check(self.0, index.saturating_add(1)).is_ok() {
            // SAFETY: not null, and covering the element by the contract.
            unsafe { self.0.add(index).write_unaligned(value) };
        }
    }

    pub fn write(self, values: &[T]) {
        self.write_all(values.iter().copied());
    }

    pub fn write_all(self, values: impl IntoIterator<Item = T>) {
        values.into_iter().enumerate().for_each(|(index, value)| self.set_at(index, value));
    }
}

impl Out<u8> {
    /// Writes as much of `text` as fits in `capacity` bytes with a terminator, and returns its length
    /// without the terminator.
    pub fn write_string(self, capacity: usize, text: &[u8]) -> usize {
        let Some(room) = capacity.checked_sub(1).filter(|_| !self.is_null()) else { return 0 };
        let length = text.len().min(room);
        self.write(&text[..length]);
        self.set_at(length, 0);
        length
    }
}

/// `const void *`: client memory, an offset into a bound buffer, or an opaque handle.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Address(*const c_void);

impl Address {
    pub const NULL: Self = Self(ptr::null());

    /// An offset or a handle in a pointer's guise.
    ///
    /// # Safety
    /// Nothing may be read through the result, unless the number is an address that meets the contract.
    pub unsafe fn from_offset(offset: usize) -> Self {
        Self(ptr::with_exposed_provenance(offset))
    }

    /// Runs `user` with the address of `bytes`.
    ///
    /// # Safety
    /// `user` must not keep the pointer, nor reach past the end of `bytes`.
    pub unsafe fn lend<R>(bytes: &[u8], user: impl FnOnce(Self) -> R) -> R {
        user(Self(bytes.as_ptr().cast()))
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The address as a number.
    pub fn offset(self) -> usize {
        self.0.expose_provenance()
    }

    pub fn as_ptr(self) -> *const c_void {
        self.0
    }

    /// A later place in client memory. Null stays null.
    #[must_use]
    pub fn advanced(self, bytes: usize) -> Self {
        if self.is_null() { self } else { Self(self.0.wrapping_byte_add(bytes)) }
    }

    /// The first `length` bytes of client memory.
    #[inline]
    pub fn bytes(&self, length: usize) -> Result<&[u8], BadPointer> {
        if length == 0 {
            return Ok(&[]);
        }
        check(self.0.cast::<u8>(), length)?;
        // SAFETY: not null, and covering `length` bytes by the contract.
        Ok(unsafe { slice::from_raw_parts(self.0.cast(), length) })
    }

    /// As [`In::keep`], in bytes.
    pub fn keep(self, length: i64) -> Result<Kept<u8>, BadPointer> {
        In::from(self).keep(length)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// `void *`: client memory to write, or an offset into a bound buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct AddressMut(*mut c_void);

impl AddressMut {
    /// A pointer for the application to use, such as that of a mapped buffer.
    ///
    /// # Safety
    /// It must cover all that is written through the result.
    pub unsafe fn from_ptr(pointer: *mut u8) -> Self {
        Self(pointer.cast())
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The address as a number.
    pub fn offset(self) -> usize {
        self.0.expose_provenance()
    }

    /// The first `length` bytes of client memory.
    pub fn bytes(&mut self, length: usize) -> Result<&mut [u8], BadPointer> {
        if length == 0 {
            return Ok(&mut []);
        }
        check(self.0.cast::<u8>(), length)?;
        // SAFETY: not null; by the contract it covers `length` bytes that are ours until the call returns.
        Ok(unsafe { slice::from_raw_parts_mut(self.0.cast(), length) })
    }
}

/// A pointer or a handle for the application: a string, a mapping or a sync object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Opaque(*const c_void);

impl Opaque {
    pub fn new<T>(pointer: *const T) -> Self {
        Self(pointer.cast())
    }

    pub fn handle(number: usize) -> Self {
        Self(ptr::without_provenance(number))
    }

    pub fn as_ptr(self) -> *const c_void {
        self.0
    }
}

impl From<&'static CStr> for Opaque {
    fn from(text: &'static CStr) -> Self {
        Self::new(text.as_ptr())
    }
}

impl Out<Address> {
    pub fn set_opaque(self, pointer: Opaque) {
        self.set(Address(pointer.0));
    }
}

// SAFETY: the contract is about the call that brought the pointer, and not about the thread that follows it.
unsafe impl Send for Address {}
// SAFETY: as above.
unsafe impl Send for AddressMut {}

impl<T> From<In<T>> for Address {
    fn from(pointer: In<T>) -> Self {
        Self(pointer.0.cast())
    }
}

impl<T> From<Address> for In<T> {
    fn from(address: Address) -> Self {
        Self(address.0.cast())
    }
}

impl<T> From<Out<T>> for AddressMut {
    fn from(pointer: Out<T>) -> Self {
        Self(pointer.0.cast())
    }
}

impl<T> From<AddressMut> for Out<T> {
    fn from(address: AddressMut) -> Self {
        Self(address.0.cast())
    }
}

impl From<AddressMut> for Address {
    fn from(address: AddressMut) -> Self {
        Self(address.0.cast_const())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misaligned_pointer_reads_the_same_values() {
        let words = [0x0100_u32, 0x0200, 0];
        let read = |address: Address| In::<u32>::from(address.advanced(1)).read(2).unwrap().into_owned();
        // SAFETY: it reads nine of the twelve bytes.
        assert_eq!(unsafe { Address::lend(bytemuck::cast_slice(&words), read) }, [1, 2]);
    }

    #[test]
    fn a_null_pointer_is_refused_unless_nothing_is_read() {
        assert_eq!(In::<f32>::NULL.read(1), Err(BadPointer));
        assert_eq!(In::<f32>::NULL.read(0).unwrap().len(), 0);
    }

    #[test]
    fn a_string_is_cut_and_terminated() {
        let mut buffer = [b'x'; 5];
        // SAFETY: it writes four of the five bytes.
        assert_eq!(unsafe { Out::lend(&mut buffer, |out| out.write_string(4, b"colour")) }, 3);
        assert_eq!(&buffer, b"col\0x");
    }
}
