//! Signatures of the objects, until their bodies land.
#![allow(unused_variables, missing_docs, clippy::missing_safety_doc)]

use std::{ffi::c_void, path::PathBuf, ptr::NonNull, sync::Arc, time::Duration};

use crate::*;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// An index into [`Adapter::list`], or part of a device's name, in any case.
    pub device: Option<String>,
    /// Names of capabilities to switch off, `all`, or names of hardware profiles. Unknown ones are logged.
    pub disable: Vec<String>,
    /// Where the pipeline cache is kept, if anywhere.
    pub cache_dir: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct Limits {
    pub core: PhysicalDeviceLimits,
    pub feedback_streams: u32,
    pub feedback_buffers: u32,
    pub feedback_stride: u32,
    pub subgroup_size: u32,
    /// Bytes of device-local memory.
    pub video_memory: u64,
}

/// A physical device, as seen through the options.
#[derive(Clone, Debug)]
pub struct Adapter {
    pub name: String,
    /// The driver's name and version.
    pub driver: String,
    pub kind: PhysicalDeviceType,
    pub api_version: [u32; 3],
    pub vendor_id: u32,
    pub device_id: u32,
    pub capabilities: Capabilities,
    pub limits: Limits,
    /// Why no device can be made from it.
    pub unusable: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FormatSupport {
    pub image: FormatFeatureFlags,
    pub buffer: FormatFeatureFlags,
    /// Of 2D attachments.
    pub samples: SampleCountFlags,
}

impl Adapter {
    /// Every adapter, best first. `Error::NoDevice` names what to install.
    pub fn list(options: &Options) -> Result<Vec<Adapter>> {
        unimplemented!()
    }
    /// The adapter that `Device::new` would use.
    pub fn choose(options: &Options) -> Result<Adapter> {
        unimplemented!()
    }
    pub fn has(&self, capability: Capability) -> bool {
        unimplemented!()
    }
    pub fn format(&self, format: Format) -> FormatSupport {
        unimplemented!()
    }
}

#[derive(Debug)]
pub struct Device(());
impl Device {
    pub fn new(options: &Options) -> Result<Arc<Device>> {
        unimplemented!()
    }
    pub fn adapter(&self) -> &Adapter {
        unimplemented!()
    }
    pub fn has(&self, capability: Capability) -> bool {
        unimplemented!()
    }
    pub fn limits(&self) -> &Limits {
        unimplemented!()
    }
    pub fn format(&self, format: Format) -> FormatSupport {
        unimplemented!()
    }
    pub fn is_lost(&self) -> bool {
        unimplemented!()
    }
    /// Waits for the GPU and background work, and saves the pipeline cache. Call it at exit.
    pub fn quiesce(&self) {
        unimplemented!()
    }
    /// Cached: equal descriptions give the same sampler.
    pub fn sampler(self: &Arc<Self>, desc: &SamplerDesc) -> Result<Sampler> {
        unimplemented!()
    }
    pub fn create_shaders(self: &Arc<Self>, desc: &ShadersDesc) -> Result<Shaders> {
        unimplemented!()
    }
}

/// Handles compare by identity. Bindings follow a buffer when it is renamed: callers never notice.
#[derive(Clone, Debug, PartialEq)]
pub struct Buffer(());
impl Buffer {
    pub fn size(&self) -> u64 {
        unimplemented!()
    }
    pub fn slice(&self, offset: u64, size: u64) -> Slice {
        unimplemented!()
    }
    /// Changes whenever the contents may have: for caching index ranges and converted vertices.
    /// `None` while it cannot be known (persistently mapped, or bound for the GPU to write).
    pub fn version(&self) -> Option<u64> {
        unimplemented!()
    }
    pub fn set_label(&self, label: &str) {
        unimplemented!()
    }
}

/// Part of a buffer. What lies past the buffer's end is cut off where it is bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    pub buffer: Buffer,
    pub offset: u64,
    pub size: u64,
}

/// Keeps mapped memory alive. Give it back to `Recorder::unmap_buffer`.
#[derive(Debug)]
pub struct Mapping(());
impl Mapping {
    /// The start of the range. Less the range's offset, it is aligned to 64.
    pub fn pointer(&self) -> NonNull<u8> {
        unimplemented!()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Image(());
impl Image {
    pub fn desc(&self) -> &ImageDesc {
        unimplemented!()
    }
    /// Cached in the image (a lock and a short search).
    pub fn view(&self, desc: &ViewDesc) -> Result<View> {
        unimplemented!()
    }
    /// A view to render to, of any kind of image; layers are a 3D image's slices.
    pub fn attachment(&self, format: Format, level: u32, base_layer: u32, layers: u32) -> Result<View> {
        unimplemented!()
    }
    pub fn set_label(&self, label: &str) {
        unimplemented!()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct View(());
impl View {
    pub fn image(&self) -> &Image {
        unimplemented!()
    }
    pub fn desc(&self) -> &ViewDesc {
        unimplemented!()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sampler(());
#[derive(Clone, Debug, PartialEq)]
pub struct Shaders(());
impl Shaders {
    pub fn set_label(&self, label: &str) {
        unimplemented!()
    }
}
#[derive(Clone, Debug, PartialEq)]
pub struct Query(());
/// Remembers how far transform feedback has written.
#[derive(Clone, Debug, PartialEq)]
pub struct Feedback(());

#[derive(Clone, Debug)]
pub struct Fence(());
impl Fence {
    /// A lost device signals every fence.
    pub fn is_signaled(&self) -> bool {
        unimplemented!()
    }
    /// Whether it was signalled in time.
    pub fn wait(&self, timeout: Duration) -> bool {
        unimplemented!()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum NativeWindow {
    Xlib { display: *mut c_void, window: std::ffi::c_ulong },
    Xcb { connection: *mut c_void, window: u32 },
    Wayland { display: *mut c_void, surface: *mut c_void },
}

/// Send. Drop it before the window's connection closes.
#[derive(Debug)]
pub struct Swapchain(());
impl Swapchain {
    pub unsafe fn new(device: &Arc<Device>, window: NativeWindow) -> Result<Swapchain> {
        unimplemented!()
    }
    /// The window's size now (a round trip on X11). `None` on Wayland, where the presented image decides.
    pub fn window_size(&self) -> Result<Option<[u32; 2]>> {
        unimplemented!()
    }
    /// 0 does not wait for the display, a negative one tears when late. The default is 1.
    pub fn set_interval(&mut self, interval: i32) {
        unimplemented!()
    }
    /// Whether the compositor should honour alpha. The default is no.
    pub fn set_transparent(&mut self, transparent: bool) {
        unimplemented!()
    }
}

/// Send. State persists across flushes, clears and blits. Setters compare, so repeating one is cheap.
#[derive(Debug)]
pub struct Recorder(());
impl Recorder {
    pub fn new(device: &Arc<Device>) -> Result<Recorder> {
        unimplemented!()
    }
    pub fn device(&self) -> &Arc<Device> {
        unimplemented!()
    }
    pub fn counters(&self) -> Counters {
        unimplemented!()
    }

    // ---- Submission
    /// Submits what has been recorded, if anything.
    pub fn flush(&mut self) -> Result<()> {
        unimplemented!()
    }
    pub fn finish(&mut self) -> Result<()> {
        unimplemented!()
    }
    /// Flushes. There is one queue, so a server-side wait for a fence needs no call.
    pub fn fence(&mut self) -> Result<Fence> {
        unimplemented!()
    }
    /// Shows level 0 of `image` (bottom row first; any colour format or sample count; no sRGB conversion),
    /// and flushes. Follows resizes by itself, and keeps at most two frames in flight.
    pub fn present(&mut self, swapchain: &mut Swapchain, image: &Image) -> Result<()> {
        unimplemented!()
    }

    // ---- Buffers
    /// Zeroed. A size of 0 is fine.
    pub fn create_buffer(&mut self, size: u64, usage: BufferUsage) -> Result<Buffer> {
        unimplemented!()
    }
    pub fn create_buffer_with(&mut self, data: &[u8], usage: BufferUsage) -> Result<Buffer> {
        unimplemented!()
    }
    /// Never waits. To respecify a buffer at the same size, write all of it or invalidate it: that is
    /// much cheaper than a new buffer.
    pub fn write_buffer(&mut self, buffer: &Buffer, offset: u64, data: &[u8]) -> Result<()> {
        unimplemented!()
    }
    /// The contents are no longer needed.
    pub fn invalidate_buffer(&mut self, buffer: &Buffer) -> Result<()> {
        unimplemented!()
    }
    /// Waits only if the GPU has yet to write the buffer.
    pub fn read_buffer<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        unimplemented!()
    }
    /// Reads and writes a range on the CPU.
    pub fn modify_buffer<R>(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        modify: impl FnOnce(&mut [u8]) -> R,
    ) -> Result<R> {
        unimplemented!()
    }
    pub fn copy_buffer(
        &mut self,
        src: &Buffer,
        src_offset: u64,
        dst: &Buffer,
        dst_offset: u64,
        size: u64,
    ) -> Result<()> {
        unimplemented!()
    }
    /// Repeats `pattern`, of any length.
    pub fn fill_buffer(&mut self, buffer: &Buffer, offset: u64, size: u64, pattern: &[u8]) -> Result<()> {
        unimplemented!()
    }
    /// Everything written arrives by `unmap_buffer` at the latest, so explicit flushes need no call.
    pub fn map_buffer(
        &mut self,
        buffer: &Buffer,
        offset: u64,
        size: u64,
        flags: MapFlags,
    ) -> Result<Mapping> {
        unimplemented!()
    }
    pub fn unmap_buffer(&mut self, mapping: Mapping) -> Result<()> {
        unimplemented!()
    }
    /// Copies into the stream ring, aligned for any binding. The slice stays valid as long as it is held or bound.
    pub fn stream(&mut self, data: &[u8]) -> Result<Slice> {
        unimplemented!()
    }
    /// The same, filled in place. `fill` must write every byte that will be used.
    pub fn stream_with(&mut self, size: usize, fill: impl FnOnce(&mut [u8])) -> Result<Slice> {
        unimplemented!()
    }

    // ---- Images. Bytes are tightly packed, in Vulkan's layout for copies of ONE aspect
    // (24-bit depth in the low bits of 4 bytes; stencil 1 byte; compressed formats in whole blocks).
    /// Zeroed. It can be sampled, copied and rendered to, as far as its format allows.
    pub fn create_image(&mut self, desc: &ImageDesc) -> Result<Image> {
        unimplemented!()
    }
    /// `fill` writes straight into staging memory, all of it. Never waits.
    pub fn upload(
        &mut self,
        image: &Image,
        aspect: ImageAspectFlags,
        region: &Region,
        fill: impl FnOnce(&mut [u8]),
    ) -> Result<()> {
        unimplemented!()
    }
    /// Waits. A multisampled image is resolved first.
    pub fn download<R>(
        &mut self,
        image: &Image,
        aspect: ImageAspectFlags,
        region: &Region,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        unimplemented!()
    }
    pub fn copy_buffer_to_image(
        &mut self,
        buffer: &Buffer,
        layout: BufferLayout,
        image: &Image,
        aspect: ImageAspectFlags,
        region: &Region,
    ) -> Result<()> {
        unimplemented!()
    }
    pub fn copy_image_to_buffer(
        &mut self,
        image: &Image,
        aspect: ImageAspectFlags,
        region: &Region,
        buffer: &Buffer,
        layout: BufferLayout,
    ) -> Result<()> {
        unimplemented!()
    }
    /// Copies bits, all aspects, between any kinds of image with equal block sizes and sample counts.
    /// `to` is a level and an offset; the extent is in the source's texels.
    pub fn copy_image(
        &mut self,
        src: &Image,
        from: &Region,
        dst: &Image,
        to_level: u32,
        to_offset: [u32; 3],
    ) -> Result<()> {
        unimplemented!()
    }
    /// The value is in the image's own format. Part of a level needs a renderable format (else upload).
    pub fn clear_image(&mut self, image: &Image, region: &Region, value: ClearValue) -> Result<()> {
        unimplemented!()
    }
    /// Resolves too. `Error::Unsupported` if the destination can be neither blitted nor rendered to.
    pub fn blit(&mut self, blit: &Blit) -> Result<()> {
        unimplemented!()
    }
    /// Fills `levels.start + 1..levels.end` from `levels.start`, seeing the image in `format`.
    /// `Error::Unsupported` for formats that cannot be rendered to, such as compressed ones.
    pub fn generate_mipmaps(
        &mut self,
        image: &Image,
        format: Format,
        levels: std::ops::Range<u32>,
        layers: std::ops::Range<u32>,
    ) -> Result<()> {
        unimplemented!()
    }

    // ---- Target
    pub fn set_target(&mut self, target: &Target) {
        unimplemented!()
    }
    /// Ignores all other state.
    pub fn clear(&mut self, clear: &Clear) -> Result<()> {
        unimplemented!()
    }
    /// A hint that these attachments of the target (a bit for each colour) are no longer needed.
    pub fn invalidate_target(&mut self, colors: u8, depth_stencil: ImageAspectFlags) {
        unimplemented!()
    }

    // ---- Pipeline state
    pub fn set_topology(&mut self, topology: PrimitiveTopology, primitive_restart: bool) {
        unimplemented!()
    }
    pub fn set_patch_vertices(&mut self, count: u32) {
        unimplemented!()
    }
    /// Must cover every input of the vertex stage.
    pub fn set_vertex_input(&mut self, attributes: &[VertexAttribute], bindings: &[VertexBinding]) {
        unimplemented!()
    }
    /// Reads past the buffer's end are safe.
    pub fn set_vertex_buffer(&mut self, binding: u32, buffer: &Buffer, offset: u64) {
        unimplemented!()
    }
    /// `offset` is a multiple of the index size. `IndexType::UINT8_EXT` needs `Capability::IndexUint8`.
    pub fn set_index_buffer(&mut self, buffer: &Buffer, offset: u64, kind: IndexType) {
        unimplemented!()
    }
    pub fn set_raster(&mut self, raster: &Raster) {
        unimplemented!()
    }
    pub fn set_depth_stencil(&mut self, depth_stencil: &DepthStencil) {
        unimplemented!()
    }
    pub fn set_blend(&mut self, blend: &Blend) {
        unimplemented!()
    }
    pub fn set_multisample(&mut self, multisample: &Multisample) {
        unimplemented!()
    }
    pub fn set_viewports(&mut self, viewports: &[Viewport]) {
        unimplemented!()
    }
    /// One for each viewport; missing ones are `Rect::EVERYTHING`.
    pub fn set_scissors(&mut self, scissors: &[Rect]) {
        unimplemented!()
    }

    // ---- Shaders and their resources. Graphics and compute share ONE current `Shaders`, ONE table of
    // (binding, element) and ONE block of push constants; all three persist until overwritten.
    // A buffer slot that is unset or empty gets a zeroed dummy; texture and image slots must be set.
    pub fn set_shaders(&mut self, shaders: &Shaders) {
        unimplemented!()
    }
    /// Every stage sees the device's whole push-constant range. Multiples of 4.
    pub fn set_push_constants(&mut self, offset: u32, data: &[u8]) {
        unimplemented!()
    }
    /// A uniform or storage buffer, as the shaders declare. `u64::MAX` as size means the rest.
    pub fn bind_buffer(&mut self, binding: u32, element: u32, buffer: &Buffer, offset: u64, size: u64) {
        unimplemented!()
    }
    /// Streams `data` and binds it as a buffer.
    pub fn bind_data(&mut self, binding: u32, element: u32, data: &[u8]) -> Result<()> {
        unimplemented!()
    }
    pub fn bind_texture(&mut self, binding: u32, element: u32, view: &View, sampler: &Sampler) {
        unimplemented!()
    }
    pub fn bind_storage_image(&mut self, binding: u32, element: u32, view: &View) {
        unimplemented!()
    }
    /// A texel buffer, sampled or storage. Views are made and cached inside.
    pub fn bind_texel_buffer(&mut self, binding: u32, element: u32, slice: &Slice, format: Format) {
        unimplemented!()
    }
    pub fn unbind(&mut self, binding: u32, element: u32) {
        unimplemented!()
    }

    // ---- Draws
    pub fn draw(
        &mut self,
        vertices: u32,
        instances: u32,
        first_vertex: u32,
        first_instance: u32,
    ) -> Result<()> {
        unimplemented!()
    }
    /// Indices past the end of the index buffer are dropped.
    pub fn draw_indexed(
        &mut self,
        indices: u32,
        instances: u32,
        first_index: u32,
        base_vertex: i32,
        first_instance: u32,
    ) -> Result<()> {
        unimplemented!()
    }
    /// With `count` (a buffer and an offset), `draws` is the most to draw.
    pub fn draw_indirect(
        &mut self,
        indexed: bool,
        buffer: &Buffer,
        offset: u64,
        draws: u32,
        stride: u32,
        count: Option<(&Buffer, u64)>,
    ) -> Result<()> {
        unimplemented!()
    }
    pub fn dispatch(&mut self, groups: [u32; 3]) -> Result<()> {
        unimplemented!()
    }
    pub fn dispatch_indirect(&mut self, buffer: &Buffer, offset: u64) -> Result<()> {
        unimplemented!()
    }
    /// Orders the writes of earlier draws (shader stores and attachments) before later draws:
    /// a memory barrier and a texture barrier in one. Everything else is ordered without asking.
    pub fn memory_barrier(&mut self) {
        unimplemented!()
    }

    // ---- Transform feedback
    pub fn create_feedback(&mut self) -> Result<Feedback> {
        unimplemented!()
    }
    /// With `resume`, goes on where `feedback` stopped.
    pub fn begin_feedback(
        &mut self,
        feedback: &Feedback,
        buffers: &[Option<Slice>],
        resume: bool,
    ) -> Result<()> {
        unimplemented!()
    }
    /// Ends or pauses.
    pub fn end_feedback(&mut self) {
        unimplemented!()
    }
    /// Draws as many vertices of `stride` bytes as were written to buffer number `index`.
    pub fn draw_feedback(
        &mut self,
        feedback: &Feedback,
        index: u32,
        stride: u32,
        instances: u32,
    ) -> Result<()> {
        unimplemented!()
    }

    // ---- Queries. Any number may be active at once. The recorder's own clears and blits are not counted.
    pub fn begin_query(&mut self, kind: QueryKind) -> Result<Query> {
        unimplemented!()
    }
    pub fn end_query(&mut self, query: &Query) -> Result<()> {
        unimplemented!()
    }
    /// A query whose result is the time, in nanoseconds, at which earlier commands finished.
    pub fn timestamp(&mut self) -> Result<Query> {
        unimplemented!()
    }
    /// Flushes if need be. `None` if it is not ready and `wait` is false.
    /// Conditional rendering and query buffers are built on this: ask once, then skip or `write_buffer`.
    pub fn query_result(&mut self, query: &Query, wait: bool) -> Result<Option<u64>> {
        unimplemented!()
    }

    // ---- Debug labels
    pub fn push_label(&mut self, label: &str) {
        unimplemented!()
    }
    pub fn pop_label(&mut self) {
        unimplemented!()
    }
    pub fn insert_label(&mut self, label: &str) {
        unimplemented!()
    }
}
