//! The recorder's own dispatches. Each reads scratch memory that a copy has filled, and writes part of a buffer.
//!
//! The caller's state is put aside for one, and comes back after.

use std::ops::Range;
use std::sync::{Arc, Weak};

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashMap;

use super::descriptors::Bound;
use super::{Dirty, Recorder};
use crate::buffer::Storage;
use crate::{Binding, Buffer, BufferUsage, DescriptorKind, Result, Shaders, ShadersDesc, Slice};

// `Kernel`, with a variant for each compute shader in `shaders/`.
include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

#[derive(Default)]
pub(super) struct Kernels {
    shaders: FxHashMap<Kernel, Shaders>,
    /// It lasts as long as batches use it.
    scratch: Weak<Storage>,
}

/// One internal dispatch.
pub(super) struct Run<'a> {
    pub kernel: Kernel,
    pub parameters: &'a [u8],
    pub input: Slice,
    pub output: &'a Buffer,
    /// The bytes that may be written. The shader sees them from [`Recorder::window`] on.
    pub written: Range<u64>,
    pub groups: [u32; 3],
}

impl Recorder {
    /// Memory for the input of the next dispatch.
    pub(super) fn scratch(&mut self, size: u64) -> Result<Slice> {
        let size = size.max(1).next_multiple_of(8);
        let storage = match self.kernels.scratch.upgrade().filter(|storage| storage.size >= size) {
            Some(storage) => storage,
            None => self.allocate(|device| Storage::new(device, size, BufferUsage::Static))?,
        };
        self.kernels.scratch = Arc::downgrade(&storage);
        Ok(Buffer::new(storage, size, BufferUsage::Static).slice(0, size))
    }

    /// The least that a shader can be shown of a buffer to reach these bytes.
    pub(super) fn window(&self, bytes: &Range<u64>) -> Range<u64> {
        let alignment = self.device.limits().core.min_storage_buffer_offset_alignment.max(4);
        bytes.start - bytes.start % alignment..bytes.end.next_multiple_of(4)
    }

    pub(super) fn run_kernel(&mut self, run: Run) -> Result<()> {
        let shaders = self.kernel_shaders(run.kernel)?;
        let window = self.window(&run.written);
        run.output.lock().define(run.written);
        run.output.touch();
        // A buffer that is bound for writing is never trusted again, so the storage goes under another name.
        let storage = run.output.storage();
        let output = Buffer::new(storage, window.end, run.output.0.placement);
        let mut buffers =
            [run.input, output.slice(window.start, window.end - window.start)].map(Bound::Buffer);

        self.end_pass();
        self.suspend_queries();
        let shaders = self.state.shaders.replace(shaders);
        self.swap_bindings(&mut buffers);
        let queries = std::mem::take(&mut self.queries.active);
        let constants = self.bindings.constants;
        self.set_push_constants(0, run.parameters);

        let dispatched = self.unconditionally(|recorder| recorder.dispatch(run.groups));

        self.set_push_constants(0, &constants);
        (self.state.shaders, self.queries.active) = (shaders, queries);
        self.swap_bindings(&mut buffers);
        dispatched
    }

    fn swap_bindings(&mut self, others: &mut [Bound]) {
        for (binding, other) in (0..).zip(others) {
            std::mem::swap(self.descriptors.slot(binding, 0), other);
        }
        self.dirty = Dirty::all();
    }

    pub(super) fn kernel_shaders(&mut self, kernel: Kernel) -> Result<Shaders> {
        if let Some(known) = self.kernels.shaders.get(&kernel) {
            return Ok(known.clone());
        }
        let (kind, stages) = (DescriptorKind::StorageBuffer, Stage::COMPUTE);
        let buffers = if kernel == Kernel::LookUp { 3 } else { 2 };
        let bindings: Vec<_> =
            (0..buffers).map(|binding| Binding { binding, kind, count: 1, stages }).collect();
        let desc = ShadersDesc { stages: &[(stages, kernel.words())], bindings: &bindings };
        let shaders = self.device.create_shaders(&desc)?;
        Ok(self.kernels.shaders.entry(kernel).or_insert(shaders).clone())
    }
}
