//! The record into which a vertex stage's built-in outputs are captured, when GL itself must know them.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};

use super::TEXTURE_UNITS;

type Vector = [f32; 4];

/// One vertex's outputs. Under [`VariantFlags::PROBE`](crate::VariantFlags::PROBE), transform feedback
/// buffer 0 is an array of these, in which what the stage does not write is left as it was.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Probe {
    pub position: Vector,
    pub clip_vertex: Vector,
    /// Front and back.
    pub colors: [Vector; 2],
    pub secondary_color: Vector,
    pub tex_coords: [Vector; TEXTURE_UNITS],
    pub fog_distance: f32,
}

impl Probe {
    /// Where the element at `path` of the output called `name` goes, if anywhere.
    pub(crate) fn offset(name: &str, path: &[u32]) -> Option<u32> {
        let offset = match (name, path) {
            ("gl_Position", []) => offset_of!(Self, position),
            ("gl_ClipVertex", []) => offset_of!(Self, clip_vertex),
            ("gl_FrontColor", []) => offset_of!(Self, colors),
            ("gl_BackColor", []) => offset_of!(Self, colors) + size_of::<Vector>(),
            ("gl_FrontSecondaryColor", []) => offset_of!(Self, secondary_color),
            ("gl_TexCoord", &[unit]) if (unit as usize) < TEXTURE_UNITS => {
                offset_of!(Self, tex_coords) + unit as usize * size_of::<Vector>()
            }
            ("gl_FogFragCoord", []) => offset_of!(Self, fog_distance),
            _ => return None,
        };
        Some(offset as u32)
    }
}
