//! Giving fragment outputs their draw buffers.

use std::cmp::Reverse;

use verglas_reflect::location_count;

use super::attributes::{Taken, bound};
use super::{LinkOptions, OutputBinding, Unit, require};
use crate::Log;

pub(super) fn assign(unit: &mut Unit, options: &LinkOptions) -> Result<(), Log> {
    let limits = [options.limits.draw_buffers, options.limits.dual_source_draw_buffers];
    // For each blend source index: every location in use, and those that are used whole.
    let (mut taken, mut whole) = ([Taken::default(); 2], [Taken::default(); 2]);
    let (mut assigned, mut unplaced) = (Vec::new(), Vec::new());
    for output in unit.outputs().filter(|output| output.qualifiers.built_in.is_none()) {
        let (name, count, qualifiers) = (&output.name, location_count(&output.ty, false), output.qualifiers);
        if output.is_built_in() {
            assigned.push((
                output.id,
                OutputBinding { location: 0, index: name.starts_with("gl_Secondary").into() },
            ));
            continue;
        }
        let declared = qualifiers
            .location
            .map(|location| OutputBinding { location, index: qualifiers.index.unwrap_or(0) });
        let Some(binding) = declared.or(bound(&options.bindings.outputs, output).copied()) else {
            unplaced.push((output, count));
            continue;
        };
        let (location, index) = (binding.location, binding.index.min(1) as usize);
        require!(at unit, output; location.saturating_add(count) <= limits[index],
            "output `{name}` at location {location}, index {index}, does not fit in the {} draw buffers",
            limits[index]);
        // The front end has checked the components of the outputs that declare their locations.
        let rivals = if declared.is_some() { whole[index] } else { taken[index] };
        require!(at unit, output; !output.is_active() || !rivals.overlaps(location, count),
            "output `{name}` shares location {location} with another");
        if output.is_active() {
            taken[index].take(location, count);
            whole[index].take(location, if declared.is_some() { 0 } else { count });
        }
        assigned.push((output.id, binding));
    }
    unplaced.sort_by_key(|&(output, count)| (!output.is_active(), Reverse(count)));
    for (output, count) in unplaced {
        let location = taken[0].take_free(count, limits[0]);
        require!(at unit, output; location.is_some() || !output.is_active(),
            "there is no room for output `{}` in the {} draw buffers", output.name, limits[0]);
        assigned.extend(location.map(|location| (output.id, OutputBinding { location, index: 0 })));
    }
    for output in &mut unit.declarations {
        if let Some((_, binding)) = assigned.iter().find(|(id, _)| *id == output.id) {
            (output.qualifiers.location, output.qualifiers.index) =
                (Some(binding.location), Some(binding.index));
        }
    }
    Ok(())
}
