//! The raster position: where pixel rectangles and bitmaps go, and the attributes that they carry.

use glam::Vec4;
use verglas_translator::fixed::{Face, FogSource, TEXTURE_UNITS};

use super::software::{Processed, Vertex, clamp_color};
use super::viewing::Viewing;
use crate::prelude::*;
use crate::selection;

#[derive(Clone, Debug)]
pub(crate) struct RasterPosition {
    /// Window x, y and z, then clip w.
    pub window: [f32; 4],
    pub valid: bool,
    pub color: [f32; 4],
    pub secondary_color: [f32; 4],
    pub tex_coords: [[f32; 4]; TEXTURE_UNITS],
    /// The distance that fog uses.
    pub distance: f32,
}

impl Default for RasterPosition {
    fn default() -> Self {
        let origin = Vec4::W.to_array();
        Self {
            window: origin,
            valid: true,
            color: [1.0; 4],
            secondary_color: origin,
            tex_coords: [origin; TEXTURE_UNITS],
            distance: 0.0,
        }
    }
}

impl RasterPosition {
    pub(super) fn value(&self, name: u32) -> Option<Value> {
        Some(match name {
            gl::CURRENT_RASTER_POSITION => self.window.into(),
            gl::CURRENT_RASTER_POSITION_VALID => self.valid.into(),
            gl::CURRENT_RASTER_COLOR => Value::normalized(self.color),
            gl::CURRENT_RASTER_SECONDARY_COLOR => Value::normalized(self.secondary_color),
            gl::CURRENT_RASTER_DISTANCE => self.distance.into(),
            // Only a colour-index context changes it.
            gl::CURRENT_RASTER_INDEX => 1.0_f32.into(),
            _ => return None,
        })
    }
}

fn homogeneous<T: Number, const N: usize>(given: [T; N]) -> [f32; 4] {
    std::array::from_fn(|index| given.get(index).map_or(Vec4::W[index], |value| value.to_f32()))
}

fn move_to(ctx: &mut Context, position: RasterPosition) {
    selection::note_depth(ctx, position.window[2]);
    ctx.fixed.raster_position = position;
}

/// `glRasterPos`
pub fn set<T: Number, const N: usize>(ctx: &mut Context, position: [T; N]) -> Result<()> {
    let vertex = Vertex::current(ctx, homogeneous(position));
    let (processed, viewing) = (Processed::new(ctx, &vertex), Viewing::new(ctx));
    let clip = processed.clip();
    if !viewing.contains(clip, processed.eye) {
        ctx.fixed.raster_position.valid = false;
        return Ok(());
    }
    let [color, secondary_color] = processed.colors(Face::Front).map(Into::into);
    let position = RasterPosition {
        window: viewing.window(clip).into(),
        valid: true,
        color,
        secondary_color,
        tex_coords: std::array::from_fn(|unit| processed.tex_coord(unit).into()),
        distance: processed.distance(),
    };
    move_to(ctx, position);
    Ok(())
}

/// `glWindowPos`
pub fn set_in_window<T: Number, const N: usize>(ctx: &mut Context, position: [T; N]) -> Result<()> {
    let vertex = Vertex::current(ctx, homogeneous(position));
    let [x, y, z, w] = vertex.position;
    let [near, far] = Viewing::new(ctx).depth_range;
    let position = RasterPosition {
        window: [x, y, near + z.clamp(0.0, 1.0) * (far - near), w],
        valid: true,
        color: clamp_color(ctx, vertex.color.into()).into(),
        secondary_color: clamp_color(ctx, vertex.secondary_color.into()).into(),
        tex_coords: vertex.tex_coords,
        distance: if ctx.fixed.fog.distance_source() == FogSource::Coordinate {
            vertex.fog_coord
        } else {
            0.0
        },
    };
    move_to(ctx, position);
    Ok(())
}
