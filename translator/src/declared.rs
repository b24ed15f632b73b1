//! What a stage's source declares and its SPIR-V does not keep. The link rules and reflection need it.

use std::fmt;

use rustc_hash::FxHashSet;
use verglas_reflect::SourceRecord;

use crate::log::Place;

/// A `#version`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    /// The number as written, such as 330.
    pub number: u16,
    /// Whether the language is GLSL ES.
    pub es: bool,
}

impl Version {
    /// Whether this is at least `desktop` or `es`, whichever is its language.
    pub fn at_least(self, desktop: u16, es: u16) -> bool {
        self.number >= if self.es { es } else { desktop }
    }
}

impl Default for Version {
    fn default() -> Self {
        Self { number: 110, es: false }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let language = if self.es { "GLSL ES" } else { "GLSL" };
        write!(f, "{language} {}.{:02}", self.number / 100, self.number % 100)
    }
}

/// Where a global lives. `attribute` and `varying` count as `In` or `Out`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Storage {
    In,
    Out,
    Uniform,
    Buffer,
    Shared,
    #[default]
    Private,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Smooth,
    Flat,
    NoPerspective,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Low,
    Medium,
    High,
}

/// A block's layout as declared. The module holds `Shared` and `Packed` ones as std140, or as std430 if they are
/// storage blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    Shared,
    Packed,
    Std140,
    Std430,
}

/// A global variable, a block, or a member of a block or struct.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Global {
    /// The variable's or member's name; for a block, the block name.
    pub name: String,
    /// A block's instance name.
    pub instance: Option<String>,
    /// Whether this is an interface block.
    pub block: bool,
    /// The members of a block, or of a variable's struct type.
    pub members: Vec<Global>,
    pub storage: Storage,
    /// The interpolation qualifier, if one was written.
    pub interpolation: Option<Interpolation>,
    pub invariant: bool,
    /// In GLSL ES, the precision that applies, whether written or the default.
    pub precision: Option<Precision>,
    /// The layout of a uniform or buffer block.
    pub packing: Option<Packing>,
    /// The location, if one was written.
    pub location: Option<u32>,
    /// A fragment output's blend source index, if one was written.
    pub index: Option<u32>,
    /// The binding, if one was written.
    pub binding: Option<u32>,
    /// Whether the outermost array size was left out.
    pub implicitly_sized: bool,
    pub place: Place,
}

/// The declarations of all the shaders of one stage.
#[derive(Clone, Debug, Default)]
pub struct Declared {
    /// The highest `#version` among the shaders.
    pub version: Version,
    /// The extensions that a shader enabled.
    pub extensions: Vec<&'static str>,
    /// The interface variables and blocks, redeclared built-ins included, in source order.
    pub globals: Vec<Global>,
    /// The globals and built-in variables that any function mentions, called or not. A block with an
    /// instance name is listed under that name; the members of other blocks under their own.
    pub used: FxHashSet<String>,
    /// Those of `used` that any function assigns, or passes as an `out` argument.
    pub written: FxHashSet<String>,
    /// The built-in variables that are declared `invariant`.
    pub invariant_builtins: FxHashSet<String>,
    /// Whether `#pragma STDGL invariant(all)` was seen.
    pub invariant_all: bool,
    /// Whether `gl_FragCoord` is declared `origin_upper_left`.
    pub origin_upper_left: bool,
    /// Whether `gl_FragCoord` is declared `pixel_center_integer`.
    pub pixel_center_integer: bool,
    /// One bit for each `blend_support_` layout, from multiply up in KHR_blend_equation_advanced's order.
    pub blend_support: u16,
    /// The part that reflection reads.
    pub record: SourceRecord,
    /// The mistakes that the link is to let pass.
    pub tolerance: crate::Tolerance,
    /// Whether uniform arrays keep the elements after the last one that is used.
    pub keeps_array_sizes: bool,
}

impl Declared {
    /// The declarations of two shaders of one stage together.
    pub(crate) fn merged(mut self, other: Self) -> Self {
        self.version.number = self.version.number.max(other.version.number);
        self.invariant_all |= other.invariant_all;
        self.origin_upper_left |= other.origin_upper_left;
        self.pixel_center_integer |= other.pixel_center_integer;
        self.blend_support |= other.blend_support;
        self.record.append(other.record);
        self.extensions.extend(other.extensions);
        self.used.extend(other.used);
        self.written.extend(other.written);
        self.invariant_builtins.extend(other.invariant_builtins);
        for global in other.globals {
            match self.globals.iter_mut().find(|own| own.storage == global.storage && own.name == global.name)
            {
                Some(own) => {
                    own.location = own.location.or(global.location);
                    own.binding = own.binding.or(global.binding);
                    own.implicitly_sized &= global.implicitly_sized;
                }
                None => self.globals.push(global),
            }
        }
        self
    }

    /// The variable or block with this name and storage.
    pub fn global(&self, storage: Storage, name: &str) -> Option<&Global> {
        self.globals.iter().find(|global| global.storage == storage && global.name == name)
    }
}
