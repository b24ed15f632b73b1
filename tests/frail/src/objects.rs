//! Counts the objects that are alive, and the pipelines that each thread has had compiled.

use ash::vk;

use crate::{Pointer, counts, slice};

fn count_made(kind: &str, handles: &[u64]) {
    counts::add(&format!("live {kind}"), handles.iter().filter(|&&handle| handle != 0).count() as i64);
}

fn count_compiles(count: usize) {
    counts::add("compiles", count as i64);
    // SAFETY: it has no preconditions.
    counts::add(&format!("compiles by {}", unsafe { libc::gettid() }), count as i64);
}

/// The makers take a device, a description, an allocator and a place for the result.
macro_rules! tracked {
    ($($kind:ident: $($maker:ident)?, $destroyer:ident;)*) => {
        /// Lets tests tell a kind that has no objects from one that is not counted.
        pub fn declare_kinds() {
            $(count_made(stringify!($kind), &[]);)*
        }

        wrappers! { real:
            $($(fn $maker(device: Pointer, info: Pointer, allocator: Pointer, made: *mut u64) -> vk::Result {
                let result = real(device, info, allocator, made);
                if result == vk::Result::SUCCESS {
                    count_made(stringify!($kind), &[*made]);
                }
                result
            })?
            fn $destroyer(device: Pointer, object: u64, allocator: Pointer) {
                counts::add(concat!("live ", stringify!($kind)), -i64::from(object != 0));
                real(device, object, allocator);
            })*
            fn vkCreateGraphicsPipelines(
                device: Pointer,
                cache: u64,
                count: u32,
                infos: *const vk::GraphicsPipelineCreateInfo<'static>,
                allocator: Pointer,
                made: *mut u64
            ) -> vk::Result {
                let result = real(device, cache, count, infos, allocator, made);
                count_compiles(slice(infos, count).iter().filter(|info| info.stage_count > 0).count());
                count_made("Pipeline", slice(made, count));
                result
            }
            fn vkCreateComputePipelines(
                device: Pointer, cache: u64, count: u32, infos: Pointer, allocator: Pointer, made: *mut u64
            ) -> vk::Result {
                let result = real(device, cache, count, infos, allocator, made);
                count_compiles(count as usize);
                count_made("Pipeline", slice(made, count));
                result
            }
            fn vkCreateShadersEXT(device: Pointer, count: u32, infos: Pointer, allocator: Pointer, made: *mut u64) -> vk::Result {
                let result = real(device, count, infos, allocator, made);
                count_compiles(count as usize);
                count_made("Shader", slice(made, count));
                result
            }
        }
    };
}

tracked! {
    Buffer: vkCreateBuffer, vkDestroyBuffer;
    BufferView: vkCreateBufferView, vkDestroyBufferView;
    CommandPool: vkCreateCommandPool, vkDestroyCommandPool;
    DescriptorPool: vkCreateDescriptorPool, vkDestroyDescriptorPool;
    Image: vkCreateImage, vkDestroyImage;
    ImageView: vkCreateImageView, vkDestroyImageView;
    Memory: vkAllocateMemory, vkFreeMemory;
    Pipeline: , vkDestroyPipeline;
    QueryPool: vkCreateQueryPool, vkDestroyQueryPool;
    Sampler: vkCreateSampler, vkDestroySampler;
    Semaphore: vkCreateSemaphore, vkDestroySemaphore;
    Shader: , vkDestroyShaderEXT;
    ShaderModule: vkCreateShaderModule, vkDestroyShaderModule;
    Swapchain: vkCreateSwapchainKHR, vkDestroySwapchainKHR;
}
