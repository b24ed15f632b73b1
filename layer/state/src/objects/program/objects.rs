//! The name space that shaders and programs have in common.
//!
//! Unlike other objects, one that is deleted while in use keeps its name until its last use ends. The table
//! then holds it weakly, and the object holds the lease of the name, so the name goes with the last reference.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::object::Program;
use super::shader::Shader;
use crate::names::{FreeNames, Lease};
use crate::prelude::*;

#[derive(Clone)]
pub(super) enum Handle {
    Shader(Object<Shader>),
    Program(Object<Program>),
}

enum Doomed {
    Shader(Weak<RefCell<Shader>>),
    Program(Weak<RefCell<Program>>),
}

impl Doomed {
    fn upgrade(&self) -> Option<Handle> {
        match self {
            Self::Shader(shader) => shader.upgrade().map(Handle::Shader),
            Self::Program(program) => program.upgrade().map(Handle::Program),
        }
    }
}

#[derive(Default)]
pub(crate) struct Objects {
    live: FxHashMap<u32, Handle>,
    doomed: FxHashMap<u32, Doomed>,
    free: Rc<RefCell<FreeNames>>,
    pub(super) named_strings: super::include::NamedStrings,
}

impl Objects {
    pub(super) fn create(&mut self, make: impl FnOnce(u32, Lease) -> Handle) -> Result<u32> {
        let (name, lease) = Lease::take(&self.free).ok_or_else(|| error!(OutOfMemory, "no name is left"))?;
        self.live.insert(name, make(name, lease));
        Ok(name)
    }

    pub(super) fn get(&self, name: u32) -> Option<Handle> {
        self.live.get(&name).cloned().or_else(|| self.doomed.get(&name)?.upgrade())
    }

    pub(super) fn is_deleted(&self, name: u32) -> bool {
        !self.live.contains_key(&name)
    }

    pub(super) fn delete(&mut self, name: u32) {
        let doomed = match self.live.remove(&name) {
            Some(Handle::Shader(shader)) => Doomed::Shader(Rc::downgrade(&shader)),
            Some(Handle::Program(program)) => Doomed::Program(Rc::downgrade(&program)),
            None => return,
        };
        // Sweeping only when the table would grow keeps the cost of a deletion constant.
        if self.doomed.len() == self.doomed.capacity() {
            self.doomed.retain(|_, doomed| doomed.upgrade().is_some());
            self.doomed.reserve(self.doomed.len());
        }
        self.doomed.insert(name, doomed);
    }
}

pub(super) fn find(ctx: &Context, name: u32) -> Result<Handle> {
    let handle = ctx.shared.programs.borrow().get(name);
    handle.ok_or_else(|| error!(InvalidValue, "{name} is not the name of a shader or a program"))
}

pub(crate) fn find_shader(ctx: &Context, name: u32) -> Result<Object<Shader>> {
    match find(ctx, name)? {
        Handle::Shader(shader) => Ok(shader),
        Handle::Program(_) => bail!(InvalidOperation, "{name} is a program, not a shader"),
    }
}

pub(crate) fn find_program(ctx: &Context, name: u32) -> Result<Object<Program>> {
    match find(ctx, name)? {
        Handle::Program(program) => Ok(program),
        Handle::Shader(_) => bail!(InvalidOperation, "{name} is a shader, not a program"),
    }
}

pub fn is_shader(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(matches!(ctx.shared.programs.borrow().get(name), Some(Handle::Shader(_))))
}

pub fn is_program(ctx: &mut Context, name: u32) -> Result<bool> {
    Ok(matches!(ctx.shared.programs.borrow().get(name), Some(Handle::Program(_))))
}

pub fn delete_shader(ctx: &mut Context, name: u32) -> Result<()> {
    if name != 0 {
        find_shader(ctx, name)?;
        ctx.shared.programs.borrow_mut().delete(name);
    }
    Ok(())
}

pub fn delete_program(ctx: &mut Context, name: u32) -> Result<()> {
    if name != 0 {
        find_program(ctx, name)?;
        ctx.shared.programs.borrow_mut().delete(name);
    }
    Ok(())
}
