//! `glPushAttrib` and `glPushClientAttrib`.

mod groups;

use crate::objects::{pixel_store, vertex};
use crate::prelude::*;

const DEPTH: usize = 16;

/// Puts one group of state back as it was.
type Restore = Box<dyn FnOnce(&mut Context)>;
/// A bit of a mask, and how to save what it stands for.
type Group = (u32, fn(&mut Context) -> Restore);

/// Saved groups of state.
pub struct Snapshot(Vec<Restore>);

impl Snapshot {
    fn new(ctx: &mut Context, groups: &[Group], mask: u32) -> Self {
        Self(groups.iter().filter(|(bit, _)| mask & bit != 0).map(|(_, save)| save(ctx)).collect())
    }
}

/// Which of the two stacks a command is about.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    Server,
    Client,
}

#[derive(Default)]
pub(crate) struct State {
    /// By [`Side`].
    stacks: [Vec<Snapshot>; 2],
}

/// The stacks' part of `glGet`.
pub(crate) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let depth = |side: Side| ctx.attrib_stack.stacks[side as usize].len().into();
    match name {
        gl::ATTRIB_STACK_DEPTH => Some(depth(Side::Server)),
        gl::CLIENT_ATTRIB_STACK_DEPTH => Some(depth(Side::Client)),
        gl::MAX_ATTRIB_STACK_DEPTH | gl::MAX_CLIENT_ATTRIB_STACK_DEPTH => Some(DEPTH.into()),
        _ => None,
    }
}

static CLIENT_GROUPS: &[Group] = &[
    (gl::CLIENT_PIXEL_STORE_BIT, |ctx| {
        let saved = pixel_store::save(ctx);
        Box::new(|ctx| pixel_store::restore(ctx, saved))
    }),
    (gl::CLIENT_VERTEX_ARRAY_BIT, |ctx| {
        let saved = vertex::save_arrays(ctx);
        Box::new(|ctx| vertex::restore_arrays(ctx, saved))
    }),
];

/// The server state that `mask` names, for `glXCopyContext`.
pub fn snapshot(ctx: &mut Context, mask: u32) -> Snapshot {
    Snapshot::new(ctx, groups::SERVER, mask)
}

/// Puts saved state into a context, which need not be the one that it came from.
pub fn restore(ctx: &mut Context, snapshot: Snapshot) -> Result<()> {
    ctx.settle()?;
    snapshot.0.into_iter().for_each(|restore| restore(ctx));
    Ok(())
}

pub fn push(ctx: &mut Context, side: Side, mask: u32) -> Result<()> {
    let depth = ctx.attrib_stack.stacks[side as usize].len();
    ensure!(depth < DEPTH, StackOverflow, "the stack holds {DEPTH} sets of attributes");
    let snapshot = match side {
        Side::Server => snapshot(ctx, mask),
        Side::Client => Snapshot::new(ctx, CLIENT_GROUPS, mask),
    };
    ctx.attrib_stack.stacks[side as usize].push(snapshot);
    Ok(())
}

pub fn pop(ctx: &mut Context, side: Side) -> Result<()> {
    let snapshot = ctx.attrib_stack.stacks[side as usize].pop();
    restore(ctx, snapshot.ok_or_else(|| error!(StackUnderflow, "no attributes have been pushed"))?)
}

/// `glClientAttribDefaultEXT`
pub fn reset_client(ctx: &mut Context, mask: u32) -> Result<()> {
    if mask & gl::CLIENT_PIXEL_STORE_BIT != 0 {
        pixel_store::restore(ctx, Default::default());
    }
    if mask & gl::CLIENT_VERTEX_ARRAY_BIT != 0 {
        vertex::restore_arrays(ctx, Default::default());
    }
    Ok(())
}

/// `glPushClientAttribDefaultEXT`
pub fn push_and_reset_client(ctx: &mut Context, mask: u32) -> Result<()> {
    push(ctx, Side::Client, mask)?;
    reset_client(ctx, mask)
}
