//! Pixel rectangles and bitmaps.

use verglas_tests::*;

fn draw_square(gl: &Gl, x: i32, y: i32) {
    gl.WindowPos2i(x, y);
    gl.DrawPixels(2, 2, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN, BLUE, WHITE]);
}

#[test]
fn zoom_scales_and_flips_whether_or_not_fragments_are_made() {
    let gl = Gl::compatibility();
    gl.PixelZoom(2.0, -3.0);
    draw_square(&gl, 4, 10);
    gl.Enable(gl::BLEND);
    draw_square(&gl, 24, 10);
    for x in [4, 24] {
        gl.expect_rect(x, 7, 2, 3, RED);
        gl.expect_rect(x + 2, 7, 2, 3, GREEN);
        gl.expect_rect(x, 4, 2, 3, BLUE);
        gl.expect_pixel(x + 4, 7, CLEAR);
    }
}

#[test]
fn pixels_ignore_the_viewport_culling_and_the_polygon_mode() {
    let gl = Gl::compatibility();
    gl.Viewport(0, 0, 1, 1);
    gl.Enable(gl::CULL_FACE);
    gl.CullFace(gl::FRONT_AND_BACK);
    gl.PolygonMode(gl::FRONT_AND_BACK, gl::POINT);
    gl.Enable(gl::BLEND);
    draw_square(&gl, 30, 30);
    assert_eq!(gl.pixels(30, 30, 2, 2), [RED, GREEN, BLUE, WHITE]);
}

#[test]
fn pixels_are_textured_with_the_raster_coordinates() {
    let gl = Gl::compatibility();
    gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 2, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR);
    gl.Enable(gl::TEXTURE_2D);
    gl.TexCoord2f(0.75, 0.5);
    gl.WindowPos2i(0, 0);
    gl.TexCoord2f(0.25, 0.5);
    gl.DrawPixels(1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &[WHITE]);
    gl.expect_pixel(0, 0, GREEN);
}

#[test]
fn pixels_pass_through_a_fragment_shader_and_skip_the_vertex_shader() {
    let gl = Gl::compatibility();
    let vertex = "void main() { gl_Position = vec4(9.0); gl_FrontColor = vec4(0.5); }";
    gl.UseProgram(gl.program(vertex, "void main() { gl_FragColor = gl_Color.bgra; }"));
    draw_square(&gl, 0, 0);
    assert_eq!(gl.pixels(0, 0, 2, 2), [BLUE, GREEN, RED, WHITE]);
}

#[test]
fn depth_pixels_are_tested_and_take_the_raster_colour() {
    let gl = Gl::compatibility();
    gl.ClearDepth(0.5);
    gl.clear_to(RED);
    gl.Enable(gl::DEPTH_TEST);
    gl.DrawPixels(2, 1, gl::DEPTH_COMPONENT, gl::FLOAT, &[0.25_f32, 0.75]);
    let mut depths = [0.0_f32; 2];
    gl.ReadPixels(0, 0, 2, 1, gl::DEPTH_COMPONENT, gl::FLOAT, &mut depths);
    assert_close(&depths, &[0.25, 0.5]);
    assert_eq!(gl.pixels(0, 0, 2, 1), [WHITE, RED]);
}

#[test]
fn stencil_pixels_obey_the_write_mask() {
    let gl = Gl::compatibility();
    gl.ClearStencil(0x50);
    gl.Clear(gl::STENCIL_BUFFER_BIT);
    gl.StencilMask(0x0f);
    gl.DrawPixels(2, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &[0xa1_u8, 0xa2]);
    let mut indices = [0_u8; 3];
    gl.ReadPixels(0, 0, 3, 1, gl::STENCIL_INDEX, gl::UNSIGNED_BYTE, &mut indices);
    assert_eq!(indices, [0x51, 0x52, 0x50]);
}

#[test]
fn an_overlapping_copy_reads_before_it_writes() {
    let gl = Gl::compatibility();
    draw_square(&gl, 0, 0);
    gl.WindowPos2i(1, 0);
    gl.CopyPixels(0, 0, 2, 1, gl::COLOR);
    assert_eq!(gl.pixels(0, 0, 3, 1), [RED, RED, GREEN]);
}

#[test]
fn bitmaps_advance_and_keep_their_order_among_primitives() {
    let gl = Gl::compatibility();
    gl.Color3f(0.0, 1.0, 0.0);
    gl.WindowPos2i(1, 0);
    gl.Color3f(1.0, 0.0, 0.0);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    for _ in 0..3 {
        gl.Bitmap(2, 1, 1.0, 0.0, 2.0, 0.0, &[0b1000_0000_u8]);
    }
    gl.Color3f(0.0, 0.0, 1.0);
    gl.Rectf(-0.875, -1.0, 1.0, 1.0);
    assert_eq!(gl.pixels(0, 0, 5, 1), [GREEN, RED, GREEN, RED, BLUE]);
    assert_close(&gl.floats::<2>(gl::CURRENT_RASTER_POSITION), &[7.0, 0.0]);
}

#[test]
fn depth_and_stencil_are_copied_into_colour() {
    let gl = Gl::compatibility();
    gl.ClearDepth(1.0);
    gl.ClearStencil(0x42);
    gl.clear_to(RED);
    gl.CopyPixels(0, 0, 1, 1, gl::DEPTH_STENCIL_TO_RGBA_NV);
    assert_eq!(gl.pixels(0, 0, 2, 1), [[255, 255, 255, 0x42], RED]);
}
