//! Stands for the buffer topic until that exists.
pub mod buffer {
use crate::prelude::*;
pub struct Buffer { pub name: u32, pub size: u64, pub storage: Option<verglas_vulkan::Buffer>, pub backs_texture: bool }
impl Buffer { pub fn is_in_use_by_map(&self) -> bool { false } }
#[derive(Clone, Copy)] pub enum Target { PixelPack, PixelUnpack }
pub fn bound(_: &Context, _: Target) -> Option<&Object<Buffer>> { None }
pub fn set_bound(_: &mut Context, _: Target, _: Option<Object<Buffer>>) -> Option<Object<Buffer>> { None }
pub fn lookup(_: &Context, _: u32) -> Result<Object<Buffer>> { bail!(InvalidOperation, "no buffers") }
}
