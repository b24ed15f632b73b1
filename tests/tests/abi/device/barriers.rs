//! Barriers and layouts, and the memory that commands and views take.

use verglas_tests::*;

use super::{attach_texture, cover, on_frail_gpu};

/// Draws to two textures in turn, each time from the other.
fn ping_pong(gl: &Gl) -> impl Fn() {
    let sides = [(); 2].map(|()| (gl.framebuffer(), attach_texture(gl, gl::COLOR_ATTACHMENT0, gl::RGBA8)));
    gl.clear_to(GREEN);
    gl.Enable(gl::TEXTURE_2D);
    move || {
        for turn in 0..6 {
            gl.BindFramebuffer(gl::FRAMEBUFFER, sides[turn % 2].0);
            gl.BindTexture(gl::TEXTURE_2D, sides[1 - turn % 2].1);
            cover(gl, WHITE, 0.0);
        }
    }
}

#[test]
fn a_pass_has_one_narrow_barrier_and_changes_layouts_only_where_they_matter() {
    for (quirk, transitions) in [("", 12), ("quirk=free-general-layout", 0)] {
        on_frail_gpu(quirk, || {
            let gl = Gl::compatibility();
            let frame = ping_pong(&gl);
            let logged = cost(&gl, &frame);
            assert_eq!([logged["passes"], logged["barriers"]], [6, 6]);
            let counts = frail::counts_of(|| _ = first_cost(&gl, &frame));
            assert_eq!([counts.whole_barriers(), counts.transitions()], [0, transitions]);
            gl.expect_color(GREEN);
        });
    }
}

#[test]
fn uploads_to_other_levels_and_texels_share_a_barrier() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let texels = [GREEN; 64 * 64];
        let upload = |level, x, size| {
            gl.TexSubImage2D(gl::TEXTURE_2D, level, x, 0, size, size, gl::RGBA, gl::UNSIGNED_BYTE, &texels);
        };
        let mipmaps = first_cost(&gl, || {
            for _ in 0..4 {
                gl.texture(gl::TEXTURE_2D);
                gl.TexStorage2D(gl::TEXTURE_2D, 7, gl::RGBA8, 64, 64);
                (0..7).for_each(|level| upload(level, 0, 64 >> level));
            }
        });
        let glyphs = first_cost(&gl, || (0..16).for_each(|glyph| upload(0, 4 * glyph, 4)));
        assert_eq!([mipmaps["barriers"], glyphs["barriers"]], [1, 1]);

        gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
        upload(0, 0, 4);
        gl.Enable(gl::TEXTURE_2D);
        cover(&gl, WHITE, 0.0);
        gl.expect_color(GREEN);
    });
}

#[test]
fn an_upload_to_a_level_that_the_pass_does_not_sample_does_not_break_it() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        gl.texture(gl::TEXTURE_2D);
        gl.TexStorage2D(gl::TEXTURE_2D, 2, gl::RGBA8, 2, 2);
        gl.Enable(gl::TEXTURE_2D);
        let frame = first_cost(&gl, || {
            gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_BASE_LEVEL, 1);
            cover(&gl, WHITE, 0.0);
            gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 2, 2, gl::RGBA, gl::UNSIGNED_BYTE, &[GREEN; 4]);
            gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_BASE_LEVEL, 0);
            cover(&gl, WHITE, 0.0);
        });
        assert_eq!(frame["passes"], 1);
        gl.expect_color(GREEN);
    });
}

/// Draws triangles that cover nothing.
fn draw_many(gl: &Gl, draws: u32) {
    gl.buffer(gl::ARRAY_BUFFER, &[0.0_f32; 6]);
    gl.VertexPointer(2, gl::FLOAT, 0, NULL);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    (0..draws).for_each(|_| gl.DrawArrays(gl::TRIANGLES, 0, 3));
}

#[test]
fn draws_that_change_nothing_are_submitted_unasked() {
    for (quirk, submits) in [("", 4), ("quirk=small-command-buffers", 9)] {
        with_environment(
            &[("VERGLAS_LOG", "debug"), ("VERGLAS_DISABLE", quirk), ("VK_INSTANCE_LAYERS", "")],
            || {
                let gl = Gl::compatibility();
                let frame = first_cost(&gl, || draw_many(&gl, 100_000));
                assert_eq!([frame["draws"], frame["submits"]], [100_000, submits]);
            },
        );
    }
}

#[test]
fn a_command_buffer_is_dropped_once_it_has_long_been_too_large() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let pools_made = |draws| {
            let frames = || (0..300).for_each(|_| _ = first_cost(&gl, || draw_many(&gl, draws)));
            frail::counts_of(frames).calls("vkCreateCommandPool")
        };
        assert_eq!(pools_made(1), 0);
        draw_many(&gl, 1000);
        assert_eq!([pools_made(1), frail::counts().live("CommandPool")], [1, 1]);
    });
}

#[test]
fn an_image_does_not_keep_every_view_that_it_ever_had() {
    on_frail_gpu("", || {
        const LAYERS: i32 = 250;
        let gl = Gl::compatibility();
        let texture = gl.texture(gl::TEXTURE_2D_ARRAY);
        gl.TexStorage3D(gl::TEXTURE_2D_ARRAY, 1, gl::RGBA8, 1, 1, LAYERS);
        gl.framebuffer();
        let views = frail::counts_of(|| {
            for layer in 0..LAYERS {
                gl.FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0, layer);
                gl.clear_to([layer as u8; 4]);
                gl.Finish();
            }
        });
        assert!(views.live("ImageView") < 64, "{} views", views.live("ImageView"));
        gl.FramebufferTextureLayer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, texture, 0, 7);
        gl.expect_pixel(0, 0, [7; 4]);
    });
}

#[test]
fn transfers_alone_fill_a_batch() {
    on_frail_gpu("quirk=small-command-buffers", || {
        let gl = Gl::compatibility();
        let [from, to] = [(); 2].map(|()| {
            let texture = gl.texture(gl::TEXTURE_2D);
            gl.TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 1, 1);
            texture
        });
        let copy = |_| {
            gl.CopyImageSubData(from, gl::TEXTURE_2D, 0, 0, 0, 0, to, gl::TEXTURE_2D, 0, 0, 0, 0, 1, 1, 1)
        };
        assert_eq!(first_cost(&gl, || (0..600).for_each(copy))["submits"], 2);
    });
}

#[test]
fn work_on_an_image_stays_between_the_timestamps_of_its_timer() {
    on_frail_gpu("no-quirk=times-whole-passes", || {
        let gl = Gl::compatibility();
        gl.texture(gl::TEXTURE_2D);
        gl.TexStorage2D(gl::TEXTURE_2D, 2, gl::RGBA8, 2, 2);
        let timer = gl.generate(|gl, count, names| gl.GenQueries(count, names));
        let passes = |work: &dyn Fn()| {
            first_cost(&gl, || {
                cover(&gl, RED, 0.0);
                gl.BeginQuery(gl::TIME_ELAPSED, timer);
                work();
                gl.EndQuery(gl::TIME_ELAPSED);
                cover(&gl, GREEN, 0.0);
            })["passes"]
        };
        assert_eq!([passes(&|| ()), passes(&|| gl.GenerateMipmap(gl::TEXTURE_2D))], [1, 2]);
    });
}
