//! The names that nothing has, which are given out lowest first.
//!
//! Old games index arrays of their own by name, and so count on a deleted name coming back, as it does on Mesa.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Runs of free names, each as its first under its last. No two touch, and 0 is in none.
pub(crate) struct FreeNames(BTreeMap<u32, u32>);

impl Default for FreeNames {
    fn default() -> Self {
        Self([(u32::MAX, 1)].into())
    }
}

impl FreeNames {
    /// Takes the lowest `count` consecutive names, at least one, and returns the first.
    pub fn take(&mut self, count: u32) -> Option<u32> {
        let extra = count.checked_sub(1)?;
        let (&last, first) = self.0.iter_mut().find(|(last, first)| **last - **first >= extra)?;
        let taken = *first;
        if taken + extra == last {
            self.0.remove(&last);
        } else {
            *first += count;
        }
        Some(taken)
    }

    /// Takes a name that the program has chosen, if it is free.
    pub fn claim(&mut self, name: u32) {
        let run = self.0.range(name..).next().filter(|(_, first)| **first <= name);
        let Some((&last, &first)) = run else { return };
        if name == last {
            self.0.remove(&last);
        } else {
            self.0.insert(last, name + 1);
        }
        if first < name {
            self.0.insert(name - 1, first);
        }
    }

    /// Gives back a name that was taken.
    pub fn release(&mut self, name: u32) {
        let Some(previous) = name.checked_sub(1) else { return };
        let first = self.0.remove(&previous).unwrap_or(name);
        match self.0.range_mut(name..).next().filter(|(_, next)| **next - 1 == name) {
            Some((_, next)) => *next = first,
            None => _ = self.0.insert(name, first),
        }
    }
}

/// Keeps a name taken for as long as its object lives.
#[derive(Default)]
pub(crate) struct Lease(Option<(u32, Rc<RefCell<FreeNames>>)>);

impl Lease {
    /// The lowest free name, and its lease.
    pub fn take(free: &Rc<RefCell<FreeNames>>) -> Option<(u32, Self)> {
        let name = free.borrow_mut().take(1)?;
        Some((name, Self(Some((name, free.clone())))))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((name, free)) = &self.0 {
            free.borrow_mut().release(*name);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_takes_the_first_gap_that_is_wide_enough() {
        let mut free = FreeNames::default();
        assert_eq!(free.take(9), Some(1));
        [2, 4, 6, 5].into_iter().for_each(|name| free.release(name));
        assert_eq!([4, 3, 1, 1].map(|count| free.take(count)), [10, 4, 2, 14].map(Some));
    }

    #[test]
    fn names_that_all_come_back_make_one_run_again() {
        let mut free = FreeNames::default();
        let names = [u32::MAX, 1, 7, 8, 3];
        names.into_iter().for_each(|name| free.claim(name));
        assert_eq!(free.take(u32::MAX - 8), None);
        names.into_iter().for_each(|name| free.release(name));
        assert_eq!(free.0, FreeNames::default().0);
    }
}
