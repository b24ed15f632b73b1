//! Conversion between client pixels and texels, a row at a time.
//!
//! The texel side is uncompressed and tightly packed. Pixels and aspects that cannot be converted into
//! each other, which validation refuses first, leave the target as it was.

use crate::client::Packing;
use crate::encoding::{Channel, ColorLayout, Scalar, Value, read_word, write_word};
use crate::shuffle::Shuffle;
use crate::{
    Aspect, ClientLayout, Numeric, PixelFormat, PixelKind, PixelStore, Storage, TexelFormat, Transfer,
};
use verglas_abi::gl;

const DEPTH24_MAX: f64 = 0xff_ffff as f64;

/// How texels become client pixels.
#[derive(Clone, Copy, Debug)]
pub struct PackOptions<'a> {
    pub transfer: Transfer<'a>,
    /// Clamp colours to [0, 1], whatever the type can hold.
    pub clamp: bool,
    /// Luminance is the sum of red, green and blue, as `glReadPixels` has it, and not red alone.
    pub sum_luminance: bool,
}

impl Default for PackOptions<'_> {
    fn default() -> Self {
        Self { transfer: Transfer::NONE, clamp: false, sum_luminance: false }
    }
}

/// Converts one aspect of the image in `client` to texels of `format`.
///
/// # Panics
/// If `client` is shorter than [`ClientLayout::bytes`].
pub fn unpack(
    layout: &ClientLayout,
    client: &[u8],
    format: TexelFormat,
    aspect: Aspect,
    transfer: Transfer,
    texels: &mut [u8],
) {
    let width = layout.size()[0] as usize;
    let texel_bytes = format.storage.block_bytes(aspect);
    let mut each_row = |convert: &mut dyn FnMut(&[u8], &mut [u8])| {
        let mut swapped = Vec::new();
        for (row, target) in layout.rows().zip(texels.chunks_exact_mut((width * texel_bytes).max(1))) {
            if layout.swap_bytes {
                client[row].clone_into(&mut swapped);
                swap_words(layout, &mut swapped);
                convert(&swapped, target);
            } else {
                convert(&client[row], target);
            }
        }
    };
    match (aspect, layout.pixels.packing, format.storage.color_layout()) {
        (Aspect::Color, Packing::Color(source), Some(target)) => {
            let conversion = Colors {
                source,
                target,
                kept: format.base().channels(),
                integer: layout.pixels.kind == PixelKind::Integer,
                transfer,
                range: format.narrower_range(),
                sum_luminance: false,
            };
            conversion.run(width, &mut each_row);
        }
        (Aspect::Color, _, Some(target)) => each_row(&mut |source, row| {
            let mut colors: Vec<_> =
                (0..width).map(|x| transfer.index_to_color(read_index(layout, source, x))).collect();
            colors.iter_mut().for_each(|color| keep(color, format.base().channels()));
            target.encode(&colors, row);
        }),
        (Aspect::Color, _, None) => {}
        (Aspect::Depth, packing, _) => each_row(&mut |source, row| {
            let pixels = source.chunks_exact(layout.pixels.bits().div_ceil(8));
            for (pixel, texel) in pixels.zip(row.chunks_exact_mut(texel_bytes)) {
                let depth = transfer.depth(read_depth(packing, pixel));
                write_word(texel, encode_depth(format.storage, depth));
            }
        }),
        (Aspect::Stencil, ..) => each_row(&mut |source, row| {
            for (x, texel) in row.iter_mut().enumerate() {
                *texel = transfer.stencil(read_index(layout, source, x)) as u8;
            }
        }),
    }
}

/// Converts one aspect's texels to client pixels. It leaves every other bit of `client` as it was, so
/// depth-stencil pixels take one call for each aspect.
///
/// # Panics
/// If `client` is shorter than [`ClientLayout::bytes`].
pub fn pack(
    texels: &[u8],
    format: TexelFormat,
    aspect: Aspect,
    options: PackOptions,
    layout: &ClientLayout,
    client: &mut [u8],
) {
    let PackOptions { transfer, clamp, sum_luminance } = options;
    let width = layout.size()[0] as usize;
    let texel_bytes = format.storage.block_bytes(aspect);
    let mut each_row = |convert: &mut dyn FnMut(&[u8], &mut [u8])| {
        for (row, source) in layout.rows().zip(texels.chunks_exact((width * texel_bytes).max(1))) {
            let row = &mut client[row];
            swap_words(layout, row);
            convert(source, row);
            swap_words(layout, row);
        }
    };
    match (aspect, layout.pixels.packing, format.storage.color_layout()) {
        (Aspect::Color, Packing::Color(target), Some(source)) => {
            let integer = layout.pixels.kind == PixelKind::Integer;
            let kept = format.base().channels();
            let sum_luminance = sum_luminance && kept[1] && target.channels().contains(&Channel::L);
            let in_range = source.is_unsigned_normalized() && !transfer.changes_color() && !sum_luminance;
            let range = (clamp && !in_range).then_some((0.0, 1.0));
            Colors { source, target, kept, integer, transfer, range, sum_luminance }
                .run(width, &mut each_row);
        }
        (Aspect::Color, ..) => {}
        (Aspect::Depth, packing, _) => each_row(&mut |source, row| {
            let pixels = row.chunks_exact_mut(layout.pixels.bits().div_ceil(8));
            for (pixel, texel) in pixels.zip(source.chunks_exact(texel_bytes)) {
                let depth = transfer.depth(decode_depth(format.storage, read_word(texel)));
                let unclamped = format.internal.numeric() == Numeric::Float;
                write_depth(packing, pixel, if unclamped { depth } else { depth.clamp(0.0, 1.0) });
            }
        }),
        (Aspect::Stencil, ..) => each_row(&mut |source, row| {
            for (x, &texel) in source.iter().enumerate() {
                write_index(layout, row, x, transfer.stencil(texel.into()));
            }
        }),
    }
}

/// Converts one aspect's texels to another format, as reading them and storing them again would.
pub fn convert(
    (source, from): (&[u8], TexelFormat),
    (target, to): (&mut [u8], TexelFormat),
    aspect: Aspect,
    width: u32,
    transfer: Transfer,
) {
    let (format, ty) = match (aspect, from.internal.numeric()) {
        (Aspect::Depth, _) => (gl::DEPTH_COMPONENT, gl::UNSIGNED_INT),
        (Aspect::Stencil, _) => (gl::STENCIL_INDEX, gl::UNSIGNED_BYTE),
        (_, Numeric::Uint) => (gl::RGBA_INTEGER, gl::UNSIGNED_INT),
        (_, Numeric::Sint) => (gl::RGBA_INTEGER, gl::INT),
        _ => (gl::RGBA, gl::FLOAT),
    };
    let pixels = PixelFormat::new(format, ty).ok();
    let Some(layout) = pixels.and_then(|pixels| PixelStore::TIGHT.layout(pixels, [width, 1, 1], 1)) else {
        return;
    };
    let mut between = vec![0; layout.bytes()];
    let row_bytes = |format: TexelFormat| format.image_bytes(aspect, [width.max(1), 1, 1]);
    for (source, target) in source.chunks_exact(row_bytes(from)).zip(target.chunks_exact_mut(row_bytes(to))) {
        pack(source, from, aspect, PackOptions::default(), &layout, &mut between);
        unpack(&layout, &between, to, aspect, transfer, target);
    }
}

impl ClientLayout {
    /// Whether the pixels and the colour texels of `format` are the same bytes, so that the device can copy
    /// them. If so, gives the texels from row to row and the rows from image to image.
    pub fn as_texels(&self, format: TexelFormat) -> Option<(u32, u32)> {
        let (Packing::Color(pixel), Some(texel)) = (self.pixels.packing, format.storage.color_layout())
        else {
            return None;
        };
        let copies = |from, to| {
            matches!(Shuffle::plan(from, to, format.base().channels(), false), Some(Shuffle::Copy))
        };
        let (_, row_stride, image_stride) = self.strides();
        let same = copies(pixel, texel) && copies(texel, pixel) && format.narrower_range().is_none();
        let row_length = u32::try_from(row_stride / texel.bytes()).ok()?;
        let image_height = u32::try_from(image_stride.checked_div(row_stride)?).ok()?;
        let [width, height, _] = self.size();
        let apart = row_length >= width && image_height >= height && row_stride % texel.bytes() == 0;
        (same && apart && !self.swap_bytes && !self.is_inverted()).then_some((row_length, image_height))
    }
}

/// Expands a bitmap to a byte for each pixel: 255 where its bit is set, else 0.
pub fn unpack_bitmap(layout: &ClientLayout, client: &[u8]) -> Vec<u8> {
    let width = layout.size()[0] as usize;
    let mut coverage = Vec::new();
    for row in layout.rows() {
        let row = &client[row];
        coverage.extend((0..width).map(|x| if read_index(layout, row, x) == 0 { 0 } else { 255 }));
    }
    coverage
}

/// The inverse of [`unpack_bitmap`].
pub fn pack_bitmap(coverage: &[u8], layout: &ClientLayout, client: &mut [u8]) {
    for (row, source) in layout.rows().zip(coverage.chunks_exact(layout.size()[0].max(1) as usize)) {
        let row = &mut client[row];
        for (x, &covered) in source.iter().enumerate() {
            write_index(layout, row, x, (covered != 0).into());
        }
    }
}

/// Calls its argument with the source and the target of each row.
type EachRow<'a> = dyn FnMut(&mut dyn FnMut(&[u8], &mut [u8])) + 'a;

/// A colour conversion, in either direction.
struct Colors<'a> {
    source: ColorLayout,
    target: ColorLayout,
    /// The channels that the image has.
    kept: [bool; 4],
    integer: bool,
    transfer: Transfer<'a>,
    range: Option<(f32, f32)>,
    sum_luminance: bool,
}

impl Colors<'_> {
    fn run(&self, width: usize, each_row: &mut EachRow) {
        let transfers = !self.integer && self.transfer.changes_color();
        let range = self.range.filter(|_| !self.integer);
        let only_moves = !transfers && range.is_none() && !self.sum_luminance;
        match Shuffle::plan(self.source, self.target, self.kept, self.integer).filter(|_| only_moves) {
            Some(shuffle) => each_row(&mut |source, target| shuffle.run(source, target)),
            None if self.integer => self.through::<i64>(width, each_row, |_| {}),
            None => self.through::<f32>(width, each_row, |colors| {
                if transfers {
                    colors.iter_mut().for_each(|color| self.transfer.color(color));
                }
                if let Some((min, max)) = range {
                    for color in colors {
                        *color = color.map(|value| value.clamp(min, max));
                        // The sum is clamped too: all of it moves to red now.
                        if self.sum_luminance {
                            *color = [(color[0] + color[1] + color[2]).min(max), 0.0, 0.0, color[3]];
                        }
                    }
                }
            }),
        }
    }

    fn through<T: Value>(&self, width: usize, each_row: &mut EachRow, adjust: impl Fn(&mut [[T; 4]])) {
        let mut colors = vec![T::DEFAULT; width];
        each_row(&mut |source, target| {
            self.source.decode(source, &mut colors);
            if self.kept != [true; 4] {
                colors.iter_mut().for_each(|color| keep(color, self.kept));
            }
            adjust(&mut colors);
            if self.sum_luminance {
                colors.iter_mut().for_each(|color| color[0] = color[0] + color[1] + color[2]);
            }
            self.target.encode(&colors, target);
        });
    }
}

fn keep<T: Value>(color: &mut [T; 4], kept: [bool; 4]) {
    *color = std::array::from_fn(|channel| if kept[channel] { color[channel] } else { T::DEFAULT[channel] });
}

pub(crate) fn swap_words(layout: &ClientLayout, row: &mut [u8]) {
    if layout.swap_bytes {
        row.chunks_exact_mut(layout.pixels.word_bytes()).for_each(<[u8]>::reverse);
    }
}

fn decode_depth(storage: Storage, word: u32) -> f64 {
    match storage.depth_bits() {
        16 => Scalar::U16.decode_real(word),
        24 => f64::from(word & 0xff_ffff) / DEPTH24_MAX,
        _ => Scalar::F32.decode_real(word),
    }
}

/// Vulkan allows no depth outside [0, 1], even in the floating-point layouts.
fn encode_depth(storage: Storage, depth: f64) -> u32 {
    let depth = if depth > 0.0 { depth.min(1.0) } else { 0.0 };
    match storage.depth_bits() {
        16 => Scalar::U16.encode_real(depth),
        24 => (depth * DEPTH24_MAX + 0.5) as u32,
        _ => Scalar::F32.encode_real(depth),
    }
}

fn read_depth(packing: Packing, pixel: &[u8]) -> f64 {
    match packing {
        Packing::Single(scalar) => scalar.decode_real(read_word(pixel)),
        Packing::Depth24Stencil8 => decode_depth(Storage::D24Unorm, read_word(pixel) >> 8),
        Packing::Depth32Stencil8 => Scalar::F32.decode_real(read_word(&pixel[..4])),
        Packing::Color(_) | Packing::Bit => 0.0,
    }
}

fn write_depth(packing: Packing, pixel: &mut [u8], depth: f64) {
    match packing {
        Packing::Single(scalar) => write_word(pixel, scalar.encode_real(depth)),
        Packing::Depth24Stencil8 => {
            write_word(pixel, encode_depth(Storage::D24Unorm, depth) << 8 | read_word(pixel) & 0xff);
        }
        Packing::Depth32Stencil8 => write_word(&mut pixel[..4], Scalar::F32.encode_real(depth)),
        Packing::Color(_) | Packing::Bit => {}
    }
}

/// The byte of a bitmap's row that holds pixel `x`, and the pixel's bit in it.
fn locate_bit(layout: &ClientLayout, x: usize) -> (usize, u8) {
    let bit = layout.first_bit + x;
    (bit / 8, if layout.lsb_first { 1 << (bit % 8) } else { 0x80 >> (bit % 8) })
}

pub(crate) fn read_index(layout: &ClientLayout, row: &[u8], x: usize) -> i64 {
    match layout.pixels.packing {
        Packing::Single(scalar) => {
            scalar.decode_integer(read_word(&row[x * scalar.bytes()..][..scalar.bytes()]))
        }
        Packing::Bit => {
            let (byte, mask) = locate_bit(layout, x);
            (row[byte] & mask != 0).into()
        }
        Packing::Depth24Stencil8 => (read_word(&row[x * 4..][..4]) & 0xff).into(),
        Packing::Depth32Stencil8 => (read_word(&row[x * 8 + 4..][..4]) & 0xff).into(),
        Packing::Color(_) => 0,
    }
}

pub(crate) fn write_index(layout: &ClientLayout, row: &mut [u8], x: usize, index: i64) {
    match layout.pixels.packing {
        Packing::Single(scalar) => {
            // An index is masked to the type's bits, less its sign, where a colour would be clamped.
            let mask = if scalar.is_float() { -1 } else { scalar.encode_integer(i64::MAX).into() };
            write_word(&mut row[x * scalar.bytes()..][..scalar.bytes()], scalar.encode_integer(index & mask));
        }
        Packing::Bit => {
            let (byte, mask) = locate_bit(layout, x);
            row[byte] = if index & 1 == 0 { row[byte] & !mask } else { row[byte] | mask };
        }
        Packing::Depth24Stencil8 => {
            let pixel = &mut row[x * 4..][..4];
            write_word(pixel, read_word(pixel) & !0xff | index as u32 & 0xff);
        }
        Packing::Depth32Stencil8 => write_word(&mut row[x * 8 + 4..][..4], index as u32 & 0xff),
        Packing::Color(_) => {}
    }
}
