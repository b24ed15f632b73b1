//! `gl.xml` as plain data.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node};

use crate::CType;

/// Extensions that programs look for and `gl.xml` does not list. None adds a command or an enum of its own.
const UNLISTED: [&str; 7] = [
    "GL_APPLE_packed_pixels",
    "GL_EXT_frag_depth",
    "GL_EXT_texture_edge_clamp",
    "GL_EXT_texture_rectangle",
    "GL_NV_pack_subimage",
    "GL_OES_EGL_sync",
    "GL_SUN_multi_draw_arrays",
];

/// An API together with its profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Compatibility,
    Core,
    Es1,
    Es2,
}

impl Flavor {
    pub const ALL: [Self; 4] = [Self::Compatibility, Self::Core, Self::Es1, Self::Es2];

    /// Whether an element's `api` and `profile` attributes, where it has them, take in this flavor.
    fn matches(self, node: Node) -> bool {
        let (api, profile) = match self {
            Self::Compatibility => ("gl", "compatibility"),
            Self::Core => ("gl", "core"),
            Self::Es1 => ("gles1", "common"),
            Self::Es2 => ("gles2", "common"),
        };
        node.attribute("api").is_none_or(|value| value == api)
            && node.attribute("profile").is_none_or(|value| value == profile)
    }
}

#[derive(Clone, Debug)]
pub struct Param {
    /// The registry's name, with `_` after it if Rust reserves the word.
    pub name: String,
    pub ty: CType,
    /// The registry's expression for the number of elements behind a pointer.
    pub len: Option<String>,
    /// The set of enums that it takes.
    pub group: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Command {
    pub name: String,
    pub params: Vec<Param>,
    pub result: CType,
    /// The command of which this is another name.
    pub alias: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub name: String,
    pub value: u64,
    pub is_bit: bool,
}

/// The commands and enums that an extension provides to some flavors.
#[derive(Clone, Debug)]
pub struct Provision {
    pub flavors: Vec<Flavor>,
    pub names: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Extension {
    pub name: String,
    pub provisions: Vec<Provision>,
}

#[derive(Debug)]
pub struct Registry {
    pub commands: BTreeMap<String, Command>,
    pub enums: Vec<Enum>,
    /// The names in each set of enums. The registry's sets are not complete.
    pub groups: BTreeMap<String, Vec<String>>,
    pub extensions: Vec<Extension>,
    /// For each of [`Flavor::ALL`], the version (46 for 4.6) since which it has each command and enum.
    pub since: [BTreeMap<String, u8>; 4],
}

impl Registry {
    /// Reads the `gl.xml` of the `khronos_api` crate.
    pub fn load() -> Self {
        let text = str::from_utf8(khronos_api::GL_XML).expect("gl.xml is UTF-8");
        let document = Document::parse(text).expect("gl.xml is well formed");
        let root = document.root_element();
        let commands = children(root, "commands").flat_map(|list| children(list, "command")).map(command);
        let groups = children(root, "groups").flat_map(|list| children(list, "group"));
        let extensions = children(root, "extensions").flat_map(|list| children(list, "extension"));
        Self {
            commands: commands.map(|command| (command.name.clone(), command)).collect(),
            enums: enums(root),
            groups: groups.map(|group| (name_of(group), listed_names(group))).collect(),
            extensions: extensions.map(extension).chain(UNLISTED.map(unlisted)).collect(),
            since: Flavor::ALL.map(|flavor| versions(root, flavor)),
        }
    }

    /// The command that `name` is, or is an alias of.
    pub fn canonical(&self, name: &str) -> Option<&Command> {
        let command = self.commands.get(name)?;
        command.alias.as_ref().map_or(Some(command), |alias| self.commands.get(alias))
    }
}

fn children<'a, 'x>(node: Node<'a, 'x>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn name_of(node: Node) -> String {
    node.attribute("name").unwrap_or_default().to_owned()
}

fn listed_names(block: Node) -> Vec<String> {
    children(block, "command").chain(children(block, "enum")).map(name_of).collect()
}

/// Splits a `proto` or `param` element into its type and its name.
fn declaration(node: Node) -> (CType, String) {
    let before_name = node.children().take_while(|child| !child.has_tag_name("name"));
    let ty: String = before_name.filter_map(|child| child.text()).collect();
    let name = children(node, "name").find_map(|name| name.text()).unwrap_or_default();
    (CType::parse(ty.trim()), name.to_owned())
}

fn command(node: Node) -> Command {
    let param = |node| {
        let (ty, mut name) = declaration(node);
        if matches!(name.as_str(), "type" | "ref" | "in" | "box") {
            name.push('_');
        }
        let [len, group] = ["len", "group"].map(|attribute| node.attribute(attribute).map(str::to_owned));
        Param { name, ty, len, group }
    };
    let (result, name) = declaration(children(node, "proto").next().expect("a command has a prototype"));
    Command {
        name,
        params: children(node, "param").map(param).collect(),
        result,
        alias: children(node, "alias").next().map(name_of),
    }
}

fn enums(root: Node) -> Vec<Enum> {
    let mut seen = BTreeSet::new();
    let mut enums = Vec::new();
    for block in children(root, "enums") {
        let is_bit = block.attribute("type") == Some("bitmask");
        for node in children(block, "enum") {
            let text = node.attribute("value").unwrap_or_default();
            let value =
                text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16));
            // The few negative values belong to NV_transform_feedback alone.
            if let Ok(value) = value
                && seen.insert(name_of(node))
            {
                enums.push(Enum { name: name_of(node), value, is_bit });
            }
        }
    }
    enums
}

fn extension(node: Node) -> Extension {
    let provision = |block| Provision {
        flavors: Flavor::ALL.into_iter().filter(|flavor| flavor.matches(block)).collect(),
        names: listed_names(block),
    };
    Extension { name: name_of(node), provisions: children(node, "require").map(provision).collect() }
}

fn unlisted(name: &str) -> Extension {
    Extension { name: name.to_owned(), provisions: Vec::new() }
}

fn versions(root: Node, flavor: Flavor) -> BTreeMap<String, u8> {
    let mut since = BTreeMap::new();
    for feature in children(root, "feature").filter(|feature| flavor.matches(*feature)) {
        let number = feature.attribute("number").unwrap_or_default().replace('.', "");
        let version: u8 = number.parse().expect("a version is two digits");
        for block in feature.children().filter(|block| flavor.matches(*block)) {
            for name in listed_names(block) {
                if block.has_tag_name("remove") {
                    since.remove(&name);
                } else {
                    since.entry(name).or_insert(version);
                }
            }
        }
    }
    since
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_core_profile_loses_and_regains_names() {
        let registry = Registry::load();
        let since = |flavor: Flavor, name| registry.since[flavor as usize].get(name).copied();
        assert_eq!(since(Flavor::Compatibility, "glBegin"), Some(10));
        assert_eq!(since(Flavor::Core, "glBegin"), None);
        assert_eq!(since(Flavor::Core, "glGetPointerv"), Some(43));
        assert_eq!(since(Flavor::Es2, "glTexStorage2D"), Some(30));
    }
}
