//! Stand-ins for topics that have not arrived yet.
#![allow(unused)]
use crate::prelude::*;
pub mod texture {
    use crate::Result;
    use crate::prelude::*;
    use verglas_formats::*;
    use verglas_vulkan::*;
    gl_enum! { pub enum Target: "a texture target" { D1 = TEXTURE_1D, D2 = TEXTURE_2D, D3 = TEXTURE_3D, Cube = TEXTURE_CUBE_MAP,
    Rectangle = TEXTURE_RECTANGLE, D1Array = TEXTURE_1D_ARRAY, D2Array = TEXTURE_2D_ARRAY, CubeArray = TEXTURE_CUBE_MAP_ARRAY,
    D2Multisample = TEXTURE_2D_MULTISAMPLE, D2MultisampleArray = TEXTURE_2D_MULTISAMPLE_ARRAY, Buffer = TEXTURE_BUFFER } }
    impl Target {
        pub fn max_levels(self, _: &Context) -> u32 {
            0
        }
        pub fn max_size(self, _: &Context) -> [u32; 3] {
            [0; 3]
        }
    }
    pub struct Level {
        pub size: [u32; 3],
        pub format: TexelFormat,
        pub samples: u32,
        pub fixed_locations: bool,
    }
    pub struct Texture {
        pub name: u32,
        pub target: Target,
    }
    impl Texture {
        pub fn level(&self, _: u32, _: u32) -> Option<&Level> {
            None
        }
    }
    pub fn lookup(_: &Context, _: u32) -> Option<Object<Texture>> {
        None
    }
    pub fn attachment(
        _: &mut Context,
        _: &Object<Texture>,
        _: u32,
        _: u32,
    ) -> Result<crate::framebuffer::Plane> {
        bail!(InvalidOperation, "no textures")
    }
    pub fn support(device: &Device, storage: Storage) -> Support {
        let any = FormatFeatureFlags::COLOR_ATTACHMENT | FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT;
        if device.format(vk_format(storage)).image.intersects(any) { Support::Render } else { Support::None }
    }
    pub fn vk_format(storage: Storage) -> Format {
        Format::from_raw(storage as i32)
    }
    pub fn vk_aspect(aspect: Aspect) -> ImageAspectFlags {
        ImageAspectFlags::from_raw(1 << aspect as u32)
    }
    pub fn vk_swizzle(_: Swizzle) -> ComponentSwizzle {
        ComponentSwizzle::IDENTITY
    }
    pub fn sample_counts(_: &Context, _: TexelFormat) -> Vec<u32> {
        vec![4]
    }
    pub fn texel_format(_: &Context, internal: &'static InternalFormat) -> Result<TexelFormat> {
        Ok(TexelFormat::preferred(internal))
    }
}
pub mod pixel_store {
    use crate::prelude::*;
    use verglas_formats::*;
    pub fn pixel_format(_: &Context, _: u32, _: u32) -> Result<PixelFormat> {
        bail!(InvalidOperation, "no pixel store")
    }
    pub struct Readback {
        pub clamp: bool,
        pub sum_luminance: bool,
    }
    pub struct Destination;
    impl Destination {
        pub fn new(
            _: &Context,
            _: PixelFormat,
            _: Size,
            _: u32,
            _: AddressMut,
            _: Option<i32>,
        ) -> Result<Self> {
            Ok(Self)
        }
        pub fn read_image(
            &mut self,
            _: &mut Context,
            _: &verglas_vulkan::Image,
            _: TexelFormat,
            _: &verglas_vulkan::Region,
            _: Size,
            _: Readback,
        ) -> Result<()> {
            Ok(())
        }
    }
}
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
pub mod selection {
    pub fn is_rendering(_: &crate::Context) -> bool {
        true
    }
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
