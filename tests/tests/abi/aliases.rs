//! Extensions that are other names for what a context has already, or nearly so.

use verglas_tests::*;

const D2: u32 = gl::TEXTURE_2D;
const COVER: &str = "attribute vec4 position; void main() { gl_Position = position; }";

fn unfiltered(gl: &Gl) -> u32 {
    let texture = gl.texture(D2);
    gl.TexParameteri(D2, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    gl.TexParameteri(D2, gl::TEXTURE_MAG_FILTER, gl::NEAREST);
    texture
}

fn draw_with(gl: &Gl, fragment: &str) {
    gl.UseProgram(gl.program(COVER, fragment));
    gl.draw_everywhere();
}

#[test]
fn a_name_that_the_registry_lacks_is_listed_and_can_be_taken_away() {
    with_environment(&[("VERGLAS_EXTENSIONS", "-GL_ATI_blend_equation_separate")], || {
        let gl = Gl::compatibility();
        assert!(gl.string(gl::EXTENSIONS).contains("GL_MESA_texture_signed_rgba "));
        let names = [
            "GL_MESA_texture_signed_rgba",
            "GL_ATI_blend_equation_separate",
            "GL_EXT_blend_equation_separate",
        ];
        assert_eq!(names.map(|name| gl.has_extension(name)), [true, false, true]);
    });
}

#[test]
fn a_3dc_block_gives_luminance_and_alpha() {
    const FORMAT: u32 = 0x8837;
    let gl = Gl::compatibility();
    unfiltered(&gl);
    gl.CompressedTexImage2D(D2, 0, FORMAT, 4, 4, 0, 16, &[200_u64, 100]);
    draw_with(&gl, "uniform sampler2D s; void main() { gl_FragColor = texture2D(s, vec2(0.5)); }");
    gl.expect_color([200, 200, 200, 100]);
}

#[test]
fn a_buffer_texture_takes_alpha_luminance_and_intensity() {
    let gl = Gl::compatibility();
    let buffer = gl.buffer(gl::TEXTURE_BUFFER, &[1_u8, 200, 100, 50]);
    gl.texture(gl::TEXTURE_BUFFER);
    let header = "#version 120\n#extension GL_EXT_gpu_shader4 : require\n";
    let fetch = |sampler, scale| {
        let body = format!("void main() {{ gl_FragColor = vec4(texelFetchBuffer(s, 1)) / {scale}; }}");
        gl.UseProgram(gl.program(COVER, &format!("{header}uniform {sampler} s; {body}")));
    };
    let expect = |format, color| {
        gl.TexBufferEXT(gl::TEXTURE_BUFFER, format, buffer);
        gl.draw_everywhere();
        gl.expect_color(color);
    };
    fetch("samplerBuffer", "1.0");
    expect(gl::ALPHA8, [0, 0, 0, 200]);
    expect(gl::LUMINANCE8, [200, 200, 200, 255]);
    expect(gl::LUMINANCE8_ALPHA8, [100, 100, 100, 50]);
    expect(gl::INTENSITY8, [200; 4]);
    expect(gl::R8, [200, 0, 0, 255]);
    fetch("usamplerBuffer", "vec4(255, 255, 255, 1)");
    expect(gl::LUMINANCE8UI_EXT, [200, 200, 200, 255]);
    gl.TexBufferEXT(gl::TEXTURE_BUFFER, gl::ALPHA4, buffer);
    gl.expect_error(gl::INVALID_ENUM);
}

#[test]
fn each_list_of_a_multimode_draw_has_its_own_mode() {
    let gl = Gl::compatibility();
    let corners: [f32; 12] = [-1.0, -1.0, 0.0, -1.0, 0.0, 1.0, -1.0, 1.0, 1.0, -1.0, 1.0, 1.0];
    gl.VertexPointer(2, gl::FLOAT, 0, &corners);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.clear_to(BLACK);
    // The modes lie eight bytes apart, and that of an empty list is not looked at.
    let modes = [gl::QUADS, 0, 0xdead, 0, gl::TRIANGLE_STRIP];
    gl.MultiModeDrawArraysIBM(&modes, &[0, 0], &[4, 0], 2, 8);
    gl.expect_rect(0, 0, 32, SIZE, WHITE);
    gl.expect_rect(32, 0, 32, SIZE, BLACK);
    gl.Color3f(0.0, 1.0, 0.0);
    let lists: [[u8; 4]; 3] = [[0, 1, 2, 3], [0; 4], [1, 4, 2, 5]];
    let starts = lists.each_ref().map(|list| list.as_ptr().cast::<std::ffi::c_void>());
    gl.MultiModeDrawElementsIBM(&modes, &[4, 0, 4], gl::UNSIGNED_BYTE, &starts, 3, 8);
    gl.expect_color(GREEN);
}

#[test]
fn an_unclipped_raster_position_may_lie_beside_the_window() {
    let gl = Gl::compatibility();
    let is_valid = |x, z| {
        gl.RasterPos3f(x, 0.0, z);
        gl.integer(gl::CURRENT_RASTER_POSITION_VALID) == 1
    };
    gl.PushAttrib(gl::ENABLE_BIT);
    gl.Enable(gl::RASTER_POSITION_UNCLIPPED_IBM);
    assert!(!is_valid(0.0, 2.0) && is_valid(-2.0, 0.0));
    assert_close(&gl.floats::<4>(gl::CURRENT_RASTER_POSITION), &[-32.0, 32.0, 0.5, 1.0]);
    gl.PopAttrib();
    assert!(!is_valid(-2.0, 0.0));
}

#[test]
fn both_label_extensions_see_one_label() {
    let gl = Gl::compatibility();
    let buffer = gl.buffer(gl::ARRAY_BUFFER, &[0_u8]);
    gl.LabelObjectEXT(gl::BUFFER_OBJECT_EXT, buffer, 0, c"mesh");
    let (mut text, mut length) = ([0_u8; 5], 0);
    gl.GetObjectLabel(gl::BUFFER, buffer, 5, &mut length, &mut text);
    assert_eq!((&text, length), (b"mesh\0", 4));
    gl.GetObjectLabelEXT(gl::BUFFER_OBJECT_EXT, buffer, 3, &mut length, &mut text);
    assert_eq!((&text[..3], length), (&b"me\0"[..], 2));
    gl.LabelObjectEXT(gl::TEXTURE, 99, 0, c"none");
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn double_attributes_compile_under_the_older_name() {
    let gl = Gl::compatibility();
    let source = "#version 150\n#extension GL_EXT_vertex_attrib_64bit : require\n\
        #extension GL_ARB_gpu_shader_fp64 : require\nin dvec4 p; void main() { gl_Position = vec4(p); }";
    let compiled = gl.try_shader(gl::VERTEX_SHADER, source);
    assert_eq!(compiled.is_ok(), gl.has_extension("GL_EXT_vertex_attrib_64bit"), "{compiled:?}");
}

#[test]
fn es_draws_to_buffers_in_any_order_and_reads_rows_in_reverse() {
    let gl = Gl::es(3, 0);
    gl.framebuffer();
    let points = [gl::COLOR_ATTACHMENT1, gl::COLOR_ATTACHMENT0];
    for point in points {
        let texture = unfiltered(&gl);
        gl.TexStorage2D(D2, 1, gl::RGBA8, 1, 2);
        gl.FramebufferTexture2D(gl::FRAMEBUFFER, point, D2, texture, 0);
    }
    gl.DrawBuffers(2, &points);
    gl.expect_error(gl::INVALID_OPERATION);
    gl.DrawBuffersNV(2, &points);
    draw_with(
        &gl,
        "#extension GL_NV_draw_buffers : require\nprecision mediump float; void main() {\
         gl_FragData[0] = vec4(0, gl_FragCoord.y > 1.0, 0, 1); gl_FragData[1] = vec4(1); }",
    );
    gl.expect_pixel(0, 0, WHITE);
    gl.ReadBufferNV(gl::COLOR_ATTACHMENT1);
    gl.PixelStorei(gl::PACK_REVERSE_ROW_ORDER_ANGLE, 1);
    assert_eq!(gl.pixels(0, 0, 1, 2), [GREEN, BLACK]);
}

#[test]
fn es_compares_depths_in_a_shader_of_version_100() {
    let gl = Gl::es(2, 0);
    unfiltered(&gl);
    gl.TexImage2D(D2, 0, gl::DEPTH_COMPONENT, 1, 1, 0, gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT, &0x8000_u16);
    gl.TexParameteri(D2, gl::TEXTURE_COMPARE_MODE, gl::COMPARE_REF_TO_TEXTURE);
    draw_with(
        &gl,
        "#extension GL_EXT_shadow_samplers : require\nuniform lowp sampler2DShadow s; void main() {\
         gl_FragColor = vec4(shadow2DEXT(s, vec3(0.75)), shadow2DProjEXT(s, vec4(1, 1, 1, 4)), 0, 1); }",
    );
    gl.expect_color(GREEN);
}

#[test]
fn es_replaces_a_block_of_an_etc1_image() {
    let gl = Gl::es(2, 0);
    unfiltered(&gl);
    gl.CompressedTexImage2D(D2, 0, gl::ETC1_RGB8_OES, 8, 4, 0, 16, &[0_u8; 16]);
    gl.CompressedTexSubImage2D(D2, 0, 4, 0, 4, 4, gl::ETC1_RGB8_OES, 8, &[0_u8, 255, 0, 0, 0, 0, 0, 0]);
    draw_with(&gl, "uniform sampler2D s; void main() { gl_FragColor = texture2D(s, vec2(0.75)); }");
    gl.expect_color([2, 255, 2, 255]);
}

#[test]
fn es_clamps_depth_and_draws_on_a_condition() {
    let gl = Gl::es(3, 0);
    let vertex = "attribute vec4 position; void main() { gl_Position = vec4(position.xy, 2, 1); }";
    gl.UseProgram(gl.program(vertex, "void main() { gl_FragColor = vec4(1); }"));
    gl.clear_to(BLACK);
    let query = gl.generate(|gl, count, names| gl.GenQueries(count, names));
    gl.BeginQuery(gl::ANY_SAMPLES_PASSED, query);
    gl.draw_everywhere();
    gl.EndQuery(gl::ANY_SAMPLES_PASSED);
    gl.Enable(gl::DEPTH_CLAMP);
    gl.BeginConditionalRenderNV(query, gl::QUERY_WAIT);
    gl.draw_everywhere();
    gl.EndConditionalRenderNV();
    gl.expect_color(BLACK);
    gl.draw_everywhere();
    gl.expect_color(WHITE);
}
