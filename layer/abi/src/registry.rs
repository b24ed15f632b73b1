//! The tables generated from `gl.xml`, and the ways to read them.

use std::fmt;

use crate::{Flavor, Version};

include!(concat!(env!("OUT_DIR"), "/registry.rs"));

/// What an extension adds to the flavors that are marked.
pub(crate) struct Provision {
    flavors: [bool; 4],
    pub commands: &'static [Command],
    pub enums: &'static [u16],
}

fn is_reached(since: [u8; 4], flavor: Flavor, version: Version) -> bool {
    since[flavor as usize] <= version.major * 10 + version.minor
}

/// The enums of a version, with no extension.
pub(crate) fn enums_of(flavor: Flavor, version: Version) -> impl Iterator<Item = u16> {
    ENUM_SINCE.iter().filter(move |(_, since)| is_reached(*since, flavor, version)).map(|(value, _)| *value)
}

impl Command {
    /// The name in C, such as `glClear`.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether a version has this command, with no extension.
    pub(crate) fn is_in(self, flavor: Flavor, version: Version) -> bool {
        is_reached(COMMAND_SINCE[self as usize], flavor, version)
    }
}

impl Extension {
    /// The name in the extension string, such as `GL_ARB_sync`.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.binary_search(&name).ok().map(|index| Self::ALL[index])
    }

    pub(crate) fn provisions(self, flavor: Flavor) -> impl Iterator<Item = &'static Provision> {
        PROVISIONS[self as usize].iter().filter(move |provision| provision.flavors[flavor as usize])
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl fmt::Debug for Extension {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// Shows a `GLenum` by its name, for messages.
#[derive(Clone, Copy, Debug)]
pub struct EnumName(pub u32);

impl fmt::Display for EnumName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let key = format!("\n{:x} ", self.0);
        // Small values have many names each.
        match ENUM_NAMES.split_once(&key).and_then(|(_, rest)| rest.lines().next()) {
            Some(name) if self.0 >= gl::ACCUM => out.write_str(name),
            _ => write!(out, "{:#06x}", self.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_enum_shows_its_name_or_its_value() {
        assert_eq!(EnumName(gl::TEXTURE_2D).to_string(), "GL_TEXTURE_2D");
        assert_eq!(EnumName(0xfff0).to_string(), "0xfff0");
    }

    #[test]
    fn an_extension_is_found_by_name() {
        assert_eq!(Extension::from_name("GL_ARB_sync"), Some(Extension::ARB_sync));
        assert_eq!(Extension::from_name("GL_ARB_synk"), None);
    }
}
