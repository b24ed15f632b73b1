//! The last pass: what Vulkan asks of any module, and dropping all that is left unused.

use verglas_reflect::ir::spirv::{BuiltIn, Decoration, ExecutionMode, StorageClass};
use verglas_reflect::ir::{Id, Module};
use verglas_reflect::{Scalar, Stage};

pub(super) fn run(module: &mut Module) {
    module.prune();
    if module.stage != Stage::Fragment {
        return;
    }
    use ExecutionMode::{OriginLowerLeft, OriginUpperLeft, PixelCenterInteger};
    module.modes.retain(|(mode, _)| !matches!(mode, OriginLowerLeft | OriginUpperLeft | PixelCenterInteger));
    module.modes.push((OriginUpperLeft, Vec::new()));
    let writes_depth = module.find_built_in(StorageClass::Output, BuiltIn::FragDepth).is_some();
    if writes_depth && module.mode(ExecutionMode::DepthReplacing).is_none() {
        module.modes.push((ExecutionMode::DepthReplacing, Vec::new()));
    }
    let is_integer_input = |&id: &Id| {
        let scalar = module.numeric(module.pointee(id)).map(|numeric| numeric.scalar);
        module.class_of(id) == Some(StorageClass::Input) && matches!(scalar, Some(Scalar::Int | Scalar::Uint))
    };
    for input in module.variables().filter(is_integer_input).collect::<Vec<_>>() {
        module.decorate(input, Decoration::Flat, None);
    }
}
