//! Program pipeline objects. They belong to one context.

use std::rc::Rc;

use verglas_reflect::PerStage;
use verglas_translator::{Stage, Stages};

use super::ahead::Outlook;
use super::install::{self, Installed, ensure_not_capturing, find_usable};
use super::object::{Program, name_of};
use super::text::{Text, buffer_size};
use super::{code, stage, validate};
use crate::objects::debug::Label;
use crate::prelude::*;

#[derive(Default)]
pub(crate) struct Pipeline {
    pub label: Label,
    pub(super) name: u32,
    /// The program that `glUniform` changes.
    pub(super) active: Option<Object<Program>>,
    programs: PerStage<Option<Object<Program>>>,
    /// The stages that have ever had a program.
    filled: Stages,
    is_valid: bool,
    log: String,
}

impl Pipeline {
    fn new(name: u32) -> Self {
        Self { name, ..Self::default() }
    }

    pub(super) fn installed(&self) -> Installed {
        PerStage(Stage::ALL.map(|stage| {
            let linked = self.programs[stage].as_ref()?.borrow_mut().executable();
            linked.filter(|linked| linked.code.stages.contains(stage))
        }))
    }

    /// Starts the driver's compiler when a pipeline that is being put together gains a stage. Programs that swap
    /// stages later pass through combinations that they never draw with.
    fn prepare(&mut self, ctx: &Context) {
        let present: Stages =
            self.programs.iter().filter_map(|(stage, held)| held.as_ref().map(|_| stage)).collect();
        let has_grown = !present.without(self.filled).is_empty();
        self.filled |= present;
        if has_grown
            && present.contains(Stage::Fragment)
            && let Some(outlook) = Outlook::of(ctx)
        {
            let mut stages = self.installed();
            stages[Stage::Compute] = None;
            if validate::pipeline(ctx, &stages).is_ok() {
                outlook.prepare(&code::of_installed(&stages));
            }
        }
    }

    fn each_program(&self) -> impl Iterator<Item = &Object<Program>> {
        self.programs.0.iter().chain([&self.active]).flatten()
    }

    pub(super) fn holds(&self, program: &Object<Program>) -> bool {
        self.each_program().any(|held| Rc::ptr_eq(held, program))
    }
}

/// The pipeline called `name`. Any use of a generated name makes its object.
pub(crate) fn find_pipeline(ctx: &mut Context, name: u32) -> Result<Object<Pipeline>> {
    let pipeline = ctx.program.pipelines.get_or_insert(name, true, || Pipeline::new(name));
    pipeline.ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a program pipeline"))
}

fn is_bound(ctx: &Context, name: u32) -> bool {
    ctx.program.pipeline.as_ref().is_some_and(|bound| bound.borrow().name == name)
}

fn is_in_use(ctx: &Context, name: u32) -> bool {
    ctx.program.current.is_none() && is_bound(ctx, name)
}

fn set_binding(ctx: &mut Context, pipeline: Option<Object<Pipeline>>) {
    ctx.program.pipeline = pipeline;
    if ctx.program.current.is_none() {
        install::refresh(ctx);
    }
}

pub fn generate(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.program.pipelines.generate(count, out)
}

pub fn create(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.program.pipelines.create(count, out, Pipeline::new)
}

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        if is_bound(ctx, name) {
            set_binding(ctx, None);
        }
        ctx.program.pipelines.remove(name);
    }
    Ok(())
}

pub fn exists(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.program.pipelines.get(name).is_some())
}

pub fn bind(ctx: &mut Context, name: u32) -> Result<()> {
    ensure_not_capturing(ctx)?;
    let pipeline = (name != 0).then(|| find_pipeline(ctx, name)).transpose()?;
    let await_links = |pipeline: &Object<Pipeline>| {
        pipeline.borrow().each_program().try_for_each(|program| program.borrow().await_link(ctx))
    };
    if let Some(Err(error)) = pipeline.as_ref().map(await_links) {
        return tail::run_again(ctx, error, move |ctx| bind(ctx, name));
    }
    set_binding(ctx, pipeline);
    Ok(())
}

pub fn use_stages(ctx: &mut Context, name: u32, bits: u32, program: u32) -> Result<()> {
    let pipeline = find_pipeline(ctx, name)?;
    let stages = stage::from_bits(ctx, bits)?;
    if is_in_use(ctx, name) {
        ensure_not_capturing(ctx)?;
    }
    let object = find_usable(ctx, program)?;
    let linked = object.as_ref().and_then(|object| object.borrow_mut().executable());
    let is_separable = linked.as_ref().is_none_or(|linked| linked.code.separable);
    ensure!(is_separable, InvalidOperation, "program {program} was not linked as separable");
    for stage in stages.iter() {
        let has_stage = linked.as_ref().is_some_and(|linked| linked.code.stages.contains(stage));
        pipeline.borrow_mut().programs[stage] = object.clone().filter(|_| has_stage);
    }
    pipeline.borrow_mut().prepare(ctx);
    if is_in_use(ctx, name) {
        install::refresh(ctx);
    }
    Ok(())
}

pub fn set_active_program(ctx: &mut Context, name: u32, program: u32) -> Result<()> {
    let program = find_usable(ctx, program)?;
    let pipeline = find_pipeline(ctx, name)?;
    if is_in_use(ctx, name) {
        ctx.program.uniform_target = program.as_ref().and_then(|program| program.borrow_mut().executable());
    }
    pipeline.borrow_mut().active = program;
    Ok(())
}

pub fn validate(ctx: &mut Context, name: u32) -> Result<()> {
    let pipeline = find_pipeline(ctx, name)?;
    let mut pipeline = pipeline.borrow_mut();
    let stages = pipeline.installed();
    let verdict = validate::pipeline(ctx, &stages).and_then(|()| validate::interfaces(ctx, &stages));
    pipeline.is_valid = verdict.is_ok();
    pipeline.log = verdict.err().map(|cause| format!("error: {cause}\n")).unwrap_or_default();
    Ok(())
}

pub fn get(ctx: &mut Context, name: u32, parameter: u32, out: Out<i32>) -> Result<()> {
    let pipeline = find_pipeline(ctx, name)?;
    let pipeline = pipeline.borrow();
    let value: Value = match parameter {
        gl::ACTIVE_PROGRAM => name_of(pipeline.active.as_ref()).into(),
        gl::VALIDATE_STATUS => pipeline.is_valid.into(),
        gl::INFO_LOG_LENGTH => buffer_size(&pipeline.log).into(),
        _ => name_of(pipeline.programs[ctx.decode::<Stage>("pname", parameter)?].as_ref()).into(),
    };
    value.write(out);
    Ok(())
}

pub fn info_log(ctx: &mut Context, name: u32, out: Text) -> Result<()> {
    let pipeline = find_pipeline(ctx, name).map_err(|cause| error!(InvalidValue, "{cause}"))?;
    out.write(&pipeline.borrow().log)
}
