//! Draws from vertex arrays.

use verglas_tests::*;

const SQUARE: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

/// A context cleared to black, whose positions come from `positions`.
fn with_positions(positions: &[[f32; 2]]) -> Gl {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.VertexPointer(2, gl::FLOAT, 0, positions);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl
}

#[test]
fn a_flat_quad_takes_its_last_color_and_a_polygon_its_first() {
    let gl = with_positions(&SQUARE);
    let colors = [RED, WHITE, WHITE, GREEN];
    gl.ColorPointer(4, gl::UNSIGNED_BYTE, 0, &colors);
    gl.EnableClientState(gl::COLOR_ARRAY);
    gl.ShadeModel(gl::FLAT);
    gl.DrawArrays(gl::QUADS, 0, 4);
    gl.expect_color(GREEN);
    gl.DrawArrays(gl::POLYGON, 0, 4);
    gl.expect_color(RED);
}

#[test]
fn client_arrays_are_read_anew_at_each_draw() {
    let gl = with_positions(&SQUARE);
    let mut colors = [RED; 4];
    gl.ColorPointer(4, gl::UNSIGNED_BYTE, 0, &colors);
    gl.EnableClientState(gl::COLOR_ARRAY);
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    colors.fill(GREEN);
    std::hint::black_box(&colors);
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    gl.expect_color(GREEN);
}

#[test]
fn a_buffer_and_a_client_array_agree_on_a_vertex_far_from_the_first() {
    let mut positions = vec![[0.0; 2]; 1000];
    positions.extend(SQUARE);
    let gl = with_positions(&positions);
    let mut colors = vec![RED; 1000];
    colors.extend([GREEN; 4]);
    gl.buffer(gl::ARRAY_BUFFER, &colors);
    gl.ColorPointer(4, gl::UNSIGNED_BYTE, 0, NULL);
    gl.EnableClientState(gl::COLOR_ARRAY);
    gl.DrawElements(gl::TRIANGLE_FAN, 4, gl::UNSIGNED_SHORT, &[1000_u16, 1001, 1002, 1003]);
    gl.expect_color(GREEN);
}

#[test]
fn formats_and_alignments_that_vulkan_lacks_are_converted() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    let doubles = SQUARE.map(|corner| corner.map(f64::from));
    gl.buffer(gl::ARRAY_BUFFER, &[&[0_u8], bytemuck::bytes_of(&doubles)].concat());
    gl.VertexPointer(2, gl::DOUBLE, 0, Offset(1));
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.BindBuffer(gl::ARRAY_BUFFER, 0);
    let colors = [[0, u32::MAX, 0]; 4];
    gl.ColorPointer(3, gl::UNSIGNED_INT, 0, &colors);
    gl.EnableClientState(gl::COLOR_ARRAY);
    gl.DrawElements(gl::QUADS, 4, gl::UNSIGNED_BYTE, &[0_u8, 1, 2, 3]);
    gl.expect_color(GREEN);
}

#[test]
fn any_index_can_restart_a_strip() {
    let gl = with_positions(&SQUARE);
    gl.EnableClientState(gl::PRIMITIVE_RESTART_NV);
    gl.PrimitiveRestartIndexNV(9);
    gl.DrawElements(gl::TRIANGLE_STRIP, 6, gl::UNSIGNED_SHORT, &[0_u16, 1, 2, 9, 3, 0]);
    gl.expect_pixel(60, 4, WHITE);
    gl.expect_pixel(4, 60, BLACK);
}

#[test]
fn indices_past_the_end_of_their_buffer_draw_nothing() {
    let gl = with_positions(&SQUARE);
    gl.buffer(gl::ELEMENT_ARRAY_BUFFER, &[0_u32, 1, 2]);
    for mode in [gl::TRIANGLES, gl::QUADS] {
        gl.DrawElements(mode, 300, gl::UNSIGNED_INT, Offset(1 << 20));
    }
    gl.expect_color(BLACK);
}

#[test]
fn an_outlined_quad_has_no_diagonal() {
    let corners = SQUARE.map(|corner| corner.map(|coordinate| coordinate * 0.5 + 1.0 / 64.0));
    let gl = with_positions(&corners);
    gl.PolygonMode(gl::FRONT_AND_BACK, gl::LINE);
    gl.DrawArrays(gl::QUADS, 0, 4);
    gl.expect_rect(18, 16, 28, 1, WHITE);
    gl.expect_rect(18, 18, 28, 28, BLACK);
}

#[test]
fn front_and_back_faces_have_polygon_modes_of_their_own() {
    let gl = with_positions(&SQUARE);
    gl.PolygonMode(gl::BACK, gl::POINT);
    gl.DrawElements(gl::TRIANGLES, 6, gl::UNSIGNED_BYTE, &[0_u8, 1, 2, 0, 3, 2]);
    gl.expect_pixel(50, 10, WHITE);
    gl.expect_pixel(10, 50, BLACK);
}

#[test]
fn an_instanced_array_advances_by_instance() {
    let gl = Gl::compatibility();
    let vertex = "attribute vec2 position; attribute vec4 color;
        void main() { gl_Position = vec4(position, 0.0, 1.0); gl_FrontColor = color; }";
    let program = gl.program(vertex, "void main() { gl_FragColor = gl_Color; }");
    let color = gl.GetAttribLocation(program, c"color") as u32;
    let colors = [RED, GREEN, BLUE];
    gl.VertexAttribPointer(0, 2, gl::FLOAT, false, 0, &SQUARE);
    gl.VertexAttribPointer(color, 4, gl::UNSIGNED_BYTE, true, 0, &colors);
    gl.VertexAttribDivisor(color, 2);
    gl.EnableVertexAttribArray(0);
    gl.EnableVertexAttribArray(color);
    gl.DrawArraysInstanced(gl::TRIANGLE_FAN, 0, 4, 4);
    gl.expect_color(GREEN);
}

#[test]
fn vertex_array_objects_keep_their_own_arrays() {
    let gl = with_positions(&SQUARE);
    let other = gl.generate(|gl, count, names| gl.GenVertexArrays(count, names));
    gl.BindVertexArray(other);
    assert!(!gl.IsEnabled(gl::VERTEX_ARRAY));
    gl.DeleteVertexArrays(1, &other);
    gl.DrawArrays(gl::QUADS, 0, 4);
    gl.expect_color(WHITE);
}

#[test]
fn interleaved_arrays_find_each_attribute() {
    let gl = Gl::compatibility();
    let vertices = SQUARE.map(|[x, y]| [9.0, 9.0, 0.0, 1.0, 0.0, x, y, 0.0]);
    gl.InterleavedArrays(gl::T2F_C3F_V3F, 0, &vertices);
    gl.DrawArrays(gl::QUADS, 0, 4);
    gl.expect_color(GREEN);
}

#[test]
fn the_last_of_any_number_of_quads_is_drawn() {
    for (quads, color) in [(1, RED), (300, GREEN), (16_383, BLUE), (16_384, WHITE), (2, GREEN)] {
        // One vertex is skipped, and all quads but the last have no area.
        let positions = [&vec![[0.0; 2]; 4 * quads - 3][..], &SQUARE].concat();
        let gl = with_positions(&positions);
        gl.Color4ubv(&color);
        gl.DrawArrays(gl::QUADS, 1, 4 * quads as i32);
        gl.expect_color(color);
    }
}

#[test]
fn a_packed_float_attribute_may_have_up_to_three_components() {
    const ONES: u32 = 0x3c0 | 0x3c0 << 11 | 0x1e0 << 22;
    let gl = Gl::compatibility();
    gl.VertexAttribP2ui(1, gl::UNSIGNED_INT_10F_11F_11F_REV, false, ONES);
    let mut value = [9.0_f32; 4];
    gl.GetVertexAttribfv(1, gl::CURRENT_VERTEX_ATTRIB, &mut value);
    assert_eq!(value, [1.0, 1.0, 0.0, 1.0]);
    gl.VertexAttribP4ui(1, gl::UNSIGNED_INT_10F_11F_11F_REV, false, ONES);
    gl.expect_error(gl::INVALID_ENUM);
}

#[test]
fn programs_whose_descriptors_begin_alike_each_read_their_own() {
    let gl = Gl::compatibility();
    let vertex = "attribute vec4 position; void main() { gl_Position = position; }";
    let sample = |name: &str| format!("texture2D({name}, vec2(0.5))");
    let one = format!("uniform sampler2D a; void main() {{ gl_FragColor = {}; }}", sample("a"));
    let two = format!(
        "uniform sampler2D a, b; void main() {{ gl_FragColor = {} * {}; }}",
        sample("a"),
        sample("b")
    );
    let [one, two] = [one, two].map(|fragment| gl.program(vertex, &fragment));
    gl.ProgramUniform1i(two, gl.uniform_location(two, "b"), 1);
    let bind = |unit: u32, color: Color| {
        gl.ActiveTexture(gl::TEXTURE0 + unit);
        gl.texture(gl::TEXTURE_2D);
        gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &color);
    };
    bind(0, WHITE);
    // All in one submission, since a new one describes everything again.
    let stripes = [(two, RED), (one, GREEN), (two, BLUE), (one, RED)];
    for ((program, color), stripe) in stripes.into_iter().zip(0..) {
        bind(1, color);
        gl.UseProgram(program);
        gl.Viewport(stripe, 0, 1, SIZE);
        gl.draw_everywhere();
    }
    assert_eq!(gl.pixels(0, 0, 4, 1), [RED, WHITE, BLUE, WHITE]);
}

#[test]
fn one_array_among_several_may_change_its_format_and_stride_between_draws() {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &SQUARE);
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.EnableClientState(gl::COLOR_ARRAY);
    let bytes = gl.buffer(gl::ARRAY_BUFFER, &[[GREEN, RED]; 4]);
    let floats = gl.buffer(gl::ARRAY_BUFFER, &[[0.0_f32, 0.0, 1.0]; 4]);
    for (buffer, size, ty, stride, color) in
        [(bytes, 4, gl::UNSIGNED_BYTE, 8, GREEN), (floats, 3, gl::FLOAT, 0, BLUE)].repeat(2)
    {
        gl.BindBuffer(gl::ARRAY_BUFFER, buffer);
        gl.ColorPointer(size, ty, stride, NULL);
        gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
        gl.expect_color(color);
    }
}
