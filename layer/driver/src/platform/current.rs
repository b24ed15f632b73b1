//! Making a context current, and releasing it.
//!
//! A thread that ends with a context current releases it through a pthread key, which `exit` leaves alone.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};

use super::binding::{self, Binding, binding};
use super::context::Busy;
use super::drawable::Drawable;
use super::waiting;
use crate::boundary::guard;

/// Makes `new` current in place of whatever was.
pub fn bind(new: Binding) -> Result<(), Busy> {
    let same_context = binding().is_some_and(|old| Arc::ptr_eq(&old.context, &new.context));
    if !same_context {
        new.context.claim()?;
    }
    for drawable in new.drawables() {
        drawable.uses.fetch_add(1, Ordering::Relaxed);
    }
    if let Some(old) = take().filter(|_| !same_context) {
        old.context.unclaim();
    }
    if let Some(draw) = &new.draw {
        new.context.note_drawable(draw);
    }
    new.context.enter(new.draw.as_deref(), new.read.as_deref());
    binding::replace(Some(new));
    release_when_thread_ends();
    Ok(())
}

/// Leaves the thread with no context. Once this returns, nothing more is sent to the windows that it drew to.
pub fn release() {
    if let Some(old) = take() {
        old.context.drain_drawables();
        old.context.unclaim();
    }
}

fn take() -> Option<Binding> {
    if binding()?.context.request.flush_on_release {
        waiting::flush();
    }
    let old = binding::replace(None)?;
    old.context.leave();
    for drawable in old.drawables() {
        if drawable.uses.fetch_sub(1, Ordering::Relaxed) == 1 {
            // To wait for the display here would halve the frame rate of a program with two windows.
            drawable.presenter.rest();
        }
    }
    Some(old)
}

/// Finishes GL's drawing, and sends its frames, so that what the window system draws next comes after them.
pub fn wait_for_gl() {
    waiting::finish();
    if let Some(drawable) = binding().and_then(|binding| binding.draw) {
        drawable.presenter.drain();
    }
}

pub fn is_current_elsewhere(drawable: &Arc<Drawable>) -> bool {
    let here = binding().map_or(0, |own| own.drawables().filter(|used| Arc::ptr_eq(used, drawable)).count());
    drawable.uses.load(Ordering::Relaxed) > here
}

fn release_when_thread_ends() {
    extern "C" fn on_thread_end(_: *mut c_void) {
        guard("the end of a thread", release)
    }
    static KEY: LazyLock<Option<libc::pthread_key_t>> = LazyLock::new(|| {
        let mut key = 0;
        // SAFETY: the out-parameter is live, and the library is never unloaded.
        (unsafe { libc::pthread_key_create(&mut key, Some(on_thread_end)) } == 0).then_some(key)
    });
    if let Some(key) = *KEY {
        // SAFETY: the key exists. Its value only has to be other than null.
        unsafe { libc::pthread_setspecific(key, NonNull::dangling().as_ptr()) };
    }
}
