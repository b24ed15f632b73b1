//! Generates the table from which `random_calls` makes calls.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use verglas_registry::{CType, Command, Flavor, Param, Pointer, Registry};

/// The extensions whose commands are not other names for those of the compatibility profile.
const EXTENSIONS: [&str; 2] = ["GL_ARB_vertex_program", "GL_EXT_direct_state_access"];

/// The type in which C passes a value.
fn machine_type(ty: &CType) -> &'static str {
    ty.primitive().filter(|_| ty.pointer == Pointer::None).unwrap_or("usize")
}

/// A function that calls any command of this signature with arguments given as bits.
fn caller(command: &Command) -> String {
    let types: Vec<_> = command.params.iter().map(|param| machine_type(&param.ty)).collect();
    let argument = |(n, ty): (usize, &&str)| match *ty {
        "f32" => format!("f32::from_bits(bits[{n}] as u32)"),
        "f64" => format!("f64::from_bits(bits[{n}])"),
        _ => format!("bits[{n}] as {ty}"),
    };
    let arguments: Vec<_> = types.iter().enumerate().map(argument).collect();
    let result = if command.result.is("void") { "()" } else { machine_type(&command.result) };
    format!(
        "|name, bits| _ = crate::function::<extern \"C\" fn({}) -> {result}>(name)({})",
        types.join(", "),
        arguments.join(", ")
    )
}

fn parameter(registry: &Registry, param: &Param) -> String {
    let Param { name, ty, group, .. } = param;
    let group = group.as_deref().filter(|group| registry.groups.contains_key(*group)).unwrap_or("");
    format!(
        "Parameter {{ name: {name:?}, c_type: {:?}, element: {:?}, pointer: Pointer::{:?}, group: {group:?} }}",
        ty.base,
        ty.primitive().unwrap_or(""),
        ty.pointer
    )
}

pub fn generate(registry: &Registry) -> String {
    let extensions = registry.extensions.iter().filter(|extension| EXTENSIONS.contains(&&*extension.name));
    let names = extensions.flat_map(|extension| &extension.provisions).flat_map(|provision| &provision.names);
    let names: BTreeSet<_> = names.chain(registry.since[Flavor::Compatibility as usize].keys()).collect();

    let (mut callers, mut signatures) = (BTreeMap::new(), String::new());
    for command in registry.commands.values().filter(|command| names.contains(&command.name)) {
        let next = callers.len();
        let caller = *callers.entry(caller(command)).or_insert(next);
        let parameters: Vec<_> = command.params.iter().map(|param| parameter(registry, param)).collect();
        let (name, parameters) = (&command.name, parameters.join(", "));
        writeln!(
            signatures,
            "Signature {{ name: c{name:?}, parameters: &[{parameters}], call: CALL_{caller} }},"
        )
        .unwrap();
    }
    let mut text = format!("pub static SIGNATURES: &[Signature] = &[\n{signatures}];\n");
    for (caller, number) in callers {
        writeln!(text, "const CALL_{number}: Caller = {caller};").unwrap();
    }

    let enums = registry.enums.iter().filter(|found| names.contains(&found.name));
    let values: BTreeMap<_, _> = enums.map(|found| (&found.name, found.value as u32)).collect();
    let all: Vec<_> = values.values().collect();
    writeln!(text, "pub static GROUPS: &[(&str, &[u32])] = &[(\"\", &{all:?}),").unwrap();
    for (group, members) in &registry.groups {
        let members: Vec<_> = members.iter().filter_map(|name| values.get(name)).collect();
        writeln!(text, "({group:?}, &{members:?}),").unwrap();
    }
    text + "];\n"
}
