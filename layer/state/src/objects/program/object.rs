//! Program objects: their shaders, and what became of their last link.

use std::rc::Rc;

use verglas_translator::Bindings;

use super::code::Code;
use super::job::Job;
use super::link::{Outcome, Recipe};
use super::linked::Linked;
use super::objects::{Handle, find_program, find_shader};
use super::shader::Shader;
use super::text::Text;
use crate::names::Lease;
use crate::objects::debug::Label;
use crate::prelude::*;

#[derive(Default)]
pub(crate) struct Program {
    pub label: Label,
    pub(super) name: u32,
    _lease: Lease,
    pub(super) attached: Vec<Object<Shader>>,
    /// For the next link.
    pub(super) bindings: Bindings,
    /// `GL_PROGRAM_BINARY_RETRIEVABLE_HINT`, for the next link. A binary can be had either way.
    pub(super) wants_binary: bool,
    pending: Option<Job<Outcome>>,
    status: Status,
}

/// What the last link left.
#[derive(Default)]
pub(super) struct Status {
    pub is_linked: bool,
    pub is_valid: bool,
    pub wanted_binary: bool,
    pub log: String,
    pub recipe: Recipe,
    /// From the last link that succeeded: a failed one leaves a program that is in use running.
    executable: Option<Rc<Linked>>,
}

impl Program {
    pub(super) fn begin_link(&mut self, recipe: Recipe, job: Job<Outcome>) {
        let executable = self.status().executable.take();
        self.status = Status { recipe, executable, wanted_binary: self.wants_binary, ..Status::default() };
        self.pending = Some(job);
    }

    pub(super) fn is_linking(&self) -> bool {
        self.pending.as_ref().is_some_and(|job| !job.is_done())
    }

    /// See [`Job::await_unlocked`].
    #[inline]
    pub(super) fn await_link(&self, ctx: &Context) -> Result<()> {
        self.pending.as_ref().map_or(Ok(()), |job| job.await_unlocked(ctx))
    }

    /// Waits for the link.
    #[inline]
    pub(super) fn status(&mut self) -> &mut Status {
        if self.pending.is_some() {
            self.finish_link();
        }
        &mut self.status
    }

    #[cold]
    fn finish_link(&mut self) {
        let Some(job) = self.pending.take() else { return };
        match job.wait() {
            Ok(code) => {
                self.status.is_linked = true;
                self.status.log = code.log.to_string();
                self.status.executable = Some(Linked::new(code.clone()));
            }
            Err(log) => {
                tracing::info!("program {} did not link:\n{log}", self.name);
                self.status.log = log.to_string();
            }
        }
    }

    /// What runs while the program is in use.
    pub(super) fn executable(&mut self) -> Option<Rc<Linked>> {
        self.status().executable.clone()
    }

    /// The result of the last link, if it succeeded.
    pub(super) fn linked(&mut self) -> Result<Rc<Linked>> {
        let (name, status) = (self.name, self.status());
        let linked = status.executable.clone().filter(|_| status.is_linked);
        linked.ok_or_else(|| error!(InvalidOperation, "program {name} has not been linked successfully"))
    }

    /// The same, for queries to which a program that is not linked simply has no resources.
    pub(super) fn linked_or_empty(&mut self) -> Rc<Linked> {
        self.linked().unwrap_or_else(|_| Linked::new(Code::new(Default::default(), &[])))
    }
}

/// The program called `name`, for a handler that needs its last link to be over and has changed nothing yet.
pub(super) fn find_after_link(ctx: &Context, name: u32) -> Result<Object<Program>> {
    let program = find_program(ctx, name)?;
    program.borrow().await_link(ctx)?;
    Ok(program)
}

pub(super) fn find_linked(ctx: &Context, name: u32) -> Result<Rc<Linked>> {
    find_after_link(ctx, name)?.borrow_mut().linked()
}

pub(super) fn find_linked_or_empty(ctx: &Context, name: u32) -> Result<Rc<Linked>> {
    Ok(find_after_link(ctx, name)?.borrow_mut().linked_or_empty())
}

/// The name in a binding that may be empty.
pub(super) fn name_of(program: Option<&Object<Program>>) -> u32 {
    program.map_or(0, |program| program.borrow().name)
}

pub fn create(ctx: &mut Context) -> Result<u32> {
    let make = |name, _lease| Handle::Program(new_object(Program { name, _lease, ..Program::default() }));
    ctx.shared.programs.borrow_mut().create(make)
}

pub fn attach(ctx: &mut Context, program: u32, name: u32) -> Result<()> {
    let (program, shader) = (find_program(ctx, program)?, find_shader(ctx, name)?);
    let stage = shader.borrow().stage;
    let attached = &mut program.borrow_mut().attached;
    for other in attached.iter().map(|other| other.borrow()) {
        ensure!(other.name != name, InvalidOperation, "shader {name} is already attached");
        ensure!(
            !ctx.is_es() || other.stage != stage,
            InvalidOperation,
            "a {stage} shader is already attached"
        );
    }
    attached.push(shader);
    Ok(())
}

pub fn detach(ctx: &mut Context, program: u32, name: u32) -> Result<()> {
    let (program, shader) = (find_program(ctx, program)?, find_shader(ctx, name)?);
    let attached = &mut program.borrow_mut().attached;
    let index = attached.iter().position(|other| Rc::ptr_eq(other, &shader));
    attached.remove(index.ok_or_else(|| error!(InvalidOperation, "shader {name} is not attached"))?);
    Ok(())
}

pub fn attached_shaders(
    ctx: &mut Context,
    program: u32,
    capacity: i32,
    count: Out<i32>,
    out: Out<u32>,
) -> Result<()> {
    let capacity = non_negative("maxCount", capacity)?;
    let program = find_program(ctx, program)?;
    let attached = &program.borrow().attached;
    out.write_all(attached.iter().take(capacity).map(|shader| shader.borrow().name));
    count.set(attached.len().min(capacity) as i32);
    Ok(())
}

pub fn info_log(ctx: &mut Context, name: u32, out: Text) -> Result<()> {
    out.write(&find_after_link(ctx, name)?.borrow_mut().status().log)
}
