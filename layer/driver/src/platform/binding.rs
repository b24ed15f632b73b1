//! The context and drawables that are current on a thread.
//!
//! The thread-local has no destructor: those run before `atexit` handlers, where programs still call GL.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use super::context::Context;
use super::drawable::Drawable;
use crate::boundary::Handle;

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
    pub(super) fn drawables(&self) -> impl Iterator<Item = &Arc<Drawable>> {
        self.draw.iter().chain(&self.read)
    }
}

thread_local! {
    static CURRENT: ManuallyDrop<RefCell<Option<Binding>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

pub fn binding() -> Option<Binding> {
    CURRENT.with(|current| current.borrow().clone())
}

pub(super) fn replace(new: Option<Binding>) -> Option<Binding> {
    CURRENT.with(|current| current.replace(new))
}
