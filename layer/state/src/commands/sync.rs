//! Sync objects, `glFlush` and `glFinish`.
//!
//! A context that is alone in its share group leaves its fences in the open batch, and submits that when the
//! program waits for one or keeps asking about it. No context can submit for another, so in a larger group
//! making a fence submits the work before it.

use std::rc::Rc;

use verglas_vulkan::Fence;

use super::window;
use crate::objects::debug::Label;
use crate::prelude::*;

pub(crate) struct Sync {
    fence: Fence,
    pub label: Label,
}

/// A `GLsync` is a name in a pointer's guise, so a stale or made-up one is never followed.
#[derive(Default)]
pub(crate) struct Objects {
    names: Names<Sync>,
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ARB_sync, Apis::DESKTOP, 2003),
        Offer::new(Extension::OES_EGL_sync, Apis::ES, 2010),
    ],
    value: |_, name| Ok((name == gl::MAX_SERVER_WAIT_TIMEOUT).then(|| i64::MAX.into())),
    ..Topic::EMPTY
};

gl_enum! {
    pub enum Condition: "a sync condition" { CommandsComplete = SYNC_GPU_COMMANDS_COMPLETE }
}

pub fn flush(ctx: &mut Context) -> Result<()> {
    window::flush(ctx)
}

/// The fence that `glFinish` waits for.
pub fn begin_finish(ctx: &mut Context) -> Result<Fence> {
    flush(ctx)?;
    fence(ctx)
}

/// Frees what the finished commands held.
pub fn end_finish(ctx: &mut Context) -> Result<()> {
    Ok(ctx.gpu.finish()?)
}

/// A fence that is signalled when the context's commands so far have finished.
pub fn fence(ctx: &mut Context) -> Result<Fence> {
    ctx.settle()?;
    Ok(ctx.gpu.fence()?)
}

pub(crate) fn lookup(ctx: &Context, handle: Address) -> Option<Object<Sync>> {
    ctx.shared.syncs.borrow().names.get(handle.offset().try_into().ok()?).cloned()
}

fn find_fence(ctx: &Context, handle: Address) -> Result<Fence> {
    let sync = lookup(ctx, handle).ok_or_else(|| error!(InvalidValue, "{handle:?} is not a sync object"))?;
    Ok(sync.borrow().fence.clone())
}

pub fn create(ctx: &mut Context, _: Condition, flags: u32) -> Result<Opaque> {
    ensure!(flags == 0, InvalidValue, "flags is {flags:#x}, and must be 0");
    ctx.settle()?;
    let is_alone = Rc::strong_count(&ctx.shared) == 1;
    let fence = if is_alone { ctx.gpu.deferred_fence() } else { ctx.gpu.fence()? };
    let names = &mut ctx.shared.syncs.borrow_mut().names;
    let name = names.reserve();
    names.insert(name, Sync { fence, label: Label::default() });
    Ok(Opaque::handle(name as usize))
}

/// Call it when another context has joined this one's share group, and so may wait for its fences.
pub fn share_fences(ctx: &mut Context) -> Result<()> {
    Ok(ctx.gpu.flush()?)
}

pub fn exists(ctx: &mut Context, handle: Address) -> Result<bool> {
    Ok(lookup(ctx, handle).is_some())
}

pub fn delete(ctx: &mut Context, handle: Address) -> Result<()> {
    if !handle.is_null() {
        find_fence(ctx, handle)?;
        ctx.shared.syncs.borrow_mut().names.remove(handle.offset() as u32);
    }
    Ok(())
}

/// The fence that `glClientWaitSync` waits for.
pub fn awaited(ctx: &mut Context, handle: Address, flags: u32) -> Result<Fence> {
    let fence = find_fence(ctx, handle)?;
    ensure!(flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0, InvalidValue, "flags {flags:#x} has unknown bits");
    // Without the flag the wait may last for ever (GL 4.6, section 4.1.2), but programs forget it.
    ctx.gpu.submit_fence(&fence)?;
    Ok(fence)
}

/// The fence that `glClientWaitSync` looks at when its timeout is 0.
pub fn polled(ctx: &mut Context, handle: Address, flags: u32) -> Result<Fence> {
    if flags != 0 {
        return awaited(ctx, handle, flags);
    }
    let fence = find_fence(ctx, handle)?;
    ctx.gpu.poll_fence(&fence)?;
    Ok(fence)
}

/// All contexts submit to one queue, in order, so there is nothing to wait for.
pub fn server_wait(ctx: &mut Context, handle: Address, flags: u32, timeout: u64) -> Result<()> {
    find_fence(ctx, handle)?;
    ensure!(flags == 0, InvalidValue, "flags is {flags:#x}, and must be 0");
    ensure!(timeout == u64::MAX, InvalidValue, "timeout must be GL_TIMEOUT_IGNORED");
    Ok(())
}

pub fn parameter(
    ctx: &mut Context,
    handle: Address,
    name: u32,
    capacity: i32,
    length: Out<i32>,
    out: Out<i32>,
) -> Result<()> {
    let fence = find_fence(ctx, handle)?;
    let value = match name {
        gl::OBJECT_TYPE => gl::SYNC_FENCE,
        gl::SYNC_CONDITION => gl::SYNC_GPU_COMMANDS_COMPLETE,
        gl::SYNC_FLAGS => 0,
        gl::SYNC_STATUS if ctx.gpu.poll_fence(&fence)? => gl::SIGNALED,
        gl::SYNC_STATUS => gl::UNSIGNALED,
        _ => bail!(InvalidEnum, "pname is {}, which is not a sync parameter", EnumName(name)),
    };
    let count = non_negative::<usize, _>("bufSize", capacity)?.min(1);
    out.write(&[value as i32][..count]);
    length.set(count as i32);
    Ok(())
}
