//! The raster position: where pixel rectangles and bitmaps go, and the attributes that they carry.

use glam::Vec4;
use verglas_translator::fixed::{Face, FogSource, TEXTURE_UNITS, Varyings};

use super::shade;
use super::software::clamp_color;
use super::viewing::Viewing;
use crate::draw::Vertices;
use crate::prelude::*;
use crate::selection;
use crate::vertex::Slot;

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
    let mut vertex = Vertices::default();
    vertex.push(|_| homogeneous(position).map(f32::to_bits));
    let outputs = shade(ctx, &vertex, Varyings::ALL)?[0];
    let viewing = Viewing::new(ctx);
    if !viewing.contains(outputs.position.into(), outputs.clip_vertex.into()) {
        ctx.fixed.raster_position.valid = false;
        return Ok(());
    }
    let position = RasterPosition {
        window: viewing.window(outputs.position.into()).into(),
        valid: true,
        color: outputs.colors[Face::Front as usize],
        secondary_color: outputs.secondary_color,
        tex_coords: outputs.tex_coords,
        distance: outputs.fog_distance,
    };
    move_to(ctx, position);
    Ok(())
}

/// `glWindowPos`
pub fn set_in_window<T: Number, const N: usize>(ctx: &mut Context, position: [T; N]) -> Result<()> {
    let current = |slot| ctx.vertex.current.floats(slot);
    let [x, y, z, w] = homogeneous(position);
    let [near, far] = Viewing::new(ctx).depth_range;
    let has_fog_coord = ctx.fixed.fog.distance_source() == FogSource::Coordinate;
    let position = RasterPosition {
        window: [x, y, near + z.clamp(0.0, 1.0) * (far - near), w],
        valid: true,
        color: clamp_color(ctx, current(Slot::COLOR).into()).into(),
        secondary_color: clamp_color(ctx, current(Slot::SECONDARY_COLOR).into()).into(),
        tex_coords: std::array::from_fn(|unit| current(Slot::tex_coord(unit))),
        distance: if has_fog_coord { current(Slot::FOG_COORD)[0] } else { 0.0 },
    };
    move_to(ctx, position);
    Ok(())
}
