//! Pixels on their way between the application and an image: the pack and unpack modes, pixel transfer,
//! and pixel buffer objects.
//!
//! A `Source` or `Destination` is made while a command validates. It has then been checked against the
//! bound buffer and the caller's size limit, so that using it can fail only for lack of memory.

mod destination;
mod download;
mod kept;
mod memory;
mod modes;
mod on_device;
mod source;
mod transfer;

use verglas_formats::{PixelError, PixelFormat, PixelMaps, PixelStore, PixelTransfer, Transfer};

use crate::prelude::*;
pub(crate) use destination::{Destination, Readback, transferred};
pub(crate) use download::Download;
pub use kept::KeptPixels;
pub(crate) use memory::{Input, Output, zeroed};
pub use modes::set_mode;
pub(crate) use modes::{restore, save};
pub(crate) use source::Source;
pub use transfer::{Map, get_map, set_map, set_transfer};
use verglas_formats::Aspect;
use verglas_vulkan::ImageAspectFlags;

#[derive(Default)]
pub(crate) struct State {
    pub pack: PixelStore,
    pub unpack: PixelStore,
    pub modes: PixelTransfer,
    maps: PixelMaps,
}

/// A copy of the pixel transfer state, for work that is left for later.
pub(crate) struct OwnedTransfer {
    modes: PixelTransfer,
    maps: PixelMaps,
}

impl OwnedTransfer {
    pub fn of(transfer: Transfer) -> Self {
        Self { modes: *transfer.modes, maps: transfer.maps.clone() }
    }

    pub fn get(&self) -> Transfer<'_> {
        Transfer { modes: &self.modes, maps: &self.maps }
    }
}

impl State {
    pub fn transfer(&self) -> Transfer<'_> {
        Transfer { modes: &self.modes, maps: &self.maps }
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::EXT_abgr, Apis::DESKTOP, 1995),
        Offer::new(Extension::EXT_bgra, Apis::COMPAT, 1995),
        Offer::new(Extension::EXT_packed_pixels, Apis::COMPAT, 1997),
        Offer::new(Extension::APPLE_packed_pixels, Apis::COMPAT, 2002),
        Offer::new(Extension::MESA_pack_invert, Apis::DESKTOP, 2002),
        Offer::new(Extension::ARB_half_float_pixel, Apis::DESKTOP, 2003),
        Offer::new(Extension::ARB_compressed_texture_pixel_storage, Apis::DESKTOP, 2011),
        Offer::new(Extension::EXT_unpack_subimage, Apis::ES2, 2011),
        Offer::new(Extension::NV_pack_subimage, Apis::ES2, 2012),
    ],
    value: |ctx, name| Ok(modes::value(ctx, name).or_else(|| transfer::value(ctx, name))),
    ..Topic::EMPTY
};

/// Checks the `format` and `type` arguments of a command.
pub(crate) fn pixel_format(ctx: &Context, format: u32, ty: u32) -> Result<PixelFormat> {
    let is_known = match ctx.is_es() {
        true => ctx.has_enum(format) && ctx.has_enum(ty),
        false => ty != gl::HALF_FLOAT_OES && (ty != gl::BITMAP || ctx.is_compatibility()),
    };
    let channels = match format {
        gl::SRGB if ctx.has(Extension::EXT_sRGB) => gl::RGB,
        gl::SRGB_ALPHA if ctx.has(Extension::EXT_sRGB) => gl::RGBA,
        _ => format,
    };
    let (format, ty_name) = (EnumName(format), EnumName(ty));
    ensure!(is_known, InvalidEnum, "format is {format} and type is {ty_name}: the context lacks one of them");
    PixelFormat::new(channels, ty).map_err(|problem| match problem {
        PixelError::Format | PixelError::Type => error!(InvalidEnum, "{problem} ({format}, {ty_name})"),
        PixelError::TypeForFormat if !ctx.is_es() => error!(InvalidEnum, "{problem} ({format}, {ty_name})"),
        _ => error!(InvalidOperation, "{problem} ({format}, {ty_name})"),
    })
}

pub(crate) fn vk_aspect(aspect: Aspect) -> ImageAspectFlags {
    match aspect {
        Aspect::Color => ImageAspectFlags::COLOR,
        Aspect::Depth => ImageAspectFlags::DEPTH,
        Aspect::Stencil => ImageAspectFlags::STENCIL,
    }
}
