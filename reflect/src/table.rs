//! A list of resources with GL's rules for finding one by name.

use std::ops::Deref;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A table entry that has a name.
pub trait Named {
    /// The name as GL lists it: an array's ends in `[0]`. Empty in a SPIR-V module without names.
    fn name(&self) -> &str;

    /// The number of elements, if the entry stands for a whole array.
    fn array_size(&self) -> Option<u32> {
        None
    }
}

/// The resources of one program interface. It dereferences to a slice, whose indices are GL's.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<T> {
    entries: Vec<T>,
    by_name: FxHashMap<Box<str>, u32>,
}

impl<T: Named> Table<T> {
    /// Adds an entry and returns its index.
    pub fn push(&mut self, entry: T) -> u32 {
        let index = self.entries.len() as u32;
        let name = entry.name();
        if !name.is_empty() {
            self.by_name.entry(name.into()).or_insert(index);
        }
        if let Some(array) = name.strip_suffix("[0]") {
            self.by_name.entry(array.into()).or_insert(index);
        }
        self.entries.push(entry);
        index
    }

    /// The index of the entry called `name`, or `name[0]`.
    pub fn index_of(&self, name: &str) -> Option<u32> {
        self.by_name.get(name).copied()
    }

    /// The entry called `name`, or `name[0]`.
    pub fn find(&self, name: &str) -> Option<&T> {
        self.entries.get(self.index_of(name)? as usize)
    }

    /// The entry and the element of it that `name` means: `a`, `a[0]` or `a[3]`.
    pub fn element(&self, name: &str) -> Option<(&T, u32)> {
        if let Some(entry) = self.find(name) {
            return Some((entry, 0));
        }
        let (array, element) = split_subscript(name)?;
        let entry = self.find(array).filter(|entry| entry.name().len() > array.len())?;
        (element < entry.array_size()?).then_some((entry, element))
    }
}

/// Splits `a[3]` into `a` and 3. GL allows no sign, space or leading zero in the subscript.
pub fn split_subscript(name: &str) -> Option<(&str, u32)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    let plain = digits.bytes().all(|c| c.is_ascii_digit()) && (digits == "0" || !digits.starts_with('0'));
    Some((array, digits.parse().ok().filter(|_| plain)?))
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), by_name: FxHashMap::default() }
    }
}

impl<T> Deref for Table<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.entries
    }
}

impl<T: Named> FromIterator<T> for Table<T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut table = Self::default();
        for entry in entries {
            table.push(entry);
        }
        table
    }
}

impl<T: Serialize> Serialize for Table<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.entries.serialize(serializer)
    }
}

impl<'de, T: Named + Deserialize<'de>> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from_iter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Named for (&str, Option<u32>) {
        fn name(&self) -> &str {
            self.0
        }

        fn array_size(&self) -> Option<u32> {
            self.1
        }
    }

    fn element(name: &str) -> Option<(&'static str, u32)> {
        let table = Table::from_iter([("a[0]", Some(4)), ("b", None), ("c[1][0]", Some(2))]);
        table.element(name).map(|(entry, element)| (entry.0, element))
    }

    #[test]
    fn an_array_is_found_with_or_without_a_subscript() {
        assert_eq!(element("a"), Some(("a[0]", 0)));
        assert_eq!(element("a[0]"), Some(("a[0]", 0)));
        assert_eq!(element("a[3]"), Some(("a[0]", 3)));
        assert_eq!(element("c[1]"), Some(("c[1][0]", 0)));
        assert_eq!(element("c[1][1]"), Some(("c[1][0]", 1)));
    }

    #[test]
    fn malformed_and_distant_subscripts_find_nothing() {
        for name in ["a[4]", "a[01]", "a[+1]", "a[ 1]", "a[]", "a[0][1]", "b[0]", "c", "a[99999999999]"] {
            assert_eq!(element(name), None, "{name}");
        }
    }
}
