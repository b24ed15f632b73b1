//! The load, store and resolve operations of passes, and the usage of images. What is not stored turns to noise
//! on the frail driver, so the pixels show whether an operation went too far.

use verglas_tests::frail::vk::{
    AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspect, ImageCreateFlags,
    ImageUsageFlags as Usage,
};
use verglas_tests::frail::{self, Counts};
use verglas_tests::*;
use verglas_tokens::glx;

use super::{attach_renderbuffer, attach_texture, cover, on_frail_gpu};

const DEPTH_ONLY: [u32; 1] = [gl::DEPTH_ATTACHMENT];

fn counts_of(gl: &Gl, work: impl FnOnce()) -> Counts {
    gl.Finish();
    frail::counts_of(|| {
        work();
        gl.Finish();
    })
}

/// A framebuffer with colour and depth, which is bound and tests depth.
fn target(gl: &Gl, samples: i32) -> u32 {
    let framebuffer = gl.framebuffer();
    attach_renderbuffer(gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, samples);
    attach_renderbuffer(gl, gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT32F, samples);
    gl.Enable(gl::DEPTH_TEST);
    framebuffer
}

fn blit(gl: &Gl, [read, draw]: [u32; 2], size: i32, mask: u32) {
    gl.BindFramebuffer(gl::READ_FRAMEBUFFER, read);
    gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, draw);
    gl.BlitFramebuffer(0, 0, size, size, 0, 0, size, size, mask, gl::NEAREST);
}

#[test]
fn what_is_invalidated_after_drawing_is_neither_stored_nor_loaded_again() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        target(&gl, 0);
        let first = counts_of(&gl, || {
            gl.clear_to(RED);
            cover(&gl, GREEN, 0.0);
            gl.InvalidateFramebuffer(gl::FRAMEBUFFER, 1, &DEPTH_ONLY);
        });
        assert_eq!(first.loads(Aspect::COLOR | Aspect::DEPTH, Load::CLEAR), 2);
        assert_eq!([Store::STORE, Store::DONT_CARE].map(|store| first.stores(Aspect::DEPTH, store)), [0, 1]);
        gl.expect_color(GREEN);

        gl.DepthFunc(gl::ALWAYS);
        let second = counts_of(&gl, || cover(&gl, BLUE, 0.0));
        assert_eq!(
            [second.loads(Aspect::DEPTH, Load::DONT_CARE), second.loads(Aspect::COLOR, Load::LOAD)],
            [1, 1]
        );
        gl.DepthFunc(gl::EQUAL);
        cover(&gl, WHITE, 0.0);
        gl.expect_color(WHITE);
    });
}

#[test]
fn a_setting_keeps_what_is_invalidated() {
    with_environment(&[frail::DRIVER, ("ignore_discard_framebuffer", "true")], || {
        let gl = Gl::compatibility();
        target(&gl, 0);
        let frame = counts_of(&gl, || {
            cover(&gl, GREEN, 0.0);
            gl.InvalidateFramebuffer(gl::FRAMEBUFFER, 1, &DEPTH_ONLY);
        });
        assert_eq!([Store::STORE, Store::DONT_CARE].map(|store| frame.stores(Aspect::DEPTH, store)), [1, 0]);
    });
}

#[test]
fn a_later_draw_or_a_partial_area_takes_an_invalidation_back() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        target(&gl, 0);
        gl.DepthFunc(gl::ALWAYS);
        let frame = first_cost(&gl, || {
            cover(&gl, RED, 0.5);
            gl.InvalidateFramebuffer(gl::FRAMEBUFFER, 2, &[gl::COLOR_ATTACHMENT0, gl::DEPTH_ATTACHMENT]);
            cover(&gl, BLUE, 0.0);
            gl.InvalidateSubFramebuffer(gl::FRAMEBUFFER, 1, &[gl::COLOR_ATTACHMENT0], 0, 0, 1, 1);
        });
        assert_eq!(frame["passes"], 1);
        gl.expect_rect(1, 1, SIZE - 1, SIZE - 1, BLUE);
        gl.DepthFunc(gl::EQUAL);
        cover(&gl, GREEN, 0.0);
        gl.expect_color(GREEN);
    });
}

#[test]
fn depth_that_is_only_tested_or_is_cleared_next_is_not_stored() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let framebuffer = target(&gl, 0);
        gl.clear_to(RED);
        gl.DepthMask(false);
        let tested = counts_of(&gl, || cover(&gl, BLUE, 0.0));
        assert_eq!(tested.stores(Aspect::DEPTH, Store::NONE), 1);

        gl.DepthMask(true);
        let cleared = counts_of(&gl, || {
            cover(&gl, GREEN, -0.5);
            gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
            gl.Clear(gl::COLOR_BUFFER_BIT);
            gl.BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
            gl.Clear(gl::DEPTH_BUFFER_BIT);
        });
        assert_eq!(
            [Aspect::DEPTH, Aspect::COLOR].map(|aspect| cleared.stores(aspect, Store::DONT_CARE)),
            [1, 0]
        );
        gl.expect_color(GREEN);
    });
}

#[test]
fn a_resolve_is_part_of_the_pass_and_samples_that_are_then_invalidated_are_not_stored() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let (resolved, sampled) = (target(&gl, 0), target(&gl, 4));
        let frame = counts_of(&gl, || {
            gl.clear_to(RED);
            cover(&gl, GREEN, 0.0);
            blit(&gl, [sampled, resolved], SIZE, gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT);
            gl.InvalidateFramebuffer(gl::READ_FRAMEBUFFER, 2, &[gl::COLOR_ATTACHMENT0, gl::DEPTH_ATTACHMENT]);
        });
        assert_eq!(frame.resolve_attachments(), 2);
        assert_eq!(frame.stores(Aspect::COLOR | Aspect::DEPTH, Store::DONT_CARE), 2);
        gl.BindFramebuffer(gl::FRAMEBUFFER, resolved);
        gl.expect_color(GREEN);
        gl.DepthFunc(gl::EQUAL);
        cover(&gl, BLUE, 0.0);
        gl.expect_color(BLUE);
    });
}

#[test]
fn a_resolve_keeps_its_place_among_other_work_on_its_destination() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        let (resolved, sampled) = (target(&gl, 0), target(&gl, 4));
        for (size, corner) in [(SIZE, GREEN), (SIZE / 2, BLUE)] {
            gl.BindFramebuffer(gl::FRAMEBUFFER, sampled);
            gl.clear_to(GREEN);
            gl.BindFramebuffer(gl::FRAMEBUFFER, resolved);
            gl.clear_to(BLUE);
            blit(&gl, [sampled, resolved], size, gl::COLOR_BUFFER_BIT);
            gl.BindFramebuffer(gl::FRAMEBUFFER, resolved);
            gl.expect_pixel(0, 0, GREEN);
            gl.expect_pixel(SIZE - 1, SIZE - 1, corner);
        }
    });
}

#[test]
fn swapping_a_multisampled_or_srgb_window_makes_no_image() {
    on_frail_gpu("", || {
        let x = X11::open();
        let (samples, srgb) =
            ([glx::SAMPLE_BUFFERS, 1, glx::SAMPLES, 4], [glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, 1]);
        for attributes in [&samples[..], &srgb, &[&samples[..], &srgb].concat()] {
            let (window, gl) = crate::glx::open_window(&x, &[&[glx::DOUBLEBUFFER], attributes].concat());
            let frame = || {
                crate::glx::draw_picture(&gl);
                crate::glx::swap(&x, window);
            };
            frame();
            let later = counts_of(&gl, || (0..4).for_each(|_| frame()));
            assert_eq!(later.calls("vkCreateImage"), 0);
            assert_eq!(later.resolve_attachments(), if attributes == srgb { 0 } else { 4 });
            crate::glx::expect_picture(&x, window, crate::glx::START);
        }
    });
}

#[test]
fn a_swap_gives_up_depth_on_egl_and_keeps_it_on_glx() {
    on_frail_gpu("", || {
        let x = X11::open();
        let draw = |gl: &Gl| {
            gl.Enable(gl::DEPTH_TEST);
            gl.clear_to(RED);
            cover(gl, BLUE, 0.0);
        };
        let (window, gl) = crate::glx::open_window(&x, &[glx::DOUBLEBUFFER, glx::DEPTH_SIZE, 16]);
        draw(&gl);
        crate::glx::swap(&x, window);
        gl.DepthFunc(gl::EQUAL);
        cover(&gl, GREEN, 0.0);
        gl.expect_color(GREEN);
        assert!(crate::glx::make_current(&x, 0, 0));

        let display = call!(eglGetDisplay(x.display) -> egl::Handle);
        assert_eq!(call!(eglInitialize(display, 0usize, 0usize) -> i32), egl::TRUE);
        assert_eq!(call!(eglBindAPI(egl::OPENGL_API) -> i32), egl::TRUE);
        let wanted = [(egl::RENDERABLE_TYPE, egl::OPENGL_BIT), (egl::DEPTH_SIZE, 16), (egl::RED_SIZE, 8)];
        let (config, mut visual) = (egl::choose_config(display, &wanted).unwrap(), 0);
        call!(eglGetConfigAttrib(display, config, egl::NATIVE_VISUAL_ID, &raw mut visual) -> i32);
        let window = x.window(visual as u64, (SIZE, SIZE));
        let surface = call!(eglCreateWindowSurface(display, config, window, 0usize) -> egl::Handle);
        assert!(egl::make_current(display, surface, egl::create_context(display, config, 0, &[])));
        let frame = counts_of(&gl, || {
            draw(&gl);
            call!(eglSwapBuffers(display, surface) -> i32);
        });
        assert_eq!(frame.stores(Aspect::DEPTH, Store::DONT_CARE), 1);
        x.expect_shown(window, 0, 0, BLUE);
    });
}

#[test]
fn an_image_has_only_the_usage_and_the_formats_that_it_needs() {
    on_frail_gpu("", || {
        let gl = Gl::compatibility();
        gl.framebuffer();
        let newest = || {
            gl.Clear(gl::COLOR_BUFFER_BIT);
            let image = frail::recent_images()[0];
            (
                image.usage & (Usage::SAMPLED | Usage::STORAGE),
                image.flags.contains(ImageCreateFlags::MUTABLE_FORMAT),
            )
        };
        attach_texture(&gl, gl::COLOR_ATTACHMENT0, gl::RGBA8);
        assert_eq!(newest(), (Usage::SAMPLED, false));
        attach_texture(&gl, gl::COLOR_ATTACHMENT0, gl::SRGB8_ALPHA8);
        assert_eq!(newest(), (Usage::SAMPLED, true));
        attach_renderbuffer(&gl, gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16, 0);
        assert_eq!(newest(), (Usage::empty(), false));
    });
}

#[test]
fn a_twin_format_is_cleared_by_a_command_where_a_load_would_use_the_wrong_one() {
    for (quirk, loads) in [("", 1), ("quirk=clears-in-image-format", 0)] {
        on_frail_gpu(quirk, || {
            let gl = Gl::compatibility();
            gl.framebuffer();
            attach_texture(&gl, gl::COLOR_ATTACHMENT0, gl::SRGB8_ALPHA8);
            gl.clear_to(RED);
            let gray = [128, 128, 128, 255];
            assert_eq!(counts_of(&gl, || gl.clear_to(gray)).loads(Aspect::COLOR, Load::CLEAR), loads);
            gl.expect_color(gray);
        });
    }
}
