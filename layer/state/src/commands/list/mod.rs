//! Display lists: their names, and running them. A list is a sequence of the steps that `compilation` records.

mod call;
mod mesh;
mod sizes;

use std::rc::Rc;

use super::compilation::{self, Step};
pub use super::compilation::{CompileMode, Replay, begin, record};
use crate::objects::debug::Label;
pub use crate::objects::pixel_store::KeptPixels;
use crate::prelude::*;

pub use call::{call, call_many, name_bytes, set_base};
pub use sizes::{is_proxy, value_count};

#[derive(Default)]
pub(crate) struct List {
    pub label: Label,
    /// Shared with the calls under way, which may outlive the list's redefinition.
    steps: Rc<[Step]>,
}

pub(crate) type Objects = Names<List>;

#[derive(Default)]
pub(crate) struct State {
    pub base: u32,
    /// How many calls are under way.
    depth: u32,
}

pub(crate) static TOPIC: Topic = Topic { value, ..Topic::EMPTY };

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    Ok(Some(match name {
        gl::LIST_BASE => ctx.list.base.into(),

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

pub fn end(ctx: &mut Context) -> Result<()> {
    let compilation = compilation::finish(ctx)?;
    let steps = mesh::fold(compilation.steps).into();
    ctx.shared.lists.borrow_mut().insert(compilation.name, List { label: Label::default(), steps });
    Ok(())
}
