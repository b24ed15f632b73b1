//! The `#version` and `#extension` lines that glslang gets.
//!
//! glslang builds a table of built-ins for each version that it meets, at a cost that grows from 5 ms to
//! 400 ms. So a shader keeps its own version unless glslang cannot compile it there.

use std::fmt;

use verglas_reflect::Stage;

use super::analysis::Findings;
use super::extensions::NEVER;
use super::language::Language;
use crate::declared::Version;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    version: Version,
    compatibility: bool,
    extensions: Vec<&'static str>,
    invariant_all: bool,
}

impl Header {
    /// The lowest header that may serve, and then one under which glslang knows every enabled extension.
    pub(super) fn candidates(language: &Language, found: &Findings) -> Vec<Self> {
        let Language { version, compatibility, .. } = *language;
        let mut extensions: Vec<_> =
            language.extensions.iter().filter_map(|extension| extension.native).collect();
        extensions.extend(&found.native_extensions);
        if !version.es {
            // As in other drivers, rectangle textures need no `#extension`.
            extensions.push("GL_ARB_texture_rectangle");
        }
        let stage_needs = match language.stage {
            Stage::Vertex | Stage::Fragment => 0,
            _ if version.es => 0,
            Stage::Compute => 430,
            _ => 150,
        };
        let own = Self { version, compatibility, extensions, invariant_all: found.declared.invariant_all };
        let lowest = own.raised(found.needs.max(stage_needs));
        // An extension of both languages needs no raise in GLSL ES.
        let raises = language.extensions.iter().filter(|extension| !version.es || extension.desktop == NEVER);
        let complete = raises.map(|extension| extension.complete_in).max();
        let mut headers = vec![lowest.clone(), lowest.raised(complete.unwrap_or(0).max(found.may_need))];
        headers.dedup();
        headers
    }

    /// This header under at least the desktop version `number`. The compatibility profile keeps what the
    /// later version removed; the vocabulary hides what it added.
    fn raised(&self, number: u16) -> Self {
        let number = match self.version {
            Version { es: true, .. } if number == 0 => return self.clone(),
            Version { es: false, number: own } if number <= own => return self.clone(),
            Version { es: true, number: 100 } => number.max(130),
            Version { es: true, .. } => number.max(450),
            Version { es: false, .. } => number,
        };
        Self { version: Version { number, es: false }, compatibility: true, ..self.clone() }
    }

    /// This header under a version that serves `others` too. glslang joins shaders well only when they
    /// agree on the built-ins.
    pub(crate) fn levelled<'a>(&self, others: impl Iterator<Item = &'a Self>) -> Self {
        others.fold(self.clone(), |header, other| Self {
            version: if other.version.number > header.version.number {
                other.version
            } else {
                header.version
            },
            compatibility: header.compatibility || other.compatibility || other.version != header.version,
            ..header
        })
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let profile = match self.version {
            Version { number: ..150, .. } => "",
            Version { es: true, .. } => "es",
            _ if self.compatibility => "compatibility",
            _ => "core",
        };
        writeln!(f, "#version {} {profile}", self.version.number)?;
        self.extensions.iter().try_for_each(|name| writeln!(f, "#extension {name} : enable"))?;
        if self.invariant_all {
            writeln!(f, "#pragma STDGL invariant(all)")?;
        }
        Ok(())
    }
}
