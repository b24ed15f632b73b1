//! GLSL, ARB assembly and fixed-function state in, Vulkan SPIR-V out.

pub mod assembly;
mod compile;
mod declared;
mod dialect;
mod executable;
pub mod fixed;
mod glslang;
mod layout;
mod link;
mod log;
mod lower;
mod options;
mod program;
mod sensitivity;
pub mod state_variable;
mod variant;

pub use compile::{Shader, compile, compile_generated, warm_up};
pub use declared::Version;
pub use executable::{Executable, Lowered, Part};
pub use glslang::use_cache;
pub use layout::{Attribute, Descriptor, DescriptorKind, Layout, PushConstants, Target, VertexInput};
pub use link::{
    Bindings, FeedbackMode, LinkOptions, OutputBinding, SpecializeError, Specialized, link, link_spirv,
    specialize,
};
pub use log::{Log, Message, Place, Severity};
pub use options::{Api, Limits, Options, StageLimits, Tolerance};
pub use program::{BuiltIns, Program, Usage};
pub use state_variable::{StateBinding, StateVariable};
pub use variant::{Blend, Comparison, Variant, VariantBlock, VariantFlags};
pub use verglas_reflect as reflect;
pub use verglas_reflect::{Slot, Stage, Stages};
