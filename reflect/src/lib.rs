//! SPIR-V in, OpenGL's program interface tables out.
//!
//! The modules are SPIR-V as OpenGL knows it: those of ARB_gl_spirv, or what a GLSL compiler makes
//! under GL's rules. Loose uniforms, samplers in structs and atomic counters are all understood.
//! What is active is found from the access chains of the functions that the entry point calls.
//!
//! ```
//! use verglas_reflect::ir::spirv::{Op, StorageClass};
//! use verglas_reflect::ir::{Function, Instruction, Module, id_operands};
//! use verglas_reflect::{Declaration, Matching, Reflection, Scalar, Stage};
//!
//! // A module usually comes from `Module::parse`. This one only loads `uniform vec4 tints[3]`.
//! let mut module = Module::new(Stage::Fragment);
//! let vec4 = module.vector_type(Scalar::Float, 4);
//! let array = module.array_type(vec4, 3);
//! let tints = module.add_variable(StorageClass::UniformConstant, array);
//! module.set_name(tints, None, "tints");
//! let load = Instruction::new(Op::Load, Some(array), Some(module.new_id(array)), id_operands(&[tints]));
//! module.functions.push(Function { id: 0, code: vec![load] });
//!
//! let declarations = Declaration::all(&module)?;
//! let tables = Reflection::new(&[(&module, &declarations)], Matching::Names)?.tables;
//! assert_eq!(tables.uniforms[0].name, "tints[0]");
//! assert_eq!(tables.uniforms[0].data_type.to_string(), "vec4");
//! assert_eq!(tables.uniform_location("tints[2]"), Some(2));
//! # Ok::<(), verglas_reflect::Error>(())
//! ```

#![forbid(unsafe_code)]

mod build;
mod data_type;
mod declaration;
mod entries;
mod error;
pub mod ir;
mod layout;
mod modes;
mod record;
mod resources;
mod stage;
mod table;
mod type_tree;

pub use build::{Home, Listing, Matching, Reflection, Slot, SlotRun, Source, location_count};
pub use data_type::{DataType, Dimension, Numeric, Scalar, Texture};
pub use declaration::{Access, Declaration};
pub use entries::{Entry, element_name, member_name};
pub use error::Error;
pub use layout::Std140;
pub use modes::{Geometry, Modes, Primitive, Spacing, Tessellation};
pub use record::{MemberName, SourceRecord, SubroutineSource, SubroutineUniformSource};
pub use resources::{
    Block, BufferVariable, FeedbackBuffer, FeedbackVarying, Location, Placement, Storage, Subroutine,
    SubroutineUniform, Subroutines, Tables, Uniform, Variable,
};
pub use stage::{PerStage, Stage, Stages};
pub use table::{Named, Table, split_subscript};
pub use type_tree::{Flags, Member, Qualifiers, Struct, Type};
