//! Setting and reading uniforms, and the binding points of blocks.

mod get;
mod set;

pub use get::get;
pub use set::{Which, set, set_matrices, set_vectors};
use verglas_reflect::{Location, Scalar, Tables, Uniform};

use super::object::find_linked_or_empty;
use crate::prelude::*;

/// A type in which commands take and return the values of uniforms.
pub trait Component: bytemuck::Pod + PartialEq + Queried {
    const SCALAR: Scalar;
}

macro_rules! components {
    ($($type:ty: $scalar:ident),*) => {$(
        impl Component for $type {
            const SCALAR: Scalar = Scalar::$scalar;
        }
    )*};
}

components!(f32: Float, f64: Double, i32: Int, u32: Uint, i64: Int64, u64: Uint64);

/// The uniform and its element at `location`. `None` for -1 and for a uniform that is not active.
#[inline]
fn locate(tables: &Tables, location: i32) -> Result<Option<(&Uniform, u32)>> {
    match tables.uniform_locations.get(location as usize) {
        Some(&Location::Active { index, element }) => Ok(Some((&tables.uniforms[index as usize], element))),
        Some(Location::Inactive) => Ok(None),
        None if location == -1 => Ok(None),
        None | Some(Location::Unused) => bail!(InvalidOperation, "no uniform has location {location}"),
    }
}

fn rebind(dirty: &mut DirtySet, bindings: &mut [u32], block: u32, binding: u32, limit: u32) -> Result<()> {
    let slot =
        bindings.get_mut(block as usize).ok_or_else(|| error!(InvalidValue, "no block has index {block}"))?;
    ensure!(binding < limit, InvalidValue, "the binding is {binding}, and must be below {limit}");
    dirty.store(Dirty::SHADER_BUFFERS, slot, binding);
    Ok(())
}

pub fn bind_uniform_block(ctx: &mut Context, program: u32, block: u32, binding: u32) -> Result<()> {
    let (linked, limit) = (find_linked_or_empty(ctx, program)?, ctx.program.limits().uniform_buffer_bindings);
    linked.generation.set(ctx.dirty.now());
    rebind(&mut ctx.dirty, &mut linked.values.borrow_mut().uniform_bindings, block, binding, limit)
}

pub fn bind_storage_block(ctx: &mut Context, program: u32, block: u32, binding: u32) -> Result<()> {
    let (linked, limit) = (find_linked_or_empty(ctx, program)?, ctx.program.limits().storage_buffer_bindings);
    linked.generation.set(ctx.dirty.now());
    rebind(&mut ctx.dirty, &mut linked.values.borrow_mut().storage_bindings, block, binding, limit)
}
