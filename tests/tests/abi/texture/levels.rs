//! Defining and redefining levels, and completeness.

use super::*;

const D2: u32 = gl::TEXTURE_2D;

#[test]
fn levels_defined_smallest_first_are_sampled_together() {
    let gl = Gl::compatibility();
    gl.texture(D2);
    for (level, color) in [(2, BLUE), (1, GREEN), (0, RED)] {
        define(&gl, D2, level, gl::RGBA8, 4 >> level, color);
    }
    for (level, color) in [(0, RED), (1, GREEN), (2, BLUE)] {
        show_level(&gl, level);
        gl.expect_color(color);
    }
}

#[test]
fn a_level_of_another_size_makes_the_texture_incomplete_and_spoils_no_other() {
    let gl = Gl::compatibility();
    gl.texture(D2);
    define(&gl, D2, 0, gl::RGBA8, 2, RED);
    define(&gl, D2, 1, gl::RGBA8, 1, GREEN);
    define(&gl, D2, 0, gl::RGBA8, 8, BLUE);
    show_level(&gl, 0);
    gl.expect_color(BLACK);
    define(&gl, D2, 0, gl::RGBA8, 2, WHITE);
    show_level(&gl, 1);
    gl.expect_color(GREEN);
}

#[test]
fn a_draw_keeps_the_texels_that_it_was_given() {
    let gl = Gl::compatibility();
    solid(&gl, gl::RGBA8, 1, RED);
    show_level(&gl, 0);
    gl.TexSubImage2D(D2, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
    gl.draw_rect([0.0, -1.0], [1.0, 1.0]);
    gl.expect_rect(0, 0, 32, 64, RED);
    gl.expect_rect(32, 0, 32, 64, GREEN);
}

#[test]
fn texels_that_were_never_given_are_zero() {
    let gl = Gl::compatibility();
    gl.texture(D2);
    gl.TexImage2D(D2, 0, gl::RGBA8, 2, 2, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    assert_eq!(texels(&gl, D2, 0), [CLEAR; 4]);
}

#[test]
fn a_cube_map_needs_all_its_faces() {
    let gl = Gl::compatibility();
    gl.texture(gl::TEXTURE_CUBE_MAP);
    filter(&gl, gl::TEXTURE_CUBE_MAP, gl::NEAREST, gl::NEAREST);
    for (face, seen) in [BLACK, BLACK, BLACK, BLACK, BLACK, GREEN].into_iter().enumerate() {
        let color = if face == 2 { GREEN } else { RED };
        define(&gl, gl::TEXTURE_CUBE_MAP_POSITIVE_X + face as u32, 0, gl::RGBA8, 2, color);
        show(&gl, "samplerCube", "texture(tex, vec3(0, 1, 0))");
        gl.expect_color(seen);
    }
}

#[test]
fn a_border_counts_in_sizes_and_offsets() {
    let gl = Gl::compatibility();
    solid(&gl, gl::RGBA8, 1, WHITE);
    let mut pixels = [RED; 9];
    gl.TexImage2D(D2, 0, gl::RGBA8, 3, 3, 1, gl::RGBA, gl::UNSIGNED_BYTE, &pixels);
    pixels[4] = GREEN;
    gl.TexSubImage2D(D2, 0, -1, -1, 3, 3, gl::RGBA, gl::UNSIGNED_BYTE, &pixels);
    assert_eq!([gl::TEXTURE_WIDTH, gl::TEXTURE_BORDER].map(|name| level_value(&gl, D2, 0, name)), [3, 1]);
    show_level(&gl, 0);
    gl.expect_color(GREEN);
}

#[test]
fn mipmaps_are_generated_for_formats_that_cannot_be_rendered_too() {
    let gl = Gl::compatibility();
    for format in [gl::RGBA8, gl::RGB9_E5, gl::COMPRESSED_RGB_S3TC_DXT1_EXT] {
        gl.texture(D2);
        gl.TexImage2D(D2, 0, format, 2, 2, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, RED, BLACK, BLACK]);
        gl.GenerateMipmap(D2);
        let [[red, rest @ ..]] = texels(&gl, D2, 1);
        assert!(red.abs_diff(128) < 6 && rest == [0, 0, 255], "{format:#x}: {red}, {rest:?}");
    }
}

#[test]
fn automatic_mipmaps_follow_a_sub_image() {
    let gl = Gl::compatibility();
    gl.texture(D2);
    gl.TexParameteri(D2, gl::GENERATE_MIPMAP, 1);
    define(&gl, D2, 0, gl::RGBA8, 2, RED);
    gl.TexSubImage2D(D2, 0, 0, 0, 2, 2, gl::RGBA, gl::UNSIGNED_BYTE, &[GREEN; 4]);
    assert_eq!(texels(&gl, D2, 1), [GREEN]);
}

#[test]
fn a_proxy_that_is_too_large_is_emptied_without_an_error() {
    let gl = Gl::compatibility();
    let most = gl.integer(gl::MAX_TEXTURE_SIZE);
    for (width, reported) in [(most, most), (most + 1, 0)] {
        gl.TexImage2D(gl::PROXY_TEXTURE_2D, 0, gl::RGBA8, width, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
        assert_eq!(level_value(&gl, gl::PROXY_TEXTURE_2D, 0, gl::TEXTURE_WIDTH), reported);
    }
}

#[test]
fn a_refused_definition_keeps_the_old_image() {
    let gl = Gl::compatibility();
    solid(&gl, gl::RGBA8, 1, GREEN);
    gl.TexImage2D(D2, 0, gl::RGBA8UI, 2, 2, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.TexSubImage2D(D2, 0, i32::MAX, 0, i32::MAX, 1, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
    gl.expect_error(gl::INVALID_VALUE);
    assert_eq!(texels(&gl, D2, 0), [GREEN]);
}

#[test]
fn an_immutable_texture_holds_its_level_limits_to_its_levels() {
    let gl = Gl::core();
    gl.texture(D2);
    gl.TexStorage2D(D2, 2, gl::RGBA8, 4, 4);
    gl.TexSubImage2D(D2, 1, 0, 0, 2, 2, gl::RGBA, gl::UNSIGNED_BYTE, &[GREEN; 4]);
    gl.TexParameteri(D2, gl::TEXTURE_BASE_LEVEL, 7);
    let mut base = 0;
    gl.GetTexParameteriv(D2, gl::TEXTURE_BASE_LEVEL, &mut base);
    assert_eq!(base, 1);
    show_level(&gl, 0);
    gl.expect_color(GREEN);
}

#[test]
fn depth_mipmaps_are_averages() {
    let gl = Gl::compatibility();
    for format in [gl::DEPTH_COMPONENT16, gl::DEPTH_COMPONENT24, gl::DEPTH_COMPONENT32F] {
        gl.texture(D2);
        gl.TexImage2D(D2, 0, format, 2, 1, 0, gl::DEPTH_COMPONENT, gl::FLOAT, &[0.25_f32, 0.75]);
        gl.GenerateMipmap(D2);
        let mut depth = 0.0_f32;
        gl.GetTexImage(D2, 1, gl::DEPTH_COMPONENT, gl::FLOAT, &mut depth);
        assert_close(&[depth], &[0.5]);
    }
}
