//! `glHint`. Hints are kept for queries and change nothing, as GL allows.

use crate::prelude::*;

gl_enum! {
    pub enum Target: "a hint target" {
        PerspectiveCorrection = PERSPECTIVE_CORRECTION_HINT,
        PointSmooth = POINT_SMOOTH_HINT,
        LineSmooth = LINE_SMOOTH_HINT,
        PolygonSmooth = POLYGON_SMOOTH_HINT,
        Fog = FOG_HINT,
        GenerateMipmap = GENERATE_MIPMAP_HINT,
        TextureCompression = TEXTURE_COMPRESSION_HINT,
        FragmentShaderDerivative = FRAGMENT_SHADER_DERIVATIVE_HINT,
    }
}

gl_enum! {
    #[derive(Default)]
    pub enum Mode: "a hint" {
        #[default]
        DontCare = DONT_CARE,
        Fastest = FASTEST,
        Nicest = NICEST,
    }
}

#[derive(Clone, Default)]
pub(crate) struct State([Mode; Target::ALL.len()]);

pub(crate) static TOPIC: Topic = Topic {
    value: |ctx, name| Ok(Target::from_enum(name).map(|target| ctx.hint.0[target as usize].into())),
    ..Topic::EMPTY
};

pub fn set(ctx: &mut Context, target: Target, mode: Mode) -> Result<()> {
    ctx.hint.0[target as usize] = mode;
    Ok(())
}
