//! The queries from before GL 4.3. Each turns its `pname` into a property of a resource or an interface.

use verglas_translator::Stage;

use super::Interface;
use super::resource::REFERENCED_BY;
use crate::objects::program::linked::Linked;
use crate::objects::program::object::find_linked_or_empty;
use crate::objects::program::stage;
use crate::objects::program::text::{Text, identifiers};
use crate::prelude::*;

const BLOCK_REFERENCED_BY: [u32; 6] = [
    gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
    gl::UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER,
];

const COUNTERS_REFERENCED_BY: [u32; 6] = [
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER,
    gl::ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER,
];

/// The property that the query for `interface` calls `name` (GL 4.6, tables 7.6 to 7.8).
fn property_named(interface: Interface, name: u32) -> Option<u32> {
    use Interface::{AtomicBuffer, SubroutineUniform, Uniform, UniformBlock};
    Some(match (interface, name) {
        (Uniform | SubroutineUniform(_), gl::UNIFORM_SIZE) => gl::ARRAY_SIZE,
        (Uniform | SubroutineUniform(_), gl::UNIFORM_NAME_LENGTH) => gl::NAME_LENGTH,
        (Uniform, gl::UNIFORM_TYPE) => gl::TYPE,
        (Uniform, gl::UNIFORM_BLOCK_INDEX) => gl::BLOCK_INDEX,
        (Uniform, gl::UNIFORM_OFFSET) => gl::OFFSET,
        (Uniform, gl::UNIFORM_ARRAY_STRIDE) => gl::ARRAY_STRIDE,
        (Uniform, gl::UNIFORM_MATRIX_STRIDE) => gl::MATRIX_STRIDE,
        (Uniform, gl::UNIFORM_IS_ROW_MAJOR) => gl::IS_ROW_MAJOR,
        (Uniform, gl::UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX) => gl::ATOMIC_COUNTER_BUFFER_INDEX,
        (UniformBlock, gl::UNIFORM_BLOCK_BINDING) => gl::BUFFER_BINDING,
        (UniformBlock, gl::UNIFORM_BLOCK_DATA_SIZE) => gl::BUFFER_DATA_SIZE,
        (UniformBlock, gl::UNIFORM_BLOCK_NAME_LENGTH) => gl::NAME_LENGTH,
        (UniformBlock, gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS) => gl::NUM_ACTIVE_VARIABLES,
        (UniformBlock, gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES) => gl::ACTIVE_VARIABLES,
        (UniformBlock, _) => REFERENCED_BY[stage::among(BLOCK_REFERENCED_BY, name)? as usize],
        (AtomicBuffer, gl::ATOMIC_COUNTER_BUFFER_BINDING) => gl::BUFFER_BINDING,
        (AtomicBuffer, gl::ATOMIC_COUNTER_BUFFER_DATA_SIZE) => gl::BUFFER_DATA_SIZE,
        (AtomicBuffer, gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS) => gl::NUM_ACTIVE_VARIABLES,
        (AtomicBuffer, gl::ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES) => gl::ACTIVE_VARIABLES,
        (AtomicBuffer, _) => REFERENCED_BY[stage::among(COUNTERS_REFERENCED_BY, name)? as usize],
        (SubroutineUniform(_), gl::NUM_COMPATIBLE_SUBROUTINES | gl::COMPATIBLE_SUBROUTINES) => name,
        _ => return None,
    })
}

/// The part of `glGetProgramiv` that sums an interface up.
pub(in crate::objects::program) fn program_parameter(linked: &Linked, name: u32) -> Option<Result<i32>> {
    let (interface, summary) = match name {
        gl::ACTIVE_UNIFORMS => (Interface::Uniform, gl::ACTIVE_RESOURCES),
        gl::ACTIVE_UNIFORM_MAX_LENGTH => (Interface::Uniform, gl::MAX_NAME_LENGTH),
        gl::ACTIVE_ATTRIBUTES => (Interface::Attribute, gl::ACTIVE_RESOURCES),
        gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => (Interface::Attribute, gl::MAX_NAME_LENGTH),
        gl::ACTIVE_UNIFORM_BLOCKS => (Interface::UniformBlock, gl::ACTIVE_RESOURCES),
        gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => (Interface::UniformBlock, gl::MAX_NAME_LENGTH),
        gl::TRANSFORM_FEEDBACK_VARYINGS => (Interface::FeedbackVarying, gl::ACTIVE_RESOURCES),
        gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => (Interface::FeedbackVarying, gl::MAX_NAME_LENGTH),
        gl::ACTIVE_ATOMIC_COUNTER_BUFFERS => (Interface::AtomicBuffer, gl::ACTIVE_RESOURCES),
        _ => return None,
    };
    Some(interface.summary(linked, summary))
}

/// `glGetProgramStageiv`
pub fn stage_parameter(
    ctx: &mut Context,
    program: u32,
    stage: Stage,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    let (functions, uniforms) = (Interface::Subroutine(stage), Interface::SubroutineUniform(stage));
    out.set(match name {
        gl::ACTIVE_SUBROUTINES => functions.summary(&linked, gl::ACTIVE_RESOURCES)?,
        gl::ACTIVE_SUBROUTINE_MAX_LENGTH => functions.summary(&linked, gl::MAX_NAME_LENGTH)?,
        gl::ACTIVE_SUBROUTINE_UNIFORMS => uniforms.summary(&linked, gl::ACTIVE_RESOURCES)?,
        gl::ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH => uniforms.summary(&linked, gl::MAX_NAME_LENGTH)?,
        gl::ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS => linked.tables().subroutines[stage].locations.len() as i32,
        _ => bail!(InvalidEnum, "pname is {}, which is not a parameter of a stage", EnumName(name)),
    });
    Ok(())
}

/// `glGetActiveUniform`, `glGetActiveAttrib` and `glGetTransformFeedbackVarying`.
pub fn describe(
    ctx: &mut Context,
    program: u32,
    interface: Interface,
    index: u32,
    name: Text,
    size: Out<i32>,
    data_type: Out<u32>,
) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    let resource = interface.resource(&linked, index)?;
    let listed = resource.name().unwrap_or_default();
    // Before GL 4.3 an attribute array had its plain name, and Mesa still gives that here.
    name.write(listed.strip_suffix("[0]").filter(|_| interface == Interface::Attribute).unwrap_or(listed))?;
    size.write_all(resource.number(gl::ARRAY_SIZE));
    data_type.write_all(resource.number(gl::TYPE).map(|token| token as u32));
    Ok(())
}

/// One property of each of the resources with `indices`.
pub fn property(
    ctx: &mut Context,
    program: u32,
    interface: Interface,
    indices: &[u32],
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    let resources =
        indices.iter().map(|&index| interface.resource(&linked, index)).collect::<Result<Vec<_>>>()?;
    let property = property_named(interface, name).filter(|_| ctx.has_enum(name));
    let property =
        property.ok_or_else(|| error!(InvalidEnum, "pname is {}, which this query lacks", EnumName(name)))?;
    let mut values = Vec::new();
    resources.into_iter().try_for_each(|resource| resource.property(property, &mut values))?;
    out.write(&values);
    Ok(())
}

/// `glGetActiveUniformsiv`
pub fn uniforms_property(
    ctx: &mut Context,
    program: u32,
    count: i32,
    indices: In<u32>,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    property(
        ctx,
        program,
        Interface::Uniform,
        &indices.read(non_negative("uniformCount", count)?)?,
        name,
        out,
    )
}

pub fn uniform_indices(
    ctx: &mut Context,
    program: u32,
    count: i32,
    names: In<In<u8>>,
    out: Out<u32>,
) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    let index = |name: &String| linked.tables().uniforms.index_of(name).unwrap_or(gl::INVALID_INDEX);
    out.write_all(identifiers(count, names)?.iter().map(index));
    Ok(())
}
