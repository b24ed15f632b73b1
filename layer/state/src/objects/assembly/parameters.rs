//! `program.env` and `program.local`.

use verglas_translator::Stage;
use verglas_translator::assembly::Limits;

use super::{Binding, Target, Which, find};
use crate::prelude::*;

/// Parameters, stored as far as the highest that was set. The rest are zero.
#[derive(Default)]
pub(super) struct Bank(Vec<[f32; 4]>);

impl Bank {
    fn get(&self, index: usize) -> [f32; 4] {
        self.0.get(index).copied().unwrap_or_default()
    }
}

/// Which parameters of a target a command means.
#[derive(Clone, Copy)]
pub enum Scope {
    Env,
    Local(Which),
}

fn binding(ctx: &Context, stage: Stage) -> &Binding {
    let target = if stage == Stage::Vertex { Target::Vertex } else { Target::Fragment };
    &ctx.assembly.bindings[target as usize]
}

pub(crate) fn env(ctx: &Context, stage: Stage, index: usize) -> [f32; 4] {
    binding(ctx, stage).env.get(index)
}

/// A fragment stage that has local parameters and is no ARB program is ATI_fragment_shader's.
pub(crate) fn local(ctx: &Context, stage: Stage, index: usize) -> [f32; 4] {
    if stage == Stage::Fragment && !ctx.assembly.enabled[Target::Fragment as usize] {
        return ctx.assembly.ati.constant(index);
    }
    binding(ctx, stage).program.borrow().locals.get(index)
}

/// Runs `access` on a bank, if `count` parameters from `first` lie within its limit.
fn with_bank<R>(
    ctx: &mut Context,
    scope: Scope,
    target: Target,
    first: u32,
    count: u32,
    access: impl FnOnce(&mut Bank) -> R,
) -> Result<R> {
    let Limits { env_parameters, local_parameters, .. } = Limits::default();
    let limit = if let Scope::Env = scope { env_parameters } else { local_parameters };
    ensure!(
        first.saturating_add(count) <= limit,
        InvalidValue,
        "index is {first}, and there are {limit} parameters"
    );
    Ok(match scope {
        Scope::Env => access(&mut ctx.assembly.bindings[target as usize].env),
        Scope::Local(which) => access(&mut find(ctx, which, target)?.borrow_mut().locals),
    })
}

pub fn set_many<T: Number>(
    ctx: &mut Context,
    scope: Scope,
    target: Target,
    first: u32,
    count: i32,
    values: In<T>,
) -> Result<()> {
    let count: u32 = non_negative("count", count)?;
    let mut has_changed = false;
    with_bank(ctx, scope, target, first, count, |Bank(bank)| -> Result<()> {
        let (first, end) = (first as usize, (first + count) as usize);
        let values = values.read(4 * count as usize)?;
        bank.resize(bank.len().max(end), [0.0; 4]);
        for (slot, value) in bank[first..end].iter_mut().zip(values.as_chunks::<4>().0) {
            let value = value.map(T::to_f32);
            has_changed |= std::mem::replace(slot, value) != value;
        }
        Ok(())
    })??;
    if has_changed {
        ctx.dirty |= Dirty::UNIFORMS;
        if let Scope::Local(which) = scope {
            find(ctx, which, target)?.borrow_mut().generation = ctx.dirty.now();
        }
    }
    Ok(())
}

#[expect(unsafe_code)]
pub fn set<T: Number>(
    ctx: &mut Context,
    scope: Scope,
    target: Target,
    index: u32,
    value: [T; 4],
) -> Result<()> {
    // SAFETY: one parameter is four values, which are copied.
    unsafe { In::lend(&value, |value| set_many(ctx, scope, target, index, 1, value)) }
}

pub fn get<T: Queried>(
    ctx: &mut Context,
    scope: Scope,
    target: Target,
    index: u32,
    out: Out<T>,
) -> Result<()> {
    Value::from(with_bank(ctx, scope, target, index, 1, |bank| bank.get(index as usize))?).write(out);
    Ok(())
}
