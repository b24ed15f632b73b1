//! The matrix stacks, and the matrices derived from them.

use std::cell::OnceCell;

use glam::{DMat4, DVec3, Mat3, Mat4, Vec3, Vec4};
use verglas_translator::fixed::TEXTURE_UNITS;
use verglas_translator::state_variable::MatrixStack;

use super::Unit;
use crate::prelude::*;

const STACK_DEPTH: usize = 32;
const PROGRAM_MATRICES: usize = 8;

/// An argument of `glMatrixMode`, or of the EXT_direct_state_access commands that need none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    ModelView,
    Projection,
    /// The active unit's.
    Texture,
    TextureUnit(u8),
    Program(u8),
}

impl FromEnum for Mode {
    const WHAT: &'static str = "a matrix mode";

    fn from_enum(value: u32) -> Option<Self> {
        let within = |first: u32, count: usize| value.checked_sub(first).filter(|&n| (n as usize) < count);
        match value {
            gl::MODELVIEW => Some(Self::ModelView),
            gl::PROJECTION => Some(Self::Projection),
            gl::TEXTURE => Some(Self::Texture),
            _ => within(gl::TEXTURE0, TEXTURE_UNITS)
                .map(|unit| Self::TextureUnit(unit as u8))
                .or_else(|| within(gl::MATRIX0_ARB, PROGRAM_MATRICES).map(|n| Self::Program(n as u8))),
        }
    }
}

impl Mode {
    pub(super) fn to_gl(self) -> u32 {
        match self {
            Self::ModelView => gl::MODELVIEW,
            Self::Projection => gl::PROJECTION,
            Self::Texture => gl::TEXTURE,
            Self::TextureUnit(unit) => gl::TEXTURE0 + u32::from(unit),
            Self::Program(index) => gl::MATRIX0_ARB + u32::from(index),
        }
    }
}

/// A stack's place in [`Matrices::stacks`].
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot(usize);

impl Slot {
    const MODELVIEW: Self = Self(0);
    const PROJECTION: Self = Self(1);
    const FIRST_TEXTURE: usize = 2;
    const FIRST_PROGRAM: usize = Self::FIRST_TEXTURE + TEXTURE_UNITS;
    const COUNT: usize = Self::FIRST_PROGRAM + PROGRAM_MATRICES;

    fn texture(unit: usize) -> Self {
        Self(Self::FIRST_TEXTURE + unit)
    }

    fn program(index: usize) -> Self {
        Self(Self::FIRST_PROGRAM + index)
    }

    /// The stack that a command names, or with `None` that of the current mode.
    #[inline]
    fn named(ctx: &Context, mode: Option<Mode>) -> Result<Self> {
        Ok(match mode.unwrap_or(ctx.fixed.transform.matrix_mode) {
            Mode::ModelView => Self::MODELVIEW,
            Mode::Projection => Self::PROJECTION,
            Mode::Texture => Self::texture(Unit::Active.coordinate_set(ctx)?),
            Mode::TextureUnit(unit) => Self::texture(unit.into()),
            Mode::Program(index) => Self::program(index.into()),
        })
    }
}

#[derive(Default)]
struct Stack {
    top: Mat4,
    below: Vec<Mat4>,
    inverse: OnceCell<Mat4>,
}

/// Derived matrices are worked out when first asked for, and forgotten when their source changes.
#[derive(Default)]
pub(super) struct Matrices {
    stacks: [Stack; Slot::COUNT],
    modelview_projection: OnceCell<Mat4>,
    normal: OnceCell<Mat3>,
    /// One bit for each texture matrix that is not the identity.
    pub transformed_units: u8,
}

impl Matrices {
    pub fn modelview(&self) -> Mat4 {
        self.stacks[Slot::MODELVIEW.0].top
    }

    #[inline]
    pub fn get(&self, which: MatrixStack) -> Mat4 {
        match self.stack(which) {
            Some(stack) => stack.top,
            None => *self
                .modelview_projection
                .get_or_init(|| self.stacks[Slot::PROJECTION.0].top * self.modelview()),
        }
    }

    pub fn inverse(&self, which: MatrixStack) -> Mat4 {
        match self.stack(which) {
            Some(stack) => *stack.inverse.get_or_init(|| invert(stack.top)),
            None => invert(self.get(which)),
        }
    }

    /// The matrix that takes normals to eye space.
    pub fn normal(&self) -> Mat3 {
        *self.normal.get_or_init(|| {
            // The corner of the inverse is the cheaper inverse of the corner only if the matrix is affine.
            if self.modelview().row(3) != Vec4::W {
                return Mat3::from_mat4(self.inverse(MatrixStack::ModelView)).transpose();
            }
            let linear = Mat3::from_mat4(self.modelview());
            if linear.determinant().is_normal() { linear.inverse().transpose() } else { Mat3::IDENTITY }
        })
    }

    /// The factor of `GL_RESCALE_NORMAL`.
    pub fn normal_scale(&self) -> f32 {
        self.normal().z_axis.length_recip()
    }

    /// A plane given in object space, in eye space.
    pub fn eye_plane(&self, plane: [f32; 4]) -> [f32; 4] {
        (self.inverse(MatrixStack::ModelView).transpose() * Vec4::from(plane)).into()
    }

    /// `None` for the product of modelview and projection, which has no stack.
    #[inline]
    fn stack(&self, which: MatrixStack) -> Option<&Stack> {
        let slot = match which {
            MatrixStack::ModelView => Slot::MODELVIEW,
            MatrixStack::Projection => Slot::PROJECTION,
            MatrixStack::ModelViewProjection => return None,
            MatrixStack::Texture(unit) => Slot::texture(usize::from(unit) % TEXTURE_UNITS),
            MatrixStack::Program(index) => Slot::program(usize::from(index) % PROGRAM_MATRICES),
        };
        Some(&self.stacks[slot.0])
    }

    #[inline]
    fn replace(&mut self, slot: Slot, matrix: Mat4) -> Dirty {
        let stack = &mut self.stacks[slot.0];
        stack.top = matrix;
        stack.inverse.take();
        if slot == Slot::MODELVIEW {
            self.modelview_projection.take();
            self.normal.take();
            Dirty::MODELVIEW
        } else if slot == Slot::PROJECTION {
            self.modelview_projection.take();
            Dirty::PROJECTION
        } else if slot.0 >= Slot::FIRST_PROGRAM {
            Dirty::PROGRAM_MATRIX
        } else {
            let bit = 1 << (slot.0 - Slot::FIRST_TEXTURE);
            if (self.transformed_units & bit == 0) == (matrix == Mat4::IDENTITY) {
                return Dirty::TEXTURE_MATRIX;
            }
            self.transformed_units ^= bit;
            Dirty::TEXTURE_MATRIX | Dirty::VERTEX_KEY
        }
    }
}

/// GL leaves the inverse of a singular matrix undefined; the identity keeps what follows finite.
fn invert(matrix: Mat4) -> Mat4 {
    let wide = matrix.as_dmat4();
    if wide.determinant().is_normal() { wide.inverse().as_mat4() } else { Mat4::IDENTITY }
}

#[inline]
fn update(ctx: &mut Context, mode: Option<Mode>, change: impl FnOnce(Mat4) -> Mat4) -> Result<()> {
    let slot = Slot::named(ctx, mode)?;
    let old = ctx.fixed.matrices.stacks[slot.0].top;
    let new = change(old);
    if new != old {
        let mut changes = ctx.fixed.matrices.replace(slot, new);
        // A variant may hold the clip planes in clip space.
        if slot == Slot::PROJECTION && ctx.fixed.transform.clip_mask() != 0 {
            changes |= Dirty::VARIANT;
        }
        ctx.dirty |= changes;
    }
    Ok(())
}

/// How the sixteen numbers of a matrix argument are laid out.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    Columns,
    Rows,
}

#[inline]
fn read<T: Number>(values: In<T>, order: Order) -> Result<Mat4> {
    let matrix = Mat4::from_cols_array(&values.array()?.map(T::to_f32));
    Ok(match order {
        Order::Columns => matrix,
        Order::Rows => matrix.transpose(),
    })
}

pub fn set_mode(ctx: &mut Context, mode: Mode) -> Result<()> {
    ensure!(!matches!(mode, Mode::TextureUnit(_)), InvalidEnum, "a texture unit is not a matrix mode");
    ctx.fixed.transform.matrix_mode = mode;
    Ok(())
}

pub fn load_identity(ctx: &mut Context, mode: Option<Mode>) -> Result<()> {
    update(ctx, mode, |_| Mat4::IDENTITY)
}

pub fn load<T: Number>(ctx: &mut Context, mode: Option<Mode>, values: In<T>, order: Order) -> Result<()> {
    let matrix = read(values, order)?;
    update(ctx, mode, |_| matrix)
}

pub fn multiply<T: Number>(ctx: &mut Context, mode: Option<Mode>, values: In<T>, order: Order) -> Result<()> {
    let matrix = read(values, order)?;
    update(ctx, mode, |top| top * matrix)
}

pub fn translate<T: Number>(ctx: &mut Context, mode: Option<Mode>, offset: [T; 3]) -> Result<()> {
    let offset = Vec3::from(offset.map(T::to_f32)).extend(1.0);
    update(ctx, mode, |top| Mat4::from_cols(top.x_axis, top.y_axis, top.z_axis, top * offset))
}

pub fn scale<T: Number>(ctx: &mut Context, mode: Option<Mode>, factors: [T; 3]) -> Result<()> {
    let [x, y, z] = factors.map(T::to_f32);
    update(ctx, mode, |top| Mat4::from_cols(top.x_axis * x, top.y_axis * y, top.z_axis * z, top.w_axis))
}

/// `values` are the angle in degrees, then the axis. An axis of no length rotates nothing.
pub fn rotate<T: Number>(ctx: &mut Context, mode: Option<Mode>, values: [T; 4]) -> Result<()> {
    let [degrees, axis @ ..] = values.map(T::to_f64);
    let rotation =
        DVec3::from(axis).try_normalize().map(|axis| DMat4::from_axis_angle(axis, degrees.to_radians()));
    update(ctx, mode, |top| rotation.map_or(top, |rotation| top * rotation.as_mat4()))
}

pub fn ortho<T: Number>(ctx: &mut Context, mode: Option<Mode>, bounds: [T; 6]) -> Result<()> {
    let [left, right, bottom, top, near, far] = bounds.map(T::to_f64);
    ensure!(left != right && bottom != top && near != far, InvalidValue, "the view volume is empty");
    let projection = DMat4::orthographic_rh_gl(left, right, bottom, top, near, far).as_mat4();
    update(ctx, mode, |current| current * projection)
}

pub fn frustum<T: Number>(ctx: &mut Context, mode: Option<Mode>, bounds: [T; 6]) -> Result<()> {
    let [left, right, bottom, top, near, far] = bounds.map(T::to_f64);
    ensure!(left != right && bottom != top && near != far, InvalidValue, "the view volume is empty");
    ensure!(near > 0.0 && far > 0.0, InvalidValue, "the near and far distances must be positive");
    let (width, height, depth) = (right - left, top - bottom, far - near);
    let projection = DMat4::from_cols_array_2d(&[
        [2.0 * near / width, 0.0, 0.0, 0.0],
        [0.0, 2.0 * near / height, 0.0, 0.0],
        [(right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0],
        [0.0, 0.0, -2.0 * far * near / depth, 0.0],
    ]);
    update(ctx, mode, |current| current * projection.as_mat4())
}

pub fn push(ctx: &mut Context, mode: Option<Mode>) -> Result<()> {
    let slot = Slot::named(ctx, mode)?;
    let stack = &mut ctx.fixed.matrices.stacks[slot.0];
    ensure!(stack.below.len() + 1 < STACK_DEPTH, StackOverflow, "the stack holds {STACK_DEPTH} matrices");
    stack.below.push(stack.top);
    Ok(())
}

pub fn pop(ctx: &mut Context, mode: Option<Mode>) -> Result<()> {
    let slot = Slot::named(ctx, mode)?;
    let Some(matrix) = ctx.fixed.matrices.stacks[slot.0].below.pop() else {
        bail!(StackUnderflow, "no matrix has been pushed");
    };
    update(ctx, mode, |_| matrix)
}

/// `glQueryMatrixxOES`. Returns a bit for each element that is not finite.
pub fn query(ctx: &mut Context, mantissas: Out<Fixed>, exponents: Out<i32>) -> Result<u32> {
    let elements = ctx.fixed.matrices.stacks[Slot::named(ctx, None)?.0].top.to_cols_array();
    let mut invalid = 0;
    for (index, element) in elements.map(f64::from).into_iter().enumerate() {
        let exponent = if element.is_normal() { element.abs().log2().floor() as i32 } else { 0 };
        mantissas.set_at(index, Fixed::from_f64(element / 2.0_f64.powi(exponent)));
        exponents.set_at(index, exponent);
        invalid |= u32::from(!element.is_finite()) << index;
    }
    Ok(invalid)
}

/// What a query asks of a stack.
#[derive(Clone, Copy)]
enum Aspect {
    Top,
    Transposed,
    Bits,
    Depth,
}

fn describe(ctx: &Context, slot: Slot, aspect: Aspect) -> Value {
    let stack = &ctx.fixed.matrices.stacks[slot.0];
    match aspect {
        Aspect::Top => stack.top.to_cols_array().into(),
        Aspect::Transposed => stack.top.transpose().to_cols_array().into(),
        Aspect::Bits => stack.top.to_cols_array().map(|element| element.to_bits() as i32).into(),
        Aspect::Depth => (stack.below.len() + 1).into(),
    }
}

pub(super) fn value(ctx: &Context, name: u32) -> Result<Option<Value>> {
    let (slot, aspect) = match name {
        gl::MODELVIEW_MATRIX => (Slot::MODELVIEW, Aspect::Top),
        gl::TRANSPOSE_MODELVIEW_MATRIX => (Slot::MODELVIEW, Aspect::Transposed),
        gl::MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES => (Slot::MODELVIEW, Aspect::Bits),
        gl::MODELVIEW_STACK_DEPTH => (Slot::MODELVIEW, Aspect::Depth),
        gl::PROJECTION_MATRIX => (Slot::PROJECTION, Aspect::Top),
        gl::TRANSPOSE_PROJECTION_MATRIX => (Slot::PROJECTION, Aspect::Transposed),
        gl::PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES => (Slot::PROJECTION, Aspect::Bits),
        gl::PROJECTION_STACK_DEPTH => (Slot::PROJECTION, Aspect::Depth),
        gl::CURRENT_MATRIX_ARB => (Slot::named(ctx, None)?, Aspect::Top),
        gl::TRANSPOSE_CURRENT_MATRIX_ARB => (Slot::named(ctx, None)?, Aspect::Transposed),
        gl::CURRENT_MATRIX_STACK_DEPTH_ARB => (Slot::named(ctx, None)?, Aspect::Depth),
        gl::MAX_MODELVIEW_STACK_DEPTH
        | gl::MAX_PROJECTION_STACK_DEPTH
        | gl::MAX_TEXTURE_STACK_DEPTH
        | gl::MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB => return Ok(Some(STACK_DEPTH.into())),
        gl::MAX_PROGRAM_MATRICES_ARB => return Ok(Some(PROGRAM_MATRICES.into())),
        _ => return Ok(None),
    };
    Ok(Some(describe(ctx, slot, aspect)))
}

pub(super) fn texture_value(ctx: &Context, name: u32, unit: Unit) -> Result<Option<Value>> {
    let aspect = match name {
        gl::TEXTURE_MATRIX => Aspect::Top,
        gl::TRANSPOSE_TEXTURE_MATRIX => Aspect::Transposed,
        gl::TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES => Aspect::Bits,
        gl::TEXTURE_STACK_DEPTH => Aspect::Depth,
        _ => return Ok(None),
    };
    Ok(Some(describe(ctx, Slot::texture(unit.coordinate_set(ctx)?), aspect)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derived_matrices_follow_their_sources() {
        let mut matrices = Matrices::default();
        assert_eq!(
            (matrices.get(MatrixStack::ModelViewProjection), matrices.normal_scale()),
            (Mat4::IDENTITY, 1.0)
        );
        matrices.replace(Slot::MODELVIEW, Mat4::from_scale(Vec3::splat(2.0)));
        matrices.replace(Slot::PROJECTION, Mat4::from_scale(Vec3::splat(3.0)));
        assert_eq!(matrices.get(MatrixStack::ModelViewProjection).x_axis.x, 6.0);
        assert_eq!(matrices.normal_scale(), 2.0);
    }

    #[test]
    fn a_texture_matrix_changes_the_key_only_on_leaving_or_reaching_the_identity() {
        let mut matrices = Matrices::default();
        let rekeys = [2.0, 3.0, 1.0].map(|factor| {
            matrices
                .replace(Slot::texture(1), Mat4::from_scale(Vec3::splat(factor)))
                .contains(Dirty::VERTEX_KEY)
        });
        assert_eq!(rekeys, [true, false, true]);
    }
}
