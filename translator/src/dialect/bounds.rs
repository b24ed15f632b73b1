//! The limits on shaders, which lie well above what real ones need. Those on source text hold before any C++
//! runs. `docs/bad-input.md` lists them all.

use std::fmt;

use crate::log::{Message, Place};

/// One limit, with the words that name it in an info log.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub most: usize,
    what: &'static str,
}

pub(crate) const SOURCE_BYTES: Bound = Bound { most: 4 << 20, what: "bytes of source" };
pub(crate) const INCLUDE_DEPTH: Bound = Bound { most: 64, what: "levels of #include" };
pub(crate) const INCLUDES: Bound = Bound { most: 4096, what: "paths in #include and #line" };
pub(crate) const INCLUDED_BYTES: Bound = Bound { most: 16 << 20, what: "bytes of included text" };
pub(crate) const TOKENS: Bound = Bound { most: 500_000, what: "tokens" };
pub(crate) const TOKEN_LENGTH: Bound = Bound { most: 1024, what: "characters in a name or number" };
pub(crate) const MACRO_GROWTH: Bound = Bound { most: 2_000_000, what: "tokens of macro expansion" };
pub(crate) const NESTING: Bound = Bound { most: 500, what: "levels of nesting" };
pub(crate) const EXPRESSION_DEPTH: Bound = Bound { most: 4000, what: "levels in an expression" };
pub(crate) const DIMENSIONS: Bound = Bound { most: 32, what: "levels of arrays and structs in a type" };
pub(crate) const MEMBERS: Bound = Bound { most: 16_000, what: "members in a type, nested ones included" };
pub(crate) const STRUCTS: Bound = Bound { most: 1000, what: "structs and blocks" };
pub(crate) const OWN_MEMBERS: Bound = Bound { most: 4096, what: "members of one struct or block" };
pub(crate) const CASES: Bound = Bound { most: 4096, what: "cases in a switch" };
pub(crate) const PARAMETERS: Bound = Bound { most: 255, what: "parameters of a function" };
/// A SPIR-V instruction holds 65,535 words, and glslang writes longer ones regardless.
pub(crate) const WHOLE: Bound = Bound { most: 65_000, what: "components of one array or struct used whole" };
pub(crate) const OVERLOADS: Bound = Bound { most: 1000, what: "overloads of one function" };
pub(crate) const CALLS: Bound = Bound { most: 4000, what: "pairs of a function and one that it calls" };
pub(crate) const CALL_DEPTH: Bound = Bound { most: 100, what: "levels of calls" };
pub(crate) const INTERFACE: Bound = Bound { most: 20_000, what: "uniforms, inputs, outputs and members" };
pub(crate) const COMPONENTS: Bound = Bound { most: 1 << 20, what: "components in a value" };
pub(crate) const BUFFER_COMPONENTS: Bound = Bound { most: 1 << 28, what: "components in a buffer block" };
pub(crate) const COPIES: Bound = Bound { most: 1 << 19, what: "components of arrays and structs used whole" };
pub(crate) const MENDED_BYTES: Bound = Bound { most: 1 << 22, what: "bytes of expanded constant calls" };
pub(crate) const INLINED_INSTRUCTIONS: Bound =
    Bound { most: 1 << 19, what: "instructions with calls inlined" };
pub(crate) const INLINED_NESTING: Bound = Bound { most: 600, what: "levels of calls and nesting" };
pub(crate) const VARIABLE_BYTES: Bound = Bound { most: 1 << 18, what: "bytes of large variables" };

impl Bound {
    pub(crate) fn check(self, count: usize, place: Place) -> Result<(), Message> {
        if count <= self.most {
            return Ok(());
        }
        Err(Message::error(place, format!("the shader exceeds {self}")))
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the limit of {} {}", self.most, self.what)
    }
}
