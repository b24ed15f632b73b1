//! Holds every index within its array, so that a wild one reaches no memory but the array's own.
//!
//! Unsized arrays are left to the device's robust buffer access. Dynamic indices into inputs, and
//! into a tessellation control stage's outputs, later become choices among the elements.

use verglas_reflect::Stage;
use verglas_reflect::ir::spirv::{GlslStd450Op, Op, StorageClass};
use verglas_reflect::ir::{Module, Operand, Operands};

use crate::lower::code::rewrite;

pub fn run(module: &mut Module) {
    rewrite(module, |code, mut instruction| {
        if matches!(instruction.op(), Op::AccessChain | Op::InBoundsAccessChain) {
            let class = code.class_of(instruction.id(0));
            let becomes_choice = class == Some(StorageClass::Input)
                || (class == Some(StorageClass::Output) && code.stage == Stage::TessControl);
            let mut ty = code.pointee(instruction.id(0));
            for operand in 1..instruction.operands.len() {
                let index = instruction.id(operand);
                let constant = code.constant(index);
                let held = match (code.length(ty).checked_sub(1), constant) {
                    (Some(last), Some(constant)) if constant > last => code.uint(last),
                    (Some(last), None) if !becomes_choice => {
                        let last = code.uint(last);
                        let index = code.op(Op::Bitcast, code.type_of(last), &[index]);
                        code.glsl(GlslStd450Op::UMin, &[index, last])
                    }
                    _ => index,
                };
                instruction.operands[operand] = Operand::IdRef(held);
                ty = code.child(ty, code.constant(held).unwrap_or(0));
            }
        }
        code.keep(instruction);
    });
}
