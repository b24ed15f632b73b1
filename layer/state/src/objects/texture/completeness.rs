//! Which of a texture's levels can be sampled.

use std::ops::Range;

use verglas_formats::{Base, TexelFormat};

use super::Texture;
use super::object::Level;
use super::sampling::Sampling;

#[derive(Clone, Copy)]
pub(super) struct Completeness {
    /// The format of the base level, if that level is whole.
    pub format: Option<TexelFormat>,
    pub base: u32,
    /// The last level that mipmapping would use.
    pub last: u32,
    /// Whether all the levels up to that one follow from the base.
    pub has_mipmaps: bool,
}

impl Completeness {
    /// The levels that a view of the texture shows.
    pub fn levels(&self) -> Range<u32> {
        self.base..1 + if self.has_mipmaps { self.last } else { self.base }
    }
}

impl Texture {
    pub(super) fn completeness(&self) -> Completeness {
        let completeness = self.completeness.get().unwrap_or_else(|| self.examine());
        self.completeness.set(Some(completeness));
        completeness
    }

    pub(super) fn level_limits(&self) -> (u32, u32) {
        self.parameters.level_limits(self.immutable_levels())
    }

    /// The first face of a level, if it is not empty and any others match it.
    pub(super) fn whole_level(&self, level: u32) -> Option<&Level> {
        let first = self.level(0, level).filter(|first| !first.is_empty())?;
        let matches = |face| {
            self.level(face, level).is_some_and(|other| other.size == first.size && other.is_like(first))
        };
        (1..self.target.faces()).all(matches).then_some(first)
    }

    fn examine(&self) -> Completeness {
        let (base, max) = self.level_limits();
        let Some(first) = self.whole_level(base) else {
            return Completeness { format: None, base, last: base, has_mipmaps: false };
        };
        let last = max.min(base + self.target.full_levels(first.size) - 1);
        let follows = |level| {
            let size = self.target.reduce(first.size, level - base);
            self.whole_level(level).is_some_and(|other| other.size == size && other.is_like(first))
        };
        let has_mipmaps = base <= max && (base + 1..=last).all(follows);
        Completeness { format: Some(first.format), base, last, has_mipmaps }
    }

    /// Whether look-ups in a texture of this format give stencil indices.
    pub(super) fn gives_stencil(&self, format: TexelFormat) -> bool {
        format.base() == Base::Stencil
            || (format.base() == Base::DepthStencil && self.parameters.samples_stencil)
    }

    /// The format that look-ups see, if the texture is complete under `sampling`.
    pub(super) fn complete_format(&self, sampling: &Sampling) -> Option<TexelFormat> {
        let completeness = self.completeness();
        let format = completeness.format?;
        let is_integer = format.internal.is_integer() || self.gives_stencil(format);
        let lacks_levels = sampling.uses_mipmaps() && !completeness.has_mipmaps;
        let blends_integers =
            is_integer && sampling.blends() && !verglas_settings::workarounds().nearest_integers;
        let is_complete = self.target.is_multisample() || !(lacks_levels || blends_integers);
        is_complete.then_some(format)
    }
}
