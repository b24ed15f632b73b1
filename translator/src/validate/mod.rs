//! Validation of the SPIR-V that applications give us.
//!
//! The lowering passes trust their input, and a Vulkan driver may crash on an invalid module, so nothing
//! else reads one before it has passed here. Every check is a list of what is allowed: an instruction,
//! decoration or capability that is not known to be handled is refused. SPIRV-Tools checks more of what
//! cannot do harm, at the price of minutes of C++ in every build. The tests hold the two together: what
//! passes here must lower to a module that `spirv-val` accepts.

mod arithmetic;
mod built_ins;
mod decorations;
mod flow;
mod function;
mod globals;
mod header;
mod image;
mod layout;
mod memory;
mod operation;
mod structure;
#[cfg(test)]
mod tests;
mod types;
mod variables;

use verglas_reflect::ir::{Instruction, Module, Operands};

pub(crate) use self::globals::is_literal;
use self::types::Types;

/// The most words in a module.
const MAX_WORDS: usize = 1 << 20;

/// What is wrong, if anything.
type Verdict<T = ()> = Result<T, String>;

/// The check that comes before parsing.
pub(crate) fn check_size(words: &[u32]) -> Verdict {
    let limit = MAX_WORDS * 4;
    require!(words.len() <= MAX_WORDS, "it exceeds the limit of {limit} bytes");
    Ok(())
}

/// Validates a module whose specialization constants are fixed. Takes out the blocks that nothing leads to,
/// and the names and notes that the passes would take for the GLSL front end's.
pub(crate) fn admit(module: &mut Module) -> Verdict {
    module.notes.clear();
    header::check(module)?;
    let types = Types::of(module)?;
    globals::check(module, &types)?;
    decorations::check(module)?;
    variables::check(module, &types)?;
    built_ins::rename(module);
    for function in &mut module.functions {
        structure::check_and_trim(function)?;
    }
    function::check_all(module, &types)
}

/// Names an instruction in a message.
fn describe(instruction: &Instruction) -> String {
    match instruction.result_id {
        Some(id) => format!("Op{:?} %{id}", instruction.op()),
        None => format!("Op{:?}", instruction.op()),
    }
}

/// Refuses the module with a formatted message unless a condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
use require;
