//! A context and its framebuffer, for the length of a test.

use std::ffi::CStr;

use crate::egl::{self, Handle};
use crate::{call, expect_no_validation_messages, gl, glx};

/// The width and height of a test's framebuffer, unless it asks for another.
pub const SIZE: i32 = 64;

/// An API and the lowest version that will do.
#[derive(Clone, Copy, Debug)]
pub enum Api {
    Compatibility(i32, i32),
    Core(i32, i32),
    Es(i32, i32),
}

/// All that a test can choose about its context. The framebuffer is RGBA8, with 24 bits of depth and 8
/// of stencil.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub api: Api,
    pub size: (i32, i32),
    pub samples: i32,
    pub srgb: bool,
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust: bool,
    /// From [`Gl::share_group`].
    pub share: Handle,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            api: Api::Compatibility(1, 0),
            size: (SIZE, SIZE),
            samples: 0,
            srgb: false,
            debug: false,
            forward_compatible: false,
            robust: false,
            share: 0,
        }
    }
}

/// Calls GL commands on the thread's current context, and may own that context.
pub struct Gl {
    /// The context and pbuffer.
    owned: Option<(Handle, Handle)>,
    pub(crate) size: (i32, i32),
}

impl Gl {
    /// The highest version of the compatibility profile.
    pub fn compatibility() -> Self {
        Self::new(Setup::default())
    }

    /// The highest version of the core profile, with a vertex array object bound.
    pub fn core() -> Self {
        let gl = Self::new(Setup { api: Api::Core(3, 2), ..Setup::default() });
        gl.BindVertexArray(gl.generate(|gl, count, names| gl.GenVertexArrays(count, names)));
        gl
    }

    pub fn es(major: i32, minor: i32) -> Self {
        Self::new(Setup { api: Api::Es(major, minor), ..Setup::default() })
    }

    /// Makes a context, and makes it current.
    pub fn new(setup: Setup) -> Self {
        Self::try_new(setup).unwrap_or_else(|| panic!("no context for {setup:?}: {:#x}", egl::error()))
    }

    /// `None` if the device cannot give such a context.
    pub fn try_new(setup: Setup) -> Option<Self> {
        let owned = if glx::is_wanted() { glx::create(setup) } else { Self::create_with_egl(setup) }?;
        let gl = Self { owned: Some(owned), size: setup.size };
        gl.make_current();
        let renderer = gl.string(gl::RENDERER);
        assert!(renderer.contains("verglas") || std::env::var_os("VERGLAS_RENDERER").is_some(), "{renderer}");
        Some(gl)
    }

    fn create_with_egl(setup: Setup) -> Option<(Handle, Handle)> {
        let display = egl::display();
        let sizes = [(egl::ALPHA_SIZE, 8), (egl::DEPTH_SIZE, 24), (egl::STENCIL_SIZE, 8)];
        let rest = [(egl::SURFACE_TYPE, egl::PBUFFER_BIT), (egl::SAMPLES, setup.samples)];
        let config = egl::choose_config(display, &[&sizes[..], &rest].concat())?;

        let (api, major, minor, profile) = match setup.api {
            Api::Compatibility(major, minor) => {
                (egl::OPENGL_API, major, minor, Some(egl::CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT))
            }
            Api::Core(major, minor) => {
                (egl::OPENGL_API, major, minor, Some(egl::CONTEXT_OPENGL_CORE_PROFILE_BIT))
            }
            Api::Es(major, minor) => (egl::OPENGL_ES_API, major, minor, None),
        };
        let mut attributes = vec![
            (egl::CONTEXT_MAJOR_VERSION, major),
            (egl::CONTEXT_MINOR_VERSION, minor),
            (egl::CONTEXT_OPENGL_DEBUG, setup.debug.into()),
            (egl::CONTEXT_OPENGL_ROBUST_ACCESS, setup.robust.into()),
        ];
        attributes.extend(profile.map(|profile| (egl::CONTEXT_OPENGL_PROFILE_MASK, profile)));
        attributes.extend(setup.forward_compatible.then_some((egl::CONTEXT_OPENGL_FORWARD_COMPATIBLE, 1)));
        let lose_on_reset = (egl::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, egl::LOSE_CONTEXT_ON_RESET);
        attributes.extend(setup.robust.then_some(lose_on_reset));
        call!(eglBindAPI(api) -> i32);
        let context = egl::create_context(display, config, setup.share, &attributes);
        if context == 0 {
            return None;
        }

        let space = if setup.srgb { egl::GL_COLORSPACE_SRGB } else { egl::GL_COLORSPACE_LINEAR };
        let pbuffer = egl::list(&[
            (egl::WIDTH, setup.size.0),
            (egl::HEIGHT, setup.size.1),
            (egl::GL_COLORSPACE, space),
        ]);
        let surface = call!(eglCreatePbufferSurface(display, config, pbuffer.as_ptr()) -> Handle);
        assert_ne!(surface, 0, "no pbuffer for {setup:?}");
        Some((context, surface))
    }

    /// For a test that has made a context current by itself, on a drawable of this size.
    pub fn current(size: (i32, i32)) -> Self {
        Self { owned: None, size }
    }

    /// Makes this context current again, after another was.
    pub fn make_current(&self) {
        let (context, surface) = self.owned.expect("the context is the harness's");
        bind(surface, context);
    }

    /// The value of [`Setup::share`] for a context that shares objects with this one.
    pub fn share_group(&self) -> Handle {
        self.owned.expect("the context is the harness's").0
    }

    pub(crate) fn function<F: Copy>(&self, name: &CStr) -> F {
        crate::function(name)
    }
}

fn bind(surface: Handle, context: Handle) {
    if glx::is_wanted() {
        assert!(glx::make_current(surface, context));
    } else {
        assert!(egl::make_current(egl::display(), surface, context), "{:#x}", egl::error());
    }
}

impl Drop for Gl {
    fn drop(&mut self) {
        let mut unread = gl::NO_ERROR;
        if let Some((context, surface)) = self.owned {
            if call!(eglGetCurrentContext() -> Handle) == context || glx::current_context() == context {
                unread = self.GetError();
                self.Finish();
                bind(0, 0);
            }
            if glx::is_wanted() {
                glx::destroy(surface, context);
            } else {
                call!(eglDestroyContext(egl::display(), context) -> i32);
                call!(eglDestroySurface(egl::display(), surface) -> i32);
            }
        }
        if !std::thread::panicking() {
            assert_eq!(unread, gl::NO_ERROR, "the test left the GL error {unread:#x} unread");
            expect_no_validation_messages();
        }
    }
}
