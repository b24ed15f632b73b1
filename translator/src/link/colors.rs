//! Giving fragment outputs their draw buffers.

use std::cmp::Reverse;

use verglas_reflect::location_count;

use super::attributes::{Taken, bound};
use super::{LinkOptions, OutputBinding, Unit, require};
use crate::Log;
use crate::declared::Storage;

pub(super) fn assign(unit: &mut Unit, options: &LinkOptions) -> Result<(), Log> {
    let limits = [options.limits.draw_buffers, options.limits.dual_source_draw_buffers];
    // For each blend source index, the locations at which each component is in use.
    let mut taken = [[Taken::default(); 4]; 2];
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
        let index = qualifiers.index.or_else(|| unit.global(Storage::Out, output)?.index).unwrap_or(0);
        let declared = qualifiers.location.map(|location| OutputBinding { location, index });
        let Some(binding) = declared.or(bound(&options.bindings.outputs, output).copied()) else {
            unplaced.push((output, count));
            continue;
        };
        let (location, index) = (binding.location, binding.index.min(1) as usize);
        require!(at unit, output; location.saturating_add(count) <= limits[index],
            "output `{name}` at location {location}, index {index}, does not fit in the {} draw buffers",
            limits[index]);
        let rows =
            output.ty.innermost().numeric().filter(|_| declared.is_some()).map_or(4, |ty| ty.rows.into());
        let components = taken[index].iter_mut().skip(qualifiers.component.unwrap_or(0) as usize).take(rows);
        for component in components.filter(|_| output.is_active()) {
            require!(at unit, output; !component.overlaps(location, count),
                "output `{name}` shares location {location} with another");
            component.take(location, count);
        }
        assigned.push((output.id, binding));
    }
    unplaced.sort_by_key(|&(output, count)| (!unit.takes_location(output), Reverse(count)));
    let mut taken = taken[0].into_iter().fold(Taken::default(), Taken::union);
    for (output, count) in unplaced {
        let location = taken.take_free(count, limits[0]);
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
