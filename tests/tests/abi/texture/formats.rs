//! What each kind of format gives when sampled and when read back.

use super::*;

const D2: u32 = gl::TEXTURE_2D;

#[test]
fn each_base_format_spreads_its_components() {
    let gl = Gl::compatibility();
    for (format, sampled, read) in [
        (gl::ALPHA, [0, 0, 0, 40], [0, 0, 0, 40]),
        (gl::LUMINANCE, [10, 10, 10, 255], [10, 0, 0, 255]),
        (gl::LUMINANCE_ALPHA, [10, 10, 10, 40], [10, 0, 0, 40]),
        (gl::INTENSITY, [10; 4], [10, 0, 0, 255]),
        (3, [10, 20, 30, 255], [10, 20, 30, 255]),
    ] {
        solid(&gl, format, 1, [10, 20, 30, 40]);
        show_level(&gl, 0);
        gl.expect_color(sampled);
        assert_eq!(texels(&gl, D2, 0), [read]);
    }
}

/// Two DXT1 blocks: a red one, and a green one whose unused colour is arbitrary.
const BLOCKS: [[u8; 8]; 2] = [[0x00, 0xf8, 0, 0, 0, 0, 0, 0], [0xe0, 0x07, 0x34, 0x02, 0, 0, 0, 0]];

fn compressed_blocks_are_sampled_and_returned_unchanged() {
    let gl = Gl::compatibility();
    let format = gl::COMPRESSED_RGB_S3TC_DXT1_EXT;
    solid(&gl, gl::RGBA8, 1, WHITE);
    gl.CompressedTexImage2D(D2, 0, format, 6, 4, 0, 16, &[BLOCKS[0]; 2]);
    gl.CompressedTexSubImage2D(D2, 0, 4, 0, 2, 4, format, 8, &BLOCKS[1]);
    // The new levels move the first into a larger image.
    gl.GenerateMipmap(D2);
    show(&gl, "sampler2D", "texelFetch(tex, ivec2(5, 3), 0)");
    gl.expect_color(GREEN);
    let mut blocks = [[0_u8; 8]; 2];
    gl.GetCompressedTexImage(D2, 0, &mut blocks);
    assert_eq!(blocks, BLOCKS);
    assert_eq!(texels::<24>(&gl, D2, 0)[3..5], [RED, GREEN]);
}

#[test]
fn s3tc_works_on_a_device_that_has_it() {
    compressed_blocks_are_sampled_and_returned_unchanged();
}

#[test]
fn s3tc_works_on_a_device_that_lacks_it() {
    with_environment(&[("VERGLAS_DISABLE", "bc")], compressed_blocks_are_sampled_and_returned_unchanged);
}

#[test]
fn compressed_data_of_the_wrong_size_is_refused() {
    let gl = Gl::compatibility();
    gl.CompressedTexImage2D(D2, 0, gl::COMPRESSED_RGB_S3TC_DXT1_EXT, 8, 8, 0, 16, &BLOCKS);
    gl.expect_error(gl::INVALID_VALUE);
}

#[test]
fn es_takes_only_its_listed_combinations() {
    let gl = Gl::es(3, 0);
    gl.texture(D2);
    gl.TexImage2D(D2, 0, gl::RGB, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.TexImage2D(D2, 0, gl::RGB, 1, 1, 0, gl::RGB, gl::UNSIGNED_SHORT_5_6_5, &0x07e0_u16);
    let vertex = "attribute vec4 position; void main() { gl_Position = position; }";
    let fragment = "uniform sampler2D tex; void main() { gl_FragColor = texture2D(tex, vec2(0.5)); }";
    gl.UseProgram(gl.program(vertex, fragment));
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn a_buffer_texture_follows_its_buffer() {
    let gl = Gl::core();
    let buffer = gl.buffer(gl::TEXTURE_BUFFER, &[RED]);
    gl.texture(gl::TEXTURE_BUFFER);
    gl.TexBuffer(gl::TEXTURE_BUFFER, gl::RGBA8, buffer);
    show(&gl, "samplerBuffer", "texelFetch(tex, textureSize(tex) - 1)");
    gl.expect_color(RED);
    gl.BufferData(gl::TEXTURE_BUFFER, 8, &[RED, GREEN], gl::STATIC_DRAW);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn format_queries_agree_with_the_format() {
    let gl = Gl::core();
    let ask = |target, format, name| {
        let mut value = -1;
        gl.GetInternalformativ(target, format, name, 1, &mut value);
        value as u32
    };
    assert_eq!(ask(D2, gl::RGB10_A2, gl::INTERNALFORMAT_ALPHA_SIZE), 2);
    assert_eq!(ask(D2, gl::RGB16F, gl::VIEW_COMPATIBILITY_CLASS), gl::VIEW_CLASS_48_BITS);
    assert_eq!(ask(gl::TEXTURE_3D, gl::DEPTH_COMPONENT16, gl::INTERNALFORMAT_SUPPORTED), 0);
    assert!(ask(gl::RENDERBUFFER, gl::RGBA8, gl::SAMPLES) >= 4);
}

#[test]
fn the_core_profile_names_an_internal_format_but_has_no_border_or_luminance() {
    let gl = Gl::core();
    solid(&gl, gl::COMPRESSED_RGB, 1, RED);
    assert_eq!(level_value(&gl, D2, 0, gl::TEXTURE_INTERNAL_FORMAT) as u32, gl::RGB);
    assert_eq!(level_value(&gl, D2, 0, gl::TEXTURE_BORDER), -1);
    gl.expect_error(gl::INVALID_ENUM);
    define(&gl, D2, 0, gl::LUMINANCE8, 1, RED);
    gl.expect_error(gl::INVALID_VALUE);
}
