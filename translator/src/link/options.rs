//! What the application and the context decide before a link.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Api, Limits};

/// A fragment output's place, from `glBindFragDataLocationIndexed`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct OutputBinding {
    pub location: u32,
    pub index: u32,
}

/// How transform feedback spreads its varyings over buffers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FeedbackMode {
    #[default]
    Interleaved,
    Separate,
}

/// The state of a program object that takes effect at its next link.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bindings {
    /// From `glBindAttribLocation`.
    pub attributes: BTreeMap<String, u32>,
    pub outputs: BTreeMap<String, OutputBinding>,
    pub feedback_varyings: Vec<String>,
    pub feedback_mode: FeedbackMode,
    pub separable: bool,
}

/// Everything but the shaders that a link depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LinkOptions {
    pub api: Api,
    pub limits: Limits,
    pub bindings: Bindings,
    /// Lets interpolation qualifiers differ between stages, and varyings be read that are never written.
    pub lenient_varyings: bool,
}

impl Default for LinkOptions {
    fn default() -> Self {
        Self {
            api: Api::Compatibility,
            limits: Limits::default(),
            bindings: Bindings::default(),
            lenient_varyings: false,
        }
    }
}
