//! Pack and unpack modes, pixel transfer and pixel buffer objects.

use verglas_tests::*;

const D2: u32 = gl::TEXTURE_2D;

fn first_texels<const N: usize>(gl: &Gl) -> [[u8; 4]; N] {
    let mut texels = [[0xcc; 4]; N];
    gl.GetTexImage(D2, 0, gl::RGBA, gl::UNSIGNED_BYTE, &mut texels);
    texels
}

fn skip_to_the_fourth_pixel(gl: &Gl) {
    for (name, value) in [(gl::UNPACK_ROW_LENGTH, 2), (gl::UNPACK_SKIP_ROWS, 1), (gl::UNPACK_SKIP_PIXELS, 1)]
    {
        gl.PixelStorei(name, value);
    }
}

#[test]
fn a_pixel_buffer_is_read_under_the_modes_with_or_without_conversion() {
    let gl = Gl::compatibility();
    gl.buffer(gl::PIXEL_UNPACK_BUFFER, &[WHITE, WHITE, WHITE, WHITE, RED]);
    skip_to_the_fourth_pixel(&gl);
    for (format, color) in [(gl::RGBA, RED), (gl::BGRA, BLUE)] {
        gl.TexImage2D(D2, 0, gl::RGBA8, 1, 1, 0, format, gl::UNSIGNED_BYTE, Offset(4));
        assert_eq!(first_texels(&gl), [color]);
    }
}

#[test]
fn an_image_that_reaches_past_its_buffer_or_size_limit_is_refused() {
    let gl = Gl::compatibility();
    gl.buffer(gl::PIXEL_UNPACK_BUFFER, &[GREEN]);
    gl.TexImage2D(D2, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, Offset(0));
    for offset in [1, usize::MAX] {
        gl.TexImage2D(D2, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, Offset(offset));
        gl.expect_error(gl::INVALID_OPERATION);
    }
    let mut texel = CLEAR;
    gl.GetnTexImage(D2, 0, gl::RGBA, gl::UNSIGNED_BYTE, 3, &mut texel);
    gl.expect_error(gl::INVALID_OPERATION);
    assert_eq!((texel, first_texels(&gl)), (CLEAR, [GREEN]));
}

#[test]
fn packing_leaves_the_padding_between_rows() {
    let gl = Gl::compatibility();
    gl.TexImage2D(D2, 0, gl::RGBA8, 1, 2, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    let mut bytes = [9_u8; 8];
    gl.GetTexImage(D2, 0, gl::RGB, gl::UNSIGNED_BYTE, &mut bytes);
    assert_eq!(bytes, [255, 0, 0, 9, 0, 255, 0, 9]);
}

#[test]
fn a_display_list_keeps_the_pixels_and_modes_of_its_compilation() {
    let gl = Gl::compatibility();
    skip_to_the_fourth_pixel(&gl);
    gl.NewList(1, gl::COMPILE);
    gl.TexImage2D(D2, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, RED, RED, GREEN]);
    gl.EndList();
    gl.buffer(gl::PIXEL_UNPACK_BUFFER, &[BLUE; 4]);
    gl.CallList(1);
    assert_eq!(first_texels(&gl), [GREEN]);
    assert_eq!(gl.integer(gl::UNPACK_SKIP_ROWS), 1);
}

#[test]
fn a_colour_map_applies_on_the_way_in_and_not_to_a_texture_read_back() {
    let gl = Gl::compatibility();
    for map in gl::PIXEL_MAP_R_TO_R..=gl::PIXEL_MAP_A_TO_A {
        gl.PixelMapusv(map, 2, &[u16::MAX, 0]);
    }
    gl.PixelTransferi(gl::MAP_COLOR, 1);
    gl.TexImage2D(D2, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
    assert_eq!(first_texels(&gl), [[0, 255, 255, 0]]);
    let mut entries = [9.0_f32; 2];
    gl.GetPixelMapfv(gl::PIXEL_MAP_R_TO_R, &mut entries);
    assert_eq!(entries, [1.0, 0.0]);
}
