//! Descriptor sets for layouts that cannot be pushed. They live as long as one batch.

use std::sync::Arc;

use ash::vk;

use crate::shaders::Layout;
use crate::{DescriptorKind, Device, Result};

const SETS: u32 = 256;
const DESCRIPTORS_OF_EACH_KIND: u32 = 1024;

pub(super) struct DescriptorPools {
    pools: Vec<vk::DescriptorPool>,
    /// How many pools are in use, and what the last of them has left. Counting is more portable than
    /// waiting for the driver to say that a pool is full.
    used: usize,
    sets_left: u32,
    descriptors_left: u32,
    device: Arc<Device>,
}

impl DescriptorPools {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { pools: Vec::new(), used: 0, sets_left: 0, descriptors_left: 0, device: device.clone() }
    }

    pub fn allocate(&mut self, layout: &Layout) -> Result<vk::DescriptorSet> {
        let needed = layout.total as u32;
        if self.sets_left == 0 || self.descriptors_left < needed {
            self.advance()?;
        }
        self.sets_left -= 1;
        self.descriptors_left = self.descriptors_left.saturating_sub(needed);
        let layouts = [layout.set];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(self.pools[self.used - 1])
            .set_layouts(&layouts);
        // SAFETY: the pool is this batch's alone.
        Ok(unsafe { self.device.raw.allocate_descriptor_sets(&info) }?[0])
    }

    fn advance(&mut self) -> Result<()> {
        if self.used == self.pools.len() {
            let sizes = DescriptorKind::ALL.map(|kind| vk::DescriptorPoolSize {
                ty: kind.raw(),
                descriptor_count: DESCRIPTORS_OF_EACH_KIND,
            });
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(SETS).pool_sizes(&sizes);
            // SAFETY: no size is 0.
            self.pools.push(unsafe { self.device.raw.create_descriptor_pool(&info, None) }?);
        }
        self.used += 1;
        (self.sets_left, self.descriptors_left) = (SETS, DESCRIPTORS_OF_EACH_KIND);
        Ok(())
    }

    /// For a batch that has finished.
    pub fn reset(&mut self) {
        for &pool in &self.pools[..self.used] {
            // SAFETY: the GPU is done with the sets. This cannot fail.
            _ = unsafe { self.device.raw.reset_descriptor_pool(pool, vk::DescriptorPoolResetFlags::empty()) };
        }
        (self.used, self.sets_left) = (0, 0);
    }
}

impl Drop for DescriptorPools {
    fn drop(&mut self) {
        // SAFETY: they are dropped with their batch, which the GPU is done with.
        self.pools.iter().for_each(|&pool| unsafe { self.device.raw.destroy_descriptor_pool(pool, None) });
    }
}
