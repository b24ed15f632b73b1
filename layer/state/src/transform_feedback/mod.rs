//! Transform feedback.
//!
//! The back end starts to record at the first draw that is captured, not at `glBeginTransformFeedback`, so
//! that the draws behind pixel rectangles are left out and a buffer may get its storage late.

pub mod capture;
pub mod objects;

use std::rc::Rc;

pub(crate) use capture::{flush, recorded, reserve};
use verglas_vulkan as vulkan;

use crate::buffer::Binding;
use crate::debug::Label;
use crate::limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
use crate::prelude::*;
use crate::program::Linked;

#[derive(Default)]
pub(crate) struct Feedback {
    pub label: Label,
    pub buffers: [Binding; MAX_TRANSFORM_FEEDBACK_BUFFERS],
    name: u32,
    /// From begin to end.
    capture: Option<capture::Capture>,
    /// What the last capture that ended left.
    finished: Option<capture::Capture>,
    /// Made at the first captured draw.
    counters: Option<vulkan::Feedback>,
}

impl Feedback {
    fn new(name: u32) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn is_active(&self) -> bool {
        self.capture.is_some()
    }

    fn is_paused(&self) -> bool {
        self.capture.as_ref().is_some_and(|capture| capture.is_paused)
    }
}

pub(crate) struct State {
    pub bound: Object<Feedback>,
    pub names: Names<Feedback>,
    default: Object<Feedback>,
    /// The program of each object that is active, paused or not.
    sources: Vec<Rc<Linked>>,
    /// Whether the bound object is active and not paused.
    is_capturing: bool,
    /// Whether the back end is recording.
    is_recording: bool,
}

impl Default for State {
    fn default() -> Self {
        let default = new_object(Feedback::default());
        let (names, sources) = Default::default();
        Self { bound: default.clone(), names, default, sources, is_capturing: false, is_recording: false }
    }
}

const NEEDS: &[Capability] = &[Capability::TransformFeedback];

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::EXT_transform_feedback, Apis::DESKTOP, 2006).needs(NEEDS),
        Offer::new(Extension::ARB_transform_feedback2, Apis::DESKTOP, 2010).needs(NEEDS),
        Offer::new(Extension::ARB_transform_feedback3, Apis::DESKTOP, 2010).needs(NEEDS),
        Offer::new(Extension::ARB_transform_feedback_instanced, Apis::DESKTOP, 2011).needs(NEEDS),
    ],
    value: |ctx, name| {
        let bound = ctx.transform_feedback.bound.borrow();
        Ok(if name == gl::TRANSFORM_FEEDBACK_BINDING {
            Some(bound.name.into())
        } else {
            objects::state(&bound, name)
        })
    },
    ..Topic::EMPTY
};

/// Whether the bound object is active and not paused.
#[inline]
pub(crate) fn is_capturing(ctx: &Context) -> bool {
    ctx.transform_feedback.is_capturing
}

/// Whether the draw that has been flushed is captured.
#[inline]
pub(crate) fn is_recording(ctx: &Context) -> bool {
    ctx.transform_feedback.is_recording
}

/// Whether an object of this context, bound or not, is active with `linked`.
pub(crate) fn records_from(ctx: &Context, linked: &Rc<Linked>) -> bool {
    ctx.transform_feedback.sources.iter().any(|source| Rc::ptr_eq(source, linked))
}
