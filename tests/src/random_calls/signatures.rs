//! The commands of the compatibility profile, and the groups of enums that their parameters take.

use std::ffi::CStr;

/// Calls the command of this name with the bits of each argument.
type Caller = fn(&CStr, &[u64]);

pub struct Signature {
    pub name: &'static CStr,
    pub parameters: &'static [Parameter],
    pub call: Caller,
}

pub struct Parameter {
    pub name: &'static str,
    /// Without any pointer, such as `GLenum` or `void`.
    pub c_type: &'static str,
    /// The same in Rust, or empty.
    pub element: &'static str,
    pub pointer: Pointer,
    /// A name in [`GROUPS`]. The empty one has every enum.
    pub group: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pointer {
    None,
    Const,
    Mut,
    ConstToConst,
    MutToMut,
}

#[allow(unused_variables, clippy::complexity, clippy::style)]
mod generated {
    use super::*;

    include!(concat!(env!("OUT_DIR"), "/signatures.rs"));
}

pub use generated::{GROUPS, SIGNATURES};
