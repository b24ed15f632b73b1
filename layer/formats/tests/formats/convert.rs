use proptest::prelude::*;
use verglas_abi::gl;
use verglas_formats::*;

use crate::format;

fn row(store: PixelStore, (layout, ty): (u32, u32), width: u32) -> ClientLayout {
    store.layout(PixelFormat::new(layout, ty).unwrap(), [width, 1, 1], 2).unwrap()
}

fn stored_with(
    layout: &ClientLayout,
    client: &[u8],
    format: TexelFormat,
    aspect: Aspect,
    transfer: Transfer,
) -> Vec<u8> {
    let mut texels = vec![0xcc; format.image_bytes(aspect, layout.size())];
    unpack(layout, client, format, aspect, transfer, &mut texels);
    texels
}

/// The texel that one pixel becomes.
fn stored(pixels: (u32, u32), client: &[u8], internal: u32) -> Vec<u8> {
    stored_with(&row(PixelStore::TIGHT, pixels, 1), client, format(internal), Aspect::Color, Transfer::NONE)
}

fn read(texel: &[u8], internal: u32, pixels: (u32, u32), options: PackOptions) -> Vec<u8> {
    let layout = row(PixelStore::TIGHT, pixels, 1);
    let mut client = vec![0xcc; layout.bytes()];
    pack(texel, format(internal), Aspect::Color, options, &layout, &mut client);
    client
}

#[test]
fn channels_that_the_format_lacks_are_dropped_and_missing_ones_filled() {
    assert_eq!(stored((gl::BGRA, gl::UNSIGNED_BYTE), &[1, 2, 3, 4], gl::RGB8), [3, 2, 1, 255]);
    assert_eq!(stored((gl::LUMINANCE, gl::UNSIGNED_BYTE), &[7], gl::RGBA8), [7, 7, 7, 255]);
    assert_eq!(stored((gl::RGBA, gl::UNSIGNED_BYTE), &[1, 2, 3, 4], gl::LUMINANCE_ALPHA), [1, 0, 0, 4]);
    assert_eq!(stored((gl::RED_INTEGER, gl::UNSIGNED_BYTE), &[9], gl::RGBA8UI), [9, 0, 0, 1]);
}

#[test]
fn the_first_field_of_a_packed_type_is_its_highest_unless_reversed() {
    let pixel = 0xf800u16.to_ne_bytes();
    assert_eq!(stored((gl::RGB, gl::UNSIGNED_SHORT_5_6_5), &pixel, gl::RGB8), [255, 0, 0, 255]);
    assert_eq!(stored((gl::RGB, gl::UNSIGNED_SHORT_5_6_5_REV), &pixel, gl::RGB8), [0, 0, 255, 255]);
    assert_eq!(
        stored((gl::BGRA, gl::UNSIGNED_INT_8_8_8_8), &0x0102_0304u32.to_ne_bytes(), gl::RGBA8),
        [3, 2, 1, 4]
    );
}

#[test]
fn integers_are_clamped_to_the_narrower_type() {
    let pixel = [-300i32, 300].map(i32::to_ne_bytes).concat();
    assert_eq!(stored((gl::RG_INTEGER, gl::INT), &pixel, gl::RG8UI), [0, 255]);
    assert_eq!(stored((gl::RG_INTEGER, gl::INT), &pixel, gl::RG8I), [0x80, 0x7f]);
}

#[test]
fn the_small_floats_keep_what_they_can_hold_and_saturate() {
    for (internal, largest) in [(gl::R11F_G11F_B10F, 64512.0), (gl::RGB9_E5, 65408.0)] {
        let through = |color: [f32; 3]| {
            let texel = stored((gl::RGB, gl::FLOAT), bytemuck::bytes_of(&color), internal);
            bytemuck::pod_read_unaligned::<[f32; 3]>(&read(
                &texel,
                internal,
                (gl::RGB, gl::FLOAT),
                PackOptions::default(),
            ))
        };
        assert_eq!(through([1.0, 0.375, 20.0]), [1.0, 0.375, 20.0]);
        assert_eq!(through([-1.0, 0.0, 1e9]), [0.0, 0.0, largest]);
    }
}

#[test]
fn a_normalized_format_stored_as_floats_is_clamped() {
    let wide = TexelFormat { storage: Storage::R32Float, ..format(gl::R16) };
    let layout = row(PixelStore::TIGHT, (gl::RED, gl::FLOAT), 1);
    assert_eq!(
        stored_with(&layout, &2f32.to_ne_bytes(), wide, Aspect::Color, Transfer::NONE),
        1f32.to_ne_bytes()
    );
}

#[test]
fn luminance_is_a_sum_only_when_asked() {
    let pixels = (gl::LUMINANCE, gl::UNSIGNED_BYTE);
    let summed = PackOptions { sum_luminance: true, ..PackOptions::default() };
    assert_eq!(read(&[10, 20, 30, 0], gl::RGBA8, pixels, PackOptions::default()), [10]);
    assert_eq!(read(&[10, 20, 30, 0], gl::RGBA8, pixels, summed), [60]);
}

#[test]
fn swapped_depth_stencil_pixels_survive_a_round_trip_through_another_storage() {
    let store = PixelStore { swap_bytes: true, ..PixelStore::TIGHT };
    let layout = row(store, (gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8), 1);
    let wide = TexelFormat { storage: Storage::D32FloatS8, ..format(gl::DEPTH24_STENCIL8) };
    let pixel = 0x1234_5678u32.swap_bytes().to_ne_bytes();
    assert_eq!(stored_with(&layout, &pixel, wide, Aspect::Stencil, Transfer::NONE), [0x78]);
    let mut back = [0xcc; 4];
    for aspect in [Aspect::Depth, Aspect::Stencil] {
        let texel = stored_with(&layout, &pixel, wide, aspect, Transfer::NONE);
        pack(&texel, wide, aspect, PackOptions::default(), &layout, &mut back);
    }
    assert_eq!(back, pixel);
}

#[test]
fn indices_are_shifted_and_looked_up() {
    let mut maps = PixelMaps::default();
    maps.set(PixelMap::IndexToGreen, vec![0.0, 0.0, 0.0, 1.0]);
    let modes = PixelTransfer { index_shift: 1, index_offset: 1, ..PixelTransfer::default() };
    let layout = row(PixelStore::TIGHT, (gl::COLOR_INDEX, gl::UNSIGNED_BYTE), 2);
    let texels = stored_with(
        &layout,
        &[0, 1],
        format(gl::RG8),
        Aspect::Color,
        Transfer { modes: &modes, maps: &maps },
    );
    assert_eq!(texels, [0, 0, 0, 255]);
}

#[test]
fn a_bitmap_starts_within_a_byte_and_leaves_its_neighbours() {
    let store = PixelStore { skip: [6, 0, 0], lsb_first: true, ..PixelStore::TIGHT };
    let layout = store.layout(PixelFormat::BITMAP, [3, 1, 1], 2).unwrap();
    assert_eq!(unpack_bitmap(&layout, &[0x40, 0x01]), [255, 0, 255]);
    let mut client = [0xff; 2];
    pack_bitmap(&[0, 255, 0], &layout, &mut client);
    assert_eq!(client, [0xbf, 0xfe]);
}

#[test]
fn srgb_texels_are_averaged_as_light() {
    let texels = [0, 0, 0, 0, 255, 255, 255, 255];
    assert_eq!(downsample(Storage::Rgba8Srgb, &texels, [2, 1, 1], [1; 3]), [188, 188, 188, 128]);
}

const LAYOUTS: &[u32] =
    &[gl::RED, gl::ALPHA, gl::RG, gl::RGB, gl::BGR, gl::RGBA, gl::BGRA, gl::LUMINANCE, gl::LUMINANCE_ALPHA];
const INTERNAL_FORMATS: &[u32] =
    &[gl::R8, gl::RG8, gl::RGB8, gl::RGBA8, gl::ALPHA, gl::LUMINANCE_ALPHA, gl::RGB16, gl::INTENSITY16];

proptest! {
    #[test]
    fn the_fast_paths_agree_with_the_general_one(
        layout in prop::sample::select(LAYOUTS),
        ty in prop::sample::select(&[gl::UNSIGNED_BYTE, gl::UNSIGNED_SHORT][..]),
        internal in prop::sample::select(INTERNAL_FORMATS),
        client in prop::collection::vec(any::<u8>(), 24),
    ) {
        // A bias too small to show forces the general path.
        let modes = PixelTransfer { bias: [1e-20; 4], ..PixelTransfer::default() };
        let general = Transfer { modes: &modes, maps: &PixelMaps::default() };
        let layout = row(PixelStore::TIGHT, (layout, ty), 3);
        let through = |transfer| stored_with(&layout, &client, format(internal), Aspect::Color, transfer);
        prop_assert_eq!(through(Transfer::NONE), through(general));
    }
}
