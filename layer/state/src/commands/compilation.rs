//! The display list that is being compiled (GL 4.6 compatibility, section 21.4).
//!
//! Most commands become closures, which the generated entry points build. Vertex commands are kept as data, so
//! that `glEndList` can fold whole primitives into meshes.

use verglas_abi::Command;

use super::primitive::{Mesh, Mode};
use crate::objects::vertex::{Slot, Words};
use crate::prelude::*;

gl_enum! {
    pub enum CompileMode: "a display list mode" {
        Compile = COMPILE,
        CompileAndExecute = COMPILE_AND_EXECUTE,
    }
}

/// Runs a command again.
pub type Replay = Box<dyn Fn(&mut Context) -> Result<()>>;

pub(crate) enum Step {
    Command(Command, Replay),
    Begin(Mode),
    End,
    Attribute(Slot, Words),
    Mesh(Box<Mesh>),
}

pub(crate) struct Compilation {
    pub name: u32,
    mode: CompileMode,
    pub steps: Vec<Step>,
}

/// Empty while a step runs, so that the step is not compiled a second time.
#[derive(Default)]
pub(crate) struct State(Option<Box<Compilation>>);

pub(crate) static TOPIC: Topic = Topic {
    value: |ctx, name| {
        let compilation = ctx.compilation.0.as_ref();
        Ok(match name {
            gl::LIST_INDEX => Some(compilation.map_or(0, |compilation| compilation.name).into()),
            gl::LIST_MODE => Some(compilation.map_or(0.into(), |compilation| compilation.mode.into())),
            _ => None,
        })
    },
    ..Topic::EMPTY
};

impl Context {
    /// Whether a display list is being compiled.
    #[inline]
    pub fn is_compiling(&self) -> bool {
        self.compilation.0.is_some()
    }
}

pub fn begin(ctx: &mut Context, name: u32, mode: CompileMode) -> Result<()> {
    ensure!(name != 0, InvalidValue, "a list cannot be called 0");
    ensure!(!ctx.is_compiling(), InvalidOperation, "another list is being compiled");
    ctx.compilation.0 = Some(Box::new(Compilation { name, mode, steps: Vec::new() }));
    ctx.dirty |= Dirty::DRAW_RULES;
    Ok(())
}

pub(crate) fn finish(ctx: &mut Context) -> Result<Box<Compilation>> {
    ctx.compilation.0.take().ok_or_else(|| error!(InvalidOperation, "no list is being compiled"))
}

/// Adds a command to the list being compiled.
pub fn record(ctx: &mut Context, command: Command, replay: Replay) -> Result<()> {
    let result = execute(ctx, &replay);
    append(ctx, [Step::Command(command, replay)]);
    result
}

/// Adds `steps` to the list being compiled. `run` has their effect, if the list's mode asks for that.
pub(crate) fn record_steps(
    ctx: &mut Context,
    steps: impl IntoIterator<Item = Step>,
    run: impl FnOnce(&mut Context) -> Result<()>,
) -> Result<()> {
    append(ctx, steps);
    execute(ctx, run)
}

fn append(ctx: &mut Context, steps: impl IntoIterator<Item = Step>) {
    if let Some(compilation) = &mut ctx.compilation.0 {
        compilation.steps.extend(steps);
    }
}

fn execute(ctx: &mut Context, run: impl FnOnce(&mut Context) -> Result<()>) -> Result<()> {
    let Some(compilation) = ctx.compilation.0.take() else { return run(ctx) };
    let result =
        if compilation.mode == CompileMode::CompileAndExecute { tail::nested(ctx, run) } else { Ok(()) };
    ctx.compilation.0 = Some(compilation);
    result
}
