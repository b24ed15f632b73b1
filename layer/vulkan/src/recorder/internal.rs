//! The recorder's own draws, for clears and blits that no Vulkan command can do.
//!
//! Each covers a rectangle with one triangle. The caller's state is put aside for it, and comes back after.

use ash::vk::{self, ShaderStageFlags as Stage};
use bytemuck::{Pod, Zeroable};
use rustc_hash::FxHashMap;

use super::descriptors::Bound;
use super::setters::State;
use super::{Dirty, Recorder};
use crate::{
    Binding, Blend, DepthStencil, DescriptorKind, Error, Raster, Rect, Result, SamplerDesc, Shaders,
    ShadersDesc, StencilFace, View, Viewport,
};

/// Names and SPIR-V, compiled from `shaders/` by the build script.
const MODULES: &[(&str, &[u32])] = include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

pub(super) type Programs = FxHashMap<String, Shaders>;

/// The push constants of every internal shader, as `shaders/common.wgsl` declares them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Parameters {
    pub color: [u32; 4],
    pub scale: [f32; 2],
    pub offset: [f32; 2],
    pub linear: u32,
    pub stencil_bit: u32,
}

/// One internal draw.
#[derive(Default)]
pub(super) struct Cover<'a> {
    /// The name of the fragment module; empty for none.
    pub fragment: &'a str,
    pub source: Option<&'a View>,
    pub parameters: Parameters,
    pub area: Rect,
    pub blend: Blend,
    pub depth_stencil: DepthStencil,
}

/// State that replaces the stencil bits of `mask` with those of `value`.
pub(super) fn write_stencil(value: u32, mask: u32) -> DepthStencil {
    let (compare, pass) = (vk::CompareOp::ALWAYS, vk::StencilOp::REPLACE);
    let face = StencilFace { compare, pass, reference: value, write_mask: mask, ..StencilFace::default() };
    DepthStencil { stencil_test: true, front: face, back: face, ..DepthStencil::default() }
}

impl Recorder {
    /// Draws to the first layer of the current target.
    pub(super) fn cover(&mut self, cover: &Cover) -> Result<()> {
        let shaders = self.program(cover.fragment, cover.source.is_some())?;
        let source = match cover.source {
            Some(view) => Bound::Texture(view.clone(), self.device.sampler(&SamplerDesc::default())?),
            None => Bound::Nothing,
        };
        // The viewport bounds the area too, since lavapipe's scissor is half a pixel off when multisampling.
        let (x, y) = (cover.area.x as f32, cover.area.y as f32);
        let (width, height) = (cover.area.width as f32, cover.area.height as f32);
        let state = State {
            shaders: Some(shaders),
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            raster: Raster {
                provoking_vertex_last: self.state.raster.provoking_vertex_last,
                ..Raster::default()
            },
            depth_stencil: cover.depth_stencil,
            blend: cover.blend,
            viewports: [(Viewport { x, y, width, height, near: 0.0, far: 1.0 }, cover.area)]
                .into_iter()
                .collect(),
            ..State::default()
        };
        if self.feedback.is_some() {
            self.memory_barrier();
        }
        self.suspend_queries();
        let state = std::mem::replace(&mut self.state, state);
        let source = std::mem::replace(self.descriptors.slot(0, 0), source);
        let (feedback, queries) = (self.feedback.take(), std::mem::take(&mut self.queries.active));
        let constants = self.bindings.constants;
        self.dirty = Dirty::all();
        self.set_push_constants(0, bytemuck::bytes_of(&cover.parameters));

        let drawn = self.draw(3, 1, 0, 0);

        self.set_push_constants(0, &constants);
        (self.state, self.feedback, self.queries.active) = (state, feedback, queries);
        *self.descriptors.slot(0, 0) = source;
        self.dirty = Dirty::all();
        drawn
    }

    fn program(&mut self, fragment: &str, samples: bool) -> Result<Shaders> {
        if let Some(known) = self.internal.get(fragment) {
            return Ok(known.clone());
        }
        let stages = [(Stage::VERTEX, "cover"), (Stage::FRAGMENT, fragment)];
        let module = |name| MODULES.iter().find(|module| module.0 == name).map(|module| module.1);
        let stages: Option<Vec<_>> = stages
            .into_iter()
            .filter(|stage| !stage.1.is_empty())
            .map(|(stage, name)| Some((stage, module(name)?)))
            .collect();
        let stages = stages.ok_or(Error::Unsupported("this kind of blit"))?;
        let source = Binding {
            binding: 0,
            kind: DescriptorKind::Texture,
            count: samples.into(),
            stages: Stage::FRAGMENT,
        };
        let shaders = self.device.create_shaders(&ShadersDesc { stages: &stages, bindings: &[source] })?;
        Ok(self.internal.entry(fragment.into()).or_insert(shaders).clone())
    }

    /// Runs `work` with another target.
    pub(super) fn with_target(
        &mut self,
        target: &crate::Target,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let previous = self.target.views.clone();
        self.set_target(target);
        let done = work(self);
        self.set_target(&previous);
        done
    }
}

impl crate::format::Scalar {
    /// As it appears in the names of modules.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Float => "f32",
            Self::Uint => "u32",
            Self::Sint => "i32",
        }
    }
}
