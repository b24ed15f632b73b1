//! What the driver builds for a key: libraries, a pipeline linked from them, or a whole one.

use std::sync::{Arc, OnceLock};

use ash::vk::{self, Handle, ShaderStageFlags as Stage};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::key::{Key, RasterKey};
use crate::Result;
use crate::shaders::Shared as Shaders;
use crate::worker::Ticket;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    InputLibrary,
    ShaderLibrary,
    OutputLibrary,
    /// The three libraries, joined without optimising.
    Linked,
    /// Compiled for the whole key at once.
    Whole,
}

impl Piece {
    /// `key` without the state that this piece does not bake in.
    pub fn trim(self, shaders: &Shaders, key: &Key) -> Key {
        let (Key { input, raster, samples, output }, none) = (*key, Key::default());
        // The mode for lines follows the sample count, and makes no difference to other primitives.
        let raster = if may_draw_lines(shaders, key) {
            raster
        } else {
            RasterKey { line_mode: 0, line_stipple: 0, ..raster }
        };
        // Only shading by the sample needs multisample state beside the shaders
        // (VUID-VkGraphicsPipelineCreateInfo-Input-06632 and -pLibraries-06636).
        let is_per_sample = samples.shaded != 0 || shaders.fragment.is_per_sample;
        match self {
            Self::InputLibrary => Key { input, ..none },
            Self::ShaderLibrary if is_per_sample => Key { raster, samples, ..none },
            Self::ShaderLibrary => Key { raster, ..none },
            Self::OutputLibrary => Key { samples, output, ..none },
            Self::Linked | Self::Whole => Key { raster, ..*key },
        }
    }
}

fn may_draw_lines(shaders: &Shaders, key: &Key) -> bool {
    use vk::PrimitiveTopology as Topology;
    let topology = Topology::from_raw(key.input.topology);
    matches!(topology, Topology::LINE_LIST | Topology::LINE_LIST_WITH_ADJACENCY)
        || vk::PolygonMode::from_raw(key.raster.polygon_mode.into()) == vk::PolygonMode::LINE
        || shaders.stages.intersects(Stage::GEOMETRY | Stage::TESSELLATION_EVALUATION)
}

/// The place of one piece.
#[derive(Default)]
pub(super) struct Slot {
    /// Null until it is built. The lock is held while it is, so that no other thread builds it too.
    pipeline: Mutex<vk::Pipeline>,
    /// The worker's job that builds it, if one was queued.
    pub job: OnceLock<Ticket>,
}

impl Slot {
    pub fn get_or_build(&self, build: impl FnOnce() -> Result<vk::Pipeline>) -> Result<vk::Pipeline> {
        let mut pipeline = self.pipeline.lock();
        if pipeline.is_null() {
            *pipeline = build()?;
        }
        Ok(*pipeline)
    }
}

/// Owns pieces, by their trimmed keys.
#[derive(Default)]
pub(super) struct Pieces(Mutex<FxHashMap<(Piece, Key), Arc<Slot>>>);

impl Pieces {
    pub fn slot(&self, piece: Piece, trimmed: Key) -> Arc<Slot> {
        self.0.lock().entry((piece, trimmed)).or_default().clone()
    }

    /// # Safety
    /// The GPU must be done with them, and no pipeline of another owner's may be linked from them.
    pub unsafe fn destroy(&mut self, device: &ash::Device) {
        let mut pieces: Vec<_> = self.0.get_mut().drain().collect();
        pieces.sort_by_key(|((piece, _), _)| *piece != Piece::Linked);
        for (_, slot) in pieces {
            // SAFETY: by the caller's promise; libraries go last. Null handles are ignored.
            unsafe { device.destroy_pipeline(*slot.pipeline.lock(), None) }
        }
    }
}
