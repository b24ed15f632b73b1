//! The conventions of `gl_FragCoord` and `gl_PointCoord`.
//!
//! Images keep GL's row order, so what Vulkan calls the upper left is GL's lower left.

use verglas_reflect::ir::spirv::{BuiltIn, ExecutionMode, Op, StorageClass};
use verglas_reflect::ir::{Id, Index, Module, Operands};

use super::{Field, Pass};
use crate::VariantFlags;
use crate::lower::code::{Code, rewrite_uses};

pub(super) fn run(module: &mut Module, pass: Pass<'_>) {
    let upper_left = module.mode(ExecutionMode::OriginUpperLeft).is_some();
    let integer_centers = module.mode(ExecutionMode::PixelCenterInteger).is_some();
    if upper_left || integer_centers {
        adjust(module, BuiltIn::FragCoord, |code, mut coordinate| {
            if upper_left {
                let height = pass.parameters.load(code, Field::FramebufferHeight, &[]);
                coordinate = flip(code, coordinate, height);
            }
            if integer_centers {
                let half = code.floats(&[0.5, 0.5, 0.0, 0.0]);
                coordinate = code.binary(Op::FSub, coordinate, half);
            }
            coordinate
        });
    }
    if !pass.has(VariantFlags::POINT_COORD_LOWER_LEFT) {
        adjust(module, BuiltIn::PointCoord, |code, coordinate| {
            let one = code.float(1.0);
            flip(code, coordinate, one)
        });
    }
}

fn flip(code: &mut Code<'_>, coordinate: Id, height: Id) -> Id {
    let y = code.extract(coordinate, 1);
    let y = code.binary(Op::FSub, height, y);
    code.insert(coordinate, 1, y)
}

/// Passes every read of a built-in vector through `change`.
fn adjust(module: &mut Module, built_in: BuiltIn, change: impl Fn(&mut Code<'_>, Id) -> Id) {
    rewrite_uses(module, module.find_built_in(StorageClass::Input, built_in), |code, used| {
        let vector = code.load(used.pointer.variable, &[]);
        let vector = change(code, vector);
        let value = match used.pointer.path.first() {
            None => vector,
            Some(&Index::Constant(component)) => code.extract(vector, component),
            Some(&Index::Dynamic(component)) => {
                code.op(Op::VectorExtractDynamic, used.instruction.result_type(), &[vector, component])
            }
        };
        code.substitute(used.instruction.result(), value);
    });
}
