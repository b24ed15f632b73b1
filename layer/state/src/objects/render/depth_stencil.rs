//! The depth, depth bounds and stencil tests.

use verglas_vulkan::{self as vulkan};

use super::Face;
pub use crate::objects::comparison::Comparison;
use crate::prelude::*;

gl_enum! {
    pub enum StencilOp: "a stencil operation" => vulkan::StencilOp {
        Keep = KEEP => KEEP,
        Zero = ZERO => ZERO,
        Replace = REPLACE => REPLACE,
        Increment = INCR => INCREMENT_AND_CLAMP,
        Decrement = DECR => DECREMENT_AND_CLAMP,
        Invert = INVERT => INVERT,
        IncrementAndWrap = INCR_WRAP => INCREMENT_AND_WRAP,
        DecrementAndWrap = DECR_WRAP => DECREMENT_AND_WRAP,
    }
}

#[derive(Clone)]
pub(crate) struct Depth {
    pub test: bool,
    pub write: bool,
    pub comparison: Comparison,
    pub bounds_test: bool,
    bounds: [f64; 2],
}

impl Default for Depth {
    fn default() -> Self {
        Self {
            test: false,
            write: true,
            comparison: Comparison::Less,
            bounds_test: false,
            bounds: [0.0, 1.0],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct StencilFace {
    pub comparison: Comparison,
    pub reference: i32,
    pub compare_mask: u32,
    pub write_mask: u32,
    /// When the stencil test fails, when the depth test fails, and when both pass.
    pub operations: [StencilOp; 3],
}

impl Default for StencilFace {
    fn default() -> Self {
        let operations = [StencilOp::Keep; 3];
        Self { comparison: Comparison::Always, reference: 0, compare_mask: !0, write_mask: !0, operations }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Stencil {
    pub test: bool,
    /// Front and back.
    pub faces: [StencilFace; 2],
    /// `EXT_stencil_two_side` keeps a back face of its own, and a switch to use it.
    two_side_back: StencilFace,
    pub two_side: bool,
    is_back_active: bool,
}

impl Stencil {
    /// The faces that a command sets: `face`, or for the commands that name none, the active one.
    fn selected(&mut self, face: Option<Face>) -> &mut [StencilFace] {
        match face {
            None if self.is_back_active => std::slice::from_mut(&mut self.two_side_back),
            _ => face.unwrap_or(Face::Both).select(&mut self.faces),
        }
    }
}

impl StencilFace {
    fn reference_in(&self, bits: u32) -> u32 {
        self.reference.clamp(0, (1 << bits) - 1) as u32
    }

    fn to_back_end(self, bits: u32) -> vulkan::StencilFace {
        let [fail, depth_fail, pass] = self.operations.map(Into::into);
        vulkan::StencilFace {
            compare: self.comparison.into(),
            fail,
            depth_fail,
            pass,
            reference: self.reference_in(bits),
            compare_mask: self.compare_mask,
            write_mask: self.write_mask,
        }
    }
}

pub fn set_depth_comparison(ctx: &mut Context, comparison: Comparison) -> Result<()> {
    ctx.dirty.store(Dirty::DEPTH_STENCIL, &mut ctx.render.depth.comparison, comparison);
    Ok(())
}

pub fn set_depth_write(ctx: &mut Context, write: bool) -> Result<()> {
    ctx.dirty.store(Dirty::DEPTH_STENCIL, &mut ctx.render.depth.write, write);
    Ok(())
}

pub fn set_depth_bounds(ctx: &mut Context, min: f64, max: f64) -> Result<()> {
    ensure!(min <= max, InvalidValue, "zmin is {min}, above zmax");
    let bounds = [min, max].map(|bound| bound.clamp(0.0, 1.0));
    ctx.dirty.store(Dirty::DEPTH_STENCIL, &mut ctx.render.depth.bounds, bounds);
    Ok(())
}

fn change_stencil(
    ctx: &mut Context,
    face: Option<Face>,
    change: impl Fn(StencilFace) -> StencilFace,
) -> Result<()> {
    for slot in ctx.render.stencil.selected(face) {
        ctx.dirty.store(Dirty::DEPTH_STENCIL, slot, change(*slot));
    }
    Ok(())
}

pub fn set_stencil_test(
    ctx: &mut Context,
    face: Option<Face>,
    comparison: Comparison,
    reference: i32,
    compare_mask: u32,
) -> Result<()> {
    change_stencil(ctx, face, |old| StencilFace { comparison, reference, compare_mask, ..old })
}

/// `glStencilFuncSeparateATI`
pub fn set_stencil_tests(
    ctx: &mut Context,
    front: Comparison,
    back: Comparison,
    reference: i32,
    mask: u32,
) -> Result<()> {
    set_stencil_test(ctx, Some(Face::Front), front, reference, mask)?;
    set_stencil_test(ctx, Some(Face::Back), back, reference, mask)
}

pub fn set_stencil_operations(
    ctx: &mut Context,
    face: Option<Face>,
    operations: [StencilOp; 3],
) -> Result<()> {
    change_stencil(ctx, face, |old| StencilFace { operations, ..old })
}

pub fn set_stencil_write_mask(ctx: &mut Context, face: Option<Face>, write_mask: u32) -> Result<()> {
    change_stencil(ctx, face, |old| StencilFace { write_mask, ..old })
}

pub fn set_active_stencil_face(ctx: &mut Context, face: Face) -> Result<()> {
    ensure!(face != Face::Both, InvalidEnum, "face must be GL_FRONT or GL_BACK");
    ctx.render.stencil.is_back_active = face == Face::Back;
    Ok(())
}

pub(super) fn value(ctx: &Context, name: u32) -> Option<Value> {
    let (depth, stencil) = (&ctx.render.depth, &ctx.render.stencil);
    let active = if stencil.is_back_active { &stencil.two_side_back } else { &stencil.faces[0] };
    let back = &stencil.faces[1];
    Some(match name {
        gl::DEPTH_FUNC => depth.comparison.into(),
        gl::DEPTH_WRITEMASK => depth.write.into(),
        gl::DEPTH_BOUNDS_EXT => Value::normalized(depth.bounds),
        gl::ACTIVE_STENCIL_FACE_EXT => if stencil.is_back_active { Face::Back } else { Face::Front }.into(),
        gl::STENCIL_FUNC => active.comparison.into(),
        gl::STENCIL_REF => active.reference_in(8).into(),
        gl::STENCIL_VALUE_MASK => Value::bits(active.compare_mask),
        gl::STENCIL_WRITEMASK => Value::bits(active.write_mask),
        gl::STENCIL_FAIL => active.operations[0].into(),
        gl::STENCIL_PASS_DEPTH_FAIL => active.operations[1].into(),
        gl::STENCIL_PASS_DEPTH_PASS => active.operations[2].into(),
        gl::STENCIL_BACK_FUNC => back.comparison.into(),
        gl::STENCIL_BACK_REF => back.reference_in(8).into(),
        gl::STENCIL_BACK_VALUE_MASK => Value::bits(back.compare_mask),
        gl::STENCIL_BACK_WRITEMASK => Value::bits(back.write_mask),
        gl::STENCIL_BACK_FAIL => back.operations[0].into(),
        gl::STENCIL_BACK_PASS_DEPTH_FAIL => back.operations[1].into(),
        gl::STENCIL_BACK_PASS_DEPTH_PASS => back.operations[2].into(),
        _ => return None,
    })
}

pub(crate) fn for_back_end(ctx: &Context) -> vulkan::DepthStencil {
    let (depth, stencil, targets) = (&ctx.render.depth, &ctx.render.stencil, &ctx.framebuffer.targets);
    let depth_test = depth.test && targets.depth_bits > 0;
    let mut state = vulkan::DepthStencil {
        depth_test,
        depth_write: depth_test && depth.write,
        depth_compare: depth.comparison.into(),
        depth_bounds: (depth.bounds_test && targets.depth_bits > 0)
            .then(|| depth.bounds.map(|bound| bound as f32)),
        ..Default::default()
    };
    if stencil.test && targets.stencil_bits > 0 {
        let back = if stencil.two_side { stencil.two_side_back } else { stencil.faces[1] };
        state.stencil_test = true;
        [state.front, state.back] =
            [stencil.faces[0], back].map(|face| face.to_back_end(targets.stencil_bits));
    }
    state
}
