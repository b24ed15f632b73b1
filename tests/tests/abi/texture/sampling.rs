//! Wrapping, borders, swizzles, comparisons and sampler objects.

use super::*;

const D2: u32 = gl::TEXTURE_2D;

/// Shows what lies to the right of the texture, scaled. GLSL 1.10 serves the weakest devices too.
fn show_outside(gl: &Gl, scale: f32) {
    let fragment = format!(
        "uniform sampler2D tex; void main() {{ gl_FragColor = texture2D(tex, vec2(3.0, 0.5)) * {scale:?}; }}"
    );
    gl.UseProgram(gl.program("attribute vec4 position; void main() { gl_Position = position; }", &fragment));
    gl.draw_everywhere();
}

#[test]
fn clamp_blends_the_edge_with_the_border_half_and_half() {
    let gl = Gl::compatibility();
    solid(&gl, gl::RGBA8, 2, RED);
    gl.TexParameterfv(D2, gl::TEXTURE_BORDER_COLOR, &[0.0_f32, 1.0, 0.0, 1.0]);
    gl.TexParameteri(D2, gl::TEXTURE_WRAP_S, gl::CLAMP);
    show_outside(&gl, 1.0);
    gl.expect_color(RED);
    filter(&gl, D2, gl::LINEAR, gl::LINEAR);
    gl.draw_everywhere();
    gl.expect_color([128, 128, 0, 255]);
}

#[test]
fn a_border_colour_has_only_the_components_of_the_format() {
    let gl = Gl::compatibility();
    solid(&gl, gl::LUMINANCE, 1, BLACK);
    gl.TexParameterfv(D2, gl::TEXTURE_BORDER_COLOR, &[7.0_f32, 0.0, 0.5, 0.0]);
    gl.TexParameteri(D2, gl::TEXTURE_WRAP_S, gl::CLAMP_TO_BORDER);
    show_outside(&gl, 0.5);
    gl.expect_color([128; 4]);
}

#[test]
fn a_swizzle_applies_after_the_base_format() {
    let gl = Gl::compatibility();
    solid(&gl, gl::LUMINANCE_ALPHA, 1, [10, 20, 30, 40]);
    gl.TexParameteriv(
        D2,
        gl::TEXTURE_SWIZZLE_RGBA,
        &[gl::ALPHA, gl::BLUE, gl::ZERO, gl::ONE].map(u32::cast_signed),
    );
    show_level(&gl, 0);
    gl.expect_color([40, 10, 0, 255]);
}

#[test]
fn a_depth_texture_follows_its_mode_and_compares() {
    let gl = Gl::compatibility();
    solid(&gl, gl::RGBA8, 1, RED);
    gl.TexImage2D(D2, 0, gl::DEPTH_COMPONENT24, 1, 1, 0, gl::DEPTH_COMPONENT, gl::FLOAT, &0.25_f32);
    gl.TexParameteri(D2, gl::DEPTH_TEXTURE_MODE, gl::INTENSITY);
    show_level(&gl, 0);
    gl.expect_color([64; 4]);
    gl.TexParameteri(D2, gl::TEXTURE_COMPARE_MODE, gl::COMPARE_REF_TO_TEXTURE);
    show(
        &gl,
        "sampler2DShadow",
        "vec4(texture(tex, vec3(0.5, 0.5, 0.3)), texture(tex, vec3(0.5, 0.5, 0.2)), 0, 1)",
    );
    gl.expect_color(GREEN);
}

#[test]
fn a_sampler_object_decides_completeness() {
    let gl = Gl::core();
    solid(&gl, gl::RGBA8, 2, GREEN);
    let sampler = gl.generate(|gl, count, names| gl.GenSamplers(count, names));
    gl.BindSampler(0, sampler);
    show_level(&gl, 0);
    gl.expect_color(BLACK);
    gl.SamplerParameteri(sampler, gl::TEXTURE_MIN_FILTER, gl::LINEAR);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn a_texture_of_the_wrong_type_for_its_sampler_reads_as_black() {
    let gl = Gl::core();
    solid(&gl, gl::RGBA8, 1, WHITE);
    show(&gl, "usampler2D", "vec4(texture(tex, vec2(0.5)))");
    gl.expect_color(BLACK);
}

#[test]
fn an_integer_sampler_of_the_other_sign_reads_the_stored_values() {
    let gl = Gl::compatibility();
    gl.texture(D2);
    filter(&gl, D2, gl::NEAREST, gl::NEAREST);
    gl.TexImage2D(D2, 0, gl::RGBA8UI, 1, 1, 0, gl::RGBA_INTEGER, gl::UNSIGNED_BYTE, &[10_u8, 20, 200, 255]);
    show(&gl, "isampler2D", "vec4(texture(tex, vec2(0.5))) / 255.0");
    gl.expect_color([10, 20, 200, 255]);
    gl.TexImage2D(D2, 0, gl::RGBA16I, 1, 1, 0, gl::RGBA_INTEGER, gl::SHORT, &[-90_i16, -1, 0, 100]);
    show(&gl, "usampler2D", "vec4(ivec4(texelFetch(tex, ivec2(0), 0)) + 100) / 255.0");
    gl.expect_color([10, 99, 100, 200]);
}

#[test]
fn the_fixed_pipeline_passes_over_an_incomplete_target() {
    let gl = Gl::compatibility();
    solid(&gl, gl::RGBA8, 1, GREEN);
    gl.Enable(D2);
    gl.Enable(gl::TEXTURE_CUBE_MAP);
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(GREEN);
}
