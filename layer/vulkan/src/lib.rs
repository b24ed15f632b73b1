//! The Vulkan back end. It knows nothing of GL.
//!
//! A [`Device`] makes resources ([`Buffer`], [`Image`], [`Sampler`], [`Shaders`]): cheap handles that any
//! thread may clone or drop, and whose memory outlives the GPU's last use of it. A [`Recorder`] takes state
//! and commands from one thread. Commands take effect in the order they were given; render passes,
//! barriers, staging and pipelines are the recorder's business alone. One recorder sees another's work once
//! that one has been flushed.

mod capability;
mod describe;
mod error;
mod outline;
mod state;

pub use ash::vk::{
    BlendFactor, BlendOp, ColorComponentFlags, CompareOp, ComponentSwizzle, CullModeFlags, Filter, Format,
    FormatFeatureFlags, FrontFace, ImageAspectFlags, ImageType, ImageViewType, IndexType, LogicOp,
    PhysicalDeviceLimits, PhysicalDeviceType, PolygonMode, PrimitiveTopology, SampleCountFlags,
    SamplerAddressMode, SamplerMipmapMode, SamplerReductionMode, ShaderStageFlags, StencilOp,
};
pub use capability::{Capabilities, Capability};
pub use describe::*;
pub use error::{Error, Result};
pub use outline::*;
pub use state::*;
