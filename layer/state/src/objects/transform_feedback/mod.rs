//! Transform feedback.
//!
//! The back end starts to record at the first draw that is captured, not at `glBeginTransformFeedback`, so
//! that the draws behind pixel rectangles are left out and a buffer may get its storage late.

pub mod capture;
pub mod objects;

pub(crate) use capture::{Recorded, is_restricted, record, recorded, reserve, stop_recording};
use verglas_vulkan as vulkan;

use crate::limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
use crate::objects::buffer::Binding;
use crate::objects::debug::Label;
use crate::prelude::*;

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

    /// Whether the back end is recording.
    is_recording: bool,
}

impl Default for State {
    fn default() -> Self {
        let default = new_object(Feedback::default());

        Self { bound: default.clone(), names: Names::default(), default, is_recording: false }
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
    ctx.program.captures.is_running
}

/// Whether the draw that has been resolved is captured.
#[inline]
pub(crate) fn is_recording(ctx: &Context) -> bool {
    ctx.transform_feedback.is_recording
}
