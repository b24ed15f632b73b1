//! Pipeline state, as the caller gave it.

use arrayvec::ArrayVec;
use ash::vk;

use super::divisor::Divided;
use super::vertex_input::Described;
use super::{Dirty, Recorder};
use crate::pipeline::VertexInput;
use crate::{Blend, DepthStencil, MAX_VIEWPORTS, Multisample, Raster, Rect, Shaders, Viewport};

#[derive(Default)]
pub(super) struct State {
    pub shaders: Option<Shaders>,
    pub topology: vk::PrimitiveTopology,
    pub primitive_restart: bool,
    pub patch_vertices: u32,
    pub vertex_input: VertexInput,
    pub described: Described,
    /// A bit for each binding that the vertex input reads.
    pub vertex_bindings: u32,
    pub divided: Vec<Divided>,
    pub raster: Raster,
    pub depth_stencil: DepthStencil,
    pub blend: Blend,
    pub multisample: Multisample,
    /// Each with its scissor.
    pub viewports: ArrayVec<(Viewport, Rect), MAX_VIEWPORTS>,
}

/// Stores a value, and says whether it differs from the one before.
#[inline]
pub(super) fn replace<T: Copy + PartialEq>(place: &mut T, value: &T) -> bool {
    let changed = place != value;
    *place = *value;
    changed
}

impl Recorder {
    /// Graphics and compute share the current shaders, their bindings and the push constants.
    #[inline]
    pub fn set_shaders(&mut self, shaders: &Shaders) {
        let old = self.state.shaders.as_ref();
        if old == Some(shaders) {
            return;
        }
        self.dirty |= Dirty::PIPELINE;
        match old.map(|old| &old.0.layout) {
            Some(old) if std::sync::Arc::ptr_eq(old, &shaders.0.layout) => {}
            Some(old) if self.descriptors.follow_layout(old, &shaders.0.layout) => {
                self.dirty |= Dirty::DESCRIPTORS
            }
            _ => self.dirty |= Dirty::DESCRIPTORS | Dirty::EVERY_DESCRIPTOR,
        }
        if old.is_none_or(|old| (old.0.outputs, old.0.stages) != (shaders.0.outputs, shaders.0.stages)) {
            self.dirty |= Dirty::BLEND | Dirty::TOPOLOGY;
        }
        self.state.shaders = Some(shaders.clone());
    }

    #[inline]
    pub fn set_topology(&mut self, topology: vk::PrimitiveTopology, primitive_restart: bool) {
        if (self.state.topology, self.state.primitive_restart) != (topology, primitive_restart) {
            (self.state.topology, self.state.primitive_restart) = (topology, primitive_restart);
            self.dirty |= Dirty::TOPOLOGY;
        }
    }

    pub fn set_patch_vertices(&mut self, count: u32) {
        if replace(&mut self.state.patch_vertices, &count) {
            self.dirty |= Dirty::TOPOLOGY;
        }
    }

    #[inline]
    pub fn set_raster(&mut self, raster: &Raster) {
        if replace(&mut self.state.raster, raster) {
            self.dirty |= Dirty::RASTER;
        }
    }

    #[inline]
    pub fn set_depth_stencil(&mut self, depth_stencil: &DepthStencil) {
        if replace(&mut self.state.depth_stencil, depth_stencil) {
            self.dirty |= Dirty::DEPTH_STENCIL;
        }
    }

    #[inline]
    pub fn set_blend(&mut self, blend: &Blend) {
        if replace(&mut self.state.blend, blend) {
            self.dirty |= Dirty::BLEND;
        }
    }

    #[inline]
    pub fn set_multisample(&mut self, multisample: &Multisample) {
        if replace(&mut self.state.multisample, multisample) {
            self.dirty |= Dirty::MULTISAMPLE;
            // It decides how stippled lines are drawn.
            if self.state.raster.line_stipple.is_some() {
                self.dirty |= Dirty::RASTER;
            }
        }
    }

    /// Each viewport comes with its scissor. There are at most [`MAX_VIEWPORTS`].
    #[inline]
    pub fn set_viewports(&mut self, viewports: impl Iterator<Item = (Viewport, Rect)>) {
        self.state.viewports.clear();
        self.state.viewports.extend(viewports);
        self.dirty |= Dirty::VIEWPORTS;
    }
}
