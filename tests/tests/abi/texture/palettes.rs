//! EXT_paletted_texture and EXT_shared_texture_palette.

use super::*;

const D2: u32 = gl::TEXTURE_2D;
const SHARED: u32 = gl::SHARED_TEXTURE_PALETTE_EXT;
const INDEX8: u32 = gl::COLOR_INDEX8_EXT;

fn set_palette(gl: &Gl, target: u32, colors: &[Color]) {
    gl.ColorTableEXT(target, gl::RGBA8, colors.len(), gl::RGBA, gl::UNSIGNED_BYTE, colors);
}

fn define_indices(gl: &Gl, target: u32, level: i32, side: i32, indices: &[u8]) {
    gl.PixelStorei(gl::UNPACK_ALIGNMENT, 1);
    gl.TexImage2D(target, level, INDEX8, side, side, 0, gl::COLOR_INDEX, gl::UNSIGNED_BYTE, indices);
}

/// Binds and enables a new, unfiltered texture.
fn paletted(gl: &Gl, side: i32, indices: &[u8]) -> u32 {
    let texture = gl.texture(D2);
    filter(gl, D2, gl::NEAREST, gl::NEAREST);
    define_indices(gl, D2, 0, side, indices);
    gl.Enable(D2);
    texture
}

/// Draws the whole texture over the viewport.
fn draw(gl: &Gl) {
    gl.Begin(gl::QUADS);
    for [s, t] in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        gl.TexCoord2f(s, t);
        gl.Vertex2f(2.0 * s - 1.0, 2.0 * t - 1.0);
    }
    gl.End();
}

#[track_caller]
fn expect_quarters(gl: &Gl, colors: [Color; 4]) {
    draw(gl);
    for (quarter, color) in (0..).zip(colors) {
        gl.expect_rect(quarter % 2 * 32, quarter / 2 * 32, 32, 32, color);
    }
}

fn palette_value(gl: &Gl, target: u32, name: u32) -> i32 {
    let mut value = -1;
    gl.GetColorTableParameterivEXT(target, name, &mut value);
    value
}

#[test]
fn each_size_of_index_keeps_its_low_bits() {
    let gl = Gl::compatibility();
    paletted(&gl, 1, &[0]);
    let color =
        |index: u32| [index as u8, (index >> 8) as u8 ^ index as u8, (index as u8).reverse_bits(), 255];
    set_palette(&gl, D2, &(0..1 << 16).map(color).collect::<Vec<_>>());
    let given: [u32; 4] = [0x1_ffff, 0xa5a6, 0x5a59, 0];
    for (format, bits) in (gl::COLOR_INDEX1_EXT..).zip([1, 2, 4, 8, 12, 16]) {
        gl.TexImage2D(D2, 0, format, 2, 2, 0, gl::COLOR_INDEX, gl::UNSIGNED_INT, &given);
        let kept = given.map(|index| index & ((1 << bits) - 1));
        expect_quarters(&gl, kept.map(color));
        assert_eq!(texels::<4>(&gl, D2, 0), kept.map(color));
        let mut read = [7; 4];
        gl.GetTexImage(D2, 0, gl::COLOR_INDEX, gl::UNSIGNED_INT, &mut read);
        assert_eq!(read, kept);
        let names = [gl::TEXTURE_INDEX_SIZE_EXT, gl::TEXTURE_INTERNAL_FORMAT, gl::TEXTURE_RED_SIZE];
        assert_eq!(names.map(|name| level_value(&gl, D2, 0, name)), [bits, format as i32, 0]);
    }
}

#[test]
fn a_palette_starts_white_and_a_short_one_repeats() {
    let gl = Gl::compatibility();
    paletted(&gl, 2, &[0, 1, 6, 255]);
    expect_quarters(&gl, [WHITE; 4]);
    set_palette(&gl, D2, &[RED, GREEN]);
    expect_quarters(&gl, [RED, GREEN, RED, GREEN]);
    gl.ColorSubTableEXT(D2, 1, 9, gl::RGB, gl::FLOAT, &[0.0_f32, 0.0, 1.0]);
    expect_quarters(&gl, [RED, BLUE, RED, BLUE]);
    let mut colors = [CLEAR; 3];
    gl.GetColorTableEXT(D2, gl::RGBA, gl::UNSIGNED_BYTE, &mut colors);
    assert_eq!(colors, [RED, BLUE, CLEAR]);
}

#[test]
fn colours_are_filtered_and_indices_are_not() {
    let gl = Gl::compatibility();
    paletted(&gl, 2, &[0, 2, 0, 2]);
    set_palette(&gl, D2, &[RED, GREEN, BLUE, GREEN]);
    filter(&gl, D2, gl::LINEAR, gl::LINEAR);
    show(&gl, "sampler2D", "texture(tex, vec2(0.5))");
    gl.expect_color([128, 0, 128, 255]);
}

#[test]
fn the_palette_gives_the_base_format_that_the_environment_sees() {
    let gl = Gl::compatibility();
    paletted(&gl, 1, &[0]);
    gl.Color4f(0.0, 1.0, 0.0, 0.2);
    gl.TexEnvi(gl::TEXTURE_ENV, gl::TEXTURE_ENV_MODE, gl::REPLACE);
    for (format, color) in [
        (gl::RGBA, [200, 0, 0, 100]),
        (gl::RGB, [200, 0, 0, 51]),
        (gl::ALPHA, [0, 255, 0, 100]),
        (gl::LUMINANCE_ALPHA, [200, 200, 200, 100]),
        (gl::INTENSITY, [200; 4]),
    ] {
        gl.ColorTableEXT(D2, format, 1, gl::RGBA, gl::UNSIGNED_BYTE, &[200_u8, 0, 0, 100]);
        expect_quarters(&gl, [color; 4]);
    }
    let names = [gl::COLOR_TABLE_FORMAT, gl::COLOR_TABLE_INTENSITY_SIZE, gl::COLOR_TABLE_RED_SIZE];
    assert_eq!(names.map(|name| palette_value(&gl, D2, name)), [gl::INTENSITY as i32, 8, 0]);
}

#[test]
fn a_sub_image_reaches_a_texture_that_has_been_drawn() {
    let gl = Gl::compatibility();
    paletted(&gl, 2, &[0; 4]);
    set_palette(&gl, D2, &[RED, GREEN, BLUE, WHITE]);
    expect_quarters(&gl, [RED; 4]);
    gl.PixelTransferi(gl::INDEX_OFFSET, 1);
    gl.TexSubImage2D(D2, 0, 1, 0, 1, 2, gl::COLOR_INDEX, gl::SHORT, &[0_i16, 1]);
    gl.PixelTransferi(gl::INDEX_OFFSET, 0);
    expect_quarters(&gl, [RED, GREEN, RED, BLUE]);
    define_indices(&gl, D2, 0, 2, &[3, 2, 1, 0]);
    expect_quarters(&gl, [WHITE, BLUE, GREEN, RED]);
    define(&gl, D2, 0, gl::RGBA8, 2, GREEN);
    expect_quarters(&gl, [GREEN; 4]);
}

#[test]
fn levels_share_the_palette_and_must_agree_in_index_size() {
    let gl = Gl::compatibility();
    paletted(&gl, 4, &[0; 16]);
    define_indices(&gl, D2, 1, 2, &[1; 4]);
    define_indices(&gl, D2, 2, 1, &[2]);
    set_palette(&gl, D2, &[RED, GREEN, BLUE, WHITE]);
    filter(&gl, D2, gl::NEAREST_MIPMAP_NEAREST, gl::NEAREST);
    for (level, color) in (0..).zip([RED, GREEN, BLUE]) {
        show_level(&gl, level);
        gl.expect_color(color);
    }
    gl.TexImage2D(D2, 2, gl::COLOR_INDEX4_EXT, 1, 1, 0, gl::COLOR_INDEX, gl::UNSIGNED_BYTE, &[2_u8]);
    gl.draw_everywhere();
    gl.expect_color(BLACK);
    gl.TexParameteri(D2, gl::GENERATE_MIPMAP, 1);
    define_indices(&gl, D2, 0, 4, &[3; 16]);
    gl.draw_everywhere();
    gl.expect_color(WHITE);
}

#[test]
fn lines_volumes_and_cubes_can_be_paletted() {
    let gl = Gl::compatibility();
    let indices: [u8; 4] = [0, 0, 0, 1];
    gl.PixelStorei(gl::UNPACK_ALIGNMENT, 1);
    gl.TexImage1D(gl::TEXTURE_1D, 0, INDEX8, 4, 0, gl::COLOR_INDEX, gl::UNSIGNED_BYTE, &indices);
    gl.TexImage3D(gl::TEXTURE_3D, 0, INDEX8, 1, 2, 2, 0, gl::COLOR_INDEX, gl::UNSIGNED_BYTE, &indices);
    (0..6).for_each(|face| {
        define_indices(&gl, gl::TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 1, &[(face == 4).into()])
    });
    for (target, sampler, place) in [
        (gl::TEXTURE_1D, "sampler1D", "0.9"),
        (gl::TEXTURE_3D, "sampler3D", "vec3(0.9)"),
        (gl::TEXTURE_CUBE_MAP, "samplerCube", "vec3(0, 0, 1)"),
    ] {
        filter(&gl, target, gl::NEAREST, gl::NEAREST);
        set_palette(&gl, target, &[RED, GREEN]);
        show(&gl, sampler, &format!("texture(tex, {place})"));
        gl.expect_color(GREEN);
    }
}

#[test]
fn a_texture_too_large_for_one_row_of_workgroups_is_looked_up_whole() {
    let gl = Gl::compatibility();
    let quarter = |texel: usize| (texel % 2048 / 1024 + texel / (2048 * 1024) * 2) as u8;
    paletted(&gl, 2048, &(0..2048 * 2048).map(quarter).collect::<Vec<_>>());
    set_palette(&gl, D2, &[RED, GREEN, BLUE, WHITE]);
    expect_quarters(&gl, [RED, GREEN, BLUE, WHITE]);
}

#[test]
fn a_border_is_left_out_and_a_named_cube_has_its_faces_as_layers() {
    let gl = Gl::compatibility();
    paletted(&gl, 1, &[0]);
    set_palette(&gl, D2, &[RED, GREEN]);
    gl.TexImage2D(
        D2,
        0,
        INDEX8,
        3,
        3,
        1,
        gl::COLOR_INDEX,
        gl::UNSIGNED_BYTE,
        &[0_u8, 0, 0, 0, 1, 0, 0, 0, 0],
    );
    expect_quarters(&gl, [GREEN; 4]);

    let cube = gl.texture(gl::TEXTURE_CUBE_MAP);
    (0..6).for_each(|face| define_indices(&gl, gl::TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 1, &[9]));
    gl.TextureSubImage3D(cube, 0, 0, 0, 2, 1, 1, 2, gl::COLOR_INDEX, gl::UNSIGNED_BYTE, &[2_u8, 3]);
    let mut indices = [0_u32; 6];
    gl.GetTextureImage(cube, 0, gl::COLOR_INDEX, gl::UNSIGNED_INT, 24, &mut indices);
    assert_eq!(indices, [9, 9, 2, 3, 9, 9]);
}

#[test]
fn the_shared_palette_hides_a_textures_own_and_its_switch_is_saved() {
    let gl = Gl::compatibility();
    paletted(&gl, 1, &[0]);
    set_palette(&gl, D2, &[RED]);
    set_palette(&gl, SHARED, &[GREEN]);
    for group in [gl::ENABLE_BIT, gl::TEXTURE_BIT] {
        expect_quarters(&gl, [RED; 4]);
        gl.PushAttrib(group);
        gl.Enable(SHARED);
        expect_quarters(&gl, [GREEN; 4]);
        assert_eq!(texels::<1>(&gl, D2, 0), [GREEN]);
        gl.PopAttrib();
    }
    expect_quarters(&gl, [RED; 4]);
}

#[test]
fn each_context_sees_a_shared_texture_through_its_own_shared_palette() {
    let first = Gl::compatibility();
    let texture = paletted(&first, 1, &[0]);
    let second = Gl::new(Setup { share: first.share_group(), ..Setup::default() });
    for (gl, color) in [(&first, RED), (&second, GREEN)] {
        gl.make_current();
        gl.BindTexture(D2, texture);
        gl.Enable(D2);
        gl.Enable(SHARED);
        set_palette(gl, SHARED, &[color]);
    }
    for (gl, color) in [(&first, RED), (&second, GREEN)].repeat(2) {
        gl.make_current();
        expect_quarters(gl, [color; 4]);
    }
}

#[test]
fn a_list_keeps_a_palettes_colours_and_asks_a_proxy_at_once() {
    let gl = Gl::compatibility();
    gl.NewList(1, gl::COMPILE);
    define_indices(&gl, D2, 0, 2, &[0, 1, 1, 0]);
    set_palette(&gl, D2, &[RED; 2]);
    gl.ColorSubTableEXT(D2, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
    gl.ColorTableEXT(gl::PROXY_TEXTURE_2D, gl::RGB, 256, gl::RGB, gl::UNSIGNED_BYTE, NULL);
    gl.EndList();
    assert_eq!([D2, gl::PROXY_TEXTURE_2D].map(|it| palette_value(&gl, it, gl::COLOR_TABLE_WIDTH)), [0, 256]);
    paletted(&gl, 1, &[0]);
    gl.CallList(1);
    expect_quarters(&gl, [RED, GREEN, GREEN, RED]);
}

#[test]
fn proxies_say_what_fits() {
    let (gl, proxy) = (Gl::compatibility(), gl::PROXY_TEXTURE_2D);
    for (side, bits) in [(256, 8), (1 << 20, 0)] {
        gl.TexImage2D(proxy, 0, gl::COLOR_INDEX, side, side, 0, gl::COLOR_INDEX, gl::UNSIGNED_BYTE, NULL);
        assert_eq!(level_value(&gl, proxy, 0, gl::TEXTURE_INDEX_SIZE_EXT), bits);
        gl.ColorTableEXT(proxy, gl::RGB, side, gl::RGB, gl::UNSIGNED_BYTE, NULL);
        assert_eq!(palette_value(&gl, proxy, gl::COLOR_TABLE_RED_SIZE), bits);
    }
}

#[test]
fn commands_that_need_colours_refuse_a_paletted_image() {
    let gl = Gl::compatibility();
    let texture = paletted(&gl, 1, &[0]);
    set_palette(&gl, D2, &[GREEN]);
    let refusals: [(&dyn Fn(), u32); 9] = [
        (&|| gl.CopyTexSubImage2D(D2, 0, 0, 0, 0, 0, 1, 1), gl::INVALID_OPERATION),
        (&|| gl.CopyTexImage2D(D2, 0, INDEX8, 0, 0, 1, 1, 0), gl::INVALID_ENUM),
        (&|| gl.TexSubImage2D(D2, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &RED), gl::INVALID_OPERATION),
        (&|| gl.TexImage2D(D2, 0, INDEX8, 1, 1, 0, gl::COLOR_INDEX, gl::FLOAT, NULL), gl::INVALID_ENUM),
        (&|| gl.TexStorage2D(D2, 1, INDEX8, 1, 1), gl::INVALID_ENUM),
        (&|| define_indices(&gl, gl::TEXTURE_RECTANGLE, 0, 1, &[0]), gl::INVALID_ENUM),
        (&|| set_palette(&gl, D2, &[RED; 3]), gl::INVALID_VALUE),
        (&|| set_palette(&gl, gl::COLOR_TABLE, &[RED]), gl::INVALID_ENUM),
        (&|| gl.GetColorTableEXT(gl::PROXY_TEXTURE_2D, gl::RGB, gl::FLOAT, NULL), gl::INVALID_ENUM),
    ];
    for (command, error) in refusals {
        command();
        gl.expect_error(error);
    }
    expect_quarters(&gl, [GREEN; 4]);
    gl.framebuffer();
    gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, D2, texture, 0);
    assert_eq!(gl.CheckFramebufferStatus(gl::FRAMEBUFFER), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
}

/// Runs `test` with eight textures of 64 KiB of indices, and the shared palette on.
fn with_textures(test: fn(&Gl, [u32; 8])) {
    with_environment(&[("VERGLAS_LOG", "debug")], || {
        let gl = Gl::compatibility();
        gl.Enable(SHARED);
        test(&gl, [(); 8].map(|()| paletted(&gl, 256, &vec![9; 256 * 256])));
    });
}

/// Draws a texture into one of eight columns, in a grey.
fn draw_column(gl: &Gl, column: i32, texture: u32, grey: u8) {
    set_palette(gl, SHARED, &[[grey; 4]; 256]);
    gl.BindTexture(D2, texture);
    gl.Viewport(column * 8, 0, 8, SIZE);
    draw(gl);
}

#[test]
fn a_new_palette_for_every_draw_uploads_no_texture_and_breaks_no_pass() {
    with_textures(|gl, textures| {
        let frame = |fade| (0..8).for_each(|n| draw_column(gl, n, textures[n as usize], fade + 20 * n as u8));
        let first = first_cost(gl, || frame(0))["uploaded"];
        assert!(first >= 8 << 16, "the indices are counted, and {first} bytes were uploaded");
        for fade in [10, 20, 30] {
            let cost = first_cost(gl, || frame(fade));
            assert!(cost["uploaded"] <= 8 * 1100 && cost["passes"] == 1, "{cost:?}");
            (0..8).for_each(|n| gl.expect_rect(n * 8, 0, 8, SIZE, [fade + 20 * n as u8; 4]));
        }
    });
}

#[test]
fn palettes_that_come_back_every_frame_soon_cost_nothing() {
    with_textures(|gl, textures| {
        let frame = || (0..8).for_each(|n| draw_column(gl, n, textures[n as usize / 4], 30 * n as u8));
        (0..2).for_each(|_| frame());
        assert_eq!(first_cost(gl, frame)["uploaded"], 0);
        (0..8).for_each(|n| gl.expect_rect(n * 8, 0, 8, SIZE, [30 * n as u8; 4]));
    });
}
