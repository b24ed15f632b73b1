//! The state of `GL_TRANSFORM_BIT`: matrix mode, normal scaling and clip planes.

use glam::Vec4;
use verglas_translator::state_variable::MatrixStack;

use super::{mask, matrix, store};
use crate::prelude::*;

const CLIP_PLANES: usize = 8;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Transform {
    pub matrix_mode: matrix::Mode,
    pub normalize: bool,
    pub rescale: bool,
    /// IBM_rasterpos_clip: the view volume's four sides do not clip the raster position.
    pub raster_position_unclipped: bool,
    /// Also the switches of `gl_ClipDistance`.
    pub clip_enabled: [bool; CLIP_PLANES],
    /// In eye space.
    pub clip_planes: [[f32; 4]; CLIP_PLANES],
}

impl Transform {
    pub fn clip_mask(&self) -> u8 {
        mask(self.clip_enabled)
    }

    pub(super) fn value(&self, name: u32) -> Option<Value> {
        match name {
            gl::MATRIX_MODE => Some(Value::token(self.matrix_mode.to_gl())),
            gl::MAX_CLIP_PLANES => Some(CLIP_PLANES.into()),
            _ => None,
        }
    }
}

/// The registry names only six planes before GL 3.0, but the others follow on from them.
pub(super) fn init(ctx: &mut Context) {
    if ctx.has_fixed_function() {
        (gl::CLIP_DISTANCE0..=gl::CLIP_DISTANCE7).for_each(|plane| ctx.gates.allow_enum(plane));
    }
}

/// A clip plane for a stage that writes no `gl_ClipVertex`, to be applied to `gl_Position`.
pub(crate) fn clip_space_plane(ctx: &Context, index: usize) -> [f32; 4] {
    let inverse = ctx.fixed.matrices.inverse(MatrixStack::Projection);
    (inverse.transpose() * Vec4::from(ctx.fixed.transform.clip_planes[index])).into()
}

fn plane_index(plane: u32) -> Result<usize> {
    let index = plane.wrapping_sub(gl::CLIP_PLANE0) as usize;
    ensure!(index < CLIP_PLANES, InvalidEnum, "plane is {}, which is not a clip plane", EnumName(plane));
    Ok(index)
}

pub fn set_clip_plane<T: Number>(ctx: &mut Context, plane: u32, equation: In<T>) -> Result<()> {
    let index = plane_index(plane)?;
    let equation = ctx.fixed.matrices.eye_plane(equation.array()?.map(T::to_f32));
    store(ctx, Dirty::PLANES | Dirty::VARIANT, equation, |state| &mut state.transform.clip_planes[index]);
    Ok(())
}

pub fn get_clip_plane<T: Queried>(ctx: &mut Context, plane: u32, equation: Out<T>) -> Result<()> {
    Value::from(ctx.fixed.transform.clip_planes[plane_index(plane)?]).write(equation);
    Ok(())
}
