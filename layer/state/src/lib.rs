//! The OpenGL state tracker: objects, validation and errors. It knows no Vulkan handle and no raw pointer.
//!
//! It has three floors, and each uses only those below it. `commands` draw, clear and copy. `resolve` turns the
//! state into what the recorder needs for that. `objects` are GL's objects and state, topic by topic. The files
//! beside this one are the types that all three share. The public modules are named for GL's topics, whatever floor
//! their handlers are on.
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

mod bits;
mod commands;
mod context;
mod dirty;
mod limits;
mod names;
mod number;
mod objects;
mod parameter;
mod public;
mod resolve;
pub mod tail;
mod topic;
mod value;

pub use context::{Context, ContextError, ContextRequest};
pub use enums::FromEnum;
pub use error::{Error, ErrorCode, Result};
pub use number::Number;
pub use parameter::Parameter;
pub use public::*;
pub use value::{Queried, Value};

/// What nearly every topic uses.
mod prelude {
    pub(crate) use verglas_abi::{
        Address, AddressMut, EnumName, Extension, Fixed, Flavor, In, Opaque, Out, gl,
    };
    pub(crate) use verglas_vulkan::Capability;

    pub(crate) use crate::dirty::{Dirty, DirtySet, Generation, UnitKind};
    pub(crate) use crate::enums::Token;
    pub(crate) use crate::error::non_negative;
    pub(crate) use crate::names::{Names, Object, new_object};
    pub(crate) use crate::topic::{Apis, Offer, Switch, Topic};
    pub(crate) use crate::{Context, FromEnum, Number, Parameter, Queried, Result, Value, tail};
}
