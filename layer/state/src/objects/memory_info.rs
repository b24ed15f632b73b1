//! NVX_gpu_memory_info and ATI_meminfo.

use verglas_vulkan::MemoryReport;

use crate::prelude::*;

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ATI_meminfo, Apis::DESKTOP, 2009),
        Offer::new(Extension::NVX_gpu_memory_info, Apis::DESKTOP, 2013),
    ],
    value: |ctx, name| Ok(answer(name).map(|answer| answer(ctx.device.memory_report()))),
    ..Topic::EMPTY
};

fn kibibytes<const N: usize>(bytes: [u64; N]) -> Value {
    bytes.map(|bytes| bytes >> 10).into()
}

/// How a query is answered. A report costs a call into the kernel, so no other query makes one.
fn answer(name: u32) -> Option<fn(MemoryReport) -> Value> {
    Some(match name {
        gl::GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX => |it| kibibytes([it.video.total]),
        gl::GPU_MEMORY_INFO_TOTAL_AVAILABLE_MEMORY_NVX => |it| kibibytes([it.video.total + it.system.total]),
        gl::GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX => |it| kibibytes([it.video.free]),
        gl::GPU_MEMORY_INFO_EVICTION_COUNT_NVX => |it| it.displaced.into(),
        gl::GPU_MEMORY_INFO_EVICTED_MEMORY_NVX => |it| kibibytes([it.displaced_bytes]),
        gl::VBO_FREE_MEMORY_ATI | gl::TEXTURE_FREE_MEMORY_ATI | gl::RENDERBUFFER_FREE_MEMORY_ATI => {
            |it| kibibytes([it.video.free, it.video.largest_free, it.system.free, it.system.largest_free])
        }
        _ => return None,
    })
}
