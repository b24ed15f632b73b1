//! Subroutines, which SPIR-V lacks. The front end makes each subroutine uniform a `uint` uniform
//! called `vgs_NAME`, and leaves two kinds of note:
//!
//! - `subroutine INDEX NAME TYPE...` for each function;
//! - `subroutine-uniform NAME TYPE` for each uniform.

use super::locations::Locations;
use super::{Home, Reflection, Source};
use crate::layout::Std140;
use crate::{Declaration, Entry, Error, Subroutine, SubroutineUniform};

const PREFIX: &str = "vgs_";

pub(super) fn is_uniform(declaration: &Declaration) -> bool {
    declaration.name.starts_with(PREFIX)
}

struct Function<'a> {
    index: u32,
    name: &'a str,
    types: Vec<&'a str>,
}

impl<'a> Function<'a> {
    fn from_note(note: &'a str) -> Option<Self> {
        let mut words = note.strip_prefix("subroutine ")?.split(' ');
        Some(Self { index: words.next()?.parse().ok()?, name: words.next()?, types: words.collect() })
    }
}

impl Reflection {
    pub(super) fn add_subroutines(&mut self, (module, declarations): Source<'_>) -> Result<(), Error> {
        let mut functions: Vec<_> =
            module.notes.iter().filter_map(|note| Function::from_note(note)).collect();
        functions.sort_by_key(|function| function.index);
        let uniforms =
            declarations.iter().filter_map(|found| Some((found.name.strip_prefix(PREFIX)?, found)));
        let mut locations = Locations::default();
        for (name, uniform) in uniforms.clone() {
            if let Some(location) = uniform.qualifiers.location {
                locations.reserve(name, location, uniform.ty.leaves())?;
            }
        }
        for (name, uniform) in uniforms.filter(|(_, uniform)| uniform.is_active()) {
            let mut notes = module.notes.iter().filter_map(|note| note.strip_prefix("subroutine-uniform "));
            let ty = notes.find_map(|note| note.strip_prefix(name)?.strip_prefix(' ')).unwrap_or_default();
            let compatible = functions.iter().filter(|function| function.types.contains(&ty));
            let compatible: Vec<u32> = compatible.map(|function| function.index).collect();
            let layout = Std140::of(&uniform.ty);
            let offset = self.allocate(name, &layout)?;
            let mut location = match uniform.qualifiers.location {
                Some(location) => location,
                None => locations.find(name, uniform.ty.leaves())?,
            };
            for entry in layout.ty.entries(name, layout.at(offset)) {
                let count = entry.count();
                let Entry { name, array_size, placement, .. } = entry;
                let entry = SubroutineUniform {
                    name,
                    array_size,
                    location,
                    compatible: compatible.clone(),
                    placement,
                };
                locations.assign(location, count, self.tables.subroutines[module.stage].uniforms.push(entry));
                location += count;
            }
            self.homes[module.stage].insert(uniform.id, Home::Loose { offset, slots: Vec::new() });
        }
        let subroutines = &mut self.tables.subroutines[module.stage];
        subroutines.locations = locations.finish();
        subroutines.functions = functions
            .iter()
            .map(|found| Subroutine { name: found.name.into(), index: found.index })
            .collect();
        Ok(())
    }
}
