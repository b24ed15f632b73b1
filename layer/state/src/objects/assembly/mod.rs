//! ARB_vertex_program and ARB_fragment_program objects.
//!
//! A program string is checked at once, and becomes a shader by its first draw. From there on it is a stage
//! like any other, whose parameters are state uniforms.

pub mod ati;
pub mod parameters;
pub mod queries;

use std::rc::Rc;

use verglas_translator::Stage;
use verglas_translator::assembly::{self as language, Limits};

use crate::objects::program::{AssemblyStage, Linked};
use crate::prelude::*;

gl_enum! {
    pub enum Target: "a program target" => language::Target {
        Vertex = VERTEX_PROGRAM_ARB => Vertex,
        Fragment = FRAGMENT_PROGRAM_ARB => Fragment,
    }
}

impl Target {
    fn stage(self) -> Stage {
        match self {
            Self::Vertex => Stage::Vertex,
            Self::Fragment => Stage::Fragment,
        }
    }
}

/// Which program of a target a command means.
#[derive(Clone, Copy)]
pub enum Which {
    Bound,
    /// EXT_direct_state_access: a new name makes a program, as binding it would.
    Named(u32),
}

pub(crate) struct Program {
    name: u32,
    target: Target,
    text: Vec<u8>,
    parsed: Option<language::Program>,
    stage: Option<AssemblyStage>,
    locals: parameters::Bank,
    generation: Generation,
}

impl Program {
    fn new(name: u32, target: Target) -> Self {
        let locals = parameters::Bank::default();
        Self {
            name,
            target,
            text: Vec::new(),
            parsed: None,
            stage: None,
            locals,
            generation: Generation::default(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Objects {
    names: Names<Program>,
    ati: Names<ati::Shader>,
}

/// The state of one target.
struct Binding {
    program: Object<Program>,
    /// Program zero, which is an ordinary program that cannot be deleted.
    default: Object<Program>,
    env: parameters::Bank,
}

pub(crate) struct State {
    /// By target.
    pub enabled: [bool; 2],
    pub ati: ati::State,
    bindings: [Binding; 2],
    /// The outcome of the last load.
    error: Option<language::Error>,
}

impl Default for State {
    fn default() -> Self {
        let bindings = [Target::Vertex, Target::Fragment].map(|target| {
            let default = new_object(Program::new(0, target));
            Binding { program: default.clone(), default, env: parameters::Bank::default() }
        });
        Self { enabled: [false; 2], ati: ati::State::default(), bindings, error: None }
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ARB_vertex_program, Apis::COMPAT, 2002),
        Offer::new(Extension::ARB_fragment_program, Apis::COMPAT, 2002),
        Offer::new(Extension::ARB_fragment_program_shadow, Apis::COMPAT, 2003),
        Offer::new(Extension::EXT_gpu_program_parameters, Apis::COMPAT, 2006),
    ],
    value: |ctx, name| {
        let position = ctx.assembly.error.as_ref().map_or(-1, |error| error.position as i64);
        Ok((name == gl::PROGRAM_ERROR_POSITION_ARB).then(|| position.into()))
    },
    switch: |ctx, request| {
        let flag = Target::from_enum(request.name).map(|target| &mut ctx.assembly.enabled[target as usize]);
        Ok(flag.map(|flag| request.apply(flag, &mut ctx.dirty, Dirty::PROGRAM | Dirty::VARIANT)))
    },
    ..Topic::EMPTY
};

/// `GL_PROGRAM_ERROR_STRING_ARB`
pub(crate) fn error_string(ctx: &Context) -> &str {
    ctx.assembly.error.as_ref().map_or("", |error| &error.message)
}

fn limits(ctx: &Context) -> Limits {
    let shaders = ctx.program.limits();
    let texture_image_units = shaders.stage(Stage::Fragment).texture_units;
    Limits { texture_image_units, draw_buffers: shaders.draw_buffers, ..Limits::default() }
}

fn find(ctx: &Context, which: Which, target: Target) -> Result<Object<Program>> {
    let binding = &ctx.assembly.bindings[target as usize];
    let name = match which {
        Which::Bound => return Ok(binding.program.clone()),
        Which::Named(0) => return Ok(binding.default.clone()),
        Which::Named(name) => name,
    };
    let program =
        ctx.shared.assembly.borrow_mut().names.get_or_insert(name, false, || Program::new(name, target));
    let program = program.filter(|program| program.borrow().target == target);
    program.ok_or_else(|| error!(InvalidOperation, "program {name} belongs to the other target"))
}

/// The stage that `target` stands for at a draw, if it is enabled.
pub(crate) fn enabled(ctx: &Context, target: Target) -> Result<Option<Rc<Linked>>> {
    if !ctx.assembly.enabled[target as usize] {
        return Ok(None);
    }
    let (program, stage) = (ctx.assembly.bindings[target as usize].program.borrow(), target.stage());
    let Some(loaded) = &program.stage else {
        bail!(InvalidOperation, "the enabled {stage} program has no valid string")
    };
    loaded.linked().map(Some)
}

pub fn generate(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.shared.assembly.borrow_mut().names.generate(count, out)
}

pub fn exists(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.shared.assembly.borrow().names.get(name).is_some())
}

pub fn bind(ctx: &mut Context, target: Target, name: u32) -> Result<()> {
    ctx.assembly.bindings[target as usize].program = find(ctx, Which::Named(name), target)?;
    ctx.dirty |= Dirty::PROGRAM;
    Ok(())
}

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        let Some(program) = ctx.shared.assembly.borrow_mut().names.remove(name) else { continue };
        let target = program.borrow().target;
        if Rc::ptr_eq(&program, &ctx.assembly.bindings[target as usize].program) {
            bind(ctx, target, 0)?;
        }
    }
    Ok(())
}

pub fn load(
    ctx: &mut Context,
    which: Which,
    target: Target,
    format: u32,
    length: i32,
    text: Address,
) -> Result<()> {
    ensure!(
        format == gl::PROGRAM_FORMAT_ASCII_ARB,
        InvalidEnum,
        "format is {}, which is not ASCII",
        EnumName(format)
    );
    let text = text.bytes(non_negative("len", length)?)?;
    let program = find(ctx, which, target)?;
    let parsed = language::parse(target.into(), text, &limits(ctx));
    ctx.assembly.error = parsed.as_ref().err().cloned();
    let parsed = parsed.map_err(|cause| error!(InvalidOperation, "at byte {}: {cause}", cause.position))?;
    let other = ctx.assembly.bindings[1 - target as usize].program.borrow();
    let stage = AssemblyStage::load(ctx, target.stage(), &parsed.glsl, other.stage.as_ref());
    drop(other);
    let mut program = program.borrow_mut();
    (program.text, program.parsed, program.stage) = (text.to_vec(), Some(parsed), Some(stage));
    program.generation = ctx.dirty.now();
    ctx.dirty |= Dirty::PROGRAM;
    Ok(())
}

/// Whether the vertex stage is the application's, as GLSL or assembly.
pub(crate) fn has_vertex_program(ctx: &Context) -> bool {
    ctx.program.stages[Stage::Vertex].is_some() || ctx.assembly.enabled[Target::Vertex as usize]
}

/// Whether the fragment stage is the application's, as GLSL, assembly or an ATI shader.
pub(crate) fn has_fragment_program(ctx: &Context) -> bool {
    ctx.program.stages[Stage::Fragment].is_some()
        || ctx.assembly.enabled[Target::Fragment as usize]
        || ctx.assembly.ati.is_enabled()
}

/// When the string or the local parameters of an enabled program last changed.
pub(crate) fn generation(ctx: &Context) -> Generation {
    let enabled =
        ctx.assembly.bindings.iter().zip(ctx.assembly.enabled).filter(|(_, is_enabled)| *is_enabled);
    enabled
        .map(|(binding, _)| binding.program.borrow().generation)
        .chain(ctx.assembly.ati.generation())
        .max()
        .unwrap_or_default()
}
