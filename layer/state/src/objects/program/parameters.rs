//! `glGetProgramiv`, and ARB_shader_objects' commands that take a shader or a program alike.

use verglas_reflect::{Modes, Primitive, Spacing};
use verglas_translator::FeedbackMode;

use super::object::{self, Program, name_of};
use super::objects::{Handle, find, find_program};
use super::text::{Text, buffer_size};
use super::{binary, introspect, shader};
use crate::prelude::*;

fn primitive_token(primitive: Primitive) -> Value {
    Value::token(match primitive {
        Primitive::Points => gl::POINTS,
        Primitive::Lines => gl::LINES,
        Primitive::LinesAdjacency => gl::LINES_ADJACENCY,
        Primitive::LineStrip => gl::LINE_STRIP,
        Primitive::Triangles => gl::TRIANGLES,
        Primitive::TrianglesAdjacency => gl::TRIANGLES_ADJACENCY,
        Primitive::TriangleStrip => gl::TRIANGLE_STRIP,
        Primitive::Quads => gl::QUADS,
        Primitive::Isolines => gl::ISOLINES,
    })
}

fn spacing_token(spacing: Spacing) -> Value {
    Value::token(match spacing {
        Spacing::Equal => gl::EQUAL,
        Spacing::FractionalEven => gl::FRACTIONAL_EVEN,
        Spacing::FractionalOdd => gl::FRACTIONAL_ODD,
    })
}

fn unknown(name: u32) -> crate::Error {
    error!(InvalidEnum, "pname is {}, which is not a parameter of a program", EnumName(name))
}

/// The value of a layout qualifier that applies to a whole stage.
fn mode(modes: &Modes, name: u32) -> Result<Value> {
    let (tessellation, geometry) = (modes.tessellation, modes.geometry);
    let value = match name {
        gl::TESS_CONTROL_OUTPUT_VERTICES => modes.patch_vertices.map(Value::from),
        gl::TESS_GEN_MODE => tessellation.map(|stage| primitive_token(stage.primitive)),
        gl::TESS_GEN_SPACING => tessellation.map(|stage| spacing_token(stage.spacing)),
        gl::TESS_GEN_VERTEX_ORDER => {
            tessellation.map(|stage| Value::token(if stage.clockwise { gl::CW } else { gl::CCW }))
        }
        gl::TESS_GEN_POINT_MODE => tessellation.map(|stage| stage.point_mode.into()),
        gl::GEOMETRY_VERTICES_OUT => geometry.map(|stage| stage.max_vertices.into()),
        gl::GEOMETRY_INPUT_TYPE => geometry.map(|stage| primitive_token(stage.input)),
        gl::GEOMETRY_OUTPUT_TYPE => geometry.map(|stage| primitive_token(stage.output)),
        gl::GEOMETRY_SHADER_INVOCATIONS => geometry.map(|stage| stage.invocations.into()),
        gl::COMPUTE_WORK_GROUP_SIZE => modes.work_group_size.map(Value::from),
        _ => return Err(unknown(name)),
    };
    value.ok_or_else(|| error!(InvalidOperation, "the program has no linked stage with {}", EnumName(name)))
}

fn parameter(ctx: &Context, program: &mut Program, name: u32) -> Result<Value> {
    if !matches!(
        name,
        gl::COMPLETION_STATUS_KHR
            | gl::DELETE_STATUS
            | gl::ATTACHED_SHADERS
            | gl::PROGRAM_SEPARABLE
            | gl::TRANSFORM_FEEDBACK_BUFFER_MODE
    ) {
        program.await_link(ctx)?;
    }
    Ok(match name {
        _ if !ctx.has_enum(name) => return Err(unknown(name)),
        gl::DELETE_STATUS => ctx.shared.programs.borrow().is_deleted(program.name).into(),
        gl::COMPLETION_STATUS_KHR => (!program.is_linking()).into(),
        gl::ATTACHED_SHADERS => program.attached.len().into(),
        gl::PROGRAM_SEPARABLE => program.bindings.separable.into(),
        gl::LINK_STATUS => program.status().is_linked.into(),
        gl::VALIDATE_STATUS => program.status().is_valid.into(),
        gl::INFO_LOG_LENGTH => buffer_size(&program.status().log).into(),
        gl::PROGRAM_BINARY_RETRIEVABLE_HINT => program.status().wanted_binary.into(),
        gl::PROGRAM_BINARY_LENGTH => binary::of(program).map_or(0, |binary| binary.len()).into(),
        gl::TRANSFORM_FEEDBACK_BUFFER_MODE => Value::token(match program.bindings.feedback_mode {
            FeedbackMode::Interleaved => gl::INTERLEAVED_ATTRIBS,
            FeedbackMode::Separate => gl::SEPARATE_ATTRIBS,
        }),
        _ => {
            let linked = program.linked_or_empty();
            match introspect::program_parameter(&linked, name) {
                Some(value) => value?.into(),
                None => mode(&linked.code.modes, name)?,
            }
        }
    })
}

pub fn get(ctx: &mut Context, program: u32, name: u32, out: Out<i32>) -> Result<()> {
    parameter(ctx, &mut find_program(ctx, program)?.borrow_mut(), name)?.write(out);
    Ok(())
}

pub fn get_of_object<T: Queried>(ctx: &mut Context, object: u32, name: u32, out: Out<T>) -> Result<()> {
    let value = match find(ctx, object)? {
        Handle::Shader(_) if name == gl::OBJECT_TYPE_ARB => Value::token(gl::SHADER_OBJECT_ARB),
        Handle::Program(_) if name == gl::OBJECT_TYPE_ARB => Value::token(gl::PROGRAM_OBJECT_ARB),
        Handle::Shader(shader) => shader.borrow().parameter(ctx, name)?,
        Handle::Program(program) => parameter(ctx, &mut program.borrow_mut(), name)?,
    };
    value.write(out);
    Ok(())
}

pub fn info_log_of_object(ctx: &mut Context, object: u32, out: Text) -> Result<()> {
    match find(ctx, object)? {
        Handle::Shader(_) => shader::info_log(ctx, object, out),
        Handle::Program(_) => object::info_log(ctx, object, out),
    }
}

pub fn delete_object(ctx: &mut Context, object: u32) -> Result<()> {
    if object != 0 {
        find(ctx, object)?;
        ctx.shared.programs.borrow_mut().delete(object);
    }
    Ok(())
}

pub fn current_handle(ctx: &mut Context, name: u32) -> Result<u32> {
    ensure!(
        name == gl::PROGRAM_OBJECT_ARB,
        InvalidEnum,
        "pname is {}, not GL_PROGRAM_OBJECT_ARB",
        EnumName(name)
    );
    Ok(name_of(ctx.program.current.as_ref()))
}
