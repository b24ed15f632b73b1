use proptest::prelude::*;
use verglas_abi::gl;
use verglas_formats::*;

fn rgb() -> PixelFormat {
    PixelFormat::new(gl::RGB, gl::UNSIGNED_BYTE).unwrap()
}

fn rows(store: PixelStore, size: Size, dimensions: u32) -> Vec<std::ops::Range<usize>> {
    store.layout(rgb(), size, dimensions).unwrap().rows().collect()
}

#[test]
fn rows_are_aligned_and_the_last_is_not_padded() {
    assert_eq!(rows(PixelStore::default(), [3, 2, 1], 2), [0..9, 12..21]);
    assert_eq!(PixelStore::default().layout(rgb(), [3, 2, 1], 2).unwrap().bytes(), 21);
}

#[test]
fn only_three_dimensional_commands_skip_images() {
    let store = PixelStore { row_length: 4, image_height: 3, skip: [1, 1, 1], ..PixelStore::TIGHT };
    assert_eq!(rows(store, [1, 2, 1], 2), [15..18, 27..30]);
    assert_eq!(rows(store, [1, 1, 2], 3), [51..54, 87..90]);
}

#[test]
fn a_crop_of_an_inverted_image_keeps_its_rows() {
    let layout = PixelStore { invert: true, ..PixelStore::TIGHT }.layout(rgb(), [2, 3, 1], 2).unwrap();
    assert_eq!(layout.crop([1, 0, 0], [1, 2, 1]).rows().collect::<Vec<_>>(), [15..18, 9..12]);
}

#[test]
fn an_image_larger_than_memory_has_no_layout() {
    let store = PixelStore { row_length: u32::MAX, image_height: u32::MAX, ..PixelStore::TIGHT };
    assert_eq!(store.layout(rgb(), [1, 1, 2], 3), None);
}

#[test]
fn block_modes_count_only_once_the_block_is_described() {
    let plain = PixelStore { row_length: 16, skip: [4, 4, 0], ..PixelStore::TIGHT };
    let described = PixelStore { compressed_block: [4, 4, 1], compressed_block_bytes: 8, ..plain };
    let bytes = |store: PixelStore| store.block_layout(Codec::Dxt1, [4, 4, 1], 2).unwrap().bytes();
    assert_eq!([bytes(plain), bytes(described)], [8, 48]);
}

proptest! {
    #[test]
    fn every_row_of_any_crop_lies_within_the_image(
        size in prop::array::uniform3(0..9u32),
        origin in prop::array::uniform3(0..9u32),
        extent in prop::array::uniform3(0..9u32),
        skip in prop::array::uniform3(prop_oneof![0..9u32, any::<u32>()]),
        row_length in prop_oneof![0..9u32, any::<u32>()],
        (invert, is_bitmap) in any::<(bool, bool)>(),
    ) {
        let store = PixelStore { skip, row_length, invert, ..PixelStore::default() };
        if let Some(layout) = store.layout(if is_bitmap { PixelFormat::BITMAP } else { rgb() }, size, 3) {
            prop_assert!(layout.crop(origin, extent).rows().all(|row| row.end <= layout.bytes()));
        }
    }
}
