//! The program interfaces, each a list of resources in the linker's tables.

use verglas_reflect::Tables;
use verglas_translator::Stage;

use super::resource::Resource;
use crate::objects::program::linked::Linked;
use crate::objects::program::stage;
use crate::prelude::*;

const SUBROUTINES: [u32; 6] = [
    gl::VERTEX_SUBROUTINE,
    gl::TESS_CONTROL_SUBROUTINE,
    gl::TESS_EVALUATION_SUBROUTINE,
    gl::GEOMETRY_SUBROUTINE,
    gl::FRAGMENT_SUBROUTINE,
    gl::COMPUTE_SUBROUTINE,
];

const SUBROUTINE_UNIFORMS: [u32; 6] = [
    gl::VERTEX_SUBROUTINE_UNIFORM,
    gl::TESS_CONTROL_SUBROUTINE_UNIFORM,
    gl::TESS_EVALUATION_SUBROUTINE_UNIFORM,
    gl::GEOMETRY_SUBROUTINE_UNIFORM,
    gl::FRAGMENT_SUBROUTINE_UNIFORM,
    gl::COMPUTE_SUBROUTINE_UNIFORM,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    Uniform,
    UniformBlock,
    StorageBlock,
    BufferVariable,
    AtomicBuffer,
    Input,
    Output,
    FeedbackVarying,
    FeedbackBuffer,
    Subroutine(Stage),
    SubroutineUniform(Stage),
    /// The inputs, if the first stage is the vertex stage. Only the older queries know it.
    Attribute,
    /// The outputs, if the last stage is the fragment stage. Likewise.
    FragmentOutput,
}

impl FromEnum for Interface {
    const WHAT: &'static str = "a program interface";

    fn from_enum(value: u32) -> Option<Self> {
        Some(match value {
            gl::UNIFORM => Self::Uniform,
            gl::UNIFORM_BLOCK => Self::UniformBlock,
            gl::SHADER_STORAGE_BLOCK => Self::StorageBlock,
            gl::BUFFER_VARIABLE => Self::BufferVariable,
            gl::ATOMIC_COUNTER_BUFFER => Self::AtomicBuffer,
            gl::PROGRAM_INPUT => Self::Input,
            gl::PROGRAM_OUTPUT => Self::Output,
            gl::TRANSFORM_FEEDBACK_VARYING => Self::FeedbackVarying,
            gl::TRANSFORM_FEEDBACK_BUFFER => Self::FeedbackBuffer,
            _ => stage::among(SUBROUTINES, value)
                .map(Self::Subroutine)
                .or_else(|| stage::among(SUBROUTINE_UNIFORMS, value).map(Self::SubroutineUniform))?,
        })
    }
}

impl Interface {
    pub(super) fn has_names(self) -> bool {
        !matches!(self, Self::AtomicBuffer | Self::FeedbackBuffer)
    }

    /// Whether the program has the stage that the interface belongs to.
    fn is_in(self, linked: &Linked) -> bool {
        match self {
            Self::Attribute => linked.code.stages.contains(Stage::Vertex),
            Self::FragmentOutput => linked.code.stages.contains(Stage::Fragment),
            _ => true,
        }
    }

    /// The resources in the order of their indices.
    fn nth(self, linked: &Linked, position: usize) -> Option<Resource<'_>> {
        let tables = linked.tables();
        let values = linked.values.borrow();
        Some(match self {
            _ if !self.is_in(linked) => return None,
            Self::Uniform => Resource::Uniform(tables.uniforms.get(position)?),
            Self::UniformBlock => {
                Resource::Block(tables.uniform_blocks.get(position)?, values.uniform_bindings[position])
            }
            Self::StorageBlock => {
                Resource::Block(tables.storage_blocks.get(position)?, values.storage_bindings[position])
            }
            Self::BufferVariable => Resource::BufferVariable(tables.buffer_variables.get(position)?),
            Self::AtomicBuffer => Resource::AtomicBuffer(tables.atomic_buffers.get(position)?),
            Self::Input | Self::Attribute => Resource::Input(tables.inputs.get(position)?),
            Self::Output | Self::FragmentOutput => Resource::Output(tables.outputs.get(position)?),
            Self::FeedbackVarying => Resource::FeedbackVarying(tables.feedback_varyings.get(position)?),
            Self::FeedbackBuffer => Resource::FeedbackBuffer(tables.feedback_buffers.get(position)?),
            Self::Subroutine(stage) => {
                Resource::Subroutine(tables.subroutines[stage].functions.get(position)?)
            }
            Self::SubroutineUniform(stage) => {
                Resource::SubroutineUniform(tables.subroutines[stage].uniforms.get(position)?)
            }
        })
    }

    pub(super) fn resource(self, linked: &Linked, index: u32) -> Result<Resource<'_>> {
        let resource = match self {
            Self::Subroutine(stage) => {
                linked.tables().subroutines[stage].function(index).map(Resource::Subroutine)
            }
            _ => self.nth(linked, index as usize),
        };
        resource.ok_or_else(|| error!(InvalidValue, "index is {index}, and no active resource has it"))
    }

    /// The properties of the interface as a whole, as `glGetProgramInterfaceiv` names them.
    pub(super) fn summary(self, linked: &Linked, name: u32) -> Result<i32> {
        let resources = (0..).map_while(|position| self.nth(linked, position));
        let has_members = matches!(
            self,
            Self::UniformBlock | Self::StorageBlock | Self::AtomicBuffer | Self::FeedbackBuffer
        );
        let has_functions = matches!(self, Self::SubroutineUniform(_));
        let (applies, property) = match name {
            gl::ACTIVE_RESOURCES => return Ok(resources.count() as i32),
            gl::MAX_NAME_LENGTH => (self.has_names(), gl::NAME_LENGTH),
            gl::MAX_NUM_ACTIVE_VARIABLES => (has_members, gl::NUM_ACTIVE_VARIABLES),
            gl::MAX_NUM_COMPATIBLE_SUBROUTINES => (has_functions, gl::NUM_COMPATIBLE_SUBROUTINES),
            _ => bail!(InvalidEnum, "pname is {}, which is not a property of an interface", EnumName(name)),
        };
        ensure!(applies, InvalidOperation, "this interface has no {}", EnumName(name));
        Ok(resources.filter_map(|resource| resource.number(property)).max().unwrap_or(0))
    }

    pub(super) fn index_of(self, tables: &Tables, name: &str) -> Option<u32> {
        match self {
            Self::Uniform => tables.uniforms.index_of(name),
            Self::UniformBlock => tables.uniform_blocks.index_of(name),
            Self::StorageBlock => tables.storage_blocks.index_of(name),
            Self::BufferVariable => tables.buffer_variables.index_of(name),
            Self::Input | Self::Attribute => tables.inputs.index_of(name),
            Self::Output | Self::FragmentOutput => tables.outputs.index_of(name),
            // `gl_NextBuffer` and `gl_SkipComponents` are listed, and cannot be looked up.
            Self::FeedbackVarying => {
                let varyings = &tables.feedback_varyings;
                varyings.index_of(name).filter(|&index| varyings[index as usize].data_type.is_some())
            }
            Self::Subroutine(stage) => Some(tables.subroutines[stage].functions.find(name)?.index),
            Self::SubroutineUniform(stage) => tables.subroutines[stage].uniforms.index_of(name),
            Self::AtomicBuffer | Self::FeedbackBuffer => None,
        }
    }

    pub(super) fn location_of(self, linked: &Linked, name: &str) -> Result<Option<u32>> {
        let tables = linked.tables();
        Ok(match self {
            _ if !self.is_in(linked) => None,
            Self::Uniform => tables.uniform_location(name),
            Self::Input | Self::Attribute => tables.inputs.location(name),
            Self::Output | Self::FragmentOutput => tables.outputs.location(name),
            Self::SubroutineUniform(stage) => tables.subroutines[stage].uniform_location(name),
            _ => bail!(InvalidEnum, "the resources of this interface have no locations"),
        })
    }
}
