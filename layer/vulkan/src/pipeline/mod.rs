//! Pipelines: found by a key among those of their shaders.
//!
//! Where libraries link fast, the shaders are compiled once into a library, each new key costs only a link,
//! and a worker builds the optimised pipeline that then takes the linked one's place. [`Shaders::prepare`] has
//! the worker compile that library before any draw, or else a likely whole pipeline, which fills the driver's
//! cache. A draw waits for a piece that the worker was asked for, and builds any other itself.

mod build;
mod disk;
mod key;
mod likely;
mod piece;

use std::path::Path;
use std::sync::Arc;

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts};
pub(crate) use key::{Key, OutputKey, RasterKey, SampleKey, VertexInput};
pub use likely::Forecast;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use self::disk::DiskCache;
use self::piece::{Piece, Pieces, Slot};
use crate::{Adapter, Capability, Device, Result, Shaders};

/// How many batches must use a linked pipeline before it is worth optimising.
const OPTIMISE_AFTER: u32 = 4;

/// What the pipelines of all shaders share.
pub(crate) struct Pipelines {
    cache: DiskCache,
    /// The libraries that have no shaders in them.
    interfaces: Pieces,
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
            interfaces: Pieces::default(),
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
            self.interfaces.destroy(device);
            device.destroy_pipeline_cache(self.cache.raw, None);
        }
    }
}

/// The pipeline that draws get for a key.
struct Choice {
    pipeline: vk::Pipeline,
    /// Look-ups left until it is optimised; 0 if that is not to happen.
    countdown: u32,
}

/// The pipelines of one set of shaders.
#[derive(Default)]
pub(crate) struct Variants {
    chosen: Mutex<FxHashMap<Key, Choice>>,
    pieces: Pieces,
}

impl Variants {
    /// # Safety
    /// The GPU must be done with them.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        // SAFETY: by the caller's promise. Other shaders link none of these.
        unsafe { self.pieces.destroy(device) }
    }
}

/// A pipeline that a draw or a dispatch needs and that has yet to be built. Any thread may build it.
pub struct MissingPipeline {
    shaders: Shaders,
    key: Key,
}

impl MissingPipeline {
    /// `None` if the pipeline is there.
    pub(crate) fn of(shaders: &Shaders, key: &Key) -> Option<Self> {
        let is_built = shaders.0.variants.chosen.lock().contains_key(key);
        (!is_built).then(|| Self { shaders: shaders.clone(), key: *key })
    }

    pub fn build(self) -> Result<()> {
        self.shaders.pipeline(&self.key, &mut 0).map(drop)
    }
}

impl Device {
    /// Whether [`Shaders::prepare`] does anything. A software device compiles at draw time whatever it is given.
    pub fn compiles_ahead(&self) -> bool {
        self.compiles_pipelines() && !self.is_lost() && !self.worker.is_stopped()
    }

    fn compiles_pipelines(&self) -> bool {
        self.adapter().kind != vk::PhysicalDeviceType::CPU || self.adapter().profile.optimise_on_cpu
    }
}

impl Shaders {
    /// Has a worker start the driver's compiler on the shaders, so that their first draw or dispatch need not.
    pub fn prepare(&self, forecast: &Forecast) {
        if !self.0.device.compiles_ahead() {
            return;
        }
        if let Some(storing) = &self.0.storing {
            storing.shaders.prepare(forecast);
        }
        let key = if self.is_compute() { Key::default() } else { likely::key(&self.0, forecast) };
        let piece = if self.links_libraries() { Piece::ShaderLibrary } else { Piece::Whole };
        let work = move |shaders: &Self| {
            // A draw that came first has shown the forecast wrong.
            let is_late = !shaders.0.variants.chosen.lock().is_empty();
            if is_late { Ok(()) } else { shaders.build(piece, &key).map(drop) }
        };
        self.slot(piece, &key).job.get_or_init(|| self.0.device.worker.push_expected(self.job(work)));
    }

    /// Adds to `builds` if the pipeline is new. Compute shaders take the default key.
    pub(crate) fn pipeline(&self, key: &Key, builds: &mut u64) -> Result<vk::Pipeline> {
        if let Some(choice) = self.0.variants.chosen.lock().get_mut(key) {
            if choice.countdown == 1 {
                let key = *key;
                self.0.device.worker.push(self.job(move |shaders| shaders.optimise(&key)));
            }
            choice.countdown = choice.countdown.saturating_sub(1);
            return Ok(choice.pipeline);
        }
        *builds += 1;
        tracing::debug!("building a pipeline for a draw or a dispatch");
        let links = self.links_libraries();
        let pipeline = self.obtain(if links { Piece::Linked } else { Piece::Whole }, key)?;
        let countdown = if links && self.0.device.compiles_pipelines() { OPTIMISE_AFTER } else { 0 };
        self.0.variants.chosen.lock().entry(*key).or_insert(Choice { pipeline, countdown });
        Ok(pipeline)
    }

    fn is_compute(&self) -> bool {
        self.0.stages == vk::ShaderStageFlags::COMPUTE
    }

    fn links_libraries(&self) -> bool {
        let adapter = self.0.device.adapter();
        !self.is_compute() && adapter.has(Capability::PipelineLibrary) && adapter.details.fast_linking
    }

    /// Work that is dropped if the shaders or the device go first. A draw that needs it meets its error again.
    fn job(&self, work: impl FnOnce(&Self) -> Result<()> + Send + 'static) -> Box<dyn FnOnce() + Send> {
        let shaders = Arc::downgrade(&self.0);
        Box::new(move || {
            if let Some(shaders) = shaders.upgrade().filter(|shaders| !shaders.device.is_lost()) {
                _ = work(&Self(shaders));
            }
        })
    }

    fn slot(&self, piece: Piece, key: &Key) -> Arc<Slot> {
        let owner = match piece {
            Piece::InputLibrary | Piece::OutputLibrary => &self.0.device.pipelines.interfaces,
            Piece::ShaderLibrary | Piece::Linked | Piece::Whole => &self.0.variants.pieces,
        };
        owner.slot(piece, piece.trim(&self.0, key))
    }

    /// The piece, from the worker if that was asked for it.
    fn obtain(&self, piece: Piece, key: &Key) -> Result<vk::Pipeline> {
        if let Some(&job) = self.slot(piece, key).job.get() {
            self.0.device.worker.finish(job);
        }
        self.build(piece, key)
    }

    /// The piece, which this thread builds unless another has begun to.
    fn build(&self, piece: Piece, key: &Key) -> Result<vk::Pipeline> {
        let compile = |parts| build::graphics(&self.0, &piece.trim(&self.0, key), parts);
        self.slot(piece, key).get_or_build(|| match piece {
            Piece::InputLibrary => compile(Parts::VERTEX_INPUT_INTERFACE),
            Piece::ShaderLibrary => compile(build::SHADER_PARTS),
            Piece::OutputLibrary => compile(Parts::FRAGMENT_OUTPUT_INTERFACE),
            Piece::Linked => {
                let [input, output, shaders] =
                    [Piece::InputLibrary, Piece::OutputLibrary, Piece::ShaderLibrary]
                        .map(|library| self.obtain(library, key));
                build::link(&self.0, &[input?, shaders?, output?])
            }
            Piece::Whole if self.is_compute() => build::compute(&self.0),
            Piece::Whole => compile(Parts::empty()),
        })
    }

    /// The linked pipeline stays, since batches may still use it.
    fn optimise(&self, key: &Key) -> Result<()> {
        let pipeline = self.build(Piece::Whole, key)?;
        self.0.variants.chosen.lock().insert(*key, Choice { pipeline, countdown: 0 });
        Ok(())
    }
}
