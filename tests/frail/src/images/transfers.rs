//! Barriers, and the commands that use images outside a pass.

use ash::vk::{self, CommandBuffer, Format, ImageLayout as Layout};

use super::layouts::Use;
use super::{NOISE_COLOR, NOISE_DEPTH_STENCIL, Part, recording};
use crate::{Pointer, counts, driver, slice};

/// Fills what a barrier has just discarded. lavapipe clears in any layout and with any usage, but not blocks.
fn scramble(commands: CommandBuffer, Part { image, range }: &Part, layout: Layout) {
    if (Format::BC1_RGB_UNORM_BLOCK..=Format::ASTC_12X12_SRGB_BLOCK).contains(&image.info.format) {
        return;
    }
    // SAFETY: the command buffer is recording, and is outside a pass, where no layout may change.
    unsafe {
        if range.aspect_mask == vk::ImageAspectFlags::COLOR {
            driver().cmd_clear_color_image(commands, image.raw, layout, &NOISE_COLOR, &[*range]);
        } else {
            driver().cmd_clear_depth_stencil_image(
                commands,
                image.raw,
                layout,
                &NOISE_DEPTH_STENCIL,
                &[*range],
            );
        }
    }
}

fn transition(commands: CommandBuffer, barrier: &vk::ImageMemoryBarrier2) {
    let part = Part::new(barrier.image, barrier.subresource_range);
    if barrier.old_layout == Layout::UNDEFINED {
        scramble(commands, &part, barrier.new_layout);
    }
    recording::with(commands, |recording| {
        recording.uses.push(Use {
            by: "a barrier",
            part,
            needs: barrier.old_layout,
            leaves: barrier.new_layout,
        });
        recording.bindings.values_mut().for_each(|bindings| bindings.is_noted = false);
    });
}

/// The functions in brackets go from one image to another, by regions of the given type.
macro_rules! transfers {
    ([$($between:ident: $region:ty $(, $filter:ident)?;)*] [$($clear:ident)*]) => {
        wrappers! { real:
            $(fn $between(
                commands: CommandBuffer, source: vk::Image, source_layout: Layout,
                target: vk::Image, target_layout: Layout,
                count: u32, regions: *const $region $(, $filter: u32)?
            ) {
                for region in slice(regions, count) {
                    let from = Part::of_layers(source, region.src_subresource);
                    let to = Part::of_layers(target, region.dst_subresource);
                    recording::note(commands, [
                        Use::new(stringify!($between), from, source_layout),
                        Use::new(stringify!($between), to, target_layout),
                    ]);
                }
                real(commands, source, source_layout, target, target_layout, count, regions $(, $filter)?);
            })*
            $(fn $clear(
                commands: CommandBuffer, image: vk::Image, layout: Layout, value: Pointer,
                count: u32, ranges: *const vk::ImageSubresourceRange
            ) {
                let parts = slice(ranges, count).iter().map(|&range| Part::new(image, range));
                recording::note(commands, parts.map(|part| Use::new(stringify!($clear), part, layout)));
                real(commands, image, layout, value, count, ranges);
            })*
            fn vkCmdCopyBufferToImage(
                commands: CommandBuffer, buffer: u64, image: vk::Image, layout: Layout,
                count: u32, regions: *const vk::BufferImageCopy
            ) {
                let parts = slice(regions, count).iter()
                    .map(|region| Part::of_layers(image, region.image_subresource));
                recording::note(commands, parts.map(|part| Use::new("vkCmdCopyBufferToImage", part, layout)));
                real(commands, buffer, image, layout, count, regions);
            }
            fn vkCmdCopyImageToBuffer(
                commands: CommandBuffer, image: vk::Image, layout: Layout, buffer: u64,
                count: u32, regions: *const vk::BufferImageCopy
            ) {
                let parts = slice(regions, count).iter()
                    .map(|region| Part::of_layers(image, region.image_subresource));
                recording::note(commands, parts.map(|part| Use::new("vkCmdCopyImageToBuffer", part, layout)));
                real(commands, image, layout, buffer, count, regions);
            }
            fn vkCmdPipelineBarrier2(commands: CommandBuffer, info: *const vk::DependencyInfo<'static>) {
                real(commands, info);
                let global = slice((*info).p_memory_barriers, (*info).memory_barrier_count);
                let is_whole = global.iter()
                    .any(|each| each.dst_access_mask.contains(vk::AccessFlags2::MEMORY_READ));
                counts::add("whole barriers", is_whole.into());
                let barriers = slice((*info).p_image_memory_barriers, (*info).image_memory_barrier_count);
                for barrier in barriers.iter().filter(|barrier| barrier.old_layout != barrier.new_layout) {
                    counts::add("transitions", 1);
                    transition(commands, barrier);
                }
            }
        }
    };
}

transfers! {
    [
        vkCmdBlitImage: vk::ImageBlit, filter;
        vkCmdCopyImage: vk::ImageCopy;
        vkCmdResolveImage: vk::ImageResolve;
    ]
    [vkCmdClearColorImage vkCmdClearDepthStencilImage]
}
