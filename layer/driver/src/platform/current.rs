//! The context and drawables that are current on a thread.
//!
//! The thread-local has no destructor: those run before `atexit` handlers, where programs still call GL.
//! A thread that ends with a context current releases it through a pthread key, which `exit` leaves alone.

use std::cell::RefCell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};

use super::{Context, Drawable};
use crate::boundary::{Handle, guard};
use crate::entry::generated;

/// What the program calls the current display and drawables.
#[derive(Clone, Copy, Default)]
pub struct Names {
    pub display: Handle,
    pub draw: Handle,
    pub read: Handle,
}

#[derive(Clone)]
pub struct Binding {
    pub context: Arc<Context>,
    pub draw: Option<Arc<Drawable>>,
    pub read: Option<Arc<Drawable>>,
    pub names: Names,
}

impl Binding {
    fn drawables(&self) -> impl Iterator<Item = &Arc<Drawable>> {
        self.draw.iter().chain(&self.read)
    }
}

/// The context is current on another thread.
pub struct Busy;

thread_local! {
    static CURRENT: ManuallyDrop<RefCell<Option<Binding>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

pub fn binding() -> Option<Binding> {
    CURRENT.with(|current| current.borrow().clone())
}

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
    CURRENT.with(|current| current.replace(Some(new)));
    release_when_thread_ends();
    Ok(())
}

pub fn release() {
    if let Some(old) = take() {
        old.context.unclaim();
    }
}

fn take() -> Option<Binding> {
    let old = CURRENT.with(|current| current.take())?;
    old.context.leave();
    for drawable in old.drawables() {
        if drawable.uses.fetch_sub(1, Ordering::Relaxed) == 1 {
            drawable.rest();
        }
    }
    Some(old)
}

/// Finishes GL's drawing, and sends its frames, so that what the window system draws next comes after them.
pub fn wait_for_gl() {
    generated::glFinish();
    if let Some(drawable) = binding().and_then(|binding| binding.draw) {
        drawable.rest();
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
