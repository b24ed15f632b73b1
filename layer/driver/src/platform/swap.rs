//! Ending a frame.

use verglas_state::framebuffer;
use verglas_vulkan::{Image, Recorder};

use super::binding::{Binding, binding};
use super::config::Opacity;
use super::drawable::{Drawable, Kind};
use super::native::Native;
use super::present::{Occasion, Presenter};
use super::{exit, frame, slot};

/// Lets the coming swap lose the depth and stencil buffers of a double-buffered window.
pub fn discard_depth_stencil(drawable: &Drawable) {
    if let Some(binding) =
        binding().filter(|_| drawable.kind == Kind::Window && drawable.framebuffer.config().double_buffered)
    {
        // The swap meets the same failure, and reports it.
        _ = binding.context.with(|ctx| framebuffer::discard_depth_stencil(ctx, &drawable.framebuffer));
    }
}

/// Shows the back buffer, or the front buffer if there is no other.
pub fn swap(drawable: &Drawable) {
    let number = frame::Number::next();
    if let Some(path) = number.screenshot() {
        with_image(drawable, |gpu, image| frame::save(gpu, image, path));
    }
    let occasion =
        if drawable.framebuffer.config().double_buffered { Occasion::Swap } else { Occasion::Flush };
    let swapped = match binding() {
        Some(Binding { context, .. }) => Some(drawable.in_turn(&context.device, occasion, || {
            context.with(|ctx| framebuffer::swap_buffers(ctx, &drawable.framebuffer))
        })),
        None => slot::newest().and_then(|device| {
            let mut gpu = Recorder::new(&device).ok()?;
            Some(drawable.in_turn(&device, occasion, || drawable.framebuffer.swap(&mut gpu)))
        }),
    };
    if let Some(Err(error)) = swapped {
        tracing::info!("cannot swap buffers: {error}");
    }
    if !drawable.is_current() {
        drawable.presenter.drain();
    }
    number.exit_if_last();
    exit::prepare();
    drawable.pacer.wait();
}

/// Copies what the current context has drawn into a pixmap of the same size.
pub fn copy_to(drawable: &Drawable, mut pixmap: Native) -> Option<()> {
    (pixmap.size()? == drawable.framebuffer.size()).then_some(())?;
    with_image(drawable, |gpu, image| {
        Presenter::new(pixmap, Opacity::Opaque).present(gpu, image, Occasion::Swap)
    })
}

/// Runs `user` on the colour buffer that is drawn to, through the current context.
fn with_image(drawable: &Drawable, user: impl FnOnce(&mut Recorder, &Image)) -> Option<()> {
    let front = !drawable.framebuffer.config().double_buffered;
    binding()?.context.with(|ctx| {
        let image = framebuffer::window_color_image(ctx, &drawable.framebuffer, front).ok()?;
        user(ctx.gpu(), &image);
        Some(())
    })
}
