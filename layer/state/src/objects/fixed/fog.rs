//! The state of `GL_FOG_BIT`: fog, and the colour sum before it.

use verglas_translator::fixed::{FogMode, FogSource};

use super::{bounded, check_parameter, fragment_constant, store, unknown_parameter};
use crate::prelude::*;

gl_enum! {
    pub(crate) enum Mode: "a fog mode" => FogMode {
        Linear = LINEAR => Linear,
        Exp = EXP => Exp,
        Exp2 = EXP2 => Exp2,
    }
}

gl_enum! {
    pub(crate) enum Source: "a source of fog coordinates" {
        Coordinate = FOG_COORD,
        FragmentDepth = FRAGMENT_DEPTH,
    }
}

gl_enum! {
    pub(crate) enum Distance: "a fog distance mode" => FogSource {
        Absolute = EYE_PLANE_ABSOLUTE_NV => AbsoluteDepth,
        Signed = EYE_PLANE => SignedDepth,
        Radial = EYE_RADIAL_NV => Radial,
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Fog {
    pub enabled: bool,
    pub color_sum: bool,
    pub mode: Mode,
    source: Source,
    distance: Distance,
    pub(super) color: [f32; 4],
    pub(super) density: f32,
    pub(super) start: f32,
    pub(super) end: f32,
    index: f32,
}

impl Default for Fog {
    fn default() -> Self {
        Self {
            enabled: false,
            color_sum: false,
            mode: Mode::Exp,
            source: Source::FragmentDepth,
            distance: Distance::Absolute,
            color: [0.0; 4],
            density: 1.0,
            start: 0.0,
            end: 1.0,
            index: 0.0,
        }
    }
}

impl Fog {
    pub(crate) fn distance_source(&self) -> FogSource {
        match self.source {
            Source::Coordinate => FogSource::Coordinate,
            Source::FragmentDepth => self.distance.into(),
        }
    }

    /// `gl_Fog.scale`, kept finite for an empty range.
    pub(super) fn scale(&self) -> f32 {
        if self.end == self.start { f32::MAX } else { 1.0 / (self.end - self.start) }
    }
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let fog = &ctx.fixed.fog;
    Some(match name {
        gl::FOG_MODE => fog.mode.into(),
        gl::FOG_COORD_SRC => fog.source.into(),
        gl::FOG_DISTANCE_MODE_NV => fog.distance.into(),
        gl::FOG_COLOR => Value::normalized(fragment_constant(ctx, fog.color)),
        gl::FOG_DENSITY => fog.density.into(),
        gl::FOG_START => fog.start.into(),
        gl::FOG_END => fog.end.into(),
        gl::FOG_INDEX => fog.index.into(),
        _ => return None,
    })
}

pub fn set(ctx: &mut Context, name: u32, value: Parameter) -> Result<()> {
    check_parameter(ctx, name, "fog")?;
    match name {
        gl::FOG_MODE => store(ctx, Dirty::FRAGMENT_KEY, value.token(ctx)?, |state| &mut state.fog.mode),
        gl::FOG_COORD_SRC => store(ctx, Dirty::VERTEX_KEY, value.token(ctx)?, |state| &mut state.fog.source),
        gl::FOG_DISTANCE_MODE_NV => {
            store(ctx, Dirty::VERTEX_KEY, value.token(ctx)?, |state| &mut state.fog.distance);
        }
        gl::FOG_COLOR => store(ctx, Dirty::FOG, value.color()?, |state| &mut state.fog.color),
        gl::FOG_DENSITY => {
            store(ctx, Dirty::FOG, bounded(name, value, f32::INFINITY)?, |state| &mut state.fog.density);
        }
        gl::FOG_START => store(ctx, Dirty::FOG, value.float()?, |state| &mut state.fog.start),
        gl::FOG_END => store(ctx, Dirty::FOG, value.float()?, |state| &mut state.fog.end),
        gl::FOG_INDEX => ctx.fixed.fog.index = value.float()?,
        _ => return Err(unknown_parameter(name, "fog")),
    }
    Ok(())
}
