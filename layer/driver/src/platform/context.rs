//! A GL context, with what the window system knows of it.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use verglas_abi::{Flavor, Version, gl};
use verglas_state::{ContextError, ContextRequest, attrib_stack, framebuffer, sync};
use verglas_vulkan::{Device, Fence};

use super::config::Config;
use super::device::{self, highest_version};
use super::drawable::Drawable;
use super::exit;
use crate::boundary::Handle;
use crate::entry::{self, SharedContext};

#[derive(Clone, Copy, PartialEq)]
pub enum WindowSystem {
    Glx,
    Egl,
}

/// Where a context was made.
pub struct Home {
    pub system: WindowSystem,
    pub display: Handle,
    pub screen: c_int,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    Core,
    Compatibility,
    Es,
}

/// What a program asks of a new context, not yet checked.
#[derive(Clone, Copy)]
pub struct Request {
    pub profile: Profile,
    pub version: (i32, i32),
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust_access: bool,
    pub lose_on_reset: bool,
    pub no_error: bool,
    pub flush_on_release: bool,
}

/// Why no context was made.
pub enum Refusal {
    NoSuchVersion,
    /// The attributes are at odds with each other, or with the context to share with.
    Contradiction,
    Unsupported,
    NoResources,
}

impl Request {
    pub fn new(profile: Profile) -> Self {
        Self {
            profile,
            version: (1, 0),
            debug: false,
            forward_compatible: false,
            robust_access: false,
            lose_on_reset: false,
            no_error: false,
            flush_on_release: true,
        }
    }

    fn flavor(&self) -> Result<Flavor, Refusal> {
        let has_compatibility_3_1 = || highest_version(Flavor::Compatibility) >= Some(Version::new(3, 1));
        Ok(match (self.profile, self.version) {
            (Profile::Es, (1, 0..=1)) => Flavor::Es1,
            (Profile::Es, (2, 0) | (3, 0..=2)) => Flavor::Es2,
            (Profile::Es, _) => return Err(Refusal::NoSuchVersion),
            (_, (1, 0..=5) | (2, 0..=1)) if self.forward_compatible => return Err(Refusal::Contradiction),
            // Before 3.2 there are no profiles, and 3.1 may come with the old features or without.
            (_, (3, 1)) if !has_compatibility_3_1() => Flavor::Core,
            (_, (1, 0..=5) | (2, 0..=1) | (3, 0..=1)) => Flavor::Compatibility,
            (Profile::Core, (3, 2..=3) | (4, 0..=6)) => Flavor::Core,
            (Profile::Compatibility, (3, 2..=3) | (4, 0..=6)) => Flavor::Compatibility,
            _ => return Err(Refusal::NoSuchVersion),
        })
    }

    fn check(&self, share: Option<&Self>) -> Result<ContextRequest, Refusal> {
        let flavor = self.flavor()?;
        let differs =
            |other: &Self| (other.lose_on_reset, other.no_error) != (self.lose_on_reset, self.no_error);
        if (self.no_error && (self.debug || self.robust_access)) || share.is_some_and(differs) {
            return Err(Refusal::Contradiction);
        }
        let Self {
            debug, forward_compatible, robust_access, lose_on_reset, no_error, flush_on_release, ..
        } = *self;
        let version = Version::new(self.version.0 as u8, self.version.1 as u8);
        Ok(verglas_state::version::with_forced_profile(ContextRequest {
            flavor,
            version,
            debug,
            forward_compatible,
            robust_access,
            lose_on_reset,
            no_error,
            flush_on_release,
        }))
    }
}

/// The context is current on another thread.
pub struct Busy;

pub struct Context {
    pub home: Home,
    pub config: Option<Config>,
    pub request: Request,
    pub(super) device: Arc<Device>,
    gl: Arc<SharedContext>,
    share_group: usize,
    is_current: AtomicBool,
    /// What it has drawn to.
    drawables: Mutex<Vec<Weak<Drawable>>>,
}

impl Context {
    pub fn new(
        home: Home,
        config: Option<Config>,
        request: Request,
        share: Option<&Self>,
    ) -> Result<Self, Refusal> {
        let checked = request.check(share.map(|other| &other.request))?;
        let shared_device = share.map(|other| other.device.clone());
        let device = shared_device.or_else(device::working).ok_or(Refusal::NoResources)?;
        let gl = SharedContext::new(&device, checked, share.map(|other| &*other.gl)).map_err(|error| {
            tracing::info!("no context: {error}");
            match error {
                ContextError::Version(_) => Refusal::Unsupported,
                ContextError::Failed(_) => Refusal::NoResources,
            }
        })?;
        if let Some(Err(error)) = share.map(|other| other.gl.with(sync::share_fences)) {
            tracing::warn!("cannot flush the context to share with: {error}");
        }
        static GROUPS: AtomicUsize = AtomicUsize::new(0);
        let share_group =
            share.map_or_else(|| GROUPS.fetch_add(1, Ordering::Relaxed), |other| other.share_group);
        Ok(Self {
            home,
            config,
            request,
            device,
            gl,
            share_group,
            is_current: AtomicBool::new(false),
            drawables: Mutex::default(),
        })
    }

    /// Runs `call` on the GL state, once what was batched has been drawn.
    pub fn with<R>(&self, call: impl FnOnce(&mut verglas_state::Context) -> R) -> R {
        self.gl.with(|ctx| {
            // It fails only after `glBegin`, where the window system's calls are undefined.
            let _ = ctx.settle();
            call(ctx)
        })
    }

    /// Reserves the context for this thread.
    pub(super) fn claim(&self) -> Result<(), Busy> {
        if self.is_current.swap(true, Ordering::Acquire) { Err(Busy) } else { Ok(()) }
    }

    pub(super) fn unclaim(&self) {
        self.is_current.store(false, Ordering::Release);
    }

    pub(super) fn note_drawable(&self, drawable: &Arc<Drawable>) {
        let mut drawables = self.drawables.lock();
        drawables.retain(|other| other.strong_count() > 0 && other.as_ptr() != Arc::as_ptr(drawable));
        drawables.push(Arc::downgrade(drawable));
    }

    /// Waits until nothing more is on its way to the drawables that it has left.
    pub(super) fn drain_drawables(&self) {
        let drawables: Vec<_> = self.drawables.lock().iter().filter_map(Weak::upgrade).collect();
        drawables
            .iter()
            .filter(|drawable| !drawable.is_current())
            .for_each(|drawable| drawable.presenter.drain());
    }

    /// Starts taking this thread's GL calls.
    pub(super) fn enter(&self, draw: Option<&Drawable>, read: Option<&Drawable>) {
        let [draw, read] = [draw, read].map(|drawable| drawable.map(|drawable| drawable.framebuffer.clone()));
        self.with(|ctx| framebuffer::bind_windows(ctx, draw, read));
        entry::set_current(Some(self.gl.clone()));
        exit::note_current(Some(&self.gl));
        exit::prepare();
    }

    pub(super) fn leave(&self) {
        entry::set_current(None);
        exit::note_current(None);
        exit::prepare();
    }

    pub fn fence(&self) -> Option<Fence> {
        self.with(|ctx| ctx.gpu().fence().ok())
    }

    /// Copies the groups of state that `mask` names, as `glPushAttrib` does.
    pub fn copy_attributes(&self, source: &Self, mask: u32) -> Result<(), Busy> {
        self.claim()?;
        // That group holds texture objects, which must stay under the lock of their own share group.
        let mask = if self.share_group == source.share_group { mask } else { mask & !gl::TEXTURE_BIT };
        let snapshot = source.with(|ctx| attrib_stack::snapshot(ctx, mask));
        if let Err(error) = self.with(|ctx| attrib_stack::restore(ctx, snapshot)) {
            tracing::warn!("cannot copy the context: {error}");
        }
        self.unclaim();
        Ok(())
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.drawables.get_mut().iter().filter_map(Weak::upgrade).for_each(|drawable| drawable.retire());
    }
}
