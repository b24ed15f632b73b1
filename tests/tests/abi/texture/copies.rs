//! Copies from the framebuffer and between images, and clears.

use super::*;

const D2: u32 = gl::TEXTURE_2D;

#[test]
fn a_copy_leaves_the_texels_whose_pixels_lie_outside_the_window() {
    let gl = Gl::compatibility();
    gl.clear_to(GREEN);
    solid(&gl, gl::RGBA8, 2, RED);
    gl.CopyTexSubImage2D(D2, 0, 0, 0, -1, 63, 2, 2);
    assert_eq!(texels(&gl, D2, 0), [RED, GREEN, RED, RED]);
}

#[test]
fn a_copy_undergoes_pixel_transfer() {
    let gl = Gl::compatibility();
    gl.clear_to(WHITE);
    gl.texture(D2);
    gl.PixelTransferf(gl::RED_SCALE, 0.0);
    gl.CopyTexImage2D(D2, 0, gl::RGB, 0, 0, 1, 1, 0);
    assert_eq!(texels(&gl, D2, 0), [[0, 255, 255, 255]]);
}

#[test]
fn the_rows_of_a_copy_become_the_layers_of_a_1d_array() {
    let gl = Gl::compatibility();
    gl.clear_to(RED);
    gl.Enable(gl::SCISSOR_TEST);
    gl.Scissor(0, 1, 64, 1);
    gl.clear_to(GREEN);
    gl.texture(gl::TEXTURE_1D_ARRAY);
    gl.CopyTexImage2D(gl::TEXTURE_1D_ARRAY, 0, gl::RGBA8, 0, 0, 1, 3, 0);
    assert_eq!(texels(&gl, gl::TEXTURE_1D_ARRAY, 0), [RED, GREEN, RED]);
}

fn a_texel_becomes_a_block() {
    let gl = Gl::core();
    let source = solid(&gl, gl::RGBA16, 1, RED);
    gl.TexSubImage2D(D2, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_SHORT, &[0x07e0_u16, 0, 0, 0]);
    let target = solid(&gl, gl::COMPRESSED_RGB_S3TC_DXT1_EXT, 4, RED);
    gl.CopyImageSubData(source, D2, 0, 0, 0, 0, target, D2, 0, 0, 0, 0, 1, 1, 1);
    assert_eq!(texels(&gl, D2, 0), [GREEN; 16]);
}

#[test]
fn an_image_copy_fills_blocks_from_texels() {
    a_texel_becomes_a_block();
}

#[test]
fn an_image_copy_fills_blocks_that_the_device_cannot_decode() {
    with_environment(&[("VERGLAS_DISABLE", "bc")], a_texel_becomes_a_block);
}

#[test]
fn a_clear_touches_only_its_box() {
    let gl = Gl::core();
    for format in [gl::RGBA8, gl::SRGB8_ALPHA8] {
        let texture = solid(&gl, format, 2, RED);
        gl.ClearTexSubImage(texture, 0, 1, 0, 0, 1, 2, 1, gl::RGBA, gl::UNSIGNED_BYTE, &[1_u8, 2, 3, 4]);
        assert_eq!(texels(&gl, D2, 0), [RED, [1, 2, 3, 4], RED, [1, 2, 3, 4]]);
    }
}
