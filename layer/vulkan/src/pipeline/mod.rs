//! Pipelines: found by a key among those of their shaders, and built on first use.
//!
//! Where libraries link fast, the shaders are compiled once into a library, each new key costs only a link,
//! and a worker builds the optimised pipeline that then takes the linked one's place.

mod build;
mod disk;
mod key;

use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts};
pub(crate) use key::{Key, OutputKey, RasterKey, SampleKey, VertexInput};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::disk::DiskCache;
use crate::{Adapter, Capability, Result, Shaders};

/// How many batches must use a linked pipeline before it is worth optimising.
const OPTIMISE_AFTER: u32 = 4;

type Libraries = Mutex<FxHashMap<(Parts, Key), vk::Pipeline>>;

/// What the pipelines of all shaders share.
pub(crate) struct Pipelines {
    cache: DiskCache,
    /// The libraries that have no shaders in them.
    interfaces: Libraries,
    vertex_inputs: Mutex<VertexInputs>,
}

#[derive(Default)]
struct VertexInputs {
    numbers: FxHashMap<VertexInput, u32>,
    list: Vec<VertexInput>,
}

impl Pipelines {
    pub fn new(adapter: &Adapter, device: &ash::Device, directory: Option<&Path>) -> Self {
        Self {
            cache: DiskCache::open(adapter, device, directory),
            interfaces: Libraries::default(),
            vertex_inputs: Mutex::default(),
        }
    }

    /// A number, never 0, that stands for the vertex input in keys.
    pub fn intern(&self, input: &VertexInput) -> u32 {
        let mut inputs = self.vertex_inputs.lock();
        if let Some(&number) = inputs.numbers.get(input) {
            return number;
        }
        inputs.list.push(input.clone());
        let number = inputs.list.len() as u32;
        inputs.numbers.insert(input.clone(), number);
        number
    }

    fn vertex_input(&self, number: u32) -> VertexInput {
        let index = number.checked_sub(1);
        index.map(|index| self.vertex_inputs.lock().list[index as usize].clone()).unwrap_or_default()
    }

    pub fn save(&self, device: &ash::Device) {
        self.cache.save(device);
    }

    /// # Safety
    /// No shaders of the device may be left.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: by the caller's promise, nothing was linked from these that is still alive.
        unsafe {
            self.interfaces.get_mut().values().for_each(|&library| device.destroy_pipeline(library, None));
            device.destroy_pipeline_cache(self.cache.raw, None);
        }
    }
}

struct Variant {
    best: vk::Pipeline,
    /// The linked pipeline that `best` replaced. Batches may still use it.
    replaced: vk::Pipeline,
    /// Look-ups left until it is optimised; 0 if that is not to happen.
    countdown: u32,
}

/// The pipelines of one set of shaders.
#[derive(Default)]
pub(crate) struct Variants {
    pipelines: Mutex<FxHashMap<Key, Variant>>,
    libraries: Libraries,
}

impl Variants {
    /// # Safety
    /// The GPU must be done with them.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        let pipelines =
            self.pipelines.get_mut().values().flat_map(|variant| [variant.best, variant.replaced]);
        for pipeline in pipelines.chain(self.libraries.get_mut().values().copied()) {
            // SAFETY: by the caller's promise. Null handles are ignored.
            unsafe { device.destroy_pipeline(pipeline, None) }
        }
    }
}

impl Shaders {
    /// Adds to `builds` if the pipeline is new. Compute shaders take the default key.
    pub(crate) fn pipeline(&self, key: &Key, builds: &mut u64) -> Result<vk::Pipeline> {
        let mut pipelines = self.0.variants.pipelines.lock();
        if let Some(variant) = pipelines.get_mut(key) {
            if variant.countdown == 1 {
                let (shaders, key) = (Arc::downgrade(&self.0), *key);
                let job = move || _ = shaders.upgrade().map(|shaders| Self(shaders).optimise(&key));
                self.0.device.worker.push(Box::new(job));
            }
            variant.countdown = variant.countdown.saturating_sub(1);
            return Ok(variant.best);
        }
        *builds += 1;
        let adapter = self.0.device.adapter();
        let (best, countdown) = if self.0.stages == vk::ShaderStageFlags::COMPUTE {
            (build::compute(&self.0)?, 0)
        } else if adapter.has(Capability::PipelineLibrary) && adapter.details.fast_linking {
            // A software device compiles at draw time, and would only do so again for a second pipeline.
            let software = adapter.kind == vk::PhysicalDeviceType::CPU && !adapter.profile.optimise_on_cpu;
            (self.link(key)?, if software { 0 } else { OPTIMISE_AFTER })
        } else {
            (build::graphics(&self.0, key, Parts::empty())?, 0)
        };
        pipelines.insert(*key, Variant { best, replaced: vk::Pipeline::null(), countdown });
        Ok(best)
    }

    fn link(&self, key: &Key) -> Result<vk::Pipeline> {
        let library = |libraries: &Libraries, parts, key| match libraries.lock().entry((parts, key)) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(free) => build::graphics(&self.0, &key, parts).map(|made| *free.insert(made)),
        };
        let (shared, own) = (&self.0.device.pipelines.interfaces, &self.0.variants.libraries);
        let (Key { input, raster, samples, output }, none) = (*key, Key::default());
        let libraries = [
            library(shared, Parts::VERTEX_INPUT_INTERFACE, Key { input, ..none })?,
            library(own, build::SHADER_PARTS, Key { raster, samples, ..none })?,
            library(shared, Parts::FRAGMENT_OUTPUT_INTERFACE, Key { samples, output, ..none })?,
        ];
        build::link(&self.0, &libraries)
    }

    fn optimise(&self, key: &Key) -> Result<()> {
        let optimised = build::graphics(&self.0, key, Parts::empty())?;
        if let Some(variant) = self.0.variants.pipelines.lock().get_mut(key) {
            variant.replaced = std::mem::replace(&mut variant.best, optimised);
        }
        Ok(())
    }
}
