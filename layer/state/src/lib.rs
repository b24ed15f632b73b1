//! The OpenGL state tracker: objects, validation and errors. It knows no Vulkan handle and no raw pointer.
//!
//! Code is filed by topic. A topic keeps its `State` in the [`Context`], its shared `Objects` in the share
//! group, and a `TOPIC` table with its `glGet` values, `glEnable` switches and extensions.
//!
//! # Invariants
//! - A handler validates, then changes state. An error leaves state and out-parameters untouched.
//! - A setter compares, stores and marks the context dirty. The next draw does the rest.
//! - The caller lets one context of a share group run at a time, so objects need no lock of their own.

// The few exceptions make an `Address` or an `In`, or call the debug callback.
#![deny(unsafe_code)]

#[macro_use]
mod error;
#[macro_use]
mod enums;

pub mod assembly;
pub mod attrib_stack;
mod bits;
pub mod buffer;
mod context;
pub mod debug;
mod dirty;
pub mod draw;
pub mod enable;
pub mod evaluator;
pub mod fixed;
pub mod framebuffer;
pub mod get;
pub mod hint;
pub mod identity;
pub mod immediate;
mod limits;
pub mod list;
mod names;
mod number;
mod parameter;
pub mod pixel_store;
pub mod program;
pub mod query;
pub mod raster;
pub mod render;
pub mod selection;
pub mod sync;
pub mod tail;
pub mod texture;
mod topic;
pub mod transform_feedback;
mod value;
pub mod version;
pub mod vertex;

pub use context::{Context, ContextError, ContextRequest};
pub use enums::FromEnum;
pub use error::{Error, ErrorCode, Result};
pub use number::Number;
pub use parameter::Parameter;
pub use value::{Queried, Value};

/// What nearly every topic uses.
mod prelude {
    pub(crate) use verglas_abi::{
        Address, AddressMut, EnumName, Extension, Fixed, Flavor, In, Opaque, Out, gl,
    };
    pub(crate) use verglas_vulkan::Capability;

    pub(crate) use crate::dirty::Dirty;
    pub(crate) use crate::enums::Token;
    pub(crate) use crate::error::non_negative;
    pub(crate) use crate::names::{Names, Object, new_object};
    pub(crate) use crate::topic::{Apis, Offer, Switch, Topic};
    pub(crate) use crate::{Context, FromEnum, Number, Parameter, Queried, Result, Value, tail};
}
