//! The name that a program gives an object.

use super::{MAX_LABEL_LENGTH, bounded_text};
use crate::prelude::*;

/// An object's label, which is empty at first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Label(Box<[u8]>);

impl Label {
    /// The label that the arguments of `glObjectLabel` give. Null takes a label away (GL 4.6, section 20.7).
    pub fn new(text: In<u8>, length: i32) -> Result<Self> {
        let text =
            if text.is_null() { Some(Vec::new()) } else { bounded_text(text, length, MAX_LABEL_LENGTH)? };
        let text =
            text.ok_or_else(|| error!(InvalidValue, "the label is not shorter than GL_MAX_LABEL_LENGTH"))?;
        Ok(Self(text.into()))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The label as text for Vulkan's tools.
    pub fn text(&self) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(&self.0)
    }
}
