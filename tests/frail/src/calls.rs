//! Counts calls by their function's name.

use std::sync::OnceLock;

use ash::vk;

use crate::{Function, counts};

/// A function that counts a call and passes it on. Its argument types are inferred from `$type`.
macro_rules! counter {
    ($real:ident, $type:ident, ($($argument:ident)*)) => {{
        static REAL: OnceLock<Function> = OnceLock::new();

        unsafe extern "system" fn wrapper<$($argument,)* R>($($argument: $argument),*) -> R {
            counts::add(&stringify!($type)["PFN_".len()..], 1);
            // SAFETY: `typed_like` chose the real function's own types.
            unsafe {
                let real: unsafe extern "system" fn($($argument),*) -> R = std::mem::transmute(*REAL.wait());
                real($($argument),*)
            }
        }

        fn typed_like<$($argument,)* R>(_: unsafe extern "system" fn($($argument),*) -> R) -> *const () {
            wrapper::<$($argument,)* R> as *const ()
        }

        REAL.get_or_init(|| $real);
        // SAFETY: the function of this name has this type.
        typed_like(unsafe { std::mem::transmute::<Function, vk::$type>($real) })
    }};
}

/// Each group has a letter for each argument that its functions take.
macro_rules! counted {
    ($($arguments:tt: $($type:ident)*;)*) => {
        pub fn find(name: &str, real: Function) -> Option<Function> {
            let wrapper = match format!("PFN_{name}").as_str() {
                $($(stringify!($type) => counter!(real, $type, $arguments),)*)*
                _ => return None,
            };
            counts::add(name, 0);
            // SAFETY: it is a function, which the loader casts back to its own type.
            Some(unsafe { std::mem::transmute::<*const (), Function>(wrapper) })
        }
    };
}

counted! {
    (A):
        PFN_vkCmdEndConditionalRenderingEXT PFN_vkCmdEndRendering PFN_vkDeviceWaitIdle PFN_vkEndCommandBuffer
        PFN_vkQueueWaitIdle;
    (A B):
        PFN_vkBeginCommandBuffer PFN_vkCmdBeginConditionalRenderingEXT PFN_vkCmdBeginRendering
        PFN_vkCmdPipelineBarrier2 PFN_vkQueuePresentKHR PFN_vkUnmapMemory;
    (A B C):
        PFN_vkAllocateCommandBuffers PFN_vkAllocateDescriptorSets PFN_vkCmdBindPipeline PFN_vkCmdDispatchIndirect
        PFN_vkCmdEndQuery PFN_vkDestroyBuffer PFN_vkDestroyBufferView PFN_vkDestroyCommandPool
        PFN_vkDestroyDescriptorPool PFN_vkDestroyImage PFN_vkDestroyImageView PFN_vkDestroyPipeline
        PFN_vkDestroyQueryPool PFN_vkDestroySampler PFN_vkFlushMappedMemoryRanges PFN_vkFreeMemory
        PFN_vkGetBufferMemoryRequirements PFN_vkGetSemaphoreCounterValue PFN_vkInvalidateMappedMemoryRanges
        PFN_vkResetCommandPool PFN_vkResetDescriptorPool PFN_vkTrimCommandPool PFN_vkWaitSemaphores;
    (A B C D):
        PFN_vkAllocateMemory PFN_vkBindBufferMemory PFN_vkBindImageMemory PFN_vkCmdBeginQuery
        PFN_vkCmdBindIndexBuffer PFN_vkCmdBindShadersEXT PFN_vkCmdDispatch PFN_vkCmdResetQueryPool
        PFN_vkCmdWriteTimestamp2 PFN_vkCreateBuffer PFN_vkCreateBufferView PFN_vkCreateCommandPool
        PFN_vkCreateDescriptorPool PFN_vkCreateDescriptorSetLayout PFN_vkCreateImage PFN_vkCreateImageView
        PFN_vkCreatePipelineLayout PFN_vkCreateQueryPool PFN_vkCreateSampler PFN_vkCreateSemaphore
        PFN_vkCreateShaderModule PFN_vkCreateSwapchainKHR PFN_vkQueueSubmit2 PFN_vkResetQueryPool
        PFN_vkUpdateDescriptorSetWithTemplate;
    (A B C D E):
        PFN_vkCmdBindVertexBuffers PFN_vkCmdClearAttachments PFN_vkCmdCopyBuffer PFN_vkCmdDraw
        PFN_vkCmdDrawIndexedIndirect PFN_vkCmdDrawIndirect PFN_vkCmdFillBuffer
        PFN_vkCmdPushDescriptorSetWithTemplateKHR PFN_vkCmdUpdateBuffer PFN_vkCreateShadersEXT;
    (A B C D E F):
        PFN_vkAcquireNextImageKHR PFN_vkCmdClearColorImage PFN_vkCmdClearDepthStencilImage
        PFN_vkCmdCopyBufferToImage PFN_vkCmdCopyImageToBuffer PFN_vkCmdDrawIndexed PFN_vkCmdPushConstants
        PFN_vkCreateComputePipelines PFN_vkCreateGraphicsPipelines PFN_vkMapMemory;
    (A B C D E F G):
        PFN_vkCmdCopyImage PFN_vkCmdDrawIndexedIndirectCount PFN_vkCmdDrawIndirectCount PFN_vkCmdResolveImage;
    (A B C D E F G H):
        PFN_vkCmdBindDescriptorSets PFN_vkCmdBlitImage PFN_vkCmdCopyQueryPoolResults PFN_vkGetQueryPoolResults;
}
