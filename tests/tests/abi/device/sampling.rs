//! Look-ups are the same whether the device has border colours and 24-bit depth or not.

use verglas_tests::*;

const VERTEX: &str = "#version 130\nin vec4 position; void main() { gl_Position = position; }";

#[track_caller]
fn both_ways(test: fn(&Gl)) {
    for disable in [
        "",
        "custom-border-color,d24s8",
        "border-color-swizzle",
        "border-swizzle-from-image,quirk=costly-formatless-borders",
    ] {
        with_environment(&[("VERGLAS_DISABLE", disable)], || test(&Gl::compatibility()));
    }
}

/// Binds a texture of two by two texels, with a border along s.
fn texture(gl: &Gl, [internal, format]: [u32; 2], filter: u32) {
    gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, internal, 2, 2, 0, format, gl::UNSIGNED_BYTE, &[WHITE; 4]);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, filter);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MAG_FILTER, filter);
    gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_WRAP_S, gl::CLAMP_TO_BORDER);
}

#[track_caller]
fn expect_look_up(gl: &Gl, sampler: &str, look_up: &str, expected: Color) {
    gl.program(
        VERTEX,
        &format!("#version 130\nuniform {sampler} image; void main() {{ gl_FragColor = {look_up}; }}"),
    );
    gl.draw_everywhere();
    gl.expect_color(expected);
}

#[test]
fn a_filter_mixes_the_border_with_the_edge() {
    both_ways(|gl| {
        texture(gl, [gl::RGBA8, gl::RGBA], gl::LINEAR);
        gl.TexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &[0.2, 0.0, 1.0, 0.6]);
        let (border, mixed) = ([51, 0, 255, 153], [153, 128, 255, 204]);
        for (look_up, expected) in [
            ("texture(image, vec2(0.5, 3))", WHITE),
            ("texture(image, vec2(1, 0.5))", mixed),
            ("textureProj(image, vec3(4, 1, 4))", mixed),
            ("textureLodOffset(image, vec2(0.5), 0.0, ivec2(-1, 0))", mixed),
            ("texture(image, vec2(-2, 0.5))", border),
        ] {
            expect_look_up(gl, "sampler2D", look_up, expected);
        }
        gl.TexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &[1.0, 0.0, 0.0, 1.0]);
        gl.draw_everywhere();
        gl.expect_color(RED);
    });
}

#[test]
fn a_border_has_the_channels_and_the_type_of_its_texture() {
    both_ways(|gl| {
        texture(gl, [gl::LUMINANCE8, gl::RGBA], gl::NEAREST);
        gl.TexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &[0.2, 0.0, 1.0, 0.6]);
        expect_look_up(gl, "sampler2D", "texture(image, vec2(1.1))", [51, 51, 51, 255]);

        texture(gl, [gl::RGBA8UI, gl::RGBA_INTEGER], gl::NEAREST);
        gl.TexParameterIuiv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &[10, 20, 30, 40]);
        expect_look_up(gl, "usampler2D", "vec4(texture(image, vec2(1.1))) / 255.0", [10, 20, 30, 40]);
        expect_look_up(gl, "usampler2D", "vec4(texture(image, vec2(0.9))) / 255.0", WHITE);
    });
}

#[test]
fn a_border_goes_through_the_swizzle_of_its_format_and_of_its_texture() {
    both_ways(|gl| {
        for (internal, border, expected) in [
            (gl::INTENSITY8, [0.2, 0.0, 1.0, 0.6], [51; 4]),
            (gl::LUMINANCE8, [1.0; 4], WHITE),
            (gl::LUMINANCE8_ALPHA8, [0.0, 0.0, 0.0, 1.0], BLACK),
            (gl::ALPHA8, [0.2, 0.0, 1.0, 1.0], BLACK),
            (gl::RGB8, [0.0; 4], BLACK),
            (gl::R8, [1.0; 4], RED),
            (gl::DEPTH_COMPONENT16, [1.0, 0.0, 0.0, 0.0], WHITE),
            (gl::DEPTH_COMPONENT16, [0.2, 0.0, 0.0, 0.0], [51, 51, 51, 255]),
        ] {
            let format = if internal == gl::DEPTH_COMPONENT16 { gl::DEPTH_COMPONENT } else { gl::RGBA };
            texture(gl, [internal, format], gl::NEAREST);
            gl.TexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &border);
            expect_look_up(gl, "sampler2D", "texture(image, vec2(1.1))", expected);
        }
        texture(gl, [gl::RGBA8, gl::RGBA], gl::NEAREST);
        gl.TexParameterfv(gl::TEXTURE_2D, gl::TEXTURE_BORDER_COLOR, &[0.0, 0.0, 0.0, 1.0]);
        gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_SWIZZLE_G, gl::ALPHA);
        expect_look_up(gl, "sampler2D", "texture(image, vec2(1.1))", GREEN);
    });
}

#[test]
fn the_reference_of_a_comparison_is_clamped_to_the_range_of_a_normalized_texture() {
    both_ways(|gl| {
        texture(gl, [gl::DEPTH_COMPONENT24, gl::DEPTH_COMPONENT], gl::NEAREST);
        gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_COMPARE_MODE, gl::COMPARE_REF_TO_TEXTURE);
        for look_up in
            ["vec4(texture(image, vec3(0.5, 0.5, 1.5)))", "vec4(textureProj(image, vec4(1, 1, 3, 2)))"]
        {
            expect_look_up(gl, "sampler2DShadow", look_up, WHITE);
        }
    });
}

#[test]
fn atomics_on_an_empty_unit_or_another_format_change_nothing_and_are_valid_vulkan() {
    let gl = Gl::compatibility();
    let source = "#version 430
        layout(local_size_x = 1) in;
        layout(r32ui, binding = 0) uniform uimage2D counts[2];
        layout(r32i, binding = 2) uniform iimageBuffer empty;
        void main() { for (int i = 0; i < 2; i++) imageAtomicAdd(counts[i], ivec2(0), 5u); imageAtomicAdd(empty, 0, 1); }";
    gl.UseProgram(gl.program_of(&[(gl::COMPUTE_SHADER, source)]));
    let textures = [(0, gl::R32UI), (1, gl::RGBA8UI)].map(|(unit, format)| {
        let texture = gl.texture(gl::TEXTURE_2D);
        gl.TexStorage2D(gl::TEXTURE_2D, 1, gl::R32UI, 1, 1);
        gl.BindImageTexture(unit, texture, 0, false, 0, gl::READ_WRITE, format);
        texture
    });
    gl.DispatchCompute(1, 1, 1);
    gl.MemoryBarrier(gl::ALL_BARRIER_BITS);
    let counts = textures.map(|texture| {
        let mut count = u32::MAX;
        gl.GetTextureImage(texture, 0, gl::RED_INTEGER, gl::UNSIGNED_INT, 4, &mut count);
        count
    });
    assert_eq!(counts, [5, 0]);
}
