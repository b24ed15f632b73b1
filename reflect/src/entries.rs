//! GL's rule for listing a variable: structs and outer arrays open up, and what is left is a value
//! of basic type or one array of them.

use crate::{DataType, Placement, Type};

/// One name that a variable contributes to a table.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Empty if the variable or a member on the way has no name.
    pub name: String,
    /// The element and member indices that lead to it.
    pub path: Vec<u32>,
    pub data_type: DataType,
    pub array_size: Option<u32>,
    pub placement: Placement,
}

impl Entry {
    /// Whether it lies in an element of the outermost array from `length` on.
    pub(crate) fn is_beyond(&self, length: Option<u32>) -> bool {
        self.path.first().zip(length).is_some_and(|(&element, length)| element >= length)
    }

    /// The number of elements: one if it is not an array.
    pub fn count(&self) -> u32 {
        self.array_size.unwrap_or(1)
    }
}

/// `name.member`, or nothing if either has no name.
pub fn member_name(name: &str, member: &str) -> String {
    if name.is_empty() || member.is_empty() { String::new() } else { format!("{name}.{member}") }
}

/// `name[index]`, or nothing if there is no name.
pub fn element_name(name: &str, index: u32) -> String {
    if name.is_empty() { String::new() } else { format!("{name}[{index}]") }
}

impl Type {
    /// The entries of a variable of this type, which is called `name` and lies at `placement`.
    pub fn entries(&self, name: &str, placement: Placement) -> Vec<Entry> {
        let mut entries = Vec::new();
        self.list(name.to_owned(), &mut Vec::new(), placement, &mut entries);
        entries
    }

    fn list(&self, name: String, path: &mut Vec<u32>, placement: Placement, entries: &mut Vec<Entry>) {
        let mut descend = |index, ty: &Self, name, placement, entries: &mut Vec<Entry>| {
            path.push(index);
            ty.list(name, path, placement, entries);
            path.pop();
        };
        let (name, data_type, array_size, array_stride) = match (self, self.element()) {
            (Self::Basic(data_type), _) => (name, *data_type, None, 0),
            (Self::Array { length, stride, .. }, Self::Basic(data_type)) => {
                (element_name(&name, 0), *data_type, Some(*length), *stride)
            }
            (Self::Array { length, stride, .. }, element) => {
                return (0..(*length).max(1)).for_each(|index| {
                    let offset = placement.offset.saturating_add(index.saturating_mul(*stride));
                    descend(
                        index,
                        element,
                        element_name(&name, index),
                        Placement { offset, ..placement },
                        entries,
                    );
                });
            }
            (Self::Struct(found), _) => {
                return (0..).zip(&found.members).for_each(|(index, member)| {
                    let placement = member.qualifiers.placement(placement.offset);
                    descend(index, &member.ty, member_name(&name, &member.name), placement, entries);
                });
            }
        };
        let is_matrix = data_type.numeric().is_some_and(|numeric| numeric.is_matrix());
        let placement = match is_matrix {
            true => Placement { array_stride, ..placement },
            false => Placement { offset: placement.offset, array_stride, ..Placement::default() },
        };
        entries.push(Entry { name, path: path.clone(), data_type, array_size, placement });
    }
}
