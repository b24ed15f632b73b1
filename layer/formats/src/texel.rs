//! An internal format together with the storage that one device gives it.

use crate::{Aspect, Base, InternalFormat, Numeric, Size, Storage, Traits};

/// What a device can do with a storage, each step including those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Support {
    None,
    Sample,
    Render,
}

/// The format of an image that exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TexelFormat {
    pub internal: &'static InternalFormat,
    pub storage: Storage,
}

impl TexelFormat {
    /// Picks the best storage that the device has. A format that GL promises rendering to would rather
    /// be wider than unrenderable.
    pub fn choose(internal: &'static InternalFormat, support: impl Fn(Storage) -> Support) -> Option<Self> {
        let candidates = || std::iter::once(&internal.storage).chain(internal.storage.fallbacks());
        let with = |needed| candidates().find(|&&storage| support(storage) >= needed);
        let renderable = internal.is(Traits::RENDER).then(|| with(Support::Render)).flatten();
        renderable.or_else(|| with(Support::Sample)).map(|&storage| Self { internal, storage })
    }

    /// The same with blue first, as displays have it, if the device can render to that.
    pub fn in_display_order(self, support: impl Fn(Storage) -> Support) -> Self {
        let storage = match self.storage {
            Storage::Rgba8Unorm => Storage::Bgra8Unorm,
            Storage::Rgba8Srgb => Storage::Bgra8Srgb,
            other => other,
        };
        if support(storage) == Support::Render { Self { storage, ..self } } else { self }
    }

    /// The format in its preferred storage, whatever the device has.
    pub fn preferred(internal: &'static InternalFormat) -> Self {
        Self { internal, storage: internal.storage }
    }

    /// The format that uses every channel of an uncompressed storage.
    pub fn of_storage(storage: Storage) -> Option<Self> {
        let like = match storage {
            Storage::Bgra8Unorm => Storage::Rgba8Unorm,
            Storage::Bgra8Srgb => Storage::Rgba8Srgb,
            other => other,
        };
        let channels = |base: Base| base.channels().iter().filter(|&&used| used).count();
        InternalFormat::all()
            .iter()
            .filter(|format| format.storage == like && format.is_sized() && !format.base.is_legacy())
            .min_by_key(|format| 4 - channels(format.base))
            .map(|internal| Self { internal, storage })
    }

    pub fn base(self) -> Base {
        self.internal.base
    }

    /// Whether the application's blocks are decoded on their way to the device.
    pub fn is_decoded(self) -> bool {
        self.internal.codec.is_some() && !self.storage.is_compressed()
    }

    /// The format of this one's texels once they are decompressed.
    pub fn decoded(self) -> Self {
        Self { storage: self.storage.decoded(), ..self }
    }

    /// Bytes that a tightly packed image of `aspect` takes, or `usize::MAX` if that overflows.
    pub fn image_bytes(self, aspect: Aspect, size: Size) -> usize {
        self.storage.image_bytes(aspect, size)
    }

    /// The range of the internal format, where the storage's is wider.
    pub(crate) fn narrower_range(self) -> Option<(f32, f32)> {
        match self.internal.numeric() {
            _ if self.storage.numeric() != Numeric::Float || self.storage == self.internal.storage => None,
            Numeric::Unorm => Some((0.0, 1.0)),
            Numeric::Snorm => Some((-1.0, 1.0)),
            _ if self.internal.storage == Storage::Bc6hSfloat => None,
            _ => Some((0.0, f32::INFINITY)),
        }
    }
}
