//! Query objects, and the conditional rendering that rests on them.
//!
//! A result that the GPU has yet to make goes to a query buffer or a condition on the GPU. Only a device that
//! has no conditions makes the CPU wait for one, and then only in the modes that ask for it.

mod condition;
mod object;
mod result;
mod target;

pub use condition::*;
pub use object::*;
pub use result::*;
pub use target::Target;

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {
    pub names: Names<Query>,
    /// Those between their begin and their end.
    active: Vec<Object<Query>>,
    /// How many queries have ended.
    ended: u64,
    /// The place in that order of the latest query whose result the program has seen.
    seen: u64,
    condition: Option<condition::Condition>,
}

const TIMESTAMPS: &[Capability] = &[Capability::Timestamps];
const OCCLUSION: &[Capability] = &[Capability::PreciseOcclusion];

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ARB_conditional_render_inverted, Apis::DESKTOP, 2014),
        Offer::new(Extension::ARB_occlusion_query, Apis::COMPAT, 2001).needs(OCCLUSION),
        Offer::new(Extension::ARB_occlusion_query2, Apis::DESKTOP, 2003),
        Offer::new(Extension::ARB_pipeline_statistics_query, Apis::DESKTOP, 2014)
            .needs(&[Capability::PipelineStatistics]),
        Offer::new(Extension::ARB_query_buffer_object, Apis::DESKTOP, 2013),
        Offer::new(Extension::ARB_timer_query, Apis::DESKTOP, 2010).needs(TIMESTAMPS),
        Offer::new(Extension::ARB_transform_feedback_overflow_query, Apis::DESKTOP, 2014)
            .needs(&[Capability::TransformFeedback]),
        Offer::new(Extension::EXT_disjoint_timer_query, Apis::ES2, 2016).needs(TIMESTAMPS),
        Offer::new(Extension::EXT_occlusion_query_boolean, Apis::ES2, 2011),
        Offer::new(Extension::EXT_timer_query, Apis::DESKTOP, 2006).needs(TIMESTAMPS),
        Offer::new(Extension::NV_conditional_render, Apis::DESKTOP, 2008),
        Offer::new(Extension::NV_occlusion_query, Apis::COMPAT, 2001).needs(OCCLUSION),
    ],
    value,
    ..Topic::EMPTY
};

/// Whether a copy cannot stand in for a draw, because a query would count it or the device may skip it.
pub(crate) fn needs_draws(ctx: &Context) -> bool {
    !ctx.query.active.is_empty() || matches!(ctx.query.condition, Some(condition::Condition::OnDevice(..)))
}

fn now(ctx: &mut Context) -> Result<Option<u64>> {
    if let Some(now) = ctx.device.now() {
        return Ok(Some(now));
    }
    let timestamp = ctx.gpu.timestamp()?;
    Ok(ctx.gpu.query_result(&timestamp, true)?)
}

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    Ok(match name {
        gl::TIMESTAMP => now(ctx)?.map(Value::from),
        gl::PIXEL_COUNTER_BITS_NV if ctx.has(Extension::NV_occlusion_query) => {
            Some(Target::Samples.counter_bits(ctx).into())
        }
        gl::CURRENT_OCCLUSION_QUERY_ID_NV if ctx.has(Extension::NV_occlusion_query) => {
            Some(current_name(ctx, Target::Samples, 0).into())
        }
        gl::GPU_DISJOINT_EXT => Some(false.into()),
        _ => None,
    })
}
