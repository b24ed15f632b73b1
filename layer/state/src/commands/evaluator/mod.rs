//! Evaluators: Bézier curves and patches whose points become immediate-mode vertices.

pub mod evaluate;
pub mod map;

use map::{Kind, Map, Target};

use crate::prelude::*;

/// `glMapGrid` along one axis.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    segments: i32,
    domain: [f32; 2],
}

impl Default for Grid {
    fn default() -> Self {
        Self { segments: 1, domain: [0.0, 1.0] }
    }
}

impl Grid {
    fn new(segments: i32, domain: [impl Number; 2]) -> Result<Self> {
        ensure!(segments > 0, InvalidValue, "a grid of {segments} segments is empty");
        Ok(Self { segments, domain: domain.map(Number::to_f32) })
    }

    /// The last point is exact, so that neighbouring meshes meet.
    fn at(self, step: i32) -> f32 {
        let [first, last] = self.domain;
        if step == self.segments { last } else { first + step as f32 * (last - first) / self.segments as f32 }
    }
}

/// The switches, which `GL_ENABLE_BIT` saves too.
#[derive(Clone, Copy, Default)]
pub(crate) struct Enables {
    maps: [[bool; Kind::ALL.len()]; 2],
    auto_normal: bool,
}

/// The state of `GL_EVAL_BIT`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settings {
    pub enables: Enables,
    curve_grid: Grid,
    patch_grid: [Grid; 2],
}

pub(crate) struct State {
    pub settings: Settings,
    /// For curves, then for patches.
    maps: [[Map; Kind::ALL.len()]; 2],
}

impl Default for State {
    fn default() -> Self {
        let maps = || Kind::ALL.map(Map::initial);
        Self { settings: Settings::default(), maps: [maps(), maps()] }
    }
}

pub(crate) static TOPIC: Topic = Topic { value, switch, ..Topic::EMPTY };

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let Settings { curve_grid, patch_grid, .. } = ctx.evaluator.settings;
    Ok(Some(match name {
        gl::MAX_EVAL_ORDER => map::MAX_ORDER.into(),
        gl::MAP1_GRID_DOMAIN => curve_grid.domain.into(),
        gl::MAP1_GRID_SEGMENTS => curve_grid.segments.into(),
        gl::MAP2_GRID_DOMAIN => patch_grid.iter().flat_map(|grid| grid.domain).collect(),
        gl::MAP2_GRID_SEGMENTS => patch_grid.map(|grid| grid.segments).into(),
        _ => return Ok(None),
    }))
}

fn switch(ctx: &mut Context, request: Switch) -> Result<Option<bool>> {
    let enables = &mut ctx.evaluator.settings.enables;
    let flag = match Target::from_enum(request.name) {
        Some(target) => &mut enables.maps[target.form as usize][target.kind as usize],
        None if request.name == gl::AUTO_NORMAL => &mut enables.auto_normal,
        None => return Ok(None),
    };
    Ok(Some(request.apply(flag, &mut ctx.dirty, Dirty::empty())))
}

pub fn set_curve_grid<T: Number>(ctx: &mut Context, segments: i32, domain: [T; 2]) -> Result<()> {
    ctx.evaluator.settings.curve_grid = Grid::new(segments, domain)?;
    Ok(())
}

pub fn set_patch_grid<T: Number>(ctx: &mut Context, segments: [i32; 2], domains: [[T; 2]; 2]) -> Result<()> {
    ctx.evaluator.settings.patch_grid =
        [Grid::new(segments[0], domains[0])?, Grid::new(segments[1], domains[1])?];
    Ok(())
}
