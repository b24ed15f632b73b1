//! A name space of GL objects.

mod free;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use verglas_abi::Out;

pub(crate) use self::free::{FreeNames, Lease};
use crate::Result;
use crate::error::non_negative;

/// An object lives as long as it has a name or something holds it, as GL's rules for deletion ask.
pub(crate) type Object<T> = Rc<RefCell<T>>;

pub(crate) fn new_object<T>(value: T) -> Object<T> {
    Rc::new(RefCell::new(value))
}

/// Whether two bindings hold the same object, or both none.
#[inline]
pub(crate) fn is_same<T>(a: &Option<Object<T>>, b: &Option<Object<T>>) -> bool {
    a.as_ref().map(Rc::as_ptr) == b.as_ref().map(Rc::as_ptr)
}

/// Empties `binding` if it holds `object`.
pub(crate) fn unbind<T>(binding: &mut Option<Object<T>>, object: &Object<T>) {
    binding.take_if(|bound| Rc::ptr_eq(bound, object));
}

/// Names below this index a vector. Old programs choose names of their own, which can be anything.
const DENSE: u32 = 1 << 16;

enum Slot<T> {
    Free,
    /// Generated, and not yet bound.
    Reserved,
    Live(Object<T>),
}

/// Maps names to objects. Name 0 is never handed out.
pub(crate) struct Names<T> {
    dense: Vec<Slot<T>>,
    sparse: FxHashMap<u32, Slot<T>>,
    free: FreeNames,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { dense: Vec::new(), sparse: FxHashMap::default(), free: FreeNames::default() }
    }
}

impl<T> Names<T> {
    #[inline]
    fn slot(&self, name: u32) -> Option<&Slot<T>> {
        if name < DENSE { self.dense.get(name as usize) } else { self.sparse_slot(name) }
    }

    #[cold]
    fn sparse_slot(&self, name: u32) -> Option<&Slot<T>> {
        self.sparse.get(&name)
    }

    fn replace(&mut self, name: u32, slot: Slot<T>) -> Option<Slot<T>> {
        if name >= DENSE {
            return if let Slot::Free = slot {
                self.sparse.remove(&name)
            } else {
                self.sparse.insert(name, slot)
            };
        }
        if self.dense.len() <= name as usize {
            self.dense.resize_with(name as usize + 1, || Slot::Free);
        }
        Some(std::mem::replace(&mut self.dense[name as usize], slot))
    }

    #[inline]
    pub fn get(&self, name: u32) -> Option<&Object<T>> {
        match self.slot(name)? {
            Slot::Live(object) => Some(object),
            Slot::Free | Slot::Reserved => None,
        }
    }

    /// Whether `name` was generated or has an object.
    pub fn is_taken(&self, name: u32) -> bool {
        !matches!(self.slot(name), None | Some(Slot::Free))
    }

    /// Reserves the lowest `count` consecutive names. Returns the first, or 0 if there are not so many.
    pub fn reserve_range(&mut self, count: u32) -> u32 {
        let Some(first) = self.free.take(count) else { return 0 };
        for name in first..=first + (count - 1) {
            self.replace(name, Slot::Reserved);
        }
        first
    }

    /// Reserves one name.
    pub fn reserve(&mut self) -> u32 {
        self.reserve_range(1)
    }

    /// The whole of a `glGen*` command.
    pub fn generate(&mut self, count: i32, out: Out<u32>) -> Result<()> {
        let count: usize = non_negative("n", count)?;
        out.write_all((0..count).map(|_| self.reserve()));
        Ok(())
    }

    /// The whole of a `glCreate*` command: `make` gets each new name.
    pub fn create(&mut self, count: i32, out: Out<u32>, mut make: impl FnMut(u32) -> T) -> Result<()> {
        for index in 0..non_negative("n", count)? {
            let name = self.reserve();
            self.insert(name, make(name));
            out.set_at(index, name);
        }
        Ok(())
    }

    /// Gives `name` a new object.
    pub fn insert(&mut self, name: u32, value: T) -> Object<T> {
        let object = new_object(value);
        self.free.claim(name);
        self.replace(name, Slot::Live(object.clone()));
        object
    }

    /// The object that binding `name` gives, made on first use. `None` if `must_be_generated` and it is not.
    #[inline]
    pub fn get_or_insert(
        &mut self,
        name: u32,
        must_be_generated: bool,
        make: impl FnOnce() -> T,
    ) -> Option<Object<T>> {
        match self.get(name) {
            Some(object) => Some(object.clone()),
            None => self.first_use(name, must_be_generated, make),
        }
    }

    #[cold]
    fn first_use(
        &mut self,
        name: u32,
        must_be_generated: bool,
        make: impl FnOnce() -> T,
    ) -> Option<Object<T>> {
        (!must_be_generated || self.is_taken(name)).then(|| self.insert(name, make()))
    }

    /// Frees `name`, and returns its object if it had one.
    pub fn remove(&mut self, name: u32) -> Option<Object<T>> {
        self.is_taken(name).then(|| self.free.release(name))?;
        match self.replace(name, Slot::Free) {
            Some(Slot::Live(object)) => Some(object),
            _ => None,
        }
    }

    /// Every name that is taken, in no order.
    pub fn taken(&self) -> impl Iterator<Item = u32> {
        (0..self.dense.len() as u32).filter(|&name| self.is_taken(name)).chain(self.sparse.keys().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generated_names_avoid_those_that_the_program_chose() {
        let mut names = Names::default();
        names.insert(2, "chosen");
        assert_eq!(names.reserve_range(2), 3);
        assert!(names.is_taken(4) && names.get(4).is_none());
    }

    #[test]
    fn a_huge_name_is_stored_and_freed() {
        let mut names = Names::default();
        names.insert(u32::MAX, "far");
        assert_eq!(names.remove(u32::MAX).map(|object| *object.borrow()), Some("far"));
        assert_eq!(names.taken().count(), 0);
    }
}
