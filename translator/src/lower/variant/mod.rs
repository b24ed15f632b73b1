//! The passes that a [`Variant`] chooses, and the order in which a stage meets them.

mod blend;
mod border;
mod buffer_channels;
mod clipping;
mod coverage;
mod discard;
mod finish;
mod fragment_inputs;
mod fragment_outputs;
mod parameters;
mod rasterizer;
mod samplers;
mod vertex_ids;

use verglas_reflect::Stage;
use verglas_reflect::ir::Module;
use verglas_reflect::ir::spirv::StorageClass;

use super::interface::{Wiring, attributes, control_outputs, inputs, outputs, pass_through};
use super::resources;
use crate::link::LinkedStage;
use crate::{Layout, Log, Lowered, Target, Variant, VariantFlags};
pub use parameters::{Field, Parameters};

/// What a pass knows besides the module.
#[derive(Clone, Copy)]
struct Pass<'a> {
    stage: &'a LinkedStage,
    variant: &'a Variant,
    target: &'a Target,
    layout: &'a Layout,
    parameters: Parameters,
}

impl Pass<'_> {
    fn has(&self, flag: VariantFlags) -> bool {
        self.variant.flags.contains(flag)
    }
}

/// Lowers `stages`, which are in pipeline order, each with the index of its part. `block_classes` has
/// the kind of buffer for each part's default block.
pub fn run(
    stages: &[(usize, &LinkedStage)],
    block_classes: &[StorageClass],
    layout: &Layout,
    variant: &Variant,
    target: &Target,
) -> Result<Lowered, Log> {
    let mut lowered = Lowered::default();
    let mut incoming = Wiring::default();
    for (position, &(part, stage)) in stages.iter().enumerate() {
        let next = stages.get(position + 1).map(|&(_, next)| next);
        let outgoing = match stage.stage() {
            Stage::Fragment | Stage::Compute => Wiring::default(),
            _ => Wiring::new(stage, next, variant, target)?,
        };
        let mut module = stage.module.clone();
        resources::place(&mut module, &stage.resources, layout, part, block_classes[part]);
        let pass =
            Pass { stage, variant, target, layout, parameters: Parameters::declare(&mut module, layout) };
        samplers::run(&mut module, pass, part);
        let is_last = next.is_none_or(|next| next.stage() == Stage::Fragment);
        lower_inputs(&mut module, pass, &incoming);
        lower_outputs(&mut module, pass, &outgoing, is_last);
        lowered.add(module, pass.parameters);

        if stage.stage() == Stage::Vertex && next.is_some_and(|next| next.stage() == Stage::TessEvaluation) {
            let vertices = variant.patch_vertices.max(1).into();
            let mut module = pass_through::module(vertices);
            let parameters = Parameters::declare(&mut module, layout);
            pass_through::fill(&mut module, &outgoing, vertices, parameters);
            lowered.add(module, parameters);
        }
        incoming = outgoing;
    }
    if variant.blend.is_some() {
        lowered.variant_block |= Stage::Fragment.into();
    }
    Ok(lowered)
}

fn lower_inputs(module: &mut Module, pass: Pass<'_>, wiring: &Wiring<'_>) {
    if module.stage == Stage::Vertex {
        attributes::run(module, &pass.stage.inputs, &pass.layout.vertex_inputs);
        return vertex_ids::run(module, pass);
    }
    inputs::run(module, &pass.stage.inputs, wiring);
    if module.stage == Stage::Fragment {
        fragment_inputs::run(module, pass);
    }
}

fn lower_outputs(module: &mut Module, pass: Pass<'_>, wiring: &Wiring<'_>, is_last: bool) {
    match module.stage {
        Stage::Compute => {}
        Stage::TessControl => control_outputs::run(module, &pass.stage.outputs, wiring),
        Stage::Fragment => {
            discard::run(module, pass);
            fragment_outputs::run(module, pass);
        }
        Stage::Vertex | Stage::TessEvaluation | Stage::Geometry => {
            let clamp_colors = is_last && !pass.has(VariantFlags::UNCLAMPED_VERTEX_COLOR);
            outputs::run(module, &pass.stage.outputs, wiring, clamp_colors, |code| {
                if is_last {
                    rasterizer::finish_vertex(code, pass);
                }
            });
        }
    }
}

impl Lowered {
    fn add(&mut self, mut module: Module, parameters: Parameters) {
        finish::run(&mut module);
        if parameters.is_read(&module) {
            self.variant_block |= module.stage.into();
        }
        self.modules.push((module.stage, module.assemble()));
    }
}
