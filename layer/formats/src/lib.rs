//! The format table, pixel packing and texture codecs.
//!
//! Three things describe pixels here:
//! - an [`InternalFormat`] is what the application asks an image to be;
//! - a [`Storage`] is how the device holds it, and a [`TexelFormat`] pairs the two;
//! - a [`PixelFormat`] is how pixels lie in the application's memory, placed by a [`ClientLayout`].
//!
//! [`unpack`] and [`pack`] convert between the last two. Texels on the device's side are always tightly
//! packed, bottom row first, one [`Aspect`] at a time.

#![forbid(unsafe_code)]

mod client;
mod codec;
mod convert;
mod encoding;
pub mod es;
mod fields;
mod index;
mod internal;
mod mipmap;
mod paletted;
mod shuffle;
mod small_float;
mod storage;
mod store;
mod table;
mod texel;
mod transfer;

pub use client::{PixelError, PixelFormat, PixelKind};
pub use codec::Codec;
pub use convert::{PackOptions, convert, pack, pack_bitmap, unpack, unpack_bitmap};
pub use fields::{Field, Fields};
pub use index::IndexFormat;
pub use internal::{Base, Component, InternalFormat, Swizzle, Traits, ViewClass};
pub use mipmap::{downsample, srgb_to_linear};
pub use paletted::Paletted;
pub use storage::{Aspect, Numeric, Storage};
pub use store::{BlockLayout, ClientLayout, PixelStore};
pub use texel::{Support, TexelFormat};
pub use transfer::{PixelMap, PixelMaps, PixelTransfer, Transfer};

/// Width, height and depth, in texels.
pub type Size = [u32; 3];

/// The format of ATI_texture_compression_3dc, which is LATC2 under an older name. The registry lacks it.
pub const COMPRESSED_LUMINANCE_ALPHA_3DC_ATI: u32 = 0x8837;
