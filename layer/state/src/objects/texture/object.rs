//! A texture object and the description of its images.

use std::cell::Cell;

use verglas_formats::{Size, Swizzle, TexelFormat};

use super::buffer::BufferRange;
use super::completeness::Completeness;
use super::image_unit::Shown;
use super::paletted::{Indices, Palette};
use super::residence::{Chain, Home};
use super::sampled::Resolved;
use super::sampling::Sampling;
use super::{DepthMode, Target};
use crate::objects::debug::Label;
use crate::prelude::*;

/// One face of one mipmap level.
#[derive(Clone)]
pub(crate) struct Level {
    pub size: Size,
    pub format: TexelFormat,
    /// 0 unless the texture is multisampled.
    pub samples: u32,
    pub fixed_locations: bool,
    /// The internal format as the application spelled it.
    pub(super) requested: u32,
    /// Border texels are counted in sizes and offsets, and then thrown away.
    pub(super) border: u32,
    /// Where the texels are. `None` until something needs them.
    pub(super) home: Option<Home>,
}

impl Level {
    pub(super) fn new(size: Size, format: TexelFormat, requested: u32) -> Self {
        Self { size, format, samples: 0, fixed_locations: true, requested, border: 0, home: None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// Whether the two could be levels of one complete texture, sizes aside. Spellings of one format, which
    /// old games mix, count as the same.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let kind = |&Self { format, .. }: &Self| {
            (format.storage, format.base(), format.internal.codec, format.index_format())
        };
        kind(self) == kind(other) && self.border == other.border && self.samples == other.samples
    }

    /// The border's width along each axis.
    pub(super) fn borders(&self, target: Target) -> Size {
        std::array::from_fn(|axis| if axis < target.axes() { self.border } else { 0 })
    }

    /// The size as commands count it: with borders, and in their order of axes.
    pub(super) fn outer_size(&self, target: Target) -> Size {
        let borders = self.borders(target);
        target.transpose(std::array::from_fn(|axis| self.size[axis] + 2 * borders[axis]))
    }

    /// The description of the image `steps` levels down.
    pub(super) fn reduced(&self, target: Target, steps: u32) -> Self {
        Self { size: target.reduce(self.size, steps), home: None, ..*self }
    }
}

/// The parameters that a sampler object does not replace.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Parameters {
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Swizzle; 4],
    pub depth_mode: DepthMode,
    /// A depth-stencil texture gives its stencil.
    pub samples_stencil: bool,
    pub generates_mipmap: bool,
    pub priority: f32,
    pub crop: [i32; 4],
}

impl Parameters {
    /// The base and maximum levels, held to those that an immutable texture has.
    pub fn level_limits(&self, immutable_levels: Option<u32>) -> (u32, u32) {
        let (base, max) = (self.base_level, self.max_level);
        match immutable_levels.map(|levels| levels.saturating_sub(1)) {
            Some(top) => (base.min(top), max.clamp(base.min(top), top)),
            None => (base, max),
        }
    }
}

/// What `glTexStorage` or `glTextureView` fixed.
#[derive(Clone, Copy, Default)]
pub(super) struct Immutable {
    /// The levels of the texture that owns the storage.
    pub storage_levels: u32,
    pub min_level: u32,
    pub levels: u32,
    pub min_layer: u32,
    pub layers: u32,
}

pub(crate) struct Texture {
    pub name: u32,
    pub target: Target,
    pub label: Label,
    /// Of all but its texels.
    pub generation: Generation,
    pub(super) sampling: Sampling,
    pub(super) parameters: Parameters,
    pub(super) immutable: Option<Immutable>,
    pub(super) buffer: BufferRange,
    /// Level by level, and face by face within each.
    pub(super) levels: Vec<Option<Level>>,
    pub(super) chain: Option<Chain>,
    pub(super) palette: Palette,
    pub(super) indices: Indices,
    /// Its images must allow views in other formats.
    pub(super) is_reinterpreted: bool,
    /// An `EGLImage` shares its texels, so a redefinition must leave them behind.
    pub(super) has_siblings: bool,
    pub(super) completeness: Cell<Option<Completeness>>,
    pub(super) resolved: Option<Resolved>,
    pub(super) shown: Option<Shown>,
}

impl Texture {
    pub(super) fn new(name: u32, target: Target, flavor: Flavor) -> Self {
        Self {
            name,
            target,
            label: Label::default(),
            generation: Generation::default(),
            sampling: Sampling::for_target(target),
            parameters: Parameters {
                base_level: 0,
                max_level: 1000,
                swizzle: Swizzle::IDENTITY,
                depth_mode: if flavor == Flavor::Compatibility {
                    DepthMode::Luminance
                } else {
                    DepthMode::Red
                },
                samples_stencil: false,
                generates_mipmap: false,
                priority: 1.0,
                crop: [0; 4],
            },
            immutable: None,
            buffer: BufferRange::new(flavor),
            levels: Vec::new(),
            chain: None,
            palette: Palette::default(),
            indices: Indices::default(),
            is_reinterpreted: false,
            has_siblings: false,
            completeness: Cell::new(None),
            resolved: None,
            shown: None,
        }
    }

    fn index(&self, face: u32, level: u32) -> usize {
        (level as usize).saturating_mul(self.target.faces() as usize).saturating_add(face as usize)
    }

    /// The image at a level, if it was defined. `face` is 0 except in a cube map.
    pub fn level(&self, face: u32, level: u32) -> Option<&Level> {
        self.levels.get(self.index(face, level))?.as_ref()
    }

    /// How many levels `glTexStorage` or `glTextureView` gave it.
    pub fn immutable_levels(&self) -> Option<u32> {
        self.immutable.map(|immutable| immutable.levels)
    }

    pub(super) fn slot(&mut self, face: u32, level: u32) -> &mut Option<Level> {
        let index = self.index(face, level);
        if self.levels.len() <= index {
            self.levels.resize_with(index + 1, || None);
        }
        &mut self.levels[index]
    }

    /// Replaces an image. One that keeps its shape keeps its memory too.
    pub(super) fn define(&mut self, dirty: &mut DirtySet, face: u32, level: u32, mut new: Level) {
        let has_siblings = self.has_siblings;
        if has_siblings {
            self.chain = None;
        }
        let old = self.slot(face, level).take();
        match old.filter(|old| !has_siblings && old.size == new.size && old.is_like(&new)) {
            Some(old) => new.home = old.home,
            None => self.indices.forget(face, level),
        }
        *self.slot(face, level) = Some(new);
        self.touch(dirty);
        *dirty |= Dirty::FRAMEBUFFER;
    }

    /// Says that the texture has changed in more than its texels.
    pub(super) fn touch(&mut self, dirty: &mut DirtySet) {
        self.generation = dirty.now();
        self.completeness.set(None);
        (self.resolved, self.shown) = (None, None);
        *dirty |= Dirty::TEXTURES | Dirty::IMAGES;
    }

    /// When it last changed, or the buffer that it shows did.
    pub(super) fn shown_generation(&self, ctx: &Context) -> Generation {
        self.generation.max(self.buffer.generation(ctx))
    }

    pub(super) fn check_mutable(&self) -> Result<()> {
        ensure!(self.immutable.is_none(), InvalidOperation, "the texture's format is immutable");
        Ok(())
    }
}
