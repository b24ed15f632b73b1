//! `glEvalCoord`, `glEvalPoint` and `glEvalMesh`.

use arrayvec::ArrayVec;
use glam::{Vec4, Vec4Swizzles};

use super::map::{Form, Kind, Sample};
use crate::commands::immediate;
use crate::commands::primitive::Mode;
use crate::objects::vertex::Slot;
use crate::prelude::*;

gl_enum! {
    pub enum MeshMode: "a way to draw a mesh" {
        Point = POINT,
        Line = LINE,
        Fill = FILL,
    }
}

/// The unit normal of a rational patch.
fn normal(Sample { value, slopes }: &Sample) -> Vec4 {
    let [along_u, along_v] = slopes.map(|slope| slope.xyz() * value.w - value.xyz() * slope.w);
    along_u.cross(along_v).normalize_or_zero().extend(1.0)
}

/// Makes a vertex from the enabled maps. The current attributes stay as they are.
fn evaluate(ctx: &mut Context, form: Form, coordinates: [f32; 2]) -> Result<()> {
    let (enables, maps) = (&ctx.evaluator.settings.enables, &ctx.evaluator.maps[form as usize]);
    let first_enabled = |kinds: &[Kind]| {
        let kind = kinds.iter().find(|&&kind| enables.maps[form as usize][kind as usize])?;
        Some(maps[*kind as usize].sample(coordinates))
    };
    let value = |kinds| first_enabled(kinds).map(|sample| sample.value);
    let Some(position) = first_enabled(&[Kind::Vertex4, Kind::Vertex3]) else { return Ok(()) };
    let is_automatic = enables.auto_normal && form == Form::Patch;
    let attributes = [
        (Slot::POSITION, Some(position.value)),
        (Slot::NORMAL, if is_automatic { Some(normal(&position)) } else { value(&[Kind::Normal]) }),
        (Slot::COLOR, value(&[Kind::Color])),
        (Slot::tex_coord(0), value(&[Kind::TexCoord4, Kind::TexCoord3, Kind::TexCoord2, Kind::TexCoord1])),
    ];
    let given: ArrayVec<_, 4> =
        attributes.into_iter().filter_map(|(slot, value)| Some((slot, value?.into()))).collect();
    immediate::emit_with(ctx, &given);
    Ok(())
}

pub fn curve_coordinate(ctx: &mut Context, u: impl Number) -> Result<()> {
    evaluate(ctx, Form::Curve, [u.to_f32(), 0.0])
}

pub fn patch_coordinates<T: Number>(ctx: &mut Context, coordinates: [T; 2]) -> Result<()> {
    evaluate(ctx, Form::Patch, coordinates.map(T::to_f32))
}

pub fn curve_point(ctx: &mut Context, i: i32) -> Result<()> {
    curve_coordinate(ctx, ctx.evaluator.settings.curve_grid.at(i))
}

pub fn patch_point(ctx: &mut Context, i: i32, j: i32) -> Result<()> {
    let [u, v] = ctx.evaluator.settings.patch_grid;
    patch_coordinates(ctx, [u.at(i), v.at(j)])
}

/// One primitive, whose vertices `body` gives.
fn primitive(ctx: &mut Context, mode: Mode, body: impl FnOnce(&mut Context) -> Result<()>) -> Result<()> {
    immediate::begin(ctx, mode)?;
    let outcome = body(ctx);
    immediate::end(ctx).and(outcome)
}

fn makes_vertices(ctx: &Context, form: Form) -> bool {
    let enabled = ctx.evaluator.settings.enables.maps[form as usize];
    enabled[Kind::Vertex3 as usize] || enabled[Kind::Vertex4 as usize]
}

pub fn curve_mesh(ctx: &mut Context, mode: MeshMode, [first, last]: [i32; 2]) -> Result<()> {
    let mode = match mode {
        MeshMode::Point => Mode::Points,
        MeshMode::Line => Mode::LineStrip,
        MeshMode::Fill => bail!(InvalidEnum, "a curve cannot be filled"),
    };
    if !makes_vertices(ctx, Form::Curve) {
        return Ok(());
    }
    primitive(ctx, mode, |ctx| (first..=last).try_for_each(|i| curve_point(ctx, i)))
}

pub fn patch_mesh(ctx: &mut Context, mode: MeshMode, [i1, i2]: [i32; 2], [j1, j2]: [i32; 2]) -> Result<()> {
    if !makes_vertices(ctx, Form::Patch) {
        return Ok(());
    }
    let row = |ctx: &mut Context, j| (i1..=i2).try_for_each(|i| patch_point(ctx, i, j));
    let column = |ctx: &mut Context, i| (j1..=j2).try_for_each(|j| patch_point(ctx, i, j));
    let band = |ctx: &mut Context, j| {
        (i1..=i2).try_for_each(|i| patch_point(ctx, i, j).and_then(|()| patch_point(ctx, i, j + 1)))
    };
    match mode {
        MeshMode::Point => primitive(ctx, Mode::Points, |ctx| (j1..=j2).try_for_each(|j| row(ctx, j))),
        MeshMode::Line => {
            (j1..=j2).try_for_each(|j| primitive(ctx, Mode::LineStrip, |ctx| row(ctx, j)))?;
            (i1..=i2).try_for_each(|i| primitive(ctx, Mode::LineStrip, |ctx| column(ctx, i)))
        }
        MeshMode::Fill => (j1..j2).try_for_each(|j| primitive(ctx, Mode::QuadStrip, |ctx| band(ctx, j))),
    }
}
