//! Display lists.
//!
//! A list is a sequence of `Step`s. Most commands become closures, which the generated entry points build.
//! Vertex commands are kept as data, so that `glEndList` can fold whole primitives into meshes.

mod call;
mod mesh;
mod sizes;

use std::rc::Rc;

use verglas_abi::Command;

use crate::debug::Label;
use crate::draw::Mode;
pub use crate::pixel_store::KeptPixels;
use crate::prelude::*;
use crate::vertex::{Slot, Words};
pub use call::{call, call_many, name_bytes, set_base};
pub use sizes::{is_proxy, value_count};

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
    Mesh(Box<mesh::Mesh>),
}

#[derive(Default)]
pub(crate) struct List {
    pub label: Label,
    /// Shared with the calls under way, which may outlive the list's redefinition.
    steps: Rc<[Step]>,
}

pub(crate) type Objects = Names<List>;

struct Compilation {
    name: u32,
    mode: CompileMode,
    steps: Vec<Step>,
}

#[derive(Default)]
pub(crate) struct State {
    /// Taken out while a step runs, so that the step is not compiled a second time.
    compilation: Option<Box<Compilation>>,
    pub base: u32,
    /// How many calls are under way.
    depth: u32,
}

impl State {
    #[inline]
    pub fn is_compiling(&self) -> bool {
        self.compilation.is_some()
    }

    pub fn is_running(&self) -> bool {
        self.depth > 0
    }
}

pub(crate) static TOPIC: Topic = Topic { value, ..Topic::EMPTY };

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let compilation = ctx.list.compilation.as_ref();
    Ok(Some(match name {
        gl::LIST_BASE => ctx.list.base.into(),
        gl::LIST_INDEX => compilation.map_or(0, |compilation| compilation.name).into(),
        gl::LIST_MODE => compilation.map_or(0.into(), |compilation| compilation.mode.into()),
        gl::MAX_LIST_NESTING => call::MAX_NESTING.into(),
        _ => return Ok(None),
    }))
}

pub fn generate(ctx: &mut Context, range: i32) -> Result<u32> {
    // Each name takes memory, so a range that no program could fill is answered as GL allows: with none.
    const MOST: u32 = 1 << 24;
    let range @ 1..=MOST = non_negative("range", range)? else { return Ok(0) };
    Ok(ctx.shared.lists.borrow_mut().reserve_range(range))
}

pub fn is_list(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.shared.lists.borrow().is_taken(name))
}

pub fn delete(ctx: &mut Context, first: u32, range: i32) -> Result<()> {
    /// Past this, it is quicker to look at the lists that there are.
    const LONG_RANGE: u32 = 1 << 16;
    let range: u32 = non_negative("range", range)?;
    let mut lists = ctx.shared.lists.borrow_mut();
    let names: Vec<u32> = if range < LONG_RANGE {
        (0..range).map_while(|offset| first.checked_add(offset)).collect()
    } else {
        lists.taken().filter(|&name| name >= first && name - first < range).collect()
    };
    for name in names {
        lists.remove(name);
    }
    Ok(())
}

pub fn begin(ctx: &mut Context, name: u32, mode: CompileMode) -> Result<()> {
    ensure!(name != 0, InvalidValue, "a list cannot be called 0");
    ensure!(!ctx.is_compiling(), InvalidOperation, "another list is being compiled");
    ctx.list.compilation = Some(Box::new(Compilation { name, mode, steps: Vec::new() }));
    ctx.dirty |= Dirty::DRAW_RULES;
    Ok(())
}

pub fn end(ctx: &mut Context) -> Result<()> {
    let Some(compilation) = ctx.list.compilation.take() else {
        bail!(InvalidOperation, "no list is being compiled")
    };
    let steps = mesh::fold(compilation.steps).into();
    ctx.shared.lists.borrow_mut().insert(compilation.name, List { label: Label::default(), steps });
    Ok(())
}

/// Adds a command to the list being compiled.
pub fn record(ctx: &mut Context, command: Command, replay: Replay) -> Result<()> {
    record_step(ctx, Step::Command(command, replay))
}

/// Adds a step to the list being compiled, and runs it if the list's mode says so.
pub(crate) fn record_step(ctx: &mut Context, step: Step) -> Result<()> {
    let Some(mut compilation) = ctx.list.compilation.take() else { return step.run(ctx) };
    let result = if compilation.mode == CompileMode::CompileAndExecute {
        tail::nested(ctx, |ctx| step.run(ctx))
    } else {
        Ok(())
    };
    compilation.steps.push(step);
    ctx.list.compilation = Some(compilation);
    result
}
