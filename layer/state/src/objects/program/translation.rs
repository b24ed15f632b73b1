//! Stages that run together, and the back end's shaders for each of their variants. Any thread may make them.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use verglas_reflect::{Dimension, Modes, PerStage};
use verglas_translator::{
    self as translator, Descriptor, DescriptorKind, Drawn, Part, Slot, Stage, Stages, Target, Variant,
};
use verglas_vulkan::{self as vulkan, Binding, Device, ShaderStageFlags, Shaders, ShadersDesc};

use super::code::{Combination, untranslatable};
use super::dump;
use crate::{ErrorCode, Result};

/// The translations that some code owns, by the id of the code at each stage.
#[derive(Default)]
pub(crate) struct Translations(Mutex<FxHashMap<[u64; 6], Arc<Translation>>>);

pub(super) struct Translation {
    pub code: Arc<translator::Executable>,
    /// The GLSL of the vertex and the fragment stage, if verglas wrote both and there is no other stage.
    generated: Option<[Arc<str>; 2]>,
    dump_names: dump::Names,
    /// A failure is kept too, so that it costs and logs once.
    builds: Mutex<Vec<(Variant, Result<Build>)>>,
}

/// One variant, ready to draw with.
#[derive(Clone)]
pub(crate) struct Build {
    pub shaders: Shaders,
    pub reads_block: bool,
}

fn stage_flags(stages: Stages) -> ShaderStageFlags {
    let flag = |stage| match stage {
        Stage::Vertex => ShaderStageFlags::VERTEX,
        Stage::TessControl => ShaderStageFlags::TESSELLATION_CONTROL,
        Stage::TessEvaluation => ShaderStageFlags::TESSELLATION_EVALUATION,
        Stage::Geometry => ShaderStageFlags::GEOMETRY,
        Stage::Fragment => ShaderStageFlags::FRAGMENT,
        Stage::Compute => ShaderStageFlags::COMPUTE,
    };
    stages.iter().fold(ShaderStageFlags::empty(), |flags, stage| flags | flag(stage))
}

impl Translation {
    /// The one translation of `stages`. It lasts as long as the newest of the application's programs among them.
    pub fn of(stages: &Combination, target: &Target) -> Result<Arc<Self>> {
        let owner = stages.0.iter().flatten().max_by_key(|code| (code.generated.is_none(), code.id));
        let owner = owner.ok_or_else(|| error!(InvalidOperation, "no stage has a program"))?;
        let key = stages.0.each_ref().map(|code| code.as_ref().map_or(0, |code| code.id));
        let mut known = owner.translations.0.lock();
        if let Some(translation) = known.get(&key) {
            return Ok(translation.clone());
        }
        let code = translator::Executable::new(parts(stages), target).map_err(untranslatable)?;
        let source = |stage| stages[stage].as_ref()?.generated.clone();
        let generated =
            source(Stage::Vertex).zip(source(Stage::Fragment)).filter(|_| code.parts().len() == 2);
        let dump_names = PerStage(Stage::ALL.map(|stage| stages[stage].as_ref()?.dump_names[stage]));
        let translation = Self {
            code: Arc::new(code),
            generated: generated.map(Into::into),
            dump_names,
            builds: Mutex::default(),
        };
        Ok(known.entry(key).or_insert(Arc::new(translation)).clone())
    }

    /// The layout qualifiers that say which primitives the stages take and make.
    pub fn modes(&self) -> Modes {
        let modes_at = |stage| {
            let part = self.code.parts().iter().find(|part| part.stages.contains(stage));
            part.map(|part| part.program.modes).unwrap_or_default()
        };
        Modes {
            patch_vertices: modes_at(Stage::TessControl).patch_vertices,
            tessellation: modes_at(Stage::TessEvaluation).tessellation,
            geometry: modes_at(Stage::Geometry).geometry,
            ..Modes::default()
        }
    }

    /// All that it takes to make `variant` again in another run, if verglas wrote the stages.
    pub fn drawn(&self, variant: &Variant) -> Option<Drawn> {
        let [vertex, fragment] = self.generated.clone()?;
        Some(Drawn { vertex, fragment, variant: *variant })
    }

    pub fn build(&self, device: &Arc<Device>, variant: &Variant) -> Result<Build> {
        let mut builds = self.builds.lock();
        let index = builds.iter().position(|(known, _)| known == variant).unwrap_or_else(|| {
            builds.push((*variant, self.translate(device, variant)));
            builds.len() - 1
        });
        match &builds[index].1 {
            // There may be memory next time.
            Err(error) if error.code() == ErrorCode::OutOfMemory => builds.swap_remove(index).1,
            build => build.clone(),
        }
    }

    fn translate(&self, device: &Arc<Device>, variant: &Variant) -> Result<Build> {
        let uniform_range = device.limits().core.max_uniform_buffer_range;
        let lowered = self.code.lower_within(variant, uniform_range).map_err(untranslatable)?;
        dump::modules(&lowered, &self.dump_names);
        let layout = self.code.layout();
        let reads_block = !lowered.variant_block.is_empty();
        let mut bindings: Vec<_> =
            layout.descriptors.iter().map(|descriptor| self.binding(descriptor, uniform_range)).collect();
        bindings.extend(reads_block.then_some(Binding {
            binding: layout.variant_binding(),
            kind: vulkan::DescriptorKind::UniformBuffer,
            count: 1,
            stages: stage_flags(lowered.variant_block),
        }));
        bindings.extend(variant.blend.map(|_| Binding {
            binding: layout.destination_binding(),
            kind: vulkan::DescriptorKind::Texture,
            count: 1,
            stages: ShaderStageFlags::FRAGMENT,
        }));
        let stages: Vec<_> =
            lowered.modules.iter().map(|(stage, words)| (stage_flags((*stage).into()), &words[..])).collect();
        let shaders = device.create_shaders(&ShadersDesc { stages: &stages, bindings: &bindings })?;
        Ok(Build { shaders, reads_block })
    }

    fn binding(&self, descriptor: &Descriptor, uniform_range: u32) -> Binding {
        let program = &self.code.parts()[descriptor.part].program;
        let is_buffer =
            |slots: &[Slot]| slots[descriptor.first as usize].texture.dimension == Dimension::Buffer;
        let kind = match descriptor.kind {
            DescriptorKind::DefaultBlock if program.exceeds(uniform_range) => {
                vulkan::DescriptorKind::StorageBuffer
            }
            DescriptorKind::DefaultBlock | DescriptorKind::UniformBlock => {
                vulkan::DescriptorKind::UniformBuffer
            }
            DescriptorKind::StorageBlock | DescriptorKind::AtomicBuffer => {
                vulkan::DescriptorKind::StorageBuffer
            }
            DescriptorKind::Sampler if is_buffer(&program.samplers) => vulkan::DescriptorKind::TexelBuffer,
            DescriptorKind::Sampler => vulkan::DescriptorKind::Texture,
            DescriptorKind::Image if is_buffer(&program.images) => vulkan::DescriptorKind::StorageTexelBuffer,
            DescriptorKind::Image => vulkan::DescriptorKind::StorageImage,
        };
        Binding {
            binding: descriptor.binding,
            kind,
            count: descriptor.count,
            stages: stage_flags(descriptor.stages),
        }
    }
}

/// Each program among `stages` once, in the order of its first stage.
fn parts(stages: &Combination) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    for (stage, code) in stages.iter().filter_map(|(stage, code)| Some((stage, code.as_ref()?))) {
        match parts.iter_mut().find(|part| Arc::ptr_eq(&part.program, &code.program)) {
            Some(part) => part.stages |= stage.into(),
            None => parts.push(Part { program: code.program.clone(), stages: stage.into() }),
        }
    }
    parts
}
