//! The inputs of a program's first stage and the outputs of its last.

use super::Listing;
use crate::entries::member_name;
use crate::ir::spirv::StorageClass;
use crate::{DataType, Declaration, Placement, Qualifiers, Stage, Table, Type, Variable};

/// How many locations an input or output takes. A vertex attribute's column takes one however wide.
pub fn location_count(ty: &Type, is_attribute: bool) -> u32 {
    ty.sum(&|data_type: DataType| {
        data_type.numeric().map_or(1, |numeric| {
            u32::from(numeric.columns) * if is_attribute { 1 } else { numeric.column().bytes().div_ceil(16) }
        })
    })
}

pub(super) fn table(declarations: &[Declaration], class: StorageClass, listing: Listing) -> Table<Variable> {
    let mut table = Table::default();
    let faces_a_program = |found: &Declaration| {
        let is_end = matches!(
            (found.stage, class),
            (Stage::Vertex, StorageClass::Input) | (Stage::Fragment, StorageClass::Output)
        );
        listing == Listing::Separable && !is_end && !found.is_built_in()
    };
    let is_listed =
        |found: &&Declaration| found.class == class && (found.is_active() || faces_a_program(found));
    for declaration in declarations.iter().filter(is_listed) {
        let mut location = declaration.qualifiers.location;
        let Some(block) = declaration.ty.block() else {
            // A built-in variable with an element for each vertex is a member of `gl_in` or `gl_out`.
            let (name, ty) = match declaration.is_built_in() && declaration.vertices().is_some() {
                true => (member_name("gl_PerVertex", &declaration.name), declaration.vertex_type()),
                false => (declaration.name.clone(), &declaration.ty),
            };
            add(&mut table, declaration, &name, ty, &declaration.qualifiers, &mut location);
            continue;
        };
        for member in &block.members {
            let name = match declaration.name.is_empty() {
                true => member.name.clone(),
                false => member_name(&block.name, &member.name),
            };
            location = member.qualifiers.location.or(location);
            add(&mut table, declaration, &name, &member.ty, &member.qualifiers, &mut location);
        }
    }
    table
}

fn add(
    table: &mut Table<Variable>,
    declaration: &Declaration,
    name: &str,
    ty: &Type,
    qualifiers: &Qualifiers,
    next_location: &mut Option<u32>,
) {
    let is_attribute = (declaration.stage, declaration.class) == (Stage::Vertex, StorageClass::Input);
    let is_color = (declaration.stage, declaration.class) == (Stage::Fragment, StorageClass::Output);
    // The elements of a per-vertex array share their locations.
    let per_vertex = declaration.vertices().is_some() && std::ptr::eq(ty, &declaration.ty);
    let first_location = *next_location;
    let mut vertex = 0;
    for entry in ty.entries(name, Placement::default()) {
        let Some(data_type) = entry.data_type.numeric() else { continue };
        if let Some(&index) = entry.path.first().filter(|&&index| per_vertex && index != vertex) {
            (vertex, *next_location) = (index, first_location);
        }
        let stride = location_count(&Type::Basic(entry.data_type), is_attribute);
        let location = next_location.filter(|_| !declaration.is_built_in());
        *next_location = location.map(|location| location.saturating_add(stride * entry.count()));
        if is_attribute && entry.is_beyond(declaration.used_length()) {
            continue;
        }
        table.push(Variable {
            data_type,
            array_size: entry.array_size,
            location,
            location_stride: if per_vertex && entry.path.is_empty() { 0 } else { stride },
            component: qualifiers.component.unwrap_or(0),
            index: location.filter(|_| is_color).map(|_| qualifiers.index.unwrap_or(0)),
            per_patch: declaration.is_per_patch(),
            referenced_by: declaration.stage.into(),
            name: entry.name,
        });
    }
}
