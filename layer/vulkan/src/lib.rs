//! The Vulkan back end. It knows nothing of GL.
//!
//! A [`Device`] makes resources ([`Buffer`], [`Image`], [`Sampler`], [`Shaders`]): cheap handles that any
//! thread may clone or drop, and whose memory outlives the GPU's last use of it. A [`Recorder`] takes state
//! and commands from one thread. Commands take effect in the order they were given; render passes,
//! barriers, staging and pipelines are the recorder's business alone. One recorder sees another's work once
//! that one has been flushed.
//!
//! Inside, the `recorder` describes a `batch`, and the `encoder` gives that to Vulkan when it is submitted.
//!
//! Ranges and regions are checked here. That shaders match their bindings, and that formats and features
//! are ones the device has, is the caller's to see to.

mod access;
mod adapter;
mod batch;
mod blend;
mod border;
mod buffer;
mod capability;
mod capture;
mod clock;
mod describe;
mod device;
mod encoder;
mod error;
mod fence;
mod format;
mod hazard;
mod image;
mod instance;
mod interface;
mod lines;
mod memory;
mod packing;
mod pipeline;
mod presenter;
mod profile;
mod queue;
mod quirk;
mod recorder;
mod sampler;
mod shaders;
mod state;
mod subresource;
mod swapchain;
mod texels;
mod usage;
mod worker;

pub use adapter::{Adapter, FormatSupport, Limits, Options};
pub use ash::vk::{
    BlendFactor, BlendOp, ColorComponentFlags, CompareOp, ComponentSwizzle, CullModeFlags, Filter, Format,
    FormatFeatureFlags, FrontFace, ImageAspectFlags, ImageType, ImageViewType, IndexType, LogicOp,
    PhysicalDeviceLimits, PhysicalDeviceType, PolygonMode, PrimitiveTopology, SampleCountFlags,
    SamplerAddressMode, SamplerMipmapMode, SamplerReductionMode, ShaderStageFlags, StencilOp,
};
pub use blend::{AttachmentBlend, Blend, BlendEquation};
pub use buffer::{Buffer, Slice};
pub use capability::{Capabilities, Capability};
pub use describe::*;
pub use device::Device;
pub use error::{Error, Result};
pub use fence::Fence;
pub use image::{Image, ImagePurpose, View};
pub use memory::{MemoryReport, Room};
pub use packing::{Field, Number, Packing, PixelRows};
pub use pipeline::{Forecast, MissingPipeline};
pub use recorder::{Answer, Download, Feedback, Mapping, Query, Receipt, Recorder, Sense, Snapshot, Upload};
pub use sampler::Sampler;
pub use shaders::Shaders;
pub use state::*;
pub use swapchain::{NativeWindow, Swapchain, Tearing};
pub use texels::Texels;
