//! The properties of one resource (GL 4.6, table 7.2).

use verglas_reflect::{
    Block, BufferVariable, FeedbackBuffer, FeedbackVarying, Placement, Storage, Subroutine,
    SubroutineUniform, Uniform, Variable,
};
use verglas_translator::Stages;

use super::type_token;
use crate::objects::program::stage;
use crate::objects::program::text::buffer_size;
use crate::prelude::*;

pub(super) const REFERENCED_BY: [u32; 6] = [
    gl::REFERENCED_BY_VERTEX_SHADER,
    gl::REFERENCED_BY_TESS_CONTROL_SHADER,
    gl::REFERENCED_BY_TESS_EVALUATION_SHADER,
    gl::REFERENCED_BY_GEOMETRY_SHADER,
    gl::REFERENCED_BY_FRAGMENT_SHADER,
    gl::REFERENCED_BY_COMPUTE_SHADER,
];

/// The other properties that some resource has.
const PROPERTIES: &[u32] = &[
    gl::NAME_LENGTH,
    gl::TYPE,
    gl::ARRAY_SIZE,
    gl::OFFSET,
    gl::BLOCK_INDEX,
    gl::ARRAY_STRIDE,
    gl::MATRIX_STRIDE,
    gl::IS_ROW_MAJOR,
    gl::ATOMIC_COUNTER_BUFFER_INDEX,
    gl::BUFFER_BINDING,
    gl::BUFFER_DATA_SIZE,
    gl::NUM_ACTIVE_VARIABLES,
    gl::ACTIVE_VARIABLES,
    gl::NUM_COMPATIBLE_SUBROUTINES,
    gl::COMPATIBLE_SUBROUTINES,
    gl::TOP_LEVEL_ARRAY_SIZE,
    gl::TOP_LEVEL_ARRAY_STRIDE,
    gl::LOCATION,
    gl::LOCATION_INDEX,
    gl::LOCATION_COMPONENT,
    gl::IS_PER_PATCH,
    gl::TRANSFORM_FEEDBACK_BUFFER_INDEX,
    gl::TRANSFORM_FEEDBACK_BUFFER_STRIDE,
];

#[derive(Clone, Copy)]
pub(super) enum Resource<'a> {
    Uniform(&'a Uniform),
    /// A uniform or storage block, and the binding point that it has now.
    Block(&'a Block, u32),
    AtomicBuffer(&'a Block),
    BufferVariable(&'a BufferVariable),
    Input(&'a Variable),
    Output(&'a Variable),
    FeedbackVarying(&'a FeedbackVarying),
    FeedbackBuffer(&'a FeedbackBuffer),
    Subroutine(&'a Subroutine),
    SubroutineUniform(&'a SubroutineUniform),
}

/// What GL reports for an index, a location or an offset that does not exist: -1.
const ABSENT: u32 = u32::MAX;

/// Uniforms outside buffers have no place that the application may know of.
const NOWHERE: Placement =
    Placement { offset: ABSENT, array_stride: ABSENT, matrix_stride: ABSENT, row_major: false };

fn of_placement(placement: Placement, property: u32) -> Option<u32> {
    Some(match property {
        gl::OFFSET => placement.offset,
        gl::ARRAY_STRIDE => placement.array_stride,
        gl::MATRIX_STRIDE => placement.matrix_stride,
        gl::IS_ROW_MAJOR => placement.row_major.into(),
        _ => return None,
    })
}

fn of_uniform(uniform: &Uniform, property: u32) -> Option<u32> {
    let (block, counter_buffer, placement) = match uniform.storage {
        Storage::Block { index, placement } => (index, ABSENT, placement),
        Storage::Counter { buffer, placement } => (ABSENT, buffer, placement),
        _ => (ABSENT, ABSENT, NOWHERE),
    };
    Some(match property {
        gl::TYPE => type_token::of(uniform.data_type),
        gl::ARRAY_SIZE => uniform.array_size.unwrap_or(1),
        gl::LOCATION => uniform.location.unwrap_or(ABSENT),
        gl::BLOCK_INDEX => block,
        gl::ATOMIC_COUNTER_BUFFER_INDEX => counter_buffer,
        _ => of_placement(placement, property)?,
    })
}

fn of_block(block: &Block, binding: u32, property: u32) -> Option<u32> {
    Some(match property {
        gl::BUFFER_BINDING => binding,
        gl::BUFFER_DATA_SIZE => block.size,
        gl::NUM_ACTIVE_VARIABLES => block.members.len() as u32,
        _ => return None,
    })
}

fn of_buffer_variable(variable: &BufferVariable, property: u32) -> Option<u32> {
    Some(match property {
        gl::TYPE => type_token::of_numeric(variable.data_type),
        gl::ARRAY_SIZE => variable.array_size.unwrap_or(1),
        gl::BLOCK_INDEX => variable.block,
        gl::TOP_LEVEL_ARRAY_SIZE => variable.top_level_array_size,
        gl::TOP_LEVEL_ARRAY_STRIDE => variable.top_level_array_stride,
        _ => of_placement(variable.placement, property)?,
    })
}

fn of_variable(variable: &Variable, property: u32) -> Option<u32> {
    Some(match property {
        gl::TYPE => type_token::of_numeric(variable.data_type),
        gl::ARRAY_SIZE => variable.array_size.unwrap_or(1),
        gl::LOCATION => variable.location.unwrap_or(ABSENT),
        gl::LOCATION_COMPONENT => variable.component,
        gl::IS_PER_PATCH => variable.per_patch.into(),
        _ => return None,
    })
}

fn of_feedback_varying(varying: &FeedbackVarying, property: u32) -> Option<u32> {
    Some(match property {
        gl::TYPE => varying.data_type.map_or(gl::NONE, type_token::of_numeric),
        gl::ARRAY_SIZE => varying.size,
        gl::OFFSET => varying.offset.unwrap_or(ABSENT),
        gl::TRANSFORM_FEEDBACK_BUFFER_INDEX => varying.buffer.unwrap_or(ABSENT),
        _ => return None,
    })
}

fn of_feedback_buffer(buffer: &FeedbackBuffer, property: u32) -> Option<u32> {
    Some(match property {
        gl::BUFFER_BINDING => buffer.binding,
        gl::TRANSFORM_FEEDBACK_BUFFER_STRIDE => buffer.stride,
        gl::NUM_ACTIVE_VARIABLES => buffer.varyings.len() as u32,
        _ => return None,
    })
}

fn of_subroutine_uniform(uniform: &SubroutineUniform, property: u32) -> Option<u32> {
    Some(match property {
        gl::ARRAY_SIZE => uniform.array_size.unwrap_or(1),
        gl::LOCATION => uniform.location,
        gl::NUM_COMPATIBLE_SUBROUTINES => uniform.compatible.len() as u32,
        _ => return None,
    })
}

impl<'a> Resource<'a> {
    pub fn name(self) -> Option<&'a str> {
        Some(match self {
            Self::Uniform(Uniform { name, .. })
            | Self::Block(Block { name, .. }, _)
            | Self::BufferVariable(BufferVariable { name, .. })
            | Self::Input(Variable { name, .. })
            | Self::Output(Variable { name, .. })
            | Self::FeedbackVarying(FeedbackVarying { name, .. })
            | Self::Subroutine(Subroutine { name, .. })
            | Self::SubroutineUniform(SubroutineUniform { name, .. }) => name,
            Self::AtomicBuffer(_) | Self::FeedbackBuffer(_) => return None,
        })
    }

    fn referenced_by(self) -> Option<Stages> {
        match self {
            Self::Uniform(Uniform { referenced_by, .. })
            | Self::Block(Block { referenced_by, .. }, _)
            | Self::AtomicBuffer(Block { referenced_by, .. })
            | Self::BufferVariable(BufferVariable { referenced_by, .. })
            | Self::Input(Variable { referenced_by, .. })
            | Self::Output(Variable { referenced_by, .. }) => Some(*referenced_by),
            _ => None,
        }
    }

    /// A property that is one number, if this kind of resource has it.
    pub fn number(self, property: u32) -> Option<i32> {
        if let Some(stage) = stage::among(REFERENCED_BY, property) {
            return Some(self.referenced_by()?.contains(stage).into());
        }
        let number = match self {
            // Only SPIR-V has resources without names, and those count the terminator too.
            _ if property == gl::NAME_LENGTH => Some(buffer_size(self.name()?).max(1) as u32),
            Self::Output(output) if property == gl::LOCATION_INDEX => Some(output.index.unwrap_or(ABSENT)),
            Self::Uniform(uniform) => of_uniform(uniform, property),
            Self::Block(block, binding) => of_block(block, binding, property),
            Self::AtomicBuffer(block) => of_block(block, block.binding, property),
            Self::BufferVariable(variable) => of_buffer_variable(variable, property),
            Self::Input(variable) | Self::Output(variable) => of_variable(variable, property),
            Self::FeedbackVarying(varying) => of_feedback_varying(varying, property),
            Self::FeedbackBuffer(buffer) => of_feedback_buffer(buffer, property),
            Self::SubroutineUniform(uniform) => of_subroutine_uniform(uniform, property),
            Self::Subroutine(_) => None,
        };
        number.map(|number| number as i32)
    }

    /// Appends the number or the list that is the property's value.
    pub fn property(self, property: u32, values: &mut Vec<i32>) -> Result<()> {
        let list =
            match (self, property) {
                (Self::Block(block, _) | Self::AtomicBuffer(block), gl::ACTIVE_VARIABLES) => &block.members,
                (Self::FeedbackBuffer(buffer), gl::ACTIVE_VARIABLES) => &buffer.varyings,
                (Self::SubroutineUniform(uniform), gl::COMPATIBLE_SUBROUTINES) => &uniform.compatible,
                _ => {
                    let number = self.number(property);
                    values.push(number.ok_or_else(|| {
                        error!(InvalidOperation, "the resource has no {}", EnumName(property))
                    })?);
                    return Ok(());
                }
            };
        values.extend(list.iter().map(|&index| index as i32));
        Ok(())
    }
}

pub(super) fn is_property(name: u32) -> bool {
    PROPERTIES.contains(&name) || REFERENCED_BY.contains(&name)
}
