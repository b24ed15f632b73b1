//! The initial state of the topics that this one reads, until they exist.

use crate::prelude::*;

pub const MAX_UNITS: usize = 96;
pub fn active_unit(_: &Context) -> usize {
    0
}
pub fn clamps_fragment_color(_: &Context) -> bool {
    true
}
pub fn clamps_vertex_color(_: &Context) -> bool {
    true
}
pub fn unit_lod_bias(_: &Context, _: usize) -> f32 {
    0.0
}
pub fn set_unit_lod_bias(_: &mut Context, _: usize, _: f32) {}
pub enum Target {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
}
pub struct FixedTexture {
    pub target: Target,
    pub base: verglas_formats::Base,
    pub shadow: bool,
}
pub fn fixed_function_texture(_: &Context, _: usize) -> Option<FixedTexture> {
    None
}
