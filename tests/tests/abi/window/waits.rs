//! A window that the driver keeps waiting holds up nothing else. A failure here is a hang.

use std::ffi::CStr;

use verglas_tests::*;
use verglas_tokens::glx;

use super::{SWAPCHAIN, System, Window, forbid_hanging};

/// The validation layer has locks of its own, which it holds over these calls.
const NO_LAYERS: (&str, &str) = ("VK_INSTANCE_LAYERS", "");

/// What another thread needs to draw to a new window, in the share group of an old one.
#[derive(Clone, Copy)]
struct Sibling {
    x_display: usize,
    system: System,
    share: usize,
}

impl Sibling {
    fn of(window: &Window) -> Self {
        Self { x_display: window.x.display.expose_provenance(), system: window.system, share: window.context }
    }

    fn run(self, draw: impl FnOnce(&Window)) {
        let x = std::mem::ManuallyDrop::new(X11 {
            display: std::ptr::with_exposed_provenance_mut(self.x_display),
        });
        let window = match self.system {
            System::Glx => Window::with_glx_visual(&x, &[glx::DOUBLEBUFFER], self.share),
            System::Egl { display, .. } => {
                let window = Window::with_egl(&x, 0);
                Window { context: egl::create_context(display, 0, self.share, &[]), ..window }.resumed()
            }
        };
        draw(&window);
        window.release_and_destroy_context();
    }
}

/// Shows frames in one window of each system while `draw`, in another of its share group, hangs in `function`.
fn carry_on_beside(function: &CStr, draw: fn(&Window)) {
    let (first, second) = (X11::open(), X11::open());
    let carry_on = |window: Window| {
        window.expect_to_show_frames();
        window.release();
        window.resume();
        let sibling = Sibling::of(&window);
        frail::hold(
            function,
            move || sibling.run(draw),
            || {
                (0..5).for_each(|_| window.expect_to_show_frames());
                window.gl.Finish();
            },
        );
        window.release_and_destroy_context();
    };
    carry_on(Window::with_glx(&first, 0));
    carry_on(Window::with_egl(&second, 0));
}

fn swap_thrice(window: &Window) {
    (0..3).for_each(|_| window.swap());
}

fn flush_the_front_buffer(Window { gl, x, id, .. }: &Window) {
    gl.DrawBuffer(gl::FRONT);
    gl.clear_to(GREEN);
    gl.Flush();
    x.expect_shown(*id, 0, 0, GREEN);
}

#[test]
fn a_new_swapchain_and_its_images_are_awaited_outside_the_share_groups_lock() {
    with_environment(&[frail::DRIVER, SWAPCHAIN, NO_LAYERS], || {
        forbid_hanging();
        for function in [c"vkCreateSwapchainKHR", c"vkAcquireNextImageKHR"] {
            carry_on_beside(function, swap_thrice);
            carry_on_beside(function, flush_the_front_buffer);
        }
    });
}

#[test]
fn a_present_that_blocks_stops_no_other_window_where_there_are_spare_queues() {
    with_environment(&[frail::DRIVER, frail::SPARE_QUEUES, SWAPCHAIN, NO_LAYERS], || {
        forbid_hanging();
        carry_on_beside(c"vkQueuePresentKHR", swap_thrice);
    });
}
