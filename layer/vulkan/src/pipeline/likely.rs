//! The key that shaders will probably be drawn with.

use ash::vk::{self, Format, LineRasterizationModeKHR as LineMode};

use super::key::{InputKey, Key, OutputKey, RasterKey, SampleKey, VertexInput};
use crate::format::Scalar;
use crate::shaders::Shared as Shaders;
use crate::{AttachmentBlend, Capability, Device, Raster, VertexAttribute, VertexBinding};

/// What the caller of [`Shaders::prepare`](crate::Shaders::prepare) expects of the first draw.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub raster: Raster,
    /// A list topology.
    pub topology: vk::PrimitiveTopology,
    pub patch_vertices: u32,
}

/// Shaders that run for each sample are seldom drawn with one, and every device offers this many.
const USUAL_SAMPLES: u8 = 4;

pub(super) fn key(shaders: &Shaders, forecast: &Forecast) -> Key {
    let count = if shaders.fragment.is_per_sample { USUAL_SAMPLES } else { 1 };
    Key {
        input: InputKey { vertex_input: vertex_input(shaders), topology: forecast.topology.as_raw() },
        raster: raster(&shaders.device, forecast, count),
        samples: SampleKey { mask: !0, count, ..SampleKey::default() },
        output: output(shaders),
    }
}

/// An array of its own for each input.
fn vertex_input(shaders: &Shaders) -> u32 {
    if shaders.device.has(Capability::DynamicVertexInput) {
        return 0;
    }
    let mut input = VertexInput::default();
    for (location, scalar) in (0..).zip(shaders.vertex.inputs) {
        let format = match scalar {
            None => continue,
            Some(Scalar::Float) => Format::R32G32B32A32_SFLOAT,
            Some(Scalar::Uint) => Format::R32G32B32A32_UINT,
            Some(Scalar::Sint) => Format::R32G32B32A32_SINT,
        };
        let binding = input.bindings.len() as u32;
        input.attributes.push(VertexAttribute { location, binding, format, offset: 0 });
        input.bindings.push(VertexBinding { binding, stride: 16, divisor: 0 });
    }
    shaders.device.pipelines.intern(&input)
}

/// Filled polygons and plain lines.
fn raster(device: &Device, forecast: &Forecast, samples: u8) -> RasterKey {
    let Forecast { raster, topology, patch_vertices } = *forecast;
    let always_baked = RasterKey {
        patch_vertices: if topology == vk::PrimitiveTopology::PATCH_LIST { patch_vertices as u16 } else { 0 },
        negative_one_to_one: (raster.negative_one_to_one && device.has(Capability::DepthClipControl)).into(),
        ..RasterKey::default()
    };
    if device.has(Capability::DynamicRaster) {
        return always_baked;
    }
    let is_bresenham = samples == 1 && device.has(Capability::BresenhamLines);
    RasterKey {
        depth_clamp: (raster.depth_clamp && device.has(Capability::DepthClamp)).into(),
        provoking_vertex_last: (raster.provoking_vertex_last && device.has(Capability::ProvokingVertexLast))
            .into(),
        line_mode: if is_bresenham { LineMode::BRESENHAM } else { LineMode::DEFAULT }.as_raw() as u8,
        ..always_baked
    }
}

/// The formats of a window, without blending.
fn output(shaders: &Shaders) -> OutputKey {
    let device = &shaders.device;
    let is_renderable = |&format: &Format| {
        device.format(format).image.contains(vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)
    };
    let depth = [Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT_S8_UINT].into_iter().find(is_renderable);
    let depth = depth.unwrap_or_default().as_raw();
    let colors = std::array::from_fn(|location| match shaders.fragment.outputs[location] {
        None => Format::UNDEFINED,
        Some(Scalar::Float) => Format::B8G8R8A8_UNORM,
        Some(Scalar::Uint) => Format::R8G8B8A8_UINT,
        Some(Scalar::Sint) => Format::R8G8B8A8_SINT,
    });
    let color_count = (u8::BITS - shaders.outputs.leading_zeros()) as u16;
    let mut key = OutputKey {
        colors: colors.map(Format::as_raw),
        depth,
        stencil: depth,
        color_count,
        ..OutputKey::default()
    };
    if !device.has(Capability::DynamicBlend) {
        key.blend[color_count.into()..].fill(AttachmentBlend::MASKED);
    }
    key
}
