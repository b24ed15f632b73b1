//! What games get away with: by default, or under the option that Mesa has for it.

use verglas_tokens::glx;

use super::*;

/// Runs `test` with the option off and on, and tells it which.
#[track_caller]
fn with_option(option: &str, test: impl Fn(bool)) {
    for is_on in [false, true] {
        with_environment(&[(option, &is_on.to_string())], || test(is_on));
    }
}

fn draw_with(gl: &Gl, vertex: &str, fragment: &str) -> Color {
    gl.clear_to(BLUE);
    gl.program(vertex, fragment);
    gl.draw_everywhere();
    gl.pixel(1, 1)
}

#[test]
fn the_output_at_location_one_is_the_second_source_while_blending_reads_one() {
    let gl = Gl::compatibility();
    let fragment = "#version 330\nlayout(location = 0) out vec4 a; layout(location = 1) out vec4 b;
        void main() { a = vec4(1); b = vec4(0, 1, 0, 1); }";
    gl.Enable(gl::BLEND);
    assert_eq!(draw_with(&gl, PLAIN_VERTEX_SHADER, fragment), WHITE);
    for (factor, expected) in [(gl::SRC1_COLOR, GREEN), (gl::ONE, WHITE)] {
        gl.BlendFunc(factor, gl::ZERO);
        gl.draw_everywhere();
        gl.expect_color(expected);
    }
}

#[test]
fn a_write_to_an_input_is_left_out_but_its_right_side_runs() {
    let vertex = "varying vec2 uv; void main() { uv = vec2(1, 0); gl_Position = gl_Vertex; }";
    let fragment =
        "varying vec2 uv; void main() { float a = 0.0; uv.y = (a = 1.0); gl_FragColor = vec4(uv.yxy, a); }";
    assert_eq!(draw_with(&Gl::compatibility(), vertex, fragment), GREEN);
}

#[test]
fn the_bias_of_a_lookup_in_a_vertex_shader_is_its_level() {
    let gl = Gl::compatibility();
    gl.texture(gl::TEXTURE_2D);
    for (level, color) in (0..).zip([RED, GREEN]) {
        gl.TexImage2D(
            gl::TEXTURE_2D,
            level,
            gl::RGBA,
            2 >> level,
            2 >> level,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            &[color; 4],
        );
    }
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST_MIPMAP_NEAREST);
    let vertex = "#extension GL_ATI_shader_texture_lod : require\nuniform sampler2D map;
        void main() { gl_FrontColor = texture2D(map, vec2(0.5), 1.0); gl_Position = gl_Vertex; }";
    assert_eq!(draw_with(&gl, vertex, "void main() { gl_FragColor = gl_Color; }"), GREEN);
}

#[test]
fn variables_and_outputs_start_at_zero() {
    let vertex = "varying vec2 half_set; void main() { half_set.x = 1.0; gl_Position = gl_Vertex; }";
    let fragment = "varying vec2 half_set; float global; void unset(out float a) {}
        void main() { float a, b; unset(b); gl_FragColor.ga += half_set.x + vec2(a + b + global + half_set.y); }";
    assert_eq!(draw_with(&Gl::compatibility(), vertex, fragment), GREEN);
}

#[test]
fn roots_take_absolute_values_on_request() {
    with_environment(&[("force_glsl_abs_sqrt", "true")], || {
        let fragment = "#version 120\nuniform float x = -4.0;
            void main() { gl_FragColor = vec4(0, inversesqrt(x) * sqrt(x), 0, 1); }";
        assert_eq!(draw_with(&Gl::compatibility(), PLAIN_VERTEX_SHADER, fragment), GREEN);
    });
}

#[test]
fn an_array_keeps_its_declared_size_on_request() {
    with_option("disable_uniform_array_resize", |is_on| {
        let gl = Gl::compatibility();
        let program =
            gl.program(PLAIN_VERTEX_SHADER, "uniform vec4 a[8]; void main() { gl_FragColor = a[1]; }");
        assert_eq!(gl.uniform_location(program, "a[7]"), if is_on { 7 } else { -1 });
    });
}

#[test]
fn a_uniform_is_put_first_on_request() {
    with_environment(&[("force_explicit_uniform_loc_zero", "b")], || {
        let gl = Gl::compatibility();
        let program =
            gl.program(PLAIN_VERTEX_SHADER, "uniform vec4 a, b; void main() { gl_FragColor = a + b; }");
        assert_eq!(["a", "b"].map(|name| gl.uniform_location(program, name)), [1, 0]);
    });
}

#[test]
fn an_integer_texture_with_a_linear_filter_is_complete_on_request() {
    with_option("force_integer_tex_nearest", |is_on| {
        let gl = Gl::compatibility();
        gl.texture(gl::TEXTURE_2D);
        gl.TexImage2D(gl::TEXTURE_2D, 0, gl::R8UI, 1, 1, 0, gl::RED_INTEGER, gl::UNSIGNED_BYTE, &[1u8; 4]);
        gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR);
        let fragment = "#version 130\nuniform usampler2D map; void main() { gl_FragColor = vec4(texture(map, vec2(0))); }";
        assert_eq!(draw_with(&gl, PLAIN_VERTEX_SHADER, fragment), if is_on { RED } else { BLACK });
    });
}

#[test]
fn a_copy_resolves_a_framebuffer_object_on_request() {
    with_option("allow_multisampled_copyteximage", |is_on| {
        let gl = Gl::compatibility();
        let (framebuffer, renderbuffer) = (gl.generate(|gl, count, name| gl.GenFramebuffers(count, name)), 1);
        gl.BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        gl.BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
        gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, 4, gl::RGBA8, 4, 4);
        gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
        gl.clear_to(GREEN);
        gl.texture(gl::TEXTURE_2D);
        gl.CopyTexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 1, 1, 0);
        gl.expect_error(if is_on { gl::NO_ERROR } else { gl::INVALID_OPERATION });
        let mut texel = CLEAR;
        gl.GetTexImage(gl::TEXTURE_2D, 0, gl::RGBA, gl::UNSIGNED_BYTE, &mut texel);
        assert_eq!(texel, if is_on { GREEN } else { CLEAR });
    });
}

#[test]
fn an_invalidating_map_is_zeroed_on_request() {
    with_environment(&[("zero_invalidated_buffers", "true")], || {
        let gl = Gl::compatibility();
        gl.buffer(gl::ARRAY_BUFFER, &[7u8; 8]);
        gl.MapBufferRange(gl::ARRAY_BUFFER, 2, 4, gl::MAP_WRITE_BIT | gl::MAP_INVALIDATE_RANGE_BIT);
        gl.UnmapBuffer(gl::ARRAY_BUFFER);
        let mut bytes = [9u8; 8];
        gl.GetBufferSubData(gl::ARRAY_BUFFER, 0, 8, &mut bytes);
        assert_eq!(bytes, [7, 7, 0, 0, 0, 0, 7, 7]);
    });
}

#[test]
fn an_unsynchronized_map_spares_earlier_draws_on_request() {
    let options = ["force_gl_map_buffer_synchronized", "ignore_map_unsynchronized"];
    for (option, value) in [(options[0], "true"), (options[1], "true"), (options[1], "false")] {
        with_environment(&[(option, value)], || {
            let gl = Gl::compatibility();
            gl.BindBufferBase(gl::UNIFORM_BUFFER, 0, gl.buffer(gl::UNIFORM_BUFFER, &[0f32, 1.0, 0.0, 1.0]));
            gl.program(
                PLAIN_VERTEX_SHADER,
                "#version 140\nuniform B { vec4 a; }; void main() { gl_FragColor = a; }",
            );
            gl.draw_everywhere();
            let access = gl::MAP_WRITE_BIT | gl::MAP_INVALIDATE_RANGE_BIT | gl::MAP_UNSYNCHRONIZED_BIT;
            // SAFETY: the map has room for one float.
            unsafe { gl.MapBufferRange(gl::UNIFORM_BUFFER, 0, 4, access).cast::<f32>().write(1.0) };
            gl.UnmapBuffer(gl::UNIFORM_BUFFER);
            // The draw has not been submitted yet.
            gl.expect_color(if value == "true" { GREEN } else { [255, 255, 0, 255] });
        });
    }
}

#[test]
fn configurations_are_hidden_on_request() {
    for (option, value, attribute, hidden) in [
        ("always_have_depth_buffer", "true", glx::DEPTH_SIZE, 0),
        ("allow_rgb10_configs", "false", glx::RED_SIZE, 10),
    ] {
        with_environment(&[(option, value)], || {
            let (x, mut count) = (X11::open(), 0);
            let configs = call!(glXGetFBConfigs(x.display, 0, &raw mut count) -> *const usize);
            assert!(count > 0);
            // SAFETY: the list has `count` entries.
            for &config in unsafe { std::slice::from_raw_parts(configs, count as usize) } {
                let mut found = -1;
                call!(glXGetFBConfigAttrib(x.display, config, attribute, &raw mut found) -> i32);
                assert_ne!(found, hidden, "{option}");
            }
        });
    }
}

#[test]
fn a_bad_window_raises_no_error_on_request() {
    with_option("allow_invalid_glx_destroy_window", |is_on| {
        let x = X11::open();
        call!(glXDestroyWindow(x.display, 12345usize));
        assert_eq!(x.take_error().is_none(), is_on);
    });
}

#[test]
fn reset_isolation_is_ignored_on_request() {
    with_option("glx_clear_context_reset_isolation_bit", |is_on| {
        let x = X11::open();
        let list = [glx::SCREEN, 0, glx::CONTEXT_FLAGS_ARB, glx::CONTEXT_RESET_ISOLATION_BIT_ARB, 0];
        let context = call!(glXCreateContextAttribsARB(x.display, 0usize, 0usize, 1, list.as_ptr()) -> usize);
        assert_eq!((context != 0, x.take_error().is_none()), (is_on, is_on));
    });
}

#[test]
fn strict_overrules_mesas_options_and_refuses_mistakes() {
    with_environment(&[("VERGLAS_STRICT", "on"), ("force_compat_profile", "true")], || {
        let gl = Gl::core();
        assert_eq!(gl.integer(gl::CONTEXT_PROFILE_MASK) as u32, gl::CONTEXT_CORE_PROFILE_BIT);
        assert!(
            gl.try_shader(gl::FRAGMENT_SHADER, "#version 150\nin float a; void main() { a = 1.0; }").is_err()
        );
    });
}
