//! Contexts that record at once, on different parts of one object, lose nothing, whichever submits first.

use std::sync::mpsc::channel;

use verglas_tests::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum First {
    Main,
    Loader,
}

fn in_either_order(test: fn(&Gl, First)) {
    let devices: [&[_]; 4] = [
        &[],
        &[ON_GLX],
        &[frail::DRIVER, ("VERGLAS_DISABLE", "like-desktop")],
        &[frail::NON_COHERENT_DRIVER, ("VERGLAS_DISABLE", "like-mobile")],
    ];
    for variables in devices {
        with_environment(variables, || {
            let gl = Gl::compatibility();
            for first in [First::Loader, First::Main] {
                eprintln!("{first:?} submits first");
                test(&gl, first);
            }
        });
    }
}

/// Records `main` in this context and then `loader` in another thread's, before either is submitted.
fn record_at_once(gl: &Gl, first: First, main: impl FnOnce(), loader: impl FnOnce(&Gl) + Send) {
    let share = gl.share_group();
    std::thread::scope(|scope| {
        let ((to_loader, loader_s_turn), (to_main, main_s_turn)) = (channel(), channel());
        scope.spawn(move || {
            let gl = Gl::new(Setup { share, ..Setup::default() });
            let take_turns = || to_main.send(()).map(|()| loader_s_turn.recv()).unwrap().unwrap();
            take_turns();
            loader(&gl);
            take_turns();
            gl.Finish();
        });
        main_s_turn.recv().unwrap();
        gl.Finish();
        main();
        to_loader.send(()).unwrap();
        main_s_turn.recv().unwrap();
        if first == First::Main {
            gl.Finish();
        }
        to_loader.send(()).unwrap();
    });
    gl.Finish();
}

/// Binds the texture again, which is how GL shows one context what another has done.
fn texels<const N: usize>(gl: &Gl, target: u32, texture: u32, level: i32) -> [Color; N] {
    let mut texels = [[0xcd; 4]; N];
    gl.BindTexture(target, texture);
    gl.GetTexImage(target, level, gl::RGBA, gl::UNSIGNED_BYTE, &mut texels);
    texels
}

/// Fills texels of the first row, from `x` on.
fn upload(gl: &Gl, texture: u32, level: i32, x: i32, row: &[Color]) {
    gl.BindTexture(gl::TEXTURE_2D, texture);
    gl.TexSubImage2D(gl::TEXTURE_2D, level, x, 0, row.len(), 1, gl::RGBA, gl::UNSIGNED_BYTE, row);
}

/// A new texture that is four texels by one.
fn row_texture(gl: &Gl, levels: i32) -> u32 {
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexStorage2D(gl::TEXTURE_2D, levels, gl::RGBA8, 4, 1);
    texture
}

#[test]
fn an_upload_to_one_level_survives_a_draw_from_another() {
    in_either_order(|gl, first| {
        let texture = row_texture(gl, 2);
        upload(gl, texture, 1, 0, &[RED; 2]);
        gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_BASE_LEVEL, 1);
        gl.Enable(gl::TEXTURE_2D);
        record_at_once(gl, first, || gl.draw_everywhere(), |gl| upload(gl, texture, 0, 0, &[GREEN; 4]));
        gl.expect_color(RED);
        gl.BindTexture(gl::TEXTURE_2D, texture);
        gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_BASE_LEVEL, 0);
        gl.draw_everywhere();
        gl.expect_color(GREEN);
    });
}

#[test]
fn an_upload_to_one_layer_of_a_new_texture_survives_a_clear_of_another() {
    in_either_order(|gl, first| {
        const TARGET: u32 = gl::TEXTURE_2D_ARRAY;
        let texture = gl.texture(TARGET);
        gl.TexStorage3D(TARGET, 1, gl::RGBA8, 1, 1, 3);
        gl.framebuffer();
        gl.FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0, 0);
        let load = |gl: &Gl| {
            gl.BindTexture(TARGET, texture);
            gl.TexSubImage3D(TARGET, 0, 0, 0, 1, 1, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
        };
        record_at_once(gl, first, || gl.clear_to(RED), load);
        assert_eq!(texels(gl, TARGET, texture, 0), [RED, GREEN, CLEAR]);
    });
}

#[test]
fn two_contexts_fill_different_levels_of_a_new_texture() {
    in_either_order(|gl, first| {
        let texture = row_texture(gl, 3);
        record_at_once(
            gl,
            first,
            || upload(gl, texture, 1, 0, &[RED; 2]),
            |gl| upload(gl, texture, 0, 0, &[GREEN; 4]),
        );
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 0), [GREEN; 4]);
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 1), [RED; 2]);
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 2), [CLEAR]);
    });
}

#[test]
fn two_contexts_fill_different_texels_of_a_new_level() {
    in_either_order(|gl, first| {
        let texture = row_texture(gl, 1);
        record_at_once(
            gl,
            first,
            || upload(gl, texture, 0, 0, &[RED]),
            |gl| upload(gl, texture, 0, 2, &[GREEN]),
        );
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 0), [RED, CLEAR, GREEN, CLEAR]);
    });
}

#[test]
fn an_upload_to_a_new_level_survives_a_draw_beside_it() {
    in_either_order(|gl, first| {
        let texture = row_texture(gl, 1);
        gl.framebuffer();
        gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
        gl.Viewport(0, 0, 1, 1);
        record_at_once(gl, first, || gl.draw_everywhere(), |gl| upload(gl, texture, 0, 2, &[GREEN]));
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 0), [WHITE, CLEAR, GREEN, CLEAR]);
    });
}

/// Runs `test` with a buffer of zeros of each kind that is updated in a way of its own, bound for copying to.
fn with_each_buffer(gl: &Gl, test: impl Fn(u32)) {
    for (size, usage) in [(64, gl::STATIC_DRAW), (64, gl::STREAM_DRAW), (1 << 20, gl::DYNAMIC_DRAW)] {
        let buffer = gl.buffer(gl::COPY_WRITE_BUFFER, &[0_u8]);
        gl.BufferData(gl::COPY_WRITE_BUFFER, size, vec![0_u8; size].as_slice(), usage);
        test(buffer);
    }
}

fn write_word(gl: &Gl, buffer: u32, index: usize, word: u32) {
    gl.BindBuffer(gl::COPY_WRITE_BUFFER, buffer);
    gl.BufferSubData(gl::COPY_WRITE_BUFFER, 4 * index, 4, &word);
}

fn words(gl: &Gl, buffer: u32) -> [u32; 3] {
    let mut words = [0xcd; 3];
    gl.BindBuffer(gl::COPY_WRITE_BUFFER, buffer);
    gl.GetBufferSubData(gl::COPY_WRITE_BUFFER, 0, 12, &mut words);
    words
}

#[test]
fn a_pending_buffer_copy_survives_a_write_to_another_range() {
    in_either_order(|gl, first| {
        gl.buffer(gl::COPY_READ_BUFFER, &[1_u32]);
        with_each_buffer(gl, |buffer| {
            let copy = || gl.CopyBufferSubData(gl::COPY_READ_BUFFER, gl::COPY_WRITE_BUFFER, 0, 0, 4);
            record_at_once(gl, first, copy, |gl| write_word(gl, buffer, 2, 2));
            assert_eq!(words(gl, buffer), [1, 0, 2]);
        });
    });
}

#[test]
fn two_contexts_write_different_ranges_of_a_buffer_that_both_are_reading() {
    in_either_order(|gl, first| {
        with_each_buffer(gl, |buffer| {
            let read_and_write = |gl: &Gl, index, word| {
                gl.BindBuffer(gl::COPY_READ_BUFFER, buffer);
                gl.buffer(gl::COPY_WRITE_BUFFER, &[0_u32]);
                gl.CopyBufferSubData(gl::COPY_READ_BUFFER, gl::COPY_WRITE_BUFFER, 4, 0, 4);
                write_word(gl, buffer, index, word);
            };
            record_at_once(gl, first, || read_and_write(gl, 0, 1), |gl| read_and_write(gl, 2, 2));
            assert_eq!(words(gl, buffer), [1, 0, 2]);
        });
    });
}

#[test]
fn the_zeroing_of_a_new_buffer_spares_what_a_loader_wrote() {
    in_either_order(|gl, first| {
        let buffer = gl.buffer(gl::ARRAY_BUFFER, &[RED]);
        let main = || gl.BufferData(gl::ARRAY_BUFFER, 64 << 20, NULL, gl::STATIC_DRAW);
        record_at_once(gl, first, main, |gl| {
            gl.BindBuffer(gl::ARRAY_BUFFER, buffer);
            gl.BufferSubData(gl::ARRAY_BUFFER, 4, 4, &GREEN);
        });
        // Through a copy, since the CPU might read the buffer from a shadow.
        gl.BindBuffer(gl::ARRAY_BUFFER, buffer);
        gl.buffer(gl::COPY_WRITE_BUFFER, &[RED; 3]);
        gl.CopyBufferSubData(gl::ARRAY_BUFFER, gl::COPY_WRITE_BUFFER, 0, 0, 12);
        let mut found = [RED; 3];
        gl.GetBufferSubData(gl::COPY_WRITE_BUFFER, 0, 12, &mut found);
        assert_eq!(found, [CLEAR, GREEN, CLEAR]);
    });
}

#[test]
fn moving_a_texture_to_another_image_spares_what_a_loader_wrote() {
    in_either_order(|gl, first| {
        let texture = row_texture(gl, 1);
        upload(gl, texture, 0, 0, &[BLUE; 4]);
        let view = gl.generate(|gl, count, names| gl.GenTextures(count, names));
        // A view in another format needs an image that allows it.
        let main = || gl.TextureView(view, gl::TEXTURE_2D, texture, gl::R32UI, 0, 1, 0, 1);
        record_at_once(gl, first, main, |gl| upload(gl, texture, 0, 1, &[GREEN]));
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 0), [BLUE, GREEN, BLUE, BLUE]);
    });
}

#[test]
fn an_unflushed_upload_follows_its_texture_to_another_image() {
    in_either_order(|gl, first| {
        let texture = row_texture(gl, 2);
        upload(gl, texture, 1, 0, &[BLUE; 2]);
        record_at_once(
            gl,
            first,
            || upload(gl, texture, 1, 1, &[GREEN]),
            |gl| {
                let view = gl.generate(|gl, count, names| gl.GenTextures(count, names));
                gl.TextureView(view, gl::TEXTURE_2D, texture, gl::R32UI, 0, 1, 0, 1);
            },
        );
        assert_eq!(texels(gl, gl::TEXTURE_2D, texture, 1), [BLUE, GREEN]);
    });
}
