//! Gives `gl_VertexID`, `gl_InstanceID`, `gl_BaseVertex` and `gl_DrawID` their GL meanings.

use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{BuiltIn, Capability, Decoration, Op, StorageClass};
use verglas_reflect::ir::{Module, Operands};

use super::{Field, Pass};
use crate::VariantFlags;
use crate::lower::code::rewrite_uses;

pub(super) fn run(module: &mut Module, pass: Pass<'_>) {
    let find = |module: &Module, built_in| module.find_built_in(StorageClass::Input, built_in);
    if let Some(variable) = find(module, BuiltIn::VertexId) {
        module.decorate(variable, Decoration::BuiltIn, Some(BuiltIn::VertexIndex.into()));
    }
    // Vulkan counts instances from the draw's first, and GL from zero.
    rewrite_uses(module, find(module, BuiltIn::InstanceId), |code, used| {
        let mut instance = code.load_built_in(BuiltIn::InstanceIndex, Scalar::Int, 1);
        if pass.target.draw_parameters {
            code.require(Capability::DrawParameters);
            let first = code.load_built_in(BuiltIn::BaseInstance, Scalar::Int, 1);
            instance = code.binary(Op::ISub, instance, first);
        }
        let instance = code.bitcast(instance, used.instruction.result_type());
        code.substitute(used.instruction.result(), instance);
    });
    let base_vertex = find(module, BuiltIn::BaseVertex).filter(|_| pass.has(VariantFlags::NOT_INDEXED));
    rewrite_uses(module, base_vertex, |code, used| {
        let zero = code.null(used.instruction.result_type());
        code.substitute(used.instruction.result(), zero);
    });
    rewrite_uses(module, find(module, BuiltIn::DrawIndex), |code, used| {
        let draw = code.load(used.pointer.variable, &[]);
        let first = pass.parameters.load(code, Field::FirstDraw, &[]);
        let draw = code.binary(Op::IAdd, draw, first);
        code.substitute(used.instruction.result(), draw);
    });
}
