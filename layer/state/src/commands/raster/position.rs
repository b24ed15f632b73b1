//! Setting the raster position (GL 4.6 compatibility, section 18.1).

use glam::Vec4;
use verglas_translator::fixed::{Face, FogSource, Varyings};

use crate::commands::selection;
use crate::commands::shade::shade;
use crate::objects::fixed::raster_position::RasterPosition;
use crate::objects::fixed::software::clamp_color;
use crate::objects::fixed::viewing::Viewing;
use crate::objects::vertex::{Slot, Vertices};
use crate::prelude::*;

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
    let mut viewing = Viewing::new(ctx);
    if ctx.fixed.transform.raster_position_unclipped {
        viewing.open_sides();
    }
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
