use proptest::prelude::*;
use verglas_abi::gl;
use verglas_formats::*;

use crate::format;

fn compressed_formats() -> Vec<&'static InternalFormat> {
    InternalFormat::all().iter().filter(|format| format.codec.is_some()).collect()
}

fn decode(internal: &'static InternalFormat, blocks: &[u8], size: Size) -> Vec<[f32; 4]> {
    let decoded = TexelFormat::preferred(internal).decoded();
    let mut texels = vec![0; decoded.image_bytes(Aspect::Color, size)];
    internal.codec.unwrap().decode(blocks, size, &mut texels);
    let mut colors = vec![[0.0; 4]; size.iter().product::<u32>() as usize];
    let target = (bytemuck::cast_slice_mut(&mut colors), format(gl::RGBA32F));
    convert((&texels, decoded), target, Aspect::Color, size[0], Transfer::NONE);
    colors
}

#[test]
fn every_encoder_keeps_a_gradient_at_a_size_that_cuts_blocks() {
    let size = [6, 5, 2];
    for internal in compressed_formats().into_iter().filter(|format| format.codec.unwrap().can_encode()) {
        let is_signed = internal.numeric() == Numeric::Snorm || internal.storage == Storage::Bc6hSfloat;
        let color = |index: u32| {
            let step = (index % 6) as f32 / 32.0;
            [if is_signed { -0.5 - step } else { 0.5 + step }, 0.75 - step, 0.25, 1.0]
        };
        let colors: Vec<_> = (0..60).map(color).collect();
        let decoded = TexelFormat::preferred(internal).decoded();
        let mut texels = vec![0; decoded.image_bytes(Aspect::Color, size)];
        let source = (bytemuck::cast_slice(&colors), format(gl::RGBA32F));
        convert(source, (&mut texels, decoded), Aspect::Color, 6, Transfer::NONE);
        let mut blocks = vec![0; internal.compressed_bytes(size).unwrap()];
        internal.codec.unwrap().encode(&texels, size, &mut blocks);
        for (found, wanted) in decode(internal, &blocks, size).iter().zip(&colors) {
            for channel in (0..4).filter(|&channel| internal.base.channels()[channel]) {
                assert!(
                    (found[channel] - wanted[channel]).abs() < 0.04,
                    "{internal:?}: {found:?} for {wanted:?}"
                );
            }
        }
    }
}

#[test]
fn the_fourth_colour_of_dxt1_is_transparent_only_with_alpha() {
    let block = [0, 0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff];
    let first = |token| decode(format(token).internal, &block, [4, 4, 1])[0];
    assert_eq!(first(gl::COMPRESSED_RGB_S3TC_DXT1_EXT), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(first(gl::COMPRESSED_RGBA_S3TC_DXT1_EXT), [0.0; 4]);
}

#[test]
fn eac_texels_run_down_the_columns() {
    // Base 64, multiplier 1, table 0. The second index is 7, for +14, and the rest are 0, for -3.
    let colors = decode(format(gl::COMPRESSED_R11_EAC).internal, &[64, 0x10, 0x1c, 0, 0, 0, 0, 0], [4, 4, 1]);
    let value = |texel: usize| (colors[texel][0] * 2047.0).round();
    assert_eq!([value(0), value(1), value(4)], [492.0, 492.0, 628.0]);
}

#[test]
fn a_palette_serves_every_level() {
    let paletted = Paletted::from_gl(gl::PALETTE4_RGB8_OES).unwrap();
    let data: Vec<u8> = (0..48).chain([0x12, 0xf0]).collect();
    assert_eq!(paletted.bytes([2, 1], 2), data.len());
    assert_eq!(paletted.decode(&data, [2, 1], 0), [3, 4, 5, 6, 7, 8]);
    assert_eq!(paletted.decode(&data, [2, 1], 1), [45, 46, 47]);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(4000))]

    #[test]
    fn any_block_decodes_to_numbers(internal in prop::sample::select(compressed_formats()), block: [u8; 16]) {
        let block = &block[..internal.codec.unwrap().block_bytes()];
        prop_assert!(decode(internal, block, [3, 3, 1]).as_flattened().iter().all(|value| !value.is_nan()));
    }
}
