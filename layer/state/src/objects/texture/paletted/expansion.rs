//! The images that draws sample in place of a paletted texture.
//!
//! An expansion is found by its palette's colours, so a game may set any palettes between two draws of a texture,
//! and it costs nothing if the same one is back by then. A texture starts with room for one. It gets room for another
//! only when a palette returns that it had to let go, so one that is drawn in several colour schemes soon has them
//! all, and a fade leaves nothing behind.
//!
//! An expansion is never written again, since a pass, or another context, may still be using it.

use std::cell::Cell;
use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use verglas_formats::{Aspect, IndexFormat};
use verglas_vulkan::{Buffer, BufferUsage};

use crate::objects::texture::residence::publish_move;
use crate::objects::texture::surface::Backing;
use crate::objects::texture::{Level, Surface, Texture};
use crate::prelude::*;

/// How many expansions a texture keeps at most, and how many palettes it remembers having dropped.
const MOST_KEPT: usize = 32;
/// What a share group spends on expansions beyond each texture's first.
const BUDGET_BYTES: usize = 64 << 20;

/// How much of [`BUDGET_BYTES`] is spent.
#[derive(Clone, Default)]
pub(crate) struct Budget(Rc<Cell<usize>>);

struct Expansion {
    colors: Vec<u32>,
    backing: Backing,
}

/// Some levels of a texture, on the device.
pub(super) struct Resident {
    levels: Range<u32>,
    indices: Buffer,
    /// Where in that each face of each level starts.
    starts: FxHashMap<[u32; 2], usize>,
    /// The one that was used last comes first.
    expansions: VecDeque<Expansion>,
    room: usize,
    /// Hashes of the palettes whose expansions were dropped for want of room, the latest first.
    dropped: VecDeque<u64>,
    expansion_bytes: usize,
    budget: Budget,
}

impl Drop for Resident {
    fn drop(&mut self) {
        self.budget.0.update(|spent| spent - (self.room - 1) * self.expansion_bytes);
    }
}

impl Resident {
    fn new(ctx: &mut Context, texture: &mut Texture, levels: Range<u32>) -> Result<Self> {
        let (mut all, mut starts, mut expansion_bytes) = (Vec::new(), FxHashMap::default(), 0);
        for level in levels.clone() {
            for face in 0..texture.target.faces() {
                let image = texture.index_image(face, level)?;
                starts.insert([face, level], all.len());
                all.extend_from_slice(image.bytes);
                expansion_bytes += image.format.texel_format().image_bytes(Aspect::Color, image.size);
            }
        }
        all.resize(all.len().next_multiple_of(4), 0);
        Ok(Self {
            levels,
            indices: ctx.gpu.create_buffer_with(&all, BufferUsage::Static)?,
            starts,
            expansions: VecDeque::new(),
            room: 1,
            dropped: VecDeque::new(),
            expansion_bytes,
            budget: ctx.shared.textures.borrow().expansions.clone(),
        })
    }

    /// Follows a change to the indices of one face of one level.
    pub fn update(&mut self, ctx: &mut Context, image: [u32; 2], offset: usize, bytes: &[u8]) -> Result<()> {
        let Some(start) = self.starts.get(&image) else { return Ok(()) };
        self.expansions.clear();
        Ok(ctx.gpu.write_buffer(&self.indices, (start + offset) as u64, bytes)?)
    }

    fn find(&mut self, colors: &[u32]) -> Option<Backing> {
        let place = self.expansions.iter().position(|known| known.colors == colors)?;
        let found = self.expansions.remove(place)?;
        let backing = found.backing.clone();
        self.expansions.push_front(found);
        Some(backing)
    }

    fn keep(&mut self, new: Expansion) {
        let spent = self.budget.0.get() + self.expansion_bytes;
        let can_grow = self.expansions.len() == self.room && self.room < MOST_KEPT && spent <= BUDGET_BYTES;
        if can_grow && self.dropped.contains(&FxBuildHasher.hash_one(&new.colors)) {
            self.budget.0.set(spent);
            self.room += 1;
        }
        self.expansions.push_front(new);
        for old in self.expansions.drain(self.room.min(self.expansions.len())..) {
            self.dropped.push_front(FxBuildHasher.hash_one(&old.colors));
        }
        self.dropped.truncate(MOST_KEPT);
    }
}

/// The colours of `levels`, which must be complete, in the palette that the context uses now.
pub(crate) fn expand(
    ctx: &mut Context,
    texture: &mut Texture,
    format: IndexFormat,
    levels: Range<u32>,
) -> Result<Surface> {
    let size = texture.index_image(0, levels.start)?.size;
    let palette = ctx.texture.palette_of(texture);
    let (colors, top) = (palette.reachable(format.bits()).to_vec(), Level::new(size, palette.format(), 0));
    let mut resident = match texture.indices.resident.take().filter(|resident| resident.levels == levels) {
        Some(resident) => resident,
        None => Box::new(Resident::new(ctx, texture, levels.clone())?),
    };
    let backing = match resident.find(&colors) {
        Some(backing) => backing,
        None => {
            let backing = texture.create_backing(ctx, &top, levels.len() as u32)?;
            ctx.gpu.look_up_image(&backing.image, &resident.indices, format.bytes() as u32, &colors)?;
            publish_move(ctx)?;
            resident.keep(Expansion { colors, backing: backing.clone() });
            backing
        }
    };
    texture.indices.resident = Some(resident);
    Ok(Surface::new(&backing, 0, 0, top.format, size))
}
