//! `glArrayElement`: one vertex from the arrays, read on the CPU.

use crate::commands::compilation;
use crate::objects::vertex;
use crate::prelude::*;

pub fn array_element(ctx: &mut Context, index: i32) -> Result<()> {
    if ctx.vertex.restart.index(u32::MAX) != Some(index as u32) {
        return vertex::each_attribute(ctx, non_negative("i", index)?, super::set_words);
    }
    if ctx.is_compiling() {
        return compilation::record(ctx, verglas_abi::Command::PrimitiveRestartNV, Box::new(super::restart));
    }
    super::restart(ctx)
}
