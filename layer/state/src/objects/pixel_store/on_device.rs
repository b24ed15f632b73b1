//! Packing pixels into a buffer on the device, so that the program need not wait for them.

use verglas_formats::{Aspect, ClientLayout, Fields, Numeric, PackOptions, PixelKind, TexelFormat};
use verglas_vulkan::{Field, Number, Packing, PixelRows, Region};

/// What the device must do to give what [`verglas_formats::pack`] gives. `None` if only the CPU can.
pub(super) fn packing(
    format: TexelFormat,
    aspect: Aspect,
    options: PackOptions,
    layout: &ClientLayout,
) -> Option<Packing> {
    let pixels = layout.pixels;
    let (texel, pixel) = (format.fields(aspect)?, pixels.fields(aspect)?);
    let sums = options.sum_luminance && pixels.has_luminance() && texel[1].is_some();
    let (transfers, clamps) = match aspect {
        Aspect::Color if pixels.kind == PixelKind::Integer => (sums, false),
        Aspect::Color => {
            let may_exceed = sums || format.storage.numeric() != Numeric::Unorm;
            (options.transfer.changes_color(), options.clamp && may_exceed)
        }
        Aspect::Depth => (options.transfer.changes_depth(), format.internal.numeric() != Numeric::Float),
        Aspect::Stencil => (options.transfer.changes_stencil(), false),
    };
    (!transfers).then(|| Packing {
        texel: device_fields(texel),
        pixel: device_fields(pixel),
        pixel_bytes: pixels.bits() as u32 / 8,
        swapped_bytes: if layout.swaps_bytes() { pixels.word_bytes() as u32 } else { 1 },
        clamps,
        sums,
    })
}

/// Where a region's rows lie when the layout starts at `start`. `None` if they overlap, so that their order matters.
pub(super) fn rows(layout: &ClientLayout, region: &Region, start: u64) -> Option<PixelRows> {
    let (first, (lowest, row_stride, image_stride)) = (layout.rows().next()?, layout.strides());
    let [_, height, depth] = layout.size().map(|side| side as usize);
    let image_bytes = (height - 1) * row_stride + first.len();
    let are_apart = (height == 1 || row_stride >= first.len()) && (depth == 1 || image_stride >= image_bytes);
    let row_stride = if first.start == lowest { row_stride as i64 } else { -(row_stride as i64) };
    // The rows of a 1D array are the layers of its image.
    let image_stride = if region.extent[2] as usize == depth { image_stride as i64 } else { row_stride };
    are_apart.then_some(PixelRows { offset: start + first.start as u64, row_stride, image_stride })
}

fn device_fields(fields: Fields) -> [Option<Field>; 4] {
    let number = |numeric| match numeric {
        Numeric::Unorm => Number::Unorm,
        Numeric::Snorm => Number::Snorm,
        Numeric::Float => Number::Float,
        Numeric::Uint => Number::Uint,
        Numeric::Sint => Number::Sint,
    };
    fields.map(|field| field.map(|of| Field { offset: of.offset, bits: of.bits, number: number(of.numeric) }))
}
