//! Pixels that are read into a buffer are the bytes that client memory gets, and cost no wait.

use verglas_tests::*;

const WIDTH: i32 = 37;
const HEIGHT: i32 = 29;
/// Room for the widest pixels under every mode that is tried.
const ROOM: usize = 40_000;
const PADDING: u8 = 0xa5;

const SCALARS: [u32; 8] = [
    gl::UNSIGNED_BYTE,
    gl::BYTE,
    gl::UNSIGNED_SHORT,
    gl::SHORT,
    gl::UNSIGNED_INT,
    gl::INT,
    gl::HALF_FLOAT,
    gl::FLOAT,
];
const PACKED: [[u32; 2]; 9] = [
    [gl::RGB, gl::UNSIGNED_BYTE_3_3_2],
    [gl::RGB, gl::UNSIGNED_SHORT_5_6_5],
    [gl::RGB, gl::UNSIGNED_INT_10F_11F_11F_REV],
    [gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4],
    [gl::RGBA, gl::UNSIGNED_SHORT_5_5_5_1],
    [gl::RGBA, gl::UNSIGNED_INT_8_8_8_8],
    [gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV],
    [gl::BGRA, gl::UNSIGNED_SHORT_1_5_5_5_REV],
    [gl::BGRA, gl::UNSIGNED_INT_8_8_8_8_REV],
];

fn pairs(formats: &[u32], types: &[u32]) -> Vec<[u32; 2]> {
    formats.iter().flat_map(|&format| types.iter().map(move |&ty| [format, ty])).collect()
}

fn color_pairs() -> Vec<[u32; 2]> {
    let formats = [gl::RGBA, gl::BGRA, gl::RGB, gl::BGR, gl::RG, gl::RED, gl::ALPHA, gl::LUMINANCE_ALPHA];
    [pairs(&formats, &SCALARS), pairs(&[gl::LUMINANCE], &[gl::UNSIGNED_BYTE]), PACKED.into()].concat()
}

fn noise() -> Vec<u32> {
    let next = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
    std::iter::successors(Some(1), next).map(|state| (state >> 32) as u32).take(ROOM).collect()
}

/// Mostly within [-1, 2], with the values at which conversions have a case of their own.
fn floats() -> Vec<u32> {
    let special = [0.0, 1.0, -1.0, 0.5, 0.500_000_06, 65504.0, 65520.0, 1e9, 1e-7, 6e-5, f32::INFINITY];
    let ordinary = noise().into_iter().map(|word| word as f32 / u32::MAX as f32 * 3.0 - 1.0);
    let spread = ordinary.enumerate().map(|(at, value)| if at % 5 == 0 { value.powi(9) } else { value });
    special.into_iter().chain(spread).map(f32::to_bits).collect()
}

#[track_caller]
fn with_log(disable: &str, test: impl FnOnce()) {
    with_environment(&[("VERGLAS_LOG", "debug"), ("VERGLAS_DISABLE", disable)], test);
}

/// Binds a framebuffer with a texture that is made of `data`.
fn attach(gl: &Gl, point: u32, internal: u32, [format, ty]: [u32; 2], data: &[u32]) {
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, internal, WIDTH, HEIGHT, 0, format, ty, data);
    gl.framebuffer();
    gl.FramebufferTexture2D(gl::FRAMEBUFFER, point, gl::TEXTURE_2D, texture, 0);
}

/// `read` is given a pointer, and must write the same through it whether or not it is an offset into a buffer.
#[track_caller]
fn expect_alike(gl: &Gl, what: &str, offset: usize, read: impl Fn(*mut u8)) {
    let mut expected = vec![PADDING; ROOM + 1];
    read(expected[offset..].as_mut_ptr());
    assert!(expected.iter().any(|&byte| byte != PADDING), "{what}: nothing is read");

    let mut found = vec![PADDING; ROOM + 1];
    let buffer = gl.buffer(gl::PIXEL_PACK_BUFFER, &found);
    let frame = first_cost(gl, || {
        read(offset as *mut u8);
        // Had the first flushed, this would need a submission of its own.
        read(offset as *mut u8);
    });
    assert!(frame["submits"] == 1 && frame["stalls"] == 0, "{what}: {frame:?}");
    gl.GetBufferSubData(gl::PIXEL_PACK_BUFFER, 0, found.len(), &mut found);
    gl.DeleteBuffers(1, &buffer);
    if let Some(at) = (0..found.len()).find(|&at| found[at] != expected[at]) {
        let word = at & !3..(at & !3) + 4;
        panic!("{what}: byte {at} is in {:x?}, not {:x?}", &found[word.clone()], &expected[word]);
    }
}

#[track_caller]
fn expect_pixels_alike(gl: &Gl, source: u32, pairs: &[[u32; 2]]) {
    for &[format, ty] in pairs {
        let what = format!("{source:#x} as {format:#x} and {ty:#x}");
        expect_alike(gl, &what, 12, |to| gl.ReadPixels(0, 0, WIDTH, HEIGHT, format, ty, to));
    }
}

#[test]
fn normalized_colors_are_packed_in_every_format() {
    with_log("", || {
        let gl = Gl::compatibility();
        for internal in [gl::RGBA8, gl::RGB8, gl::SRGB8_ALPHA8, gl::R8, gl::RGB565, gl::RGB10_A2, gl::RGBA16]
        {
            attach(&gl, gl::COLOR_ATTACHMENT0, internal, [gl::RGBA, gl::UNSIGNED_SHORT], &noise());
            expect_pixels_alike(&gl, internal, &color_pairs());
        }
    });
}

#[test]
fn floats_and_signed_colors_are_packed_with_and_without_clamping() {
    with_log("", || {
        let gl = Gl::compatibility();
        for internal in [gl::RGBA32F, gl::RGBA16F, gl::R11F_G11F_B10F, gl::RGBA8_SNORM] {
            attach(&gl, gl::COLOR_ATTACHMENT0, internal, [gl::RGBA, gl::FLOAT], &floats());
            for clamp in [gl::TRUE, gl::FALSE] {
                gl.ClampColor(gl::CLAMP_READ_COLOR, clamp);
                expect_pixels_alike(&gl, internal, &color_pairs());
            }
        }
    });
}

#[test]
fn integers_are_clamped_to_their_type() {
    with_log("", || {
        let gl = Gl::compatibility();
        let mut pairs = pairs(&[gl::RGBA_INTEGER, gl::BGR_INTEGER], &SCALARS[..6]);
        pairs.push([gl::RGBA_INTEGER, gl::UNSIGNED_INT_2_10_10_10_REV]);
        let data: Vec<_> = noise().into_iter().map(|word| (word as i32 >> (word % 32)) as u32).collect();
        for (internal, ty) in [(gl::RGBA32UI, gl::UNSIGNED_INT), (gl::RGBA32I, gl::INT), (gl::RG8I, gl::INT)]
        {
            attach(&gl, gl::COLOR_ATTACHMENT0, internal, [gl::RGBA_INTEGER, ty], &data);
            expect_pixels_alike(&gl, internal, &pairs);
        }
    });
}

#[test]
fn depth_and_stencil_are_packed_however_they_are_stored() {
    for disable in ["", "d24s8"] {
        with_log(disable, || {
            let gl = Gl::compatibility();
            let depths = pairs(&[gl::DEPTH_COMPONENT], &SCALARS);
            for internal in [gl::DEPTH_COMPONENT16, gl::DEPTH_COMPONENT24, gl::DEPTH_COMPONENT32F] {
                attach(&gl, gl::DEPTH_ATTACHMENT, internal, [gl::DEPTH_COMPONENT, gl::FLOAT], &floats());
                expect_pixels_alike(&gl, internal, &depths);
            }
            let both =
                pairs(&[gl::DEPTH_STENCIL], &[gl::UNSIGNED_INT_24_8, gl::FLOAT_32_UNSIGNED_INT_24_8_REV]);
            let stencils = pairs(&[gl::STENCIL_INDEX], &[gl::UNSIGNED_BYTE, gl::SHORT, gl::UNSIGNED_INT]);
            attach(&gl, gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8, both[0], &noise());
            expect_pixels_alike(&gl, gl::DEPTH24_STENCIL8, &[depths, both, stencils].concat());
        });
    }
}

#[test]
fn windows_are_packed_whatever_their_samples_and_encoding() {
    with_log("", || {
        for (samples, srgb) in [(0, false), (4, false), (0, true)] {
            let gl = Gl::new(Setup { samples, srgb, ..Setup::default() });
            gl.Enable(gl::DEPTH_TEST);
            gl.Clear(gl::DEPTH_BUFFER_BIT);
            gl.Begin(gl::TRIANGLES);
            for (color, corner) in
                [(RED, [-1.0, -1.0, 0.9]), (GREEN, [0.3, -0.8, -0.7]), (BLUE, [-0.9, 0.1, 0.0])]
            {
                gl.Color4ubv(&color);
                gl.Vertex3fv(&corner);
            }
            gl.End();
            expect_pixels_alike(&gl, 0, &pairs(&[gl::RGBA, gl::BGRA, gl::RGB], &[gl::UNSIGNED_BYTE]));
            expect_pixels_alike(&gl, 0, &pairs(&[gl::DEPTH_COMPONENT], &[gl::FLOAT, gl::UNSIGNED_INT]));
        }
    });
}

#[test]
fn every_pack_mode_applies_and_the_bytes_between_rows_stay() {
    for disable in ["", "like-desktop"] {
        with_log(disable, || {
            let gl = Gl::compatibility();
            attach(&gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, [gl::RGBA, gl::UNSIGNED_BYTE], &noise());
            // Each is added to those before it.
            for (mode, value) in [
                (gl::PACK_ALIGNMENT, 1),
                (gl::PACK_ROW_LENGTH, WIDTH + 2),
                (gl::PACK_SKIP_PIXELS, 1),
                (gl::PACK_SKIP_ROWS, 3),
                (gl::PACK_INVERT_MESA, 1),
                (gl::PACK_SWAP_BYTES, 1),
                (gl::PACK_ALIGNMENT, 8),
            ] {
                gl.PixelStorei(mode, value);
                for (format, ty, offset) in [
                    (gl::RGB, gl::UNSIGNED_BYTE, 1),
                    (gl::RGBA, gl::UNSIGNED_BYTE, 303),
                    (gl::RED, gl::UNSIGNED_BYTE, 2),
                    (gl::RGB, gl::UNSIGNED_SHORT, 6),
                    (gl::RG, gl::FLOAT, 260),
                ] {
                    for [x, y, width] in [[0, 0, WIDTH], [-3, 5, WIDTH], [4, -2, 1]] {
                        let what = format!("{mode:#x}: {format:#x} and {ty:#x} from {x}, {y}");
                        expect_alike(&gl, &what, offset, |to| {
                            gl.ReadPixels(x, y, width, HEIGHT, format, ty, to)
                        });
                    }
                }
            }
        });
    }
}

#[test]
fn a_texture_is_packed_with_all_its_slices() {
    with_log("", || {
        let gl = Gl::compatibility();
        gl.PixelStorei(gl::PACK_IMAGE_HEIGHT, 7);
        gl.PixelStorei(gl::PACK_SKIP_IMAGES, 1);
        for target in [gl::TEXTURE_3D, gl::TEXTURE_2D_ARRAY] {
            for internal in [gl::RGBA8, gl::LUMINANCE8_ALPHA8, gl::INTENSITY16, gl::ALPHA8] {
                gl.texture(target);
                gl.TexImage3D(target, 0, internal, 9, 5, 3, 0, gl::RGBA, gl::UNSIGNED_SHORT, &noise());
                for [format, ty] in
                    pairs(&[gl::BGRA, gl::RGB, gl::LUMINANCE], &[gl::UNSIGNED_BYTE, gl::FLOAT])
                {
                    let what = format!("{internal:#x} as {format:#x} and {ty:#x}");
                    expect_alike(&gl, &what, 4, |to| gl.GetTexImage(target, 0, format, ty, to));
                }
            }
        }
    });
}

#[test]
fn the_layers_of_a_one_dimensional_array_are_packed_as_rows() {
    with_log("", || {
        let gl = Gl::compatibility();
        gl.texture(gl::TEXTURE_1D_ARRAY);
        gl.TexImage2D(gl::TEXTURE_1D_ARRAY, 0, gl::RGBA8, 9, 5, 0, gl::RGBA, gl::UNSIGNED_BYTE, &noise());
        gl.PixelStorei(gl::PACK_ROW_LENGTH, 11);
        for invert in [0, 1] {
            gl.PixelStorei(gl::PACK_INVERT_MESA, invert);
            for format in [gl::RGBA, gl::BGRA, gl::RGB] {
                let read = |to| gl.GetTexImage(gl::TEXTURE_1D_ARRAY, 0, format, gl::UNSIGNED_BYTE, to);
                expect_alike(&gl, &format!("{format:#x}, {invert}"), 4, read);
            }
        }
    });
}

#[test]
fn packing_disturbs_neither_bindings_nor_queries() {
    let gl = Gl::compatibility();
    let fragment = "uniform sampler2D image; uniform vec4 tint;
        void main() { gl_FragColor = texture2D(image, vec2(0.5)) + tint; }";
    let program = gl.program("attribute vec4 position; void main() { gl_Position = position; }", fragment);
    gl.Uniform4f(gl.uniform_location(program, "tint"), 0.0, 1.0, 1.0, 0.0);
    gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
    gl.BeginQuery(gl::COMPUTE_SHADER_INVOCATIONS, 1);
    gl.draw_rect([-1.0, -1.0], [0.0, 1.0]);
    gl.buffer(gl::PIXEL_PACK_BUFFER, &[0_u8; 3]);
    gl.ReadPixels(0, 0, 1, 1, gl::BGR, gl::UNSIGNED_BYTE, NULL);
    gl.draw_rect([0.0, -1.0], [1.0, 1.0]);
    let mut pixel = [0_u8; 3];
    gl.GetBufferSubData(gl::PIXEL_PACK_BUFFER, 0, 3, &mut pixel);
    gl.BindBuffer(gl::PIXEL_PACK_BUFFER, 0);
    assert_eq!(pixel, [255; 3]);
    gl.expect_color(WHITE);
    gl.EndQuery(gl::COMPUTE_SHADER_INVOCATIONS);
    let mut invocations = 1_u32;
    gl.GetQueryObjectuiv(1, gl::QUERY_RESULT, &mut invocations);
    assert_eq!(invocations, 0);
}
