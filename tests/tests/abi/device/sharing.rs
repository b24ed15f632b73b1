//! A draw follows what another context has done to the objects that it uses, of whatever kind.
//!
//! GL asks the program to bind an object again first (GL 4.6, section 5.3.3), and programs forget to. So nothing
//! here changes any state between one draw and the next.

use verglas_tests::*;

const SQUARE: [[f32; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
const VERTEX: &str = "#version 140\nin vec4 at; void main() { gl_Position = at; }";

/// A context that draws a square from a buffer.
fn drawing() -> Gl {
    let gl = Gl::compatibility();
    gl.buffer(gl::ARRAY_BUFFER, &SQUARE);
    gl.VertexAttribPointer(0, 2, gl::FLOAT, false, 0, NULL);
    gl.EnableVertexAttribArray(0);
    gl
}

fn shade_with(gl: &Gl, declaration: &str, color: &str) -> u32 {
    gl.program(
        VERTEX,
        &format!("#version 140\n{declaration}; out vec4 color; void main() {{ color = {color}; }}"),
    )
}

fn floats(color: Color) -> [f32; 4] {
    color.map(|channel| f32::from(channel) / 255.0)
}

#[track_caller]
fn expect_drawn(gl: &Gl, color: Color) {
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    gl.expect_color(color);
}

/// Does `work` in another context, while this one stays current.
fn elsewhere(gl: &Gl, work: impl FnOnce(&Gl) + Send) {
    let share = gl.share_group();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let other = Gl::new(Setup { share, ..Setup::default() });
            work(&other);
            other.expect_error(gl::NO_ERROR);
            other.Finish();
        });
    });
}

fn define(gl: &Gl, side: i32, color: Color) {
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    let texels = vec![color; (side * side) as usize];
    gl.TexImage2D(
        gl::TEXTURE_2D,
        0,
        gl::RGBA8,
        side,
        side,
        0,
        gl::RGBA,
        gl::UNSIGNED_BYTE,
        texels.as_slice(),
    );
}

#[test]
fn a_texture_that_is_defined_anew() {
    let gl = drawing();
    shade_with(&gl, "uniform sampler2D image", "texture(image, vec2(0.5))");
    let texture = gl.texture(gl::TEXTURE_2D);
    define(&gl, 1, RED);
    expect_drawn(&gl, RED);
    elsewhere(&gl, |other| {
        other.BindTexture(gl::TEXTURE_2D, texture);
        define(other, 2, GREEN);
    });
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_fixed_function_texture_that_becomes_complete() {
    let gl = drawing();
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.Enable(gl::TEXTURE_2D);
    expect_drawn(&gl, WHITE);
    elsewhere(&gl, |other| {
        other.BindTexture(gl::TEXTURE_2D, texture);
        define(other, 1, GREEN);
    });
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_sampler_object() {
    let gl = drawing();
    shade_with(&gl, "uniform sampler2D image", "texture(image, vec2(3))");
    gl.texture(gl::TEXTURE_2D);
    define(&gl, 1, RED);
    let sampler = gl.generate(|gl, count, names| gl.GenSamplers(count, names));
    gl.SamplerParameterfv(sampler, gl::TEXTURE_BORDER_COLOR, &floats(WHITE));
    gl.BindSampler(0, sampler);
    expect_drawn(&gl, RED);
    elsewhere(&gl, |other| other.SamplerParameteri(sampler, gl::TEXTURE_WRAP_S, gl::CLAMP_TO_BORDER));
    expect_drawn(&gl, WHITE);
}

#[test]
fn a_texture_on_an_image_unit() {
    let gl = drawing();
    let declaration =
        "#extension GL_ARB_shader_image_load_store : require\nlayout(rgba8) uniform image2D image";
    shade_with(&gl, declaration, "imageLoad(image, ivec2(0))");
    let texture = gl.texture(gl::TEXTURE_2D);
    define(&gl, 1, RED);
    gl.BindImageTexture(0, texture, 0, false, 0, gl::READ_ONLY, gl::RGBA8);
    expect_drawn(&gl, RED);
    elsewhere(&gl, |other| {
        other.BindTexture(gl::TEXTURE_2D, texture);
        define(other, 2, GREEN);
    });
    expect_drawn(&gl, GREEN);
}

/// Expects draws to show the four colours in `buffer`, which start as red, as another context changes them.
fn follows_buffer<T: Sync>(gl: &Gl, buffer: u32, element: impl Fn(Color) -> T + Sync) {
    let size = 4 * size_of::<T>();
    expect_drawn(gl, RED);
    // A write to a buffer that a waiting draw reads gives it fresh memory.
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    elsewhere(gl, |other| other.NamedBufferSubData(buffer, 0, size, &[GREEN; 4].map(&element)));
    expect_drawn(gl, GREEN);
    elsewhere(gl, |other| other.NamedBufferData(buffer, 2 * size, &[BLUE; 8].map(&element), gl::STREAM_DRAW));
    expect_drawn(gl, BLUE);
}

#[test]
fn a_vertex_buffer() {
    let gl = drawing();
    let buffer = gl.buffer(gl::ARRAY_BUFFER, &[RED; 4]);
    gl.ColorPointer(4, gl::UNSIGNED_BYTE, 0, NULL);
    gl.EnableClientState(gl::COLOR_ARRAY);
    follows_buffer(&gl, buffer, |color| color);

    elsewhere(&gl, |other| assert!(!other.MapNamedBuffer(buffer, gl::READ_ONLY).is_null()));
    gl.DrawArrays(gl::TRIANGLE_FAN, 0, 4);
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn a_uniform_buffer() {
    let gl = drawing();
    shade_with(&gl, "layout(std140) uniform Block { vec4 tint; }", "tint");
    let buffer = gl.buffer(gl::UNIFORM_BUFFER, &[floats(RED); 4]);
    gl.BindBufferBase(gl::UNIFORM_BUFFER, 0, buffer);
    follows_buffer(&gl, buffer, floats);
}

#[test]
fn the_buffer_of_a_buffer_texture() {
    let gl = drawing();
    shade_with(&gl, "uniform samplerBuffer texels", "texelFetch(texels, 0)");
    let buffer = gl.buffer(gl::TEXTURE_BUFFER, &[RED; 4]);
    gl.BindTexture(gl::TEXTURE_BUFFER, 7);
    gl.TexBuffer(gl::TEXTURE_BUFFER, gl::RGBA8, buffer);
    follows_buffer(&gl, buffer, |color| color);
}

#[test]
fn an_index_buffer() {
    let gl = drawing();
    let buffer = gl.buffer(gl::ELEMENT_ARRAY_BUFFER, &[0_u16; 4]);
    gl.clear_to(BLACK);
    gl.DrawElements(gl::TRIANGLE_FAN, 4, gl::UNSIGNED_SHORT, NULL);
    gl.expect_color(BLACK);
    elsewhere(&gl, |other| other.NamedBufferData(buffer, 10, &[0_u16, 1, 2, 3, 0], gl::STATIC_DRAW));
    gl.DrawElements(gl::TRIANGLE_FAN, 4, gl::UNSIGNED_SHORT, NULL);
    gl.expect_color(WHITE);
}

#[test]
fn a_uniform_of_the_program_in_use() {
    let gl = drawing();
    let program = shade_with(&gl, "uniform vec4 tint = vec4(1, 0, 0, 1)", "tint");
    let tint = gl.uniform_location(program, "tint");
    expect_drawn(&gl, RED);
    elsewhere(&gl, |other| other.ProgramUniform4fv(program, tint, 1, &floats(GREEN)));
    expect_drawn(&gl, GREEN);
    // The other context's draw is the first to send this value.
    gl.Uniform4fv(tint, 1, &floats(BLUE));
    elsewhere(&gl, |other| {
        other.UseProgram(program);
        other.draw_everywhere();
        other.expect_color(BLUE);
    });
    expect_drawn(&gl, BLUE);
}

#[test]
fn a_program_that_another_context_ran_with_its_own_built_in_state() {
    let gl = drawing();
    let fragment = "uniform vec4 tint; void main() { gl_FragColor = gl_Fog.color + tint; }";
    let program = gl.program_of(&[(gl::FRAGMENT_SHADER, fragment)]);
    gl.Fogfv(gl::FOG_COLOR, &floats(RED));
    expect_drawn(&gl, RED);
    elsewhere(&gl, |other| {
        other.UseProgram(program);
        other.Fogfv(gl::FOG_COLOR, &floats(GREEN));
        other.draw_everywhere();
        other.expect_color(GREEN);
    });
    gl.Uniform4f(gl.uniform_location(program, "tint"), 0.0, 1.0, 1.0, 0.0);
    expect_drawn(&gl, WHITE);
}

#[test]
fn an_assembly_program_and_its_parameters() {
    const TARGET: u32 = gl::FRAGMENT_PROGRAM_ARB;
    let load = |gl: &Gl, source: &str| {
        let text = format!("!!ARBfp1.0 MOV result.color, {source}; END");
        gl.BindProgramARB(TARGET, 1);
        gl.ProgramStringARB(TARGET, gl::PROGRAM_FORMAT_ASCII_ARB, text.len(), text.as_bytes());
    };
    let gl = drawing();
    load(&gl, "program.local[0]");
    gl.ProgramLocalParameter4fvARB(TARGET, 0, &floats(RED));
    gl.Enable(TARGET);
    expect_drawn(&gl, RED);
    elsewhere(&gl, |other| other.NamedProgramLocalParameter4fvEXT(1, TARGET, 0, &floats(GREEN)));
    expect_drawn(&gl, GREEN);
    elsewhere(&gl, |other| load(other, "{0, 0, 1, 1}"));
    expect_drawn(&gl, BLUE);
}

#[test]
fn a_framebuffer_and_the_images_attached_to_it() {
    let gl = drawing();
    let framebuffer = gl.generate(|gl, count, names| gl.CreateFramebuffers(count, names));
    let renderbuffer = gl.generate(|gl, count, names| gl.CreateRenderbuffers(count, names));
    gl.NamedRenderbufferStorage(renderbuffer, gl::RGBA8, SIZE, SIZE);
    gl.NamedFramebufferRenderbuffer(framebuffer, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
    let texture = gl.texture(gl::TEXTURE_2D);
    define(&gl, SIZE, RED);
    gl.BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
    expect_drawn(&gl, WHITE);

    elsewhere(&gl, |other| other.NamedRenderbufferStorage(renderbuffer, gl::RGBA8, 2 * SIZE, SIZE));
    expect_drawn(&gl, WHITE);
    elsewhere(&gl, |other| other.NamedFramebufferTexture(framebuffer, gl::COLOR_ATTACHMENT0, texture, 0));
    expect_drawn(&gl, WHITE);
    elsewhere(&gl, |other| {
        other.BindTexture(gl::TEXTURE_2D, texture);
        define(other, 2 * SIZE, RED);
    });
    expect_drawn(&gl, WHITE);
}
