//! What lowered shaders draw: each test reaches one of the translator's passes.

use verglas_tests::*;

const VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";

/// Draws everywhere with a fragment shader that must find `condition` true.
#[track_caller]
fn expect_true(gl: &Gl, vertex: &str, declarations: &str, condition: &str, set_up: impl FnOnce(u32)) {
    let fragment = format!(
        "{declarations}
        void main() {{ gl_FragColor = ({condition}) ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); }}"
    );
    set_up(gl.program(vertex, &fragment));
    gl.clear_to(CLEAR);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

fn texture_on(gl: &Gl, unit: u32, target: u32, texels: &[Color]) {
    gl.ActiveTexture(gl::TEXTURE0 + unit);
    gl.texture(target);
    gl.TexImage2D(target, 0, gl::RGBA8, texels.len() as i32, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, texels);
    gl.TexParameteri(target, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    gl.TexParameteri(target, gl::TEXTURE_MAG_FILTER, gl::NEAREST);
}

#[test]
fn samplers_in_structs_reach_the_functions_they_are_passed_to() {
    let gl = Gl::compatibility();
    texture_on(&gl, 1, gl::TEXTURE_2D, &[RED]);
    texture_on(&gl, 2, gl::TEXTURE_2D, &[BLUE]);
    let declarations = "struct Layer { sampler2D image; float scale; }; uniform Layer layers[2];
        vec4 fetch(sampler2D image) { return texture2D(image, vec2(0.5)); }
        vec4 shade(Layer layer) { return fetch(layer.image) * layer.scale; }";
    expect_true(
        &gl,
        VERTEX,
        declarations,
        "shade(layers[0]).r == 2.0 && shade(layers[1]).b == 3.0",
        |program| {
            for (layer, unit, scale) in [(0, 1, 2.0), (1, 2, 3.0)] {
                gl.Uniform1i(gl.uniform_location(program, &format!("layers[{layer}].image")), unit);
                gl.Uniform1f(gl.uniform_location(program, &format!("layers[{layer}].scale")), scale);
            }
        },
    );
}

#[test]
fn rectangle_samplers_count_in_texels() {
    let gl = Gl::compatibility();
    texture_on(&gl, 0, gl::TEXTURE_RECTANGLE, &[RED, RED, BLUE, RED]);
    let condition =
        "texture2DRect(image, vec2(2.5, 0.5)).b == 1.0 && texture2DRectProj(image, place).b == 1.0";
    expect_true(&gl, VERTEX, "uniform sampler2DRect image; uniform vec3 place;", condition, |program| {
        gl.Uniform3f(gl.uniform_location(program, "place"), 5.0, 1.0, 2.0);
    });
}

#[test]
fn variables_that_nobody_writes_read_as_zero() {
    let gl = Gl::compatibility();
    let declarations = "float global; float local() { float never; return never; }";
    expect_true(
        &gl,
        VERTEX,
        declarations,
        "global + local() == 0.0 && gl_TexCoord[3] == vec4(0, 0, 0, 1)",
        drop,
    );
}

#[test]
fn a_wild_index_stays_within_its_array() {
    let gl = Gl::compatibility();
    let declarations =
        "#version 120\nuniform float values[2] = float[](5.0, 5.0); uniform int far = 100000000;";
    expect_true(&gl, VERTEX, declarations, "values[far] == 5.0 && values[-far] == 5.0", drop);
}

#[test]
fn a_hundred_scalar_varyings_are_packed() {
    let gl = Gl::compatibility();
    let vertex = "attribute vec4 position; varying float many[100]; varying vec3 odd;
        void main() {
            gl_Position = position;
            odd = vec3(7);
            for (int i = 0; i < 100; i++) many[i] = float(i);
        }";
    let declarations = "varying float many[100]; varying vec3 odd;
        float error() {
            float sum = 0.0;
            for (int i = 0; i < 100; i++) sum += abs(many[i] - float(i));
            return sum;
        }";
    expect_true(&gl, vertex, declarations, "error() + distance(odd, vec3(7)) < 0.01", drop);
}

#[test]
fn derivatives_survive_a_neighbours_discard() {
    let gl = Gl::compatibility();
    let fragment = "void main() {
        if (mod(gl_FragCoord.x, 2.0) < 1.0) discard;
        gl_FragColor = vec4(0, dFdx(gl_FragCoord.x), 0, 1);
    }";
    gl.program(VERTEX, fragment);
    gl.clear_to(BLUE);
    gl.draw_everywhere();
    assert_eq!(gl.pixels(0, 0, 2, 1), [BLUE, GREEN]);
}

#[test]
fn frag_coord_follows_its_layout_qualifiers() {
    let gl = Gl::compatibility();
    let fragment =
        "#version 150\nlayout(origin_upper_left, pixel_center_integer) in vec4 gl_FragCoord; out vec4 color;
        void main() { color = vec4(0, gl_FragCoord.xy == vec2(0), 0, 1); }";
    gl.program(VERTEX, fragment);
    gl.draw_everywhere();
    gl.expect_pixel(0, 63, GREEN);
    gl.expect_pixel(0, 0, BLACK);
}

#[test]
fn only_enabled_clip_distances_clip() {
    let gl = Gl::compatibility();
    let vertex = "#version 130\nin vec4 position;
        void main() { gl_Position = position; gl_ClipDistance[0] = -1.0; gl_ClipDistance[1] = position.x; }";
    gl.program(vertex, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    gl.Enable(gl::CLIP_DISTANCE1);
    gl.clear_to(BLUE);
    gl.draw_everywhere();
    assert_eq!(gl.pixels(31, 0, 2, 1), [BLUE, GREEN]);
}

#[test]
fn back_faces_take_the_clamped_back_colour() {
    let gl = Gl::compatibility();
    let vertex = "attribute vec4 position;
        void main() { gl_Position = position; gl_FrontColor = vec4(0); gl_BackColor = vec4(2); }";
    gl.Enable(gl::VERTEX_PROGRAM_TWO_SIDE);
    gl.FrontFace(gl::CW);
    expect_true(&gl, vertex, "", "distance(gl_Color, vec4(1)) < 0.01", drop);
}

#[test]
fn the_alpha_test_applies_to_a_shaders_colour() {
    let gl = Gl::compatibility();
    gl.program(VERTEX, "void main() { gl_FragColor = vec4(0, 1, 0, step(32.0, gl_FragCoord.x)); }");
    gl.Enable(gl::ALPHA_TEST);
    gl.AlphaFunc(gl::GREATER, 0.5);
    gl.clear_to(BLUE);
    gl.draw_everywhere();
    assert_eq!(gl.pixels(31, 0, 2, 1), [BLUE, GREEN]);
}

#[test]
fn the_unused_tail_of_an_array_has_no_locations() {
    let gl = Gl::compatibility();
    let fragment = "uniform vec4 colors[4]; void main() { gl_FragColor = colors[1]; }";
    let program = gl.program("attribute vec4 position; void main() { gl_Position = position; }", fragment);
    gl.Uniform4f(gl.uniform_location(program, "colors[1]") + 1, 0.0, 0.0, 0.0, 0.0);
    gl.expect_error(gl::INVALID_OPERATION);
}
