//! The tessellation control stage that Vulkan needs where GL does without one.

use verglas_reflect::ir::spirv::{BuiltIn, Capability, Decoration, ExecutionMode, StorageClass};
use verglas_reflect::ir::{Index, Module};
use verglas_reflect::{Scalar, Stage};

use super::Wiring;
use crate::lower::code::{add_function, built_in_variable};
use crate::lower::variant::{Field, Parameters};

/// `gl_MaxPatchVertices`, the length of the input arrays.
const MAX_PATCH_VERTICES: u32 = 32;

pub fn module(vertices: u32) -> Module {
    let mut module = Module::new(Stage::TessControl);
    module.require(Capability::Tessellation);
    module.modes.push((ExecutionMode::OutputVertices, vec![vertices]));
    module
}

/// Gives `module` an entry point that hands on every wire and writes the default levels.
pub fn fill(module: &mut Module, wiring: &Wiring<'_>, vertices: u32, parameters: Parameters) {
    module.entry = add_function(module, |code| {
        let vertex = [Index::Dynamic(code.load_built_in(BuiltIn::InvocationId, Scalar::Int, 1))];
        for wire in wiring.channels.iter().flat_map(|channel| &channel.wires) {
            let input = wire.declare(code, StorageClass::Input, Some(MAX_PATCH_VERTICES.max(vertices)));
            let output = wire.declare(code, StorageClass::Output, Some(vertices));
            let value = code.load(input, &vertex);
            code.store(output, &vertex, value);
        }
        let levels =
            [(BuiltIn::TessLevelOuter, Field::TessOuter, 4), (BuiltIn::TessLevelInner, Field::TessInner, 2)];
        for (built_in, field, count) in levels {
            let float = code.scalar_type(Scalar::Float);
            let ty = code.array_type(float, count);
            let output = built_in_variable(code, StorageClass::Output, built_in, ty);
            code.decorate(output, Decoration::Patch, None);
            let value =
                code.construct(ty, |code, level| parameters.load(code, field, &[Index::Constant(level)]));
            code.store(output, &[], value);
        }
    });
}
