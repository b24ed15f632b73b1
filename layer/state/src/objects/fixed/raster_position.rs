//! The raster position: where pixel rectangles and bitmaps go, and the attributes that they carry.

use glam::Vec4;
use verglas_translator::fixed::TEXTURE_UNITS;

use crate::objects::vertex::Slot;
use crate::prelude::*;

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
    /// What it gives pixels for `slot`, apart from their own position and colour.
    pub fn attribute(&self, slot: Slot) -> Option<[f32; 4]> {
        match slot {
            Slot::SECONDARY_COLOR => Some(self.secondary_color),
            Slot::FOG_COORD => Some([self.distance, 0.0, 0.0, 1.0]),
            _ => (0..TEXTURE_UNITS)
                .find(|&unit| Slot::tex_coord(unit) == slot)
                .map(|unit| self.tex_coords[unit]),
        }
    }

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
