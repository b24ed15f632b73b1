//! Making, beginning and ending queries.

use std::rc::Rc;

use super::Target;
use crate::objects::debug::Label;
use crate::prelude::*;

pub(super) enum Progress {
    Active(verglas_vulkan::Query),
    /// With its place in the order in which queries ended.
    Ended(verglas_vulkan::Query, u64),
    Known(u64),
}

pub(crate) struct Query {
    name: u32,
    pub label: Label,
    pub(super) target: Target,
    index: u32,
    pub(super) progress: Progress,
}

impl Query {
    fn new(name: u32, target: Target) -> Self {
        Self { name, label: Label::default(), target, index: 0, progress: Progress::Known(0) }
    }

    pub(super) fn is_active(&self) -> bool {
        matches!(self.progress, Progress::Active(_))
    }
}

pub fn generate(ctx: &mut Context, count: i32, out: Out<u32>) -> Result<()> {
    ctx.query.names.generate(count, out)
}

pub fn create(ctx: &mut Context, target: Target, count: i32, out: Out<u32>) -> Result<()> {
    ctx.query.names.create(count, out, |name| Query::new(name, target))
}

pub fn exists(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(ctx.query.names.get(name).is_some())
}

pub fn delete(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        if let Some(query) = ctx.query.names.remove(name) {
            stop(ctx, &query)?;
        }
    }
    Ok(())
}

/// The active query that keeps one of this target and index from beginning.
fn occupant(ctx: &Context, target: Target, index: u32) -> Option<&Object<Query>> {
    ctx.query.active.iter().find(|query| {
        let query = query.borrow();
        query.index == index && query.target.shares_slot_with(target)
    })
}

/// The query called `name`, made on first use, if it may be started for `target`.
fn idle(ctx: &mut Context, name: u32, target: Target) -> Result<Object<Query>> {
    ensure!(name != 0, InvalidOperation, "id is 0");
    let must_be_generated = !ctx.is_compatibility();
    let object = (ctx.query.names.get_or_insert(name, must_be_generated, || Query::new(name, target)))
        .ok_or_else(|| error!(InvalidOperation, "query {name} was not generated"))?;
    ensure!(!object.borrow().is_active(), InvalidOperation, "query {name} is active");
    ensure!(object.borrow().target == target, InvalidOperation, "query {name} has another target");
    Ok(object)
}

pub fn begin(ctx: &mut Context, target: Target, index: u32, name: u32) -> Result<()> {
    target.check_index(ctx, index)?;
    let kind = target.kind(ctx, index)?;
    ensure!(occupant(ctx, target, index).is_none(), InvalidOperation, "a query of this target is active");
    let object = idle(ctx, name, target)?;
    let progress = Progress::Active(ctx.gpu.begin_query(kind)?);
    ctx.query.active.push(object.clone());
    let query = &mut *object.borrow_mut();
    (query.index, query.progress) = (index, progress);
    Ok(())
}

fn ended(ctx: &mut Context, counter: verglas_vulkan::Query) -> Progress {
    ctx.query.ended += 1;
    Progress::Ended(counter, ctx.query.ended)
}

fn stop(ctx: &mut Context, object: &Object<Query>) -> Result<()> {
    let query = &mut *object.borrow_mut();
    if let Progress::Active(counter) = &query.progress {
        ctx.gpu.end_query(counter)?;
        query.progress = ended(ctx, counter.clone());
        ctx.query.active.retain(|other| !Rc::ptr_eq(other, object));
    }
    Ok(())
}

fn current(ctx: &Context, target: Target, index: u32) -> Option<Object<Query>> {
    occupant(ctx, target, index).filter(|query| query.borrow().target == target).cloned()
}

pub(super) fn current_name(ctx: &Context, target: Target, index: u32) -> u32 {
    current(ctx, target, index).map_or(0, |query| query.borrow().name)
}

pub fn end(ctx: &mut Context, target: Target, index: u32) -> Result<()> {
    target.check_index(ctx, index)?;
    target.kind(ctx, index)?;
    let query = current(ctx, target, index);
    stop(ctx, &query.ok_or_else(|| error!(InvalidOperation, "no query of this target is active"))?)
}

/// `glQueryCounter`
pub fn timestamp(ctx: &mut Context, name: u32, target: Target) -> Result<()> {
    ensure!(target == Target::Timestamp, InvalidEnum, "target must be GL_TIMESTAMP");
    let query = idle(ctx, name, target)?;
    let counter = ctx.gpu.timestamp()?;
    query.borrow_mut().progress = ended(ctx, counter);
    Ok(())
}

pub fn target_parameter(
    ctx: &mut Context,
    target: Target,
    index: u32,
    name: u32,
    out: Out<i32>,
) -> Result<()> {
    target.check_index(ctx, index)?;
    let value = match name {
        gl::CURRENT_QUERY => current_name(ctx, target, index),
        gl::QUERY_COUNTER_BITS if ctx.has_enum(name) => target.counter_bits(ctx),
        _ => bail!(InvalidEnum, "pname is {}, which is not a parameter of a query target", EnumName(name)),
    };
    out.set(value as i32);
    Ok(())
}
