//! The shading language: what the dialect rewrites must compute the right values.

mod command;
mod include;

use verglas_tests::*;

const VERTEX: &str = "attribute vec4 position; void main() { gl_Position = position; }";

/// Draws with a fragment shader that gives green when it is content.
#[track_caller]
fn expect_green(gl: &Gl, fragment: &str) {
    gl.clear_to(RED);
    gl.program(VERTEX, fragment);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn the_extension_macros_are_those_of_the_context() {
    let gl = Gl::compatibility();
    for name in
        ["GL_ARB_gpu_shader5", "GL_ARB_shader_ballot", "GL_EXT_ray_query", "GL_GOOGLE_include_directive"]
    {
        let source = format!("#ifndef {name}\n#error absent\n#endif\nvoid main() {{}}");
        assert_eq!(gl.try_shader(gl::VERTEX_SHADER, &source).is_ok(), gl.has_extension(name), "{name}");
    }
}

#[test]
fn the_info_log_names_the_users_line() {
    let gl = Gl::compatibility();
    let log = gl.try_shader(gl::FRAGMENT_SHADER, "\u{feff}// one\r\nvoid main() {\r\n  missing();\r\n}");
    assert_eq!(log.unwrap_err().trim_end(), "0:3: error: 'missing' is not declared");
}

#[test]
fn a_shader_with_games_mistakes_draws() {
    let source = "#version 110
        uniform mat4 gl_ModelViewMatrix;
        #extension GL_ARB_draw_buffers : enable
        float unset;
        void main() { vec4 sample = vec4(unset, 0.5f, 0, 0.5) * 2; gl_FragColor = sample; };";
    expect_green(&Gl::compatibility(), source);
}

#[test]
fn a_renamed_uniform_keeps_its_own_name() {
    let gl = Gl::compatibility();
    let program = gl.program(VERTEX, "uniform vec4 patch; void main() { gl_FragColor = patch; }");
    gl.Uniform4f(gl.uniform_location(program, "patch"), 0.0, 1.0, 0.0, 1.0);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn gpu_shader4_fetches_texels_under_glsl_110() {
    let gl = Gl::compatibility();
    gl.texture(gl::TEXTURE_2D);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 2, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    let source = "#extension GL_EXT_gpu_shader4 : require
        uniform sampler2D s; varying out vec4 color;
        void main() {
            unsigned int width = unsigned int(textureSize2D(s, 0).x);
            color = texelFetch2D(s, ivec2(width >> 1, 0), 0);
        }";
    expect_green(&gl, source);
}

#[test]
fn a_subroutine_from_another_shader_object_runs_with_its_out_parameter() {
    let gl = Gl::compatibility();
    let head = "#version 400\n#extension GL_ARB_explicit_uniform_location : require
        subroutine void Paint(out vec4 color);\n";
    let paint = |index, name, color| {
        format!(
            "layout(index = {index}) subroutine(Paint) void {name}(out vec4 c) {{ c = vec4({color}, 1); }}"
        )
    };
    let user = "subroutine uniform Paint paints[2]; uniform int which = 1; out vec4 color;
        void main() { paints[which](color); }";
    let first = format!("{head}{}{user}", paint(0, "red", "1, 0, 0"));
    let second = format!("{head}{}", paint(1, "green", "0, 1, 0"));
    gl.program_of(&[
        (gl::VERTEX_SHADER, VERTEX),
        (gl::FRAGMENT_SHADER, &first),
        (gl::FRAGMENT_SHADER, &second),
    ]);
    for (indices, color) in [([0_u32, 1], GREEN), ([1, 0], RED)] {
        gl.UniformSubroutinesuiv(gl::FRAGMENT_SHADER, 2, &indices);
        gl.draw_everywhere();
        gl.expect_color(color);
    }
}

#[test]
fn a_large_constant_array_can_be_indexed_at_run_time_and_is_no_uniform() {
    let gl = Gl::compatibility();
    let elements: Vec<_> = (0..300).map(|index| format!("{index}.0")).collect();
    let source = format!(
        "#version 120\nconst float table[] = float[]({}); uniform int at = 299;
        void main() {{ gl_FragColor = vec4(table[at] - 299.0, table[at - 298], table[0], 1.0); }}",
        elements.join(", ")
    );
    expect_green(&gl, &source);
    let mut uniforms = 0;
    gl.GetProgramiv(gl.integer(gl::CURRENT_PROGRAM) as u32, gl::ACTIVE_UNIFORMS, &mut uniforms);
    assert_eq!(uniforms, 1);
}

#[test]
fn a_declaration_that_is_a_do_loops_body_ends_before_the_test() {
    let source = "void main() {
        int i = 1, rounds = 0;
        do int i = (rounds++, 0); while (i == 0 && rounds < 3);
        gl_FragColor = vec4(float(rounds - 1), 1.0, 0.0, 1.0);
    }";
    expect_green(&Gl::compatibility(), source);
}

#[test]
fn overlapping_uniform_locations_fail_the_link_and_not_the_compile() {
    let gl = Gl::compatibility();
    let source = "#version 330
        #extension GL_ARB_explicit_uniform_location : require
        layout(location = 1) uniform vec4 a[2]; layout(location = 2) uniform vec4 b; out vec4 color;
        void main() { color = a[1] + b; }";
    let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, VERTEX), (gl::FRAGMENT_SHADER, source)]);
    assert!(gl.link(program).unwrap_err().contains("location"));
}

#[test]
fn a_forward_compatible_context_lets_deprecated_keywords_pass() {
    let gl = Gl::new(Setup { api: Api::Core(3, 2), forward_compatible: true, ..Setup::default() });
    let source = "#version 140\nvarying vec4 shade; out vec4 color; void main() { color = shade; }";
    assert_eq!(gl.try_shader(gl::FRAGMENT_SHADER, source).err(), None);
}

#[test]
fn constants_are_rounded_and_compared_as_floats() {
    let source = "#version 120
        const float seven = 0.7 * 10.0;
        void main() {
            bool holds = int(degrees(3.1415926535)) == 180 && 0.1 + 0.2 == 0.3 && floor(seven) == 7.0;
            gl_FragColor = vec4(0, holds && 16777216.0 + 1.0 == 16777216.0 && int(-2.5) == -2, 0, 1);
        }";
    expect_green(&Gl::compatibility(), source);
}

#[test]
fn from_glsl_130_the_position_meets_clip_planes_as_they_were_given() {
    let gl = Gl::compatibility();
    gl.MatrixMode(gl::PROJECTION);
    gl.Scalef(-1.0, 1.0, 1.0);
    gl.ClipPlane(gl::CLIP_PLANE0, &[1.0, 0.0, 0.0, 0.0]);
    gl.Enable(gl::CLIP_PLANE0);
    for (version, [left, right]) in [(120, [WHITE, RED]), (130, [RED, WHITE])] {
        gl.clear_to(RED);
        gl.program(&format!("#version {version}\n{VERTEX}"), "void main() { gl_FragColor = vec4(1); }");
        gl.draw_everywhere();
        assert_eq!([gl.pixel(0, 0), gl.pixel(SIZE - 1, 0)], [left, right], "{version}");
    }
}

#[test]
fn outputs_that_share_a_location_fail_at_the_link() {
    let gl = Gl::compatibility();
    let source = "#version 330
        layout(location = 0, index = 1) out vec4 a;
        layout(location = 0, index = 1) out vec4 b;
        void main() { a = b = vec4(1); }";
    let log = gl.link(gl.unlinked_program(&[(gl::FRAGMENT_SHADER, source)])).unwrap_err();
    assert!(log.contains("shares location 0"), "{log}");
}

#[test]
fn glsl_es_outputs_can_be_bound_to_both_blend_sources() {
    let gl = Gl::es(3, 0);
    let vertex = "#version 300 es\nin vec4 position; void main() { gl_Position = position; }";
    let fragment = "#version 300 es
        #extension GL_EXT_blend_func_extended : enable
        out mediump vec4 factor, color;
        void main() { color = vec4(1); factor = vec4(0, 1, 0, 1); }";
    let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)]);
    gl.BindFragDataLocationIndexedEXT(program, 0, 0, c"color");
    gl.BindFragDataLocationIndexedEXT(program, 0, 1, c"factor");
    gl.UseProgram(gl.link(program).unwrap());
    gl.Enable(gl::BLEND);
    gl.BlendFunc(gl::SRC1_COLOR, gl::ZERO);
    gl.draw_everywhere();
    gl.expect_color(GREEN);
}

#[test]
fn glsl_es_100_can_write_depth() {
    let gl = Gl::es(2, 0);
    gl.ClearDepthf(0.25);
    gl.Clear(gl::DEPTH_BUFFER_BIT);
    gl.Enable(gl::DEPTH_TEST);
    let source = "#extension GL_EXT_frag_depth : require
        void main() { gl_FragColor = vec4(0, 1, 0, 1); gl_FragDepthEXT = 0.125; }";
    expect_green(&gl, source);
}
