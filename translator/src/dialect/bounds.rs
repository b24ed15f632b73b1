//! The limits on source text. They hold before any C++ runs, and lie well above what real shaders need.

use crate::log::{Message, Place};

/// One limit, with the words that name it in an info log.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub most: usize,
    what: &'static str,
}

pub(crate) const SOURCE_BYTES: Bound = Bound { most: 4 << 20, what: "bytes of source" };
pub(crate) const TOKENS: Bound = Bound { most: 500_000, what: "tokens" };
pub(crate) const TOKEN_LENGTH: Bound = Bound { most: 1024, what: "characters in a name or number" };
pub(crate) const MACRO_GROWTH: Bound = Bound { most: 2_000_000, what: "tokens of macro expansion" };
pub(crate) const NESTING: Bound = Bound { most: 500, what: "levels of nesting" };
pub(crate) const EXPRESSION_DEPTH: Bound = Bound { most: 4000, what: "levels in an expression" };
pub(crate) const DIMENSIONS: Bound = Bound { most: 32, what: "levels of arrays and structs in a type" };
pub(crate) const MEMBERS: Bound = Bound { most: 16_000, what: "members in a type, nested ones included" };
pub(crate) const OVERLOADS: Bound = Bound { most: 1000, what: "overloads of one function" };
pub(crate) const INTERFACE: Bound = Bound { most: 100_000, what: "uniforms, inputs, outputs and members" };
pub(crate) const COMPONENTS: Bound = Bound { most: 1 << 20, what: "components in a value" };
pub(crate) const BUFFER_COMPONENTS: Bound = Bound { most: 1 << 28, what: "components in a buffer block" };
pub(crate) const COPIES: Bound = Bound { most: 1 << 19, what: "components of arrays and structs used whole" };
pub(crate) const MENDED_BYTES: Bound = Bound { most: 1 << 22, what: "bytes of expanded constant calls" };

impl Bound {
    pub(crate) fn check(self, count: usize, place: Place) -> Result<(), Message> {
        if count <= self.most {
            return Ok(());
        }
        Err(Message::error(place, format!("the shader exceeds the limit of {} {}", self.most, self.what)))
    }
}
