//! Giving vertex attributes their locations.

use std::cmp::Reverse;

use verglas_reflect::ir::spirv::StorageClass;
use verglas_reflect::{Declaration, location_count};

use super::{LinkOptions, Unit, require};
use crate::Log;
use crate::lower::interface::Leaf;

/// A set of attribute or draw buffer locations.
#[derive(Clone, Copy, Default)]
pub(super) struct Taken(u128);

impl Taken {
    fn run(first: u32, count: u32) -> u128 {
        1u128.checked_shl(count).map_or(u128::MAX, |end| end - 1).checked_shl(first).unwrap_or(0)
    }

    pub fn overlaps(self, first: u32, count: u32) -> bool {
        self.0 & Self::run(first, count) != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn take(&mut self, first: u32, count: u32) {
        self.0 |= Self::run(first, count);
    }

    /// Takes the lowest `count` free locations in a row, all below `limit`.
    pub fn take_free(&mut self, count: u32, limit: u32) -> Option<u32> {
        let first = (0..=limit.checked_sub(count)?).find(|&first| !self.overlaps(first, count))?;
        self.take(first, count);
        Some(first)
    }
}

/// What the application bound to `name`, or to its first element.
pub(super) fn bound<'a, T>(
    bindings: &'a std::collections::BTreeMap<String, T>,
    variable: &Declaration,
) -> Option<&'a T> {
    let subscripts = 0..=variable.ty.dimensions().len();
    subscripts
        .into_iter()
        .find_map(|depth| bindings.get(&format!("{}{}", variable.name, "[0]".repeat(depth))))
}

pub(super) fn assign(unit: &mut Unit, options: &LinkOptions) -> Result<(), Log> {
    let limit = options.limits.vertex_attribs;
    let forbids_aliases = unit.version().is_some_and(|version| version.es && version.number >= 300);
    let is_generic =
        |input: &&Declaration| !input.is_built_in() && (unit.takes_location(input) || forbids_aliases);
    let mut taken = Taken::default();
    let (mut assigned, mut unplaced) = (Vec::new(), Vec::new());
    for input in unit.inputs().filter(is_generic) {
        let (name, count) = (&input.name, location_count(&input.ty, true));
        let Some(location) =
            input.qualifiers.location.or(bound(&options.bindings.attributes, input).copied())
        else {
            unplaced.extend(unit.takes_location(input).then_some((input, count)));
            continue;
        };
        require!(at unit, input; location.saturating_add(count) <= limit,
            "attribute `{name}` at location {location} does not fit in the {limit} locations");
        require!(at unit, input; !forbids_aliases || !taken.overlaps(location, count),
            "attribute `{name}` shares location {location} with another");
        taken.take(location, count);
        assigned.push((input.id, location));
    }
    // Generic attribute 0 is `gl_Vertex` by another name.
    if unit.inputs().any(|input| input.name == "gl_Vertex" && input.is_active()) {
        taken.take(0, 1);
    }
    unplaced.sort_by_key(|&(_, count)| Reverse(count));
    for (input, count) in unplaced {
        let text = || format!("there is no room for attribute `{}` in the {limit} locations", input.name);
        assigned.push((input.id, taken.take_free(count, limit).ok_or_else(|| unit.error_at(input, text()))?));
    }
    let second_halves = unit.inputs().flat_map(Leaf::used).filter(|leaf| leaf.words() > 4).count() as u32;
    require!(
        taken.0.count_ones() + second_halves <= limit,
        "the attributes take more than {limit} locations, counting dvec3 and dvec4 twice"
    );

    for input in unit.declarations.iter_mut().filter(|found| found.class == StorageClass::Input) {
        input.qualifiers.location =
            assigned.iter().find(|(id, _)| *id == input.id).map(|&(_, location)| location);
    }
    Ok(())
}
