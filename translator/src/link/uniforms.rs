//! The rules on uniforms and blocks that only their source can decide. Types, layouts, locations
//! and initializers are compared when the tables are built.

use rustc_hash::FxHashMap;
use verglas_reflect::Declaration;
use verglas_reflect::ir::spirv::StorageClass;

use super::{Unit, require};
use crate::declared::{Global, Packing, Storage};
use crate::{Log, Tolerance};

/// One stage's declaration of a uniform or a block.
#[derive(Clone, Copy)]
struct Sighting<'a> {
    unit: &'a Unit,
    variable: &'a Declaration,
    global: &'a Global,
}

pub(super) fn check(units: &[Unit]) -> Result<(), Log> {
    let mut first: FxHashMap<(&str, bool, bool), Sighting<'_>> = FxHashMap::default();
    // The block that each name in the program's uniform scope belongs to; empty for the default one.
    let mut owners: FxHashMap<&str, &str> = FxHashMap::default();
    for unit in units {
        let globals = unit.declared.iter().flat_map(|declared| &declared.globals);
        let globals: FxHashMap<_, _> = globals
            .filter(|global| matches!(global.storage, Storage::Uniform | Storage::Buffer))
            .map(|global| ((global.name.as_str(), global.block, global.storage == Storage::Buffer), global))
            .collect();
        for variable in unit
            .declarations
            .iter()
            .filter(|found| !matches!(found.class, StorageClass::Input | StorageClass::Output))
        {
            let key = (variable.interface_name(), variable.ty.block().is_some(), variable.is_storage_block());
            let Some(&global) = globals.get(&key) else { continue };
            let sighting = Sighting { unit, variable, global };
            let earlier = Some(*first.entry(key).or_insert(sighting))
                .filter(|earlier| !std::ptr::eq(earlier.variable, variable));
            if let Some(what) = earlier.and_then(|earlier| difference(earlier, sighting)) {
                return Err(unit.error_at(
                    variable,
                    format!("`{}` is declared with a different {what} in two stages", global.name),
                ));
            }
            let (owner, names) = match (global.block, &global.instance) {
                (false, _) => ("", std::slice::from_ref(global)),
                (true, None) => (global.name.as_str(), &global.members[..]),
                (true, Some(_)) => continue,
            };
            for name in names.iter().map(|named| named.name.as_str()) {
                require!(at unit, variable; *owners.entry(name).or_insert(owner) == owner,
                    "`{name}` belongs to different blocks in two stages");
            }
        }
    }
    Ok(())
}

fn difference(a: Sighting<'_>, b: Sighting<'_>) -> Option<&'static str> {
    let (first, second) = (a.global, b.global);
    let fits = |implicit: Sighting<'_>, other: Sighting<'_>| {
        implicit.global.implicitly_sized
            && (other.global.implicitly_sized
                || implicit.variable.ty.elements() <= other.variable.ty.elements())
    };
    let same_size = a.variable.ty.dimensions() == b.variable.ty.dimensions() || fits(a, b) || fits(b, a);
    let struct_name =
        |found: Sighting<'_>| found.variable.ty.innermost().as_struct().map(|ty| ty.name.clone());
    let packing = |global: &Global| global.packing.unwrap_or(Packing::Shared);
    // GLSL ES 1.00 lets the precisions differ unless both stages use the uniform.
    let is_old_es = a.unit.version().is_some_and(|version| version.number == 100);
    let both_use = a.unit.is_used(a.variable) && b.unit.is_used(b.variable);
    let compares_precision = a.unit.is_es()
        && !first.block
        && (both_use || !is_old_es)
        && b.unit.is_es()
        && !a.unit.tolerates(Tolerance::RELAXED_ES);
    let rules = [
        (!same_size, "array size"),
        (struct_name(a) != struct_name(b), "type"),
        (first.binding.zip(second.binding).is_some_and(|(a, b)| a != b), "binding"),
        (packing(first) != packing(second), "layout"),
        (first.instance.is_some() != second.instance.is_some(), "use of an instance name"),
        (compares_precision && !same_precision(first, second), "precision"),
    ];
    rules.into_iter().find(|(is_broken, _)| *is_broken).map(|(_, what)| what)
}

fn same_precision(a: &Global, b: &Global) -> bool {
    a.precision == b.precision && a.members.iter().zip(&b.members).all(|(a, b)| same_precision(a, b))
}
