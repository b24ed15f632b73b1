//! A GL context: every topic's state, and the objects that it shares with others.
//!
//! Every floor takes the context, and this is the one file that names them all.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use verglas_abi::{Command, EnumName, Extension, Flavor, Gates, Version};
use verglas_vulkan::{Capability, Device, Recorder};

use crate::commands::topics::TOPICS;
use crate::commands::{
    attrib_stack, compilation, evaluator, immediate, list, pending, primitive, raster, selection, sync,
    version,
};
use crate::dirty::{Dirty, DirtySet, Generation};
use crate::objects::{
    assembly, buffer, debug, fixed, framebuffer, hint, identity, pixel_store, program, query, render,
    texture, transform_feedback, vertex,
};
use crate::{Error, ErrorCode, Result, resolve, tail};

/// What GLX or EGL asks of a new context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextRequest {
    pub flavor: Flavor,
    /// The least that will do. A context gets the highest version of its flavor.
    pub version: Version,
    pub debug: bool,
    pub forward_compatible: bool,
    pub robust_access: bool,
    pub lose_on_reset: bool,
    pub no_error: bool,
    /// Whether the window system flushes the context when it stops being current.
    pub flush_on_release: bool,
}

impl Default for ContextRequest {
    fn default() -> Self {
        Self {
            flavor: Flavor::Compatibility,
            version: Version::new(1, 0),
            debug: false,
            forward_compatible: false,
            robust_access: false,
            lose_on_reset: false,
            no_error: false,
            flush_on_release: true,
        }
    }
}

/// Why no context was made.
#[derive(Debug, thiserror::Error)]
pub enum ContextError {
    #[error("version {0} is not available on this device; `verglas info` says why")]
    Version(Version),
    #[error(transparent)]
    Failed(#[from] Error),
}

/// The objects of a share group.
#[derive(Default)]
pub(crate) struct Shared {
    /// The generation of the context that runs now.
    generation: Cell<Generation>,
    pub assembly: RefCell<assembly::Objects>,
    pub buffers: RefCell<buffer::Objects>,
    pub framebuffers: RefCell<framebuffer::Objects>,
    pub lists: RefCell<list::Objects>,
    pub programs: RefCell<program::Objects>,
    pub syncs: RefCell<sync::Objects>,
    pub textures: RefCell<texture::Objects>,
}

/// All the state of one GL context.
pub struct Context {
    pub(crate) dirty: DirtySet,
    pub(crate) gates: Gates,
    pub(crate) request: ContextRequest,
    pub(crate) flavor: Flavor,
    pub(crate) version: Version,
    /// The first error since `glGetError` was last called.
    pub(crate) error: Option<ErrorCode>,
    pub(crate) device: Arc<Device>,
    pub(crate) gpu: Recorder,
    pub(crate) shared: Rc<Shared>,

    pub(crate) tail: tail::State,

    pub(crate) assembly: assembly::State,
    pub(crate) buffer: buffer::State,
    pub(crate) debug: debug::State,
    pub(crate) fixed: fixed::State,
    pub(crate) framebuffer: framebuffer::State,
    pub(crate) hint: hint::State,
    pub(crate) identity: identity::State,
    pub(crate) pixel_store: pixel_store::State,
    pub(crate) program: program::State,
    pub(crate) query: query::State,
    pub(crate) render: render::State,
    pub(crate) texture: texture::State,
    pub(crate) transform_feedback: transform_feedback::State,
    pub(crate) vertex: vertex::State,

    pub(crate) resolve: resolve::State,

    pub(crate) attrib_stack: attrib_stack::State,
    pub(crate) compilation: compilation::State,
    pub(crate) evaluator: evaluator::State,
    pub(crate) immediate: immediate::State,
    pub(crate) list: list::State,
    pub(crate) pending: pending::State,
    pub(crate) primitive: primitive::State,
    pub(crate) raster: raster::State,
    pub(crate) selection: selection::State,
}

impl Context {
    /// Makes a context, in the share group of `share` if there is one.
    pub fn new(
        device: &Arc<Device>,
        request: ContextRequest,
        share: Option<&Self>,
    ) -> Result<Box<Self>, ContextError> {
        let is_forward = request.forward_compatible && request.version.major >= 3;
        let flavor =
            if request.flavor == Flavor::Compatibility && is_forward { Flavor::Core } else { request.flavor };
        let version = version::highest(device.adapter(), flavor)
            .filter(|&highest| highest >= request.version)
            .ok_or(ContextError::Version(request.version))?;
        let offers = version::offers(device.adapter(), flavor, version);
        let extensions: Vec<Extension> = offers.iter().map(|offer| offer.extension).collect();
        let mut ctx = Box::new(Self {
            dirty: DirtySet::default(),
            gates: Gates::new(flavor, version, &extensions),
            request,
            flavor,
            version,
            error: None,
            device: device.clone(),
            gpu: Recorder::new(device).map_err(Error::from)?,
            shared: share.map_or_else(Rc::default, |other| other.shared.clone()),
            identity: identity::State::new(
                device.adapter(),
                flavor,
                version,
                &offers,
                version::unregistered_extensions(),
            ),
            tail: Default::default(),
            assembly: Default::default(),
            buffer: Default::default(),
            debug: Default::default(),
            fixed: Default::default(),
            framebuffer: Default::default(),
            hint: Default::default(),
            pixel_store: Default::default(),
            program: Default::default(),
            query: Default::default(),
            render: Default::default(),
            texture: Default::default(),
            transform_feedback: Default::default(),
            vertex: Default::default(),
            resolve: Default::default(),
            attrib_stack: Default::default(),
            compilation: Default::default(),
            evaluator: Default::default(),
            immediate: Default::default(),
            list: Default::default(),
            pending: Default::default(),
            primitive: Default::default(),
            raster: Default::default(),
            selection: Default::default(),
        });
        for topic in TOPICS {
            (topic.init)(&mut ctx)?;
        }
        Ok(ctx)
    }

    pub fn flavor(&self) -> Flavor {
        self.flavor
    }

    pub fn version(&self) -> Version {
        self.version
    }

    /// The recorder, for what the window system does in the context's order: fences and presentation.
    pub fn gpu(&mut self) -> &mut Recorder {
        &mut self.gpu
    }

    /// Whether the context's version or one of its extensions has `command`.
    #[inline]
    pub fn has_command(&self, command: Command) -> bool {
        self.gates.has_command(command)
    }

    /// Says that other contexts of the share group have run since this one last did. What they changed of the
    /// objects that it uses becomes stale, and nothing else.
    pub fn follow_shared_objects(&mut self) {
        let now = self.shared.generation.get().next();
        self.shared.generation.set(now);
        let seen = self.dirty.advance_to(now);
        resolve::mark_changes_since(self, seen);
    }

    /// Makes all state stale, as it must be after a handler has stopped half way.
    #[inline]
    pub fn distrust_shared_objects(&mut self) {
        self.dirty |= Dirty::all();
    }

    /// Keeps `error` for `glGetError`, and tells the debug output and the log.
    #[cold]
    pub fn report(&mut self, command: Command, error: &Error) {
        if self.tail.leave_wait() {
            return;
        }
        let code = error.code();
        let message = format!("{} in {}: {error}", EnumName(code as u32), command.name());
        tracing::debug!("{message}");
        self.error.get_or_insert(code);
        debug::report_error(self, code, &message);
    }

    /// Whether the context advertises `extension`.
    #[inline]
    pub(crate) fn has(&self, extension: Extension) -> bool {
        self.gates.has_extension(extension)
    }

    /// Whether the context's version or one of its extensions has an enum with this value.
    #[inline]
    pub(crate) fn has_enum(&self, value: u32) -> bool {
        self.gates.has_enum(value)
    }

    /// Whether the device has `capability`.
    #[inline]
    pub(crate) fn can(&self, capability: Capability) -> bool {
        self.device.has(capability)
    }

    #[inline]
    pub(crate) fn is_es(&self) -> bool {
        matches!(self.flavor, Flavor::Es1 | Flavor::Es2)
    }

    #[inline]
    pub(crate) fn is_core(&self) -> bool {
        self.flavor == Flavor::Core
    }

    #[inline]
    pub(crate) fn is_compatibility(&self) -> bool {
        self.flavor == Flavor::Compatibility
    }

    /// Whether there is a fixed-function pipeline.
    #[inline]
    pub(crate) fn has_fixed_function(&self) -> bool {
        matches!(self.flavor, Flavor::Compatibility | Flavor::Es1)
    }

    /// Whether this is desktop GL of at least the given version.
    pub(crate) fn is_gl_at_least(&self, major: u8, minor: u8) -> bool {
        !self.is_es() && self.version >= Version::new(major, minor)
    }

    /// Whether this is GL ES of at least the given version.
    pub(crate) fn is_es_at_least(&self, major: u8, minor: u8) -> bool {
        self.is_es() && self.version >= Version::new(major, minor)
    }
}

#[cfg(test)]
mod tests {
    use verglas_abi::gl;

    use super::*;
    use crate::commands::draw::{self, Instances, Mode};
    use crate::dirty::UnitKind;
    use crate::objects::texture::{Target, Which};

    #[test]
    fn a_switch_of_context_makes_stale_only_what_was_changed_and_is_used() -> Result<(), ContextError> {
        let device = Device::new(&Default::default()).map_err(Error::from)?;
        let main = &mut Context::new(&device, ContextRequest::default(), None)?;
        let loader = &mut Context::new(&device, ContextRequest::default(), Some(main))?;
        let (used, unused) = (1, 2);
        let object = framebuffer::Which::Implied(1);
        framebuffer::set_parameter(main, object, gl::FRAMEBUFFER_DEFAULT_WIDTH, 1)?;
        framebuffer::set_parameter(main, object, gl::FRAMEBUFFER_DEFAULT_HEIGHT, 1)?;
        framebuffer::bind(main, framebuffer::Target::Both, 1)?;
        texture::bind(main, Target::D2, used)?;
        crate::commands::enable::set(main, gl::TEXTURE_2D, None, true)?;
        draw::array_range(main, Mode::Points, 0, 1, Instances::ONE)?;

        let mut stale_after_loading = |name| {
            loader.follow_shared_objects();
            texture::allocate(loader, Which::NamedFor(name, gl::TEXTURE_2D), 1, gl::RGBA8, &[1, 1]).unwrap();
            main.follow_shared_objects();
            main.dirty.groups()
        };
        assert_eq!(stale_after_loading(unused), Dirty::empty());
        assert_eq!(stale_after_loading(used), Dirty::SOME_UNITS);
        let units = main.dirty.units(UnitKind::Texture);
        assert!(units.contains(0) && !units.contains(1));
        program::quiesce();
        device.quiesce();
        Ok(())
    }
}
