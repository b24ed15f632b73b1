//! How `#include` asks its caller for text.

use std::sync::Arc;

/// One `#include`.
#[derive(Clone, Copy, Debug)]
pub struct Include<'a> {
    /// Without its quotes or brackets.
    pub path: &'a str,
    pub search: Search,
    /// The [`Included::name`] of the text that it stands in, or `None` in the shader's own source.
    pub within: Option<&'a str>,
}

/// Where a relative path is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// `"path"`: beside the text that includes it, and then along the search path.
    BesideFirst,
    /// `<path>`: along the search path.
    PathOnly,
}

/// The text that an `#include` stands for.
#[derive(Clone, Debug)]
pub struct Included {
    /// What messages call it. One text must always have the same name.
    pub name: String,
    pub text: Arc<[u8]>,
}

/// A store of texts for `#include`.
pub trait Includes: Send + Sync {
    /// The error ends the sentence "cannot include 'path': ".
    fn find(&self, include: Include<'_>) -> Result<Included, String>;
}
