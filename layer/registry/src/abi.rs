//! Writes the generated half of `verglas-abi`.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Flavor, Registry};

/// Stands for "in no version" in a table of versions.
const NEVER: u8 = u8::MAX;

/// The source of the `gl` module, the `Command` and `Extension` enums, and the tables behind their gates.
pub fn generate(registry: &Registry) -> String {
    [constants(registry), commands(registry), enum_tables(registry), extensions(registry)].concat()
}

fn constants(registry: &Registry) -> String {
    let mut code = String::from(
        "/// Every enum of `gl.xml`, without its `GL_`. A name that would begin with a digit has `_` first.\n\
         #[allow(non_upper_case_globals)]\npub mod gl {\n",
    );
    for item in &registry.enums {
        let name = &item.name["GL_".len()..];
        let guard = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
        let ty = if item.value > u32::MAX.into() { "u64" } else { "u32" };
        code += &format!("pub const {guard}{name}: {ty} = {:#x};\n", item.value);
    }
    code + "}\n"
}

/// The first version of each flavor that has any of `names`.
fn since(registry: &Registry, names: &[&str]) -> [u8; 4] {
    let first =
        |versions: &BTreeMap<String, u8>| names.iter().filter_map(|name| versions.get(*name)).min().copied();
    registry.since.each_ref().map(|versions| first(versions).unwrap_or(NEVER))
}

/// A fieldless enum with `ALL` and `NAMES`. A variant is its name without the first `prefix` bytes.
fn named_enum(doc: &str, ty: &str, names: &[&str], prefix: usize) -> String {
    let variant = |name: &&str| match &name[prefix..] {
        bare if bare.starts_with(|first: char| first.is_ascii_digit()) => format!("_{bare}"),
        bare => bare.to_owned(),
    };
    let variants: Vec<String> = names.iter().map(variant).collect();
    format!(
        "/// {doc}\n#[allow(non_camel_case_types)]\n#[repr(u16)]\n\
         #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]\npub enum {ty} {{ {} }}\n\
         impl {ty} {{\npub const COUNT: usize = {};\n\
         /// Every one, in order of name.\npub const ALL: &[Self] = &[Self::{}];\n\
         const NAMES: &[&str] = &{names:?};\n}}\n",
        variants.join(", "),
        names.len(),
        variants.join(", Self::"),
    )
}

fn commands(registry: &Registry) -> String {
    let mut groups: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for command in registry.commands.values() {
        groups.entry(command.alias.as_ref().unwrap_or(&command.name)).or_default().push(&command.name);
    }
    let names: Vec<&str> = groups.keys().copied().collect();
    let versions: Vec<[u8; 4]> = groups.values().map(|group| since(registry, group)).collect();
    named_enum("A GL command, standing for its aliases too.", "Command", &names, "gl".len())
        + &format!("static COMMAND_SINCE: [[u8; 4]; Command::COUNT] = {versions:?};\n")
}

/// The enums that name something. Bits are left out, since their values collide with those.
fn tokens(registry: &Registry) -> impl Iterator<Item = (&str, u16)> {
    let plain = registry.enums.iter().filter(|item| !item.is_bit);
    plain.filter_map(|item| Some((item.name.as_str(), u16::try_from(item.value).ok()?)))
}

fn enum_tables(registry: &Registry) -> String {
    let mut groups: BTreeMap<u16, Vec<&str>> = BTreeMap::new();
    for (name, value) in tokens(registry) {
        groups.entry(value).or_default().push(name);
    }
    let rows = groups.iter().map(|(value, names)| (value, since(registry, names)));
    let versions: Vec<_> = rows.filter(|(_, since)| *since != [NEVER; 4]).collect();
    // One string, since thousands of separate ones would each need relocating at load.
    let names: String = groups.iter().map(|(value, names)| format!("{value:x} {}\n", names[0])).collect();
    format!("static ENUM_SINCE: &[(u16, [u8; 4])] = &{versions:?};\nstatic ENUM_NAMES: &str = {names:?};\n")
}

fn extensions(registry: &Registry) -> String {
    let values: BTreeMap<&str, u16> = tokens(registry).collect();
    let mut extensions: Vec<_> = registry.extensions.iter().collect();
    extensions.sort_by_key(|extension| &extension.name);
    let names: Vec<&str> = extensions.iter().map(|extension| extension.name.as_str()).collect();
    let mut code = named_enum("A GL or GL ES extension.", "Extension", &names, "GL_".len());
    code += "static PROVISIONS: [&[Provision]; Extension::COUNT] = [\n";
    for extension in extensions {
        code += "&[";
        for provision in extension.provisions.iter().filter(|provision| !provision.names.is_empty()) {
            let flavors = Flavor::ALL.map(|flavor| provision.flavors.contains(&flavor));
            let enums: BTreeSet<_> =
                provision.names.iter().filter_map(|name| values.get(name.as_str())).collect();
            let commands = provision.names.iter().filter_map(|name| registry.canonical(name));
            let commands: String =
                commands.map(|command| format!("Command::{},", &command.name[2..])).collect();
            code += &format!(
                "Provision {{ flavors: {flavors:?}, commands: &[{commands}], enums: &{:?} }},",
                Vec::from_iter(enums)
            );
        }
        code += "],\n";
    }
    code + "];\n"
}
