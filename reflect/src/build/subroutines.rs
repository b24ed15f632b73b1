//! Subroutines, which SPIR-V lacks. The module's [`SourceRecord`](crate::SourceRecord) has them.

use super::locations::Locations;
use super::{Home, Listing, Reflection, Source};
use crate::ir::spirv::StorageClass;
use crate::layout::Std140;
use crate::{Entry, Error, Subroutine, SubroutineUniform};

impl Reflection {
    pub(super) fn add_subroutines(
        &mut self,
        (module, declarations): Source<'_>,
        listing: Listing,
    ) -> Result<(), Error> {
        let record = module.record();
        let mut functions: Vec<_> = record.subroutines.iter().collect();
        functions.sort_by_key(|function| function.index);
        let uniforms = declarations.iter().filter(|found| found.class == StorageClass::UniformConstant);
        let uniforms = uniforms.filter_map(|found| Some((record.subroutine_uniform(&found.name)?, found)));
        let mut locations = Locations::default();
        for (source, uniform) in uniforms.clone() {
            if let Some(location) = uniform.qualifiers.location {
                locations.reserve(&source.name, location, uniform.ty.leaves())?;
            }
        }
        for (source, uniform) in
            uniforms.filter(|(_, uniform)| uniform.is_active() || listing != Listing::Accessed)
        {
            let name = &source.name;
            let compatible = functions.iter().filter(|function| function.types.contains(&source.ty));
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
            .map(|found| Subroutine { name: found.name.clone(), index: found.index })
            .collect();
        Ok(())
    }
}
