//! Stand-ins for topics that have not arrived yet.
#![allow(unused)]
use crate::prelude::*;
pub mod render {
    use crate::prelude::*;
    pub struct Masks {
        pub colors: [verglas_vulkan::ColorComponentFlags; 8],
        pub depth: bool,
        pub stencil: u32,
    }
    pub fn write_masks(_: &Context) -> Masks {
        Masks { colors: [verglas_vulkan::ColorComponentFlags::RGBA; 8], depth: true, stencil: !0 }
    }
    pub fn scissor(_: &Context) -> Option<verglas_vulkan::Rect> {
        None
    }
    pub fn discards(_: &Context) -> bool {
        false
    }
    pub fn fit_first_window(_: &mut Context, _: u32, _: u32) {}
}
pub mod buffer {
    use crate::prelude::*;
    pub struct Buffer;
    pub enum Target {
        Query,
    }
    impl Buffer {
        pub fn for_transfer(&self, _: u64, _: u64) -> Result<verglas_vulkan::Buffer> {
            bail!(InvalidOperation, "no buffers")
        }
    }
    pub fn bound(_: &Context, _: Target) -> Option<Object<Buffer>> {
        None
    }
    pub fn find(_: &Context, _: u32) -> Result<Object<Buffer>> {
        bail!(InvalidOperation, "no buffers")
    }
}
