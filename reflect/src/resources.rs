//! One table for each of GL's program interfaces.
//!
//! `array_size` is `None` for an entry that is not an array, which GL reports as size 1, and
//! `Some(0)` for the unsized array at the end of a storage block.

use serde::{Deserialize, Serialize};

use crate::{DataType, Named, Numeric, PerStage, Stages, Table};

/// Everything that GL can be asked about a linked program's interfaces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tables {
    pub uniforms: Table<Uniform>,
    /// What each uniform location means, indexed by location.
    pub uniform_locations: Vec<Location>,
    pub uniform_blocks: Table<Block>,
    pub storage_blocks: Table<Block>,
    pub buffer_variables: Table<BufferVariable>,
    /// Their names are empty, and their `members` index `uniforms`.
    pub atomic_buffers: Vec<Block>,
    /// The first stage's inputs.
    pub inputs: Table<Variable>,
    /// The last stage's outputs.
    pub outputs: Table<Variable>,
    pub feedback_varyings: Table<FeedbackVarying>,
    pub feedback_buffers: Vec<FeedbackBuffer>,
    pub subroutines: PerStage<Subroutines>,
}

impl Tables {
    /// What `glGetUniformLocation` answers.
    pub fn uniform_location(&self, name: &str) -> Option<u32> {
        let (uniform, element) = self.uniforms.element(name)?;
        Some(uniform.location? + element)
    }
}

impl Table<Variable> {
    /// What `glGetAttribLocation` and `glGetFragDataLocation` answer.
    pub fn location(&self, name: &str) -> Option<u32> {
        let (variable, element) = self.element(name)?;
        Some(variable.location? + element * variable.location_stride)
    }
}

/// What a uniform location, or a subroutine uniform location, stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Location {
    /// Nothing: setting it is an error.
    #[default]
    Unused,
    /// Given explicitly to a uniform that is not active: setting it does nothing.
    Inactive,
    /// One element of the uniform with this index.
    Active { index: u32, element: u32 },
}

/// Where a value lies in a block of bytes. Strides are zero where they do not apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    pub offset: u32,
    pub array_stride: u32,
    pub matrix_stride: u32,
    pub row_major: bool,
}

/// Where a uniform's value is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Storage {
    /// In the default block's bytes, column-major. GL reports -1 for its offset and strides.
    Default(Placement),
    /// In the uniform block with this index.
    Block { index: u32, placement: Placement },
    /// In the atomic counter buffer with this index.
    Counter { buffer: u32, placement: Placement },
    /// The value is a texture unit. Element `i` has sampler slot `slot + i`.
    Sampler { slot: u32 },
    /// The value is an image unit. Element `i` has image slot `slot + i`.
    Image { slot: u32 },
    /// GL state, such as `gl_ModelViewMatrix`, which the application cannot set as a uniform.
    State,
}

/// An entry of the `GL_UNIFORM` interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Uniform {
    pub name: String,
    pub data_type: DataType,
    pub array_size: Option<u32>,
    /// The first element's location; the others follow it.
    pub location: Option<u32>,
    pub storage: Storage,
    pub referenced_by: Stages,
}

/// A uniform block, a storage block or an atomic counter buffer. An array of blocks has an entry
/// for each element.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub name: String,
    /// The binding point that the shader declares, else zero.
    pub binding: u32,
    /// The least size of a buffer that holds it, counting one element of an unsized array.
    pub size: u32,
    /// Indices into the uniforms or, for a storage block, the buffer variables.
    pub members: Vec<u32>,
    pub referenced_by: Stages,
}

/// An entry of the `GL_BUFFER_VARIABLE` interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BufferVariable {
    pub name: String,
    pub data_type: Numeric,
    pub array_size: Option<u32>,
    pub block: u32,
    pub placement: Placement,
    pub top_level_array_size: u32,
    pub top_level_array_stride: u32,
    pub referenced_by: Stages,
}

/// An input or an output of the program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub data_type: Numeric,
    pub array_size: Option<u32>,
    /// Built-in variables have none, nor have varyings that do not declare one.
    pub location: Option<u32>,
    /// How many locations lie between two elements.
    pub location_stride: u32,
    pub component: u32,
    /// The blend source index of a fragment output that has a location.
    pub index: Option<u32>,
    pub per_patch: bool,
    pub referenced_by: Stages,
}

/// An entry of the `GL_TRANSFORM_FEEDBACK_VARYING` interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FeedbackVarying {
    pub name: String,
    /// `None` for `gl_NextBuffer` and `gl_SkipComponents`.
    pub data_type: Option<Numeric>,
    /// Elements captured, or components skipped.
    pub size: u32,
    /// An index into the feedback buffers.
    pub buffer: Option<u32>,
    pub offset: Option<u32>,
}

/// An entry of the `GL_TRANSFORM_FEEDBACK_BUFFER` interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FeedbackBuffer {
    pub binding: u32,
    /// Bytes from one vertex to the next.
    pub stride: u32,
    /// The vertex stream that it captures.
    pub stream: u32,
    /// Indices into the feedback varyings.
    pub varyings: Vec<u32>,
}

/// One stage's subroutines and subroutine uniforms.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Subroutines {
    /// In the order of their indices, among which explicit ones can leave gaps.
    pub functions: Table<Subroutine>,
    pub uniforms: Table<SubroutineUniform>,
    /// What each subroutine uniform location means, indexed by location.
    pub locations: Vec<Location>,
}

impl Subroutines {
    /// The function with GL's subroutine index `index`.
    pub fn function(&self, index: u32) -> Option<&Subroutine> {
        self.functions.get(self.functions.binary_search_by_key(&index, |function| function.index).ok()?)
    }

    /// What `glGetSubroutineUniformLocation` answers.
    pub fn uniform_location(&self, name: &str) -> Option<u32> {
        self.uniforms.element(name).map(|(uniform, element)| uniform.location + element)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subroutine {
    pub name: String,
    pub index: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubroutineUniform {
    pub name: String,
    pub array_size: Option<u32>,
    pub location: u32,
    /// The indices of the subroutines that it can take.
    pub compatible: Vec<u32>,
    /// Where the default block holds the chosen index, as 32 bits.
    pub placement: Placement,
}

macro_rules! named {
    ($($entry:ty $(: $size:ident)?),*) => {$(
        impl Named for $entry {
            fn name(&self) -> &str {
                &self.name
            }

            $(fn array_size(&self) -> Option<u32> {
                self.$size
            })?
        }
    )*};
}

named!(Uniform: array_size, BufferVariable: array_size, Variable: array_size, SubroutineUniform: array_size);
named!(Block, FeedbackVarying, Subroutine);
