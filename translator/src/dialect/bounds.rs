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
pub(crate) const NESTING: Bound = Bound { most: 256, what: "levels of nesting" };

impl Bound {
    pub(crate) fn check(self, count: usize, place: Place) -> Result<(), Message> {
        if count <= self.most {
            return Ok(());
        }
        Err(Message::error(place, format!("the shader exceeds the limit of {} {}", self.most, self.what)))
    }
}
