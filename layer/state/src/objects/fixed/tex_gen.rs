//! Texture coordinate generation.

use std::ops::Range;

use verglas_translator::fixed::TexGen;

use super::{Unit, check_parameter, store, toggle, unknown_parameter};
use crate::prelude::*;

gl_enum! {
    enum Mode: "a way to generate texture coordinates" => TexGen {
        ObjectLinear = OBJECT_LINEAR => ObjectLinear,
        EyeLinear = EYE_LINEAR => EyeLinear,
        SphereMap = SPHERE_MAP => SphereMap,
        NormalMap = NORMAL_MAP => NormalMap,
        ReflectionMap = REFLECTION_MAP => ReflectionMap,
    }
}

impl Mode {
    /// How many of s, t, r and q it can make.
    fn dimensions(self) -> usize {
        match self {
            Self::SphereMap => 2,
            Self::NormalMap | Self::ReflectionMap => 3,
            Self::ObjectLinear | Self::EyeLinear => 4,
        }
    }
}

gl_enum! {
    pub enum Coordinate: "a texture coordinate" {
        S = S,
        T = T,
        R = R,
        Q = Q,
        // OES_texture_cube_map sets three at once.
        Str = TEXTURE_GEN_STR_OES,
    }
}

impl Coordinate {
    fn indices(self) -> Range<usize> {
        if self == Self::Str { 0..3 } else { self as usize..self as usize + 1 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Generator {
    pub enabled: bool,
    mode: Mode,
    pub(super) object_plane: [f32; 4],
    pub(super) eye_plane: [f32; 4],
}

impl Generator {
    /// The mode, if it is enabled.
    pub(super) fn active_mode(&self) -> Option<TexGen> {
        self.enabled.then(|| self.mode.into())
    }
}

/// One unit's generators, for s, t, r and q.
#[derive(Clone, PartialEq)]
pub(crate) struct Generators(pub [Generator; 4]);

impl Default for Generators {
    fn default() -> Self {
        let planes = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0; 4], [0.0; 4]];
        Self(planes.map(|plane| Generator {
            enabled: false,
            mode: Mode::EyeLinear,
            object_plane: plane,
            eye_plane: plane,
        }))
    }
}

pub(super) fn init(ctx: &mut Context) {
    if ctx.is_es() {
        let all = ctx.fixed.generators.iter_mut().flat_map(|unit| &mut unit.0[..3]);
        all.for_each(|generator| generator.mode = Mode::ReflectionMap);
    }
}

pub(super) fn switch(ctx: &mut Context, request: Switch, unit: Unit) -> Result<Option<bool>> {
    let coordinate = match request.name {
        gl::TEXTURE_GEN_S..=gl::TEXTURE_GEN_Q => Coordinate::ALL[(request.name - gl::TEXTURE_GEN_S) as usize],
        gl::TEXTURE_GEN_STR_OES => Coordinate::Str,
        _ => return Ok(None),
    };
    let unit = unit.coordinate_set(ctx)?;
    let mut on = false;
    for index in coordinate.indices() {
        on = toggle(ctx, request, Dirty::VERTEX_KEY, |state| &mut state.generators[unit].0[index].enabled);
    }
    Ok(Some(on))
}

pub fn set(ctx: &mut Context, unit: Unit, coordinate: Coordinate, name: u32, value: Parameter) -> Result<()> {
    let unit = unit.coordinate_set(ctx)?;
    check_parameter(ctx, name, "texture generation")?;
    for index in coordinate.indices() {
        let mut generator = ctx.fixed.generators[unit].0[index];
        match name {
            gl::TEXTURE_GEN_MODE => generator.mode = value.token(ctx)?,
            gl::OBJECT_PLANE => generator.object_plane = value.floats()?,
            gl::EYE_PLANE => generator.eye_plane = ctx.fixed.matrices.eye_plane(value.floats()?),
            _ => return Err(unknown_parameter(name, "texture generation")),
        }
        let mode = generator.mode;
        ensure!(
            coordinate.indices().end <= mode.dimensions(),
            InvalidEnum,
            "{mode:?} makes no {coordinate:?}"
        );
        let changes = if name == gl::TEXTURE_GEN_MODE { Dirty::VERTEX_KEY } else { Dirty::PLANES };
        store(ctx, changes, generator, |state| &mut state.generators[unit].0[index]);
    }
    Ok(())
}

pub fn get<T: Queried>(
    ctx: &mut Context,
    unit: Unit,
    coordinate: Coordinate,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    let generator = &ctx.fixed.generators[unit.coordinate_set(ctx)?].0[coordinate.indices().start];
    check_parameter(ctx, name, "texture generation")?;
    let value: Value = match name {
        gl::TEXTURE_GEN_MODE => generator.mode.into(),
        gl::OBJECT_PLANE => generator.object_plane.into(),
        gl::EYE_PLANE => generator.eye_plane.into(),
        _ => return Err(unknown_parameter(name, "texture generation")),
    };
    value.write(out);
    Ok(())
}
