//! Combinations of programs, and the back end's shaders for each of their variants.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use verglas_reflect::{Dimension, Modes};
use verglas_translator::{
    self as translator, BuiltIns, Descriptor, DescriptorKind, Part, Slot, Stage, Stages, Usage, Variant,
};
use verglas_vulkan::{self as vulkan, Binding, ShaderStageFlags, Shaders, ShadersDesc};

use super::Selection;
use super::resources::Resources;
use super::uniforms::DefaultBlocks;
use crate::prelude::*;
use crate::program::install::Installed;
use crate::program::linked::untranslatable;
use crate::program::{dump, validate};

/// The id of the program at each stage, or zero.
pub(super) type Key = [u64; 6];

/// The combinations in which a program is the newest, so that they go when it does.
#[derive(Default)]
pub(in crate::program) struct Executables(RefCell<FxHashMap<Key, Rc<Executable>>>);

pub(super) struct Executable {
    pub key: Key,
    pub code: translator::Executable,
    pub modes: Modes,
    pub usage: Usage,
    pub last_vertex_stage: BuiltIns,
    pub fragment_stage: BuiltIns,
    pub blocks: DefaultBlocks,
    pub resources: Resources,
    /// Few enough to search. A failure is kept too, so that it costs and logs once.
    builds: RefCell<Vec<(Variant, Result<Rc<Build>>)>>,
}

/// One variant, ready to draw with.
pub(super) struct Build {
    pub shaders: Shaders,
    pub reads_block: bool,
}

pub(super) fn key(stages: &Installed) -> Key {
    stages.0.each_ref().map(|linked| linked.as_ref().map_or(0, |linked| linked.id))
}

/// The executable for `stages`, of which there is at least one.
pub(super) fn select(ctx: &Context, stages: &Installed) -> Result<Selection> {
    let (key, programs) = (key(stages), validate::programs(stages));
    let newest = programs.iter().map(|(linked, _)| linked).max_by_key(|linked| linked.id);
    let mut known =
        newest.ok_or_else(|| error!(InvalidOperation, "no stage has a program"))?.executables.0.borrow_mut();
    let executable = match known.get(&key) {
        Some(executable) => executable.clone(),
        None => {
            validate::interfaces(ctx, stages)?;
            let parts = programs
                .iter()
                .map(|(linked, stages)| Part { program: linked.code.clone(), stages: *stages });
            let code =
                translator::Executable::new(parts.collect(), &ctx.program.target).map_err(untranslatable)?;
            known.entry(key).or_insert(Rc::new(Executable::new(key, code))).clone()
        }
    };
    drop(known);
    Ok(Selection { executable, parts: programs.into_iter().map(|(linked, _)| linked).collect() })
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

impl Executable {
    fn new(key: Key, code: translator::Executable) -> Self {
        let program_at =
            |stage| code.parts().iter().find(|part| part.stages.contains(stage)).map(|part| &part.program);
        let modes_at = |stage| program_at(stage).map(|program| program.modes).unwrap_or_default();
        let modes = Modes {
            patch_vertices: modes_at(Stage::TessControl).patch_vertices,
            tessellation: modes_at(Stage::TessEvaluation).tessellation,
            geometry: modes_at(Stage::Geometry).geometry,
            ..Modes::default()
        };
        let usage = Stage::ALL
            .into_iter()
            .filter_map(|stage| Some(program_at(stage)?.interface(stage).usage))
            .collect();
        Self {
            key,
            modes,
            usage,
            last_vertex_stage: code.last_vertex_stage(),
            fragment_stage: code.fragment_stage(),
            blocks: DefaultBlocks::new(&code),
            resources: Resources::new(&code),
            builds: RefCell::default(),
            code,
        }
    }

    fn binding(&self, descriptor: &Descriptor) -> Binding {
        let program = &self.code.parts()[descriptor.part].program;
        let is_buffer =
            |slots: &[Slot]| slots[descriptor.first as usize].texture.dimension == Dimension::Buffer;
        let kind = match descriptor.kind {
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

    #[cold]
    fn translate(&self, ctx: &Context, variant: &Variant) -> Result<Rc<Build>> {
        let lowered = self.code.lower(variant).map_err(untranslatable)?;
        dump::modules(&lowered);
        let layout = self.code.layout();
        let reads_block = !lowered.variant_block.is_empty();
        let mut bindings: Vec<_> =
            layout.descriptors.iter().map(|descriptor| self.binding(descriptor)).collect();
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
        let shaders = ctx.device.create_shaders(&ShadersDesc { stages: &stages, bindings: &bindings })?;
        Ok(Rc::new(Build { shaders, reads_block }))
    }

    pub fn build(&self, ctx: &Context, variant: &Variant) -> Result<Rc<Build>> {
        let mut builds = self.builds.borrow_mut();
        let index = builds.iter().position(|(known, _)| known == variant).unwrap_or_else(|| {
            builds.push((*variant, self.translate(ctx, variant)));
            builds.len() - 1
        });
        match &builds[index].1 {
            // There may be memory next time.
            Err(error) if error.code() == crate::ErrorCode::OutOfMemory => builds.swap_remove(index).1,
            build => build.clone(),
        }
    }
}
