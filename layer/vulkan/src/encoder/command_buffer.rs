//! A Vulkan command buffer, with all else that one submission needs until it has finished.

use std::sync::Arc;

use ash::vk;

use super::descriptor_pool::DescriptorPools;
use crate::buffer::Storage;
use crate::{Device, Image, Result};

pub(crate) struct CommandBuffer {
    pub raw: vk::CommandBuffer,
    /// For a swapchain image to signal. It is free again when the submission has finished.
    pub acquired: vk::Semaphore,
    /// The weight of the largest batch that it has held.
    pub largest: u64,
    /// How many submissions its recorder had made when it was created, or last held a batch near that size.
    pub last_needed: u64,
    pub(super) descriptors: DescriptorPools,
    /// What blank compressed images are filled from.
    pub(super) zeros: Option<Arc<Storage>>,
    /// Smaller ones that this submission has used too.
    pub(super) outgrown_zeros: Vec<Arc<Storage>>,
    /// Images that the encoder has used, and that the batch does not hold.
    pub(super) images: Vec<Image>,
    pool: vk::CommandPool,
    device: Arc<Device>,
}

impl CommandBuffer {
    pub fn new(device: &Arc<Device>, last_needed: u64) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.adapter().details.queue_family);
        let mut buffer = Self {
            raw: vk::CommandBuffer::null(),
            acquired: vk::Semaphore::null(),
            largest: 0,
            last_needed,
            descriptors: DescriptorPools::new(device),
            zeros: None,
            outgrown_zeros: Vec::new(),
            images: Vec::new(),
            // SAFETY: the family is the device's own.
            pool: unsafe { device.raw.create_command_pool(&info, None) }?,
            device: device.clone(),
        };
        let info = vk::CommandBufferAllocateInfo::default().command_pool(buffer.pool).command_buffer_count(1);
        // SAFETY: the pool was just made.
        buffer.raw = unsafe { device.raw.allocate_command_buffers(&info) }?[0];
        // SAFETY: a plain binary semaphore.
        buffer.acquired = unsafe { device.raw.create_semaphore(&Default::default(), None) }?;
        Ok(buffer)
    }

    pub(super) fn begin(&mut self) -> Result<()> {
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        self.descriptors.reset();
        // SAFETY: the buffer is new, or its last submission has finished.
        unsafe {
            self.device.raw.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())?;
            Ok(self.device.raw.begin_command_buffer(self.raw, &info)?)
        }
    }

    pub(super) fn end(&mut self) -> Result<()> {
        // SAFETY: it is recording, outside a render pass.
        Ok(unsafe { self.device.raw.end_command_buffer(self.raw) }?)
    }

    /// Lets go of what a submission that has finished needed.
    pub fn release(&mut self) {
        self.zeros = None;
        self.outgrown_zeros.clear();
        self.images.clear();
    }
}

impl Drop for CommandBuffer {
    fn drop(&mut self) {
        // SAFETY: the recorder drops it only if its submission has finished or was never made.
        unsafe {
            self.device.raw.destroy_command_pool(self.pool, None);
            self.device.raw.destroy_semaphore(self.acquired, None);
        }
    }
}
