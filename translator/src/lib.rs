//! GLSL, ARB assembly and fixed-function state in, Vulkan SPIR-V out.
//!
//! [`compile()`] makes a [`Shader`], and [`link()`] makes a [`Program`] with GL's tables. An [`Executable`]
//! joins the stages of one or more programs and says what they need from Vulkan. It is then lowered for
//! each [`Variant`] of the GL state that Vulkan lacks. None of this needs a GPU or a context.
//!
//! ```
//! use std::sync::Arc;
//!
//! use verglas_translator::{Executable, LinkOptions, Options, Stage, Target, Variant, compile, link};
//!
//! let vertex = b"void main() { gl_Position = ftransform(); }";
//! let fragment = b"uniform vec4 tints[2]; void main() { gl_FragColor = tints[1]; }";
//! let vertex = compile(Stage::Vertex, vertex, &Options::default())?;
//! let fragment = compile(Stage::Fragment, fragment, &Options::default())?;
//!
//! let program = link(&[&vertex, &fragment], &LinkOptions::default())?;
//! assert_eq!(program.tables.uniform_location("tints[1]"), Some(1));
//!
//! // The two tints and the matrix fit in push constants.
//! let executable = Executable::new(vec![Arc::new(program).into()], &Target::default())?;
//! assert_eq!(executable.layout().push_constant_bytes(), 96);
//! assert_eq!(executable.lower(&Variant::default())?.modules.len(), 2);
//! # Ok::<(), verglas_translator::Log>(())
//! ```

pub mod assembly;
pub mod ati;
mod compile;
mod compile_settings;
mod declared;
mod dialect;
mod executable;
pub mod fixed;
mod glslang;
mod history;
mod include;
mod layout;
mod likely;
mod link;
mod log;
mod lower;
mod options;
mod program;
mod prune;
mod sensitivity;
pub mod state_variable;
mod store;
mod validate;
mod variant;

pub use compile::{Shader, compile, compile_generated, compile_with, warm_up};
pub use compile_settings::{CompileSettings, Host};
pub use declared::Version;
pub use dialect::preprocess;
pub use executable::{Executable, Lowered, Part};
pub use glslang::use_cache;
pub use history::{Drawn, History};
pub use include::{Include, Included, Includes, Search};
pub use layout::{Attribute, Descriptor, DescriptorKind, Layout, PushConstants, Target, VertexInput};
pub use link::{
    Bindings, FeedbackMode, LinkOptions, OutputBinding, SpecializeError, Specialized, link, link_spirv,
    specialize,
};
pub use log::{Log, Message, Place, Severity};
pub use options::{Api, Limits, Options, Rules, StageLimits, Tolerance};
pub use program::{BuiltIns, Program, Usage};
pub use state_variable::{StateBinding, StateVariable};
pub use variant::{Blend, Borders, BufferChannels, Comparison, Variant, VariantBlock, VariantFlags};
pub use verglas_reflect as reflect;
pub use verglas_reflect::{Slot, Stage, Stages};
