//! Which commands, enums and extensions a context has.

use std::fmt;

use crate::{Command, Extension, registry};

/// An API together with its profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flavor {
    Compatibility,
    Core,
    Es1,
    /// OpenGL ES 2.0 and later.
    Es2,
}

/// A version of OpenGL or OpenGL ES.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
}

impl Version {
    pub const fn new(major: u8, minor: u8) -> Self {
        Self { major, minor }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}.{}", self.major, self.minor)
    }
}

/// The commands and enums that a version and a set of extensions provide between them.
#[derive(Clone)]
pub struct Gates {
    commands: [bool; Command::COUNT],
    extensions: [bool; Extension::COUNT],
    /// A bit for each 16-bit value.
    enums: Box<[u64; 1 << 10]>,
}

impl Gates {
    pub fn new(flavor: Flavor, version: Version, extensions: &[Extension]) -> Self {
        let mut gates = Self {
            commands: std::array::from_fn(|index| Command::ALL[index].is_in(flavor, version)),
            extensions: [false; Extension::COUNT],
            enums: Box::new([0; 1 << 10]),
        };
        registry::enums_of(flavor, version).for_each(|value| gates.allow_enum(value.into()));
        for &extension in extensions {
            gates.extensions[extension as usize] = true;
            for provision in extension.provisions(flavor) {
                provision.commands.iter().for_each(|&command| gates.commands[command as usize] = true);
                provision.enums.iter().for_each(|&value| gates.allow_enum(value.into()));
            }
        }
        gates
    }

    /// Lets through an enum that the specification has and the registry does not list.
    pub fn allow_enum(&mut self, value: u32) {
        if let Some(word) = self.enums.get_mut(value as usize / 64) {
            *word |= 1 << (value % 64);
        }
    }

    /// The same for a command.
    pub fn allow_command(&mut self, command: Command) {
        self.commands[command as usize] = true;
    }

    #[inline]
    pub fn has_command(&self, command: Command) -> bool {
        self.commands[command as usize]
    }

    #[inline]
    pub fn has_extension(&self, extension: Extension) -> bool {
        self.extensions[extension as usize]
    }

    /// The registry's few tokens above 16 bits are never refused here.
    #[inline]
    pub fn has_enum(&self, value: u32) -> bool {
        self.enums.get(value as usize / 64).is_none_or(|word| word >> (value % 64) & 1 != 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl;

    #[test]
    fn an_extension_opens_the_command_that_its_own_is_an_alias_of() {
        let version = Version::new(1, 4);
        assert!(!Gates::new(Flavor::Compatibility, version, &[]).has_command(Command::BindBuffer));
        let gates = Gates::new(Flavor::Compatibility, version, &[Extension::ARB_vertex_buffer_object]);
        assert!(gates.has_command(Command::BindBuffer));
        assert!(gates.has_enum(gl::ARRAY_BUFFER));
    }

    #[test]
    fn the_core_profile_lacks_what_it_removed() {
        let gates = Gates::new(Flavor::Core, Version::new(3, 3), &[]);
        assert!(!gates.has_command(Command::Begin));
        assert!(!gates.has_enum(gl::LIGHT0));
        assert!(gates.has_enum(gl::DEPTH_TEST));
    }
}
