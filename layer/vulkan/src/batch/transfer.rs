//! Transfer commands, less the layouts, which the encoder chooses.

use std::ops::Range;

use ash::vk;

use super::Slot;
use crate::access::Access;
use crate::{Image, Region};

#[derive(Clone, Copy)]
pub(crate) enum Transfer {
    CopyBuffer {
        src: vk::Buffer,
        dst: vk::Buffer,
        copy: vk::BufferCopy,
    },
    FillBuffer {
        dst: vk::Buffer,
        offset: u64,
        size: u64,
        word: u32,
    },
    Upload {
        src: vk::Buffer,
        dst: vk::Image,
        copy: vk::BufferImageCopy,
    },
    Download {
        src: vk::Image,
        dst: vk::Buffer,
        copy: vk::BufferImageCopy,
    },
    CopyImage {
        src: vk::Image,
        dst: vk::Image,
        copy: vk::ImageCopy,
    },
    Resolve {
        src: vk::Image,
        dst: vk::Image,
        resolve: vk::ImageResolve,
    },
    Blit {
        src: vk::Image,
        dst: vk::Image,
        blit: vk::ImageBlit,
        filter: vk::Filter,
    },
    CopyQuery {
        pool: vk::QueryPool,
        index: u32,
        dst: vk::Buffer,
        offset: u64,
        size: u64,
        flags: vk::QueryResultFlags,
    },
    /// The range's aspects say which kind of value it is.
    Clear {
        dst: vk::Image,
        range: vk::ImageSubresourceRange,
        value: vk::ClearValue,
    },
}

/// What a transfer reads or writes.
pub(crate) enum End<'a> {
    Bytes(Slot, Range<u64>),
    /// The region lies inside the image, and is not empty.
    Texels(&'a Image, vk::ImageAspectFlags, &'a Region),
}

impl End<'_> {
    /// How it is used as a destination.
    pub(super) fn writing(&self) -> Access {
        match *self {
            Self::Texels(image, aspects, region)
                if aspects == image.0.aspects && image.is_filled_by(region) =>
            {
                Access::TRANSFER_WRITE | Access::REPLACES
            }
            _ => Access::TRANSFER_WRITE,
        }
    }
}
