//! Feedback: primitives as they would reach the rasterizer, written out as numbers.

use super::geometry::{Corner, Shape, Stipple};
use super::{Mode, Output};
use crate::objects::fixed::raster_position::RasterPosition;
use crate::prelude::*;

gl_enum! {
    #[derive(Default)]
    pub enum Layout: "a feedback type" {
        #[default]
        Xy = _2D,
        Xyz = _3D,
        XyzColor = _3D_COLOR,
        XyzColorTexture = _3D_COLOR_TEXTURE,
        XyzwColorTexture = _4D_COLOR_TEXTURE,
    }
}

impl Layout {
    /// How many components of the position, the colour and the texture coordinates are written.
    fn sizes(self) -> [usize; 3] {
        match self {
            Self::Xy => [2, 0, 0],
            Self::Xyz => [3, 0, 0],
            Self::XyzColor => [3, 4, 0],
            Self::XyzColorTexture => [3, 4, 4],
            Self::XyzwColorTexture => [4, 4, 4],
        }
    }
}

#[derive(Default)]
pub(super) struct Feedback {
    pub output: Output<f32>,
    pub layout: Layout,
}

impl Feedback {
    pub fn record(&mut self, shape: Shape, corners: &[Corner]) {
        match shape {
            Shape::Point => self.output.extend(&[gl::POINT_TOKEN as f32]),
            Shape::Line(Stipple::Restarts) => self.output.extend(&[gl::LINE_RESET_TOKEN as f32]),
            Shape::Line(Stipple::Continues) => self.output.extend(&[gl::LINE_TOKEN as f32]),
            Shape::Polygon => self.output.extend(&[gl::POLYGON_TOKEN as f32, corners.len() as f32]),
        }
        for corner in corners {
            self.record_vertex([corner.window, corner.color, corner.tex_coord].map(Into::into));
        }
    }

    pub fn record_pixels(&mut self, token: u32, position: &RasterPosition) {
        self.output.extend(&[token as f32]);
        self.record_vertex([position.window, position.color, position.tex_coords[0]]);
    }

    fn record_vertex(&mut self, attributes: [[f32; 4]; 3]) {
        for (attribute, size) in attributes.iter().zip(self.layout.sizes()) {
            self.output.extend(&attribute[..size]);
        }
    }
}

pub fn set_buffer(ctx: &mut Context, size: i32, layout: Layout, buffer: Out<f32>) -> Result<()> {
    ensure!(ctx.selection.mode != Mode::Feedback, InvalidOperation, "the buffer is in use");
    ctx.selection.feedback = Feedback { output: Output::new(size, buffer)?, layout };
    Ok(())
}

pub fn pass_through(ctx: &mut Context, token: f32) -> Result<()> {
    if ctx.selection.mode == Mode::Feedback {
        ctx.selection.feedback.output.extend(&[gl::PASS_THROUGH_TOKEN as f32, token]);
    }
    Ok(())
}
