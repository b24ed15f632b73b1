//! EGL.

use verglas_tests::egl::{self, Handle};
use verglas_tests::*;

fn attribute(display: Handle, config: Handle, name: i32) -> i32 {
    let mut value = -1;
    assert_eq!(call!(eglGetConfigAttrib(display, config, name, &raw mut value) -> i32), egl::TRUE);
    value
}

fn initialize(x: &X11) -> Handle {
    let display = call!(eglGetDisplay(x.display) -> Handle);
    let mut version = [0; 2];
    call!(eglInitialize(display, &raw mut version[0], &raw mut version[1]) -> i32);
    assert_eq!(version, [1, 5]);
    display
}

#[test]
fn a_pbuffer_holds_what_was_drawn() {
    let gl = Gl::compatibility();
    gl.clear_to(GREEN);
    gl.expect_color(GREEN);
}

#[test]
fn a_window_shows_what_was_swapped_and_a_pixmap_what_was_copied() {
    let x = X11::open();
    let display = initialize(&x);
    let config = egl::choose_config(display, &[(egl::RENDERABLE_TYPE, egl::OPENGL_ES2_BIT)]).unwrap();
    let window = x.window(attribute(display, config, egl::NATIVE_VISUAL_ID) as u64, (32, 32));
    let surface = call!(eglCreatePlatformWindowSurface(display, config, &raw const window, 0usize) -> Handle);
    assert_eq!(call!(eglCreateWindowSurface(display, config, window, 0usize) -> Handle), 0);
    assert_eq!(egl::error(), egl::BAD_ALLOC);

    let context = egl::create_context(display, config, 0, &[(egl::CONTEXT_CLIENT_VERSION, 2)]);
    assert!(egl::make_current(display, surface, context));
    Gl::current((32, 32)).clear_to(BLUE);
    let pixmap = x.pixmap((32, 32));
    assert_eq!(call!(eglCopyBuffers(display, surface, pixmap) -> i32), egl::TRUE);
    x.expect_shown(pixmap, 31, 31, BLUE);
    assert_eq!(call!(eglSwapBuffers(display, surface) -> i32), egl::TRUE);
    x.expect_shown(window, 31, 31, BLUE);
    egl::make_current(display, 0, 0);
}

#[test]
fn terminating_ends_every_handle_but_leaves_the_current_context_working() {
    let x = X11::open();
    let display = initialize(&x);
    let config = egl::choose_config(display, &[(egl::SURFACE_TYPE, egl::PBUFFER_BIT)]).unwrap();
    let size = egl::list(&[(egl::WIDTH, 8), (egl::HEIGHT, 8)]);
    let surface = call!(eglCreatePbufferSurface(display, config, size.as_ptr()) -> Handle);
    let context = egl::create_context(display, config, 0, &[]);
    assert!(egl::make_current(display, surface, context));
    call!(eglTerminate(display) -> i32);

    let gl = Gl::current((8, 8));
    gl.clear_to(RED);
    gl.expect_color(RED);
    call!(eglDestroyContext(display, context) -> i32);
    assert_eq!(egl::error(), egl::NOT_INITIALIZED);
    assert!(egl::make_current(display, 0, 0));
    assert!(!egl::make_current(initialize(&x), 0, context));
    assert_eq!(egl::error(), egl::BAD_CONTEXT);
}

#[test]
fn configurations_sort_by_the_colours_asked_for_and_then_by_thrift() {
    let display = egl::display();
    let best = |wishes: &[(i32, i32)]| {
        let config =
            egl::choose_config(display, &[wishes, &[(egl::SURFACE_TYPE, egl::PBUFFER_BIT)]].concat());
        [egl::BUFFER_SIZE, egl::DEPTH_SIZE, egl::SAMPLES]
            .map(|name| attribute(display, config.unwrap(), name))
    };
    assert_eq!(best(&[]), [16, 0, 0]);
    assert_eq!(best(&[(egl::RED_SIZE, 1), (egl::DEPTH_SIZE, 1)]), [24, 16, 0]);
    assert_eq!(egl::choose_config(display, &[(egl::WIDTH, 1)]), None);
    assert_eq!(egl::error(), egl::BAD_ATTRIBUTE);
}

#[test]
fn a_context_needs_neither_configuration_nor_surface() {
    let display = egl::display();
    let context = egl::create_context(display, 0, 0, &[(egl::CONTEXT_CLIENT_VERSION, 2)]);
    assert!(egl::make_current(display, 0, context));
    let gl = Gl::current((4, 4));
    assert_eq!(gl.CheckFramebufferStatus(gl::FRAMEBUFFER), gl::FRAMEBUFFER_UNDEFINED);
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA, 4, 4, 0, gl::RGBA, gl::UNSIGNED_BYTE, NULL);
    gl.framebuffer();
    gl.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, texture, 0);
    gl.clear_to(GREEN);
    gl.expect_color(GREEN);
    egl::make_current(display, 0, 0);
}

#[test]
fn a_thread_that_ends_gives_up_its_context() {
    let display = egl::display();
    let context = egl::create_context(display, 0, 0, &[]);
    for _ in 0..2 {
        assert!(std::thread::spawn(move || egl::make_current(display, 0, context)).join().unwrap());
    }
}

#[test]
fn a_fence_signals_when_the_work_is_done() {
    let (gl, display) = (Gl::es(2, 0), egl::display());
    gl.clear_to(RED);
    let sync = call!(eglCreateSync(display, egl::SYNC_FENCE, 0usize) -> Handle);
    assert_eq!(call!(eglClientWaitSync(display, sync, 0, u64::MAX) -> i32), egl::CONDITION_SATISFIED);
    let mut status = 0isize;
    call!(eglGetSyncAttrib(display, sync, egl::SYNC_STATUS, &raw mut status) -> i32);
    assert_eq!(status, egl::SIGNALED as isize);
    assert_eq!(call!(eglDestroySync(display, sync) -> i32), egl::TRUE);
    call!(eglDestroySync(display, sync) -> i32);
    assert_eq!(egl::error(), egl::BAD_PARAMETER);
}

#[test]
fn an_image_shares_texels_between_share_groups() {
    let (source, display) = (Gl::es(2, 0), egl::display());
    let texture = source.texture(gl::TEXTURE_2D);
    source.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
    let (context, target) = (source.share_group(), egl::GL_TEXTURE_2D);
    let create = |name: u32| call!(eglCreateImage(display, context, target, name as usize, 0usize) -> Handle);
    assert_eq!((create(texture + 1), egl::error()), (0, egl::BAD_PARAMETER));
    let image = create(texture);

    let sibling = Gl::es(2, 0);
    let imported = sibling.texture(gl::TEXTURE_2D);
    sibling.EGLImageTargetTexture2DOES(gl::TEXTURE_2D, image as *const _);
    assert_eq!(call!(eglDestroyImage(display, image) -> i32), egl::TRUE);
    sibling.framebuffer();
    sibling.FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::TEXTURE_2D, imported, 0);
    sibling.expect_pixel(0, 0, RED);

    source.make_current();
    source.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &GREEN);
    sibling.make_current();
    sibling.expect_pixel(0, 0, GREEN);
}

#[test]
fn the_default_wayland_display_needs_a_compositor() {
    with_environment(&[("WAYLAND_DISPLAY", "/no/such/socket")], || {
        let display = call!(eglGetPlatformDisplay(egl::PLATFORM_WAYLAND_KHR, 0usize, 0usize) -> Handle);
        assert_eq!(call!(eglInitialize(display, 0usize, 0usize) -> i32), egl::FALSE);
        assert_eq!(egl::error(), egl::NOT_INITIALIZED);
    });
}
