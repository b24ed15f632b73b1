//! Names, bindings, views and image units.

use super::*;

const D2: u32 = gl::TEXTURE_2D;
const VERTEX_420: &str = "#version 420\nin vec4 position; void main() { gl_Position = position; }";

#[test]
fn deleting_a_bound_texture_brings_back_the_default_one() {
    let gl = Gl::compatibility();
    define(&gl, D2, 0, gl::RGBA8, 1, GREEN);
    let texture = solid(&gl, gl::RGBA8, 1, RED);
    show_level(&gl, 0);
    gl.DeleteTextures(1, &texture);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn binding_again_shows_what_another_context_did() {
    let first = Gl::compatibility();
    let texture = solid(&first, gl::RGBA8, 1, RED);
    show_level(&first, 0);
    first.Finish();
    let share = first.share_group();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let second = Gl::new(Setup { share, ..Setup::default() });
            second.BindTexture(D2, texture);
            define(&second, D2, 0, gl::RGBA8, 2, GREEN);
            second.Finish();
        });
    });
    first.BindTexture(D2, texture);
    first.draw_everywhere();
    first.expect_color(GREEN);
}

#[test]
fn a_bad_name_in_a_multi_bind_spoils_only_its_own_unit() {
    let gl = Gl::core();
    let texture = gl.texture(D2);
    gl.BindTextures(1, 2, &[9999, texture]);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.ActiveTexture(gl::TEXTURE2);
    assert_eq!(gl.integer(gl::TEXTURE_BINDING_2D) as u32, texture);
}

#[test]
fn a_view_shares_a_level_and_layer_in_another_format() {
    let gl = Gl::core();
    let array = gl.texture(gl::TEXTURE_2D_ARRAY);
    gl.TexStorage3D(gl::TEXTURE_2D_ARRAY, 2, gl::RGBA8, 2, 2, 2);
    gl.TexSubImage3D(gl::TEXTURE_2D_ARRAY, 1, 0, 0, 0, 1, 1, 2, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, RED]);
    let view = gl.generate(|gl, count, names| gl.GenTextures(count, names));
    gl.TextureView(view, D2, array, gl::R32UI, 1, 1, 1, 1);
    gl.TextureSubImage2D(view, 0, 0, 0, 1, 1, gl::RED_INTEGER, gl::UNSIGNED_INT, &u32::from_ne_bytes(GREEN));
    assert_eq!(texels(&gl, gl::TEXTURE_2D_ARRAY, 1), [RED, GREEN]);
}

#[test]
fn a_named_cube_map_is_six_layers() {
    let gl = Gl::core();
    let cube = gl.texture(gl::TEXTURE_CUBE_MAP);
    gl.TextureStorage2D(cube, 1, gl::RGBA8, 1, 1);
    gl.TextureSubImage3D(cube, 0, 0, 0, 2, 1, 1, 2, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    assert_eq!(texels(&gl, gl::TEXTURE_CUBE_MAP_NEGATIVE_Y, 0), [GREEN]);
}

#[test]
fn a_texture_keeps_its_texels_when_it_first_becomes_an_image() {
    let gl = Gl::core();
    let texture = solid(&gl, gl::RGBA8, 2, RED);
    gl.BindImageTexture(0, texture, 0, false, 0, gl::READ_WRITE, gl::RGBA8);
    let fragment = "#version 420
        layout(rgba8) uniform image2D image;
        void main() { imageStore(image, ivec2(1), imageLoad(image, ivec2(0)).grba); }";
    gl.UseProgram(gl.program(VERTEX_420, fragment));
    gl.draw_everywhere();
    gl.MemoryBarrier(gl::ALL_BARRIER_BITS);
    assert_eq!(texels(&gl, D2, 0), [RED, RED, RED, GREEN]);
}

#[test]
fn an_empty_image_unit_forgets_what_was_stored_to_it() {
    let gl = Gl::core();
    for body in
        ["imageStore(image, ivec2(0), vec4(1)); color = vec4(1);", "color = imageLoad(image, ivec2(0));"]
    {
        let head = "#version 420\nlayout(rgba8) uniform image2D image; out vec4 color;";
        gl.UseProgram(gl.program(VERTEX_420, &format!("{head} void main() {{ {body} }}")));
        gl.draw_everywhere();
    }
    gl.expect_color(CLEAR);
}

#[test]
fn a_border_color_is_read_back_clamped_while_fragment_colors_are() {
    let gl = Gl::compatibility();
    gl.TexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &[2.0_f32, -1.0, 0.5, 1.0]);
    for (clamp, expected) in [(gl::TRUE, [1.0, 0.0, 0.5, 1.0]), (gl::FALSE, [2.0, -1.0, 0.5, 1.0])] {
        let mut color = [0.0_f32; 4];
        gl.ClampColor(gl::CLAMP_FRAGMENT_COLOR, clamp);
        gl.GetTexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &mut color);
        assert_close(&color, &expected);
    }
}
