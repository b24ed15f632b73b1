//! Which Vulkan image holds each of a texture's levels.
//!
//! The first level that needs memory gets a *chain*: an image with room for the levels that will probably
//! follow. Those that do follow move straight in, so a texture that is defined in the usual way is never
//! copied. Any other level gets an image to itself, until a draw needs it beside the rest.

use std::ops::Range;
use std::rc::Rc;

use verglas_vulkan::{Image, ImageDesc, ImagePurpose, Region};

use super::object::Level;
use super::surface::{Backing, Surface};
use super::{Target, Texture, vk_format};
use crate::prelude::*;

/// A place in an image.
#[derive(Clone, PartialEq)]
pub(super) struct Home {
    pub backing: Backing,
    pub level: u32,
    pub layer: u32,
}

impl Home {
    pub fn start_of(backing: Backing) -> Self {
        Self { backing, level: 0, layer: 0 }
    }

    /// The place so many levels and layers on.
    pub fn offset(&self, levels: u32, layers: u32) -> Self {
        Self { backing: self.backing.clone(), level: self.level + levels, layer: self.layer + layers }
    }

    fn surface(&self, level: &Level) -> Surface {
        Surface::new(&self.backing, self.level, self.layer, level.format, level.size)
    }
}

/// The image that new levels try first.
pub(super) struct Chain {
    backing: Backing,
    /// The texture's level that is the image's first.
    first: u32,
    /// The description of that level.
    top: Level,
}

impl Chain {
    fn room_for(&self, target: Target, face: u32, number: u32, level: &Level) -> Option<Home> {
        let steps =
            number.checked_sub(self.first).filter(|&steps| steps < self.backing.image.desc().levels)?;
        let fits = self.top.is_like(level) && target.reduce(self.top.size, steps) == level.size;
        fits.then(|| Home { backing: self.backing.clone(), level: steps, layer: face })
    }
}

impl Texture {
    /// Makes an image for `levels` levels of the texture, the first of them like `top`.
    pub(super) fn create_backing(&self, ctx: &mut Context, top: &Level, levels: u32) -> Result<Backing> {
        let [width, height, depth] = top.size;
        let is_volume = self.target == Target::D3;
        let desc = ImageDesc {
            kind: self.target.image_type(),
            format: vk_format(top.format.storage),
            extent: [width, height, if is_volume { depth } else { 1 }],
            levels,
            layers: if is_volume { 1 } else { depth * self.target.faces() },
            samples: top.samples.max(1),
            mutable: self.is_reinterpreted && top.format.base().is_color(),
        };
        let image = ctx.gpu.create_image_for(&desc, ImagePurpose::Texture)?;
        self.label_image(&image);
        self.expect_sampling(&image, top.format);
        Ok(Backing::new(image, top.format))
    }

    fn label_image(&self, image: &Image) {
        let text = self.label.text();
        if !text.is_empty() {
            image.set_label(&text);
        }
    }

    /// Passes the label on to Vulkan's debugging tools.
    pub(crate) fn show_label(&self) {
        let homes = self.levels.iter().flatten().filter_map(|level| level.home.as_ref());
        homes.for_each(|home| self.label_image(&home.backing.image));
    }

    /// Makes an image with room for `levels`, of which `first` is the first, and for those likely to follow.
    fn new_chain(&self, ctx: &mut Context, first: &Level, levels: &Range<u32>) -> Result<Chain> {
        let base = self.parameters.base_level;
        let leads = |top: &&Level| {
            base < levels.start
                && levels.end - base <= self.target.full_levels(top.size)
                && !top.is_empty()
                && top.is_like(first)
                && self.target.reduce(top.size, levels.start - base) == first.size
        };
        let (start, top) = self.level(0, base).filter(leads).map_or((levels.start, first), |top| (base, top));
        let expects_more = self.sampling.uses_mipmaps()
            || self.parameters.generates_mipmap
            || self.levels.len() > self.target.faces() as usize;
        let expected =
            if expects_more { self.parameters.max_level.saturating_sub(start).saturating_add(1) } else { 1 };
        let count = expected.min(self.target.full_levels(top.size)).max(levels.end - start);
        Ok(Chain {
            backing: self.create_backing(ctx, top, count)?,
            first: start,
            top: top.reduced(self.target, 0),
        })
    }

    /// Brings some faces of some levels, which must be consistent, into one image. Returns the first.
    pub(super) fn gather(
        &mut self,
        ctx: &mut Context,
        faces: Range<u32>,
        levels: Range<u32>,
    ) -> Result<Surface> {
        let first = self.level(faces.start, levels.start).filter(|first| !first.is_empty());
        let first =
            first.cloned().ok_or_else(|| error!(InvalidOperation, "the texture has no such image"))?;
        let is_paletted = first.format.index_format().is_some();
        ensure!(!is_paletted, InvalidOperation, "the command does not take a paletted image");
        let members = || levels.clone().flat_map(|level| faces.clone().map(move |face| (face, level)));
        let place = |start: &Home, face, level| start.offset(level - levels.start, face - faces.start);
        if let Some(start) = &first.home
            && members().all(|(face, level)| {
                self.level(face, level).is_some_and(|member| member.home == Some(place(start, face, level)))
            })
        {
            return Ok(start.surface(&first));
        }

        let target = self.target;
        let room = |chain: &Chain| {
            let start = chain.room_for(target, faces.start, levels.start, &first)?;
            (start.level + levels.len() as u32 <= chain.backing.image.desc().levels).then_some(start)
        };
        let start = match self.chain.as_ref().and_then(room) {
            Some(start) => start,
            None => {
                let chain = self.new_chain(ctx, &first, &levels)?;
                let start =
                    Home::start_of(chain.backing.clone()).offset(levels.start - chain.first, faces.start);
                if self.chain.is_none() || chain.first == self.parameters.base_level {
                    self.chain = Some(chain);
                }
                start
            }
        };
        let moves = |(face, level)| {
            let home = self.level(face, level).and_then(|member| member.home.as_ref());
            home.is_some_and(|home| *home != place(&start, face, level))
        };
        let has_moved = members().any(moves);
        for (face, level) in members() {
            self.rehouse(ctx, face, level, place(&start, face, level))?;
        }
        if has_moved {
            publish_move(ctx)?;
        }
        Ok(start.surface(&first))
    }

    fn rehouse(&mut self, ctx: &mut Context, face: u32, number: u32, home: Home) -> Result<()> {
        let Some(level) = self.slot(face, number) else { return Ok(()) };
        let is_move = level.home.as_ref().is_some_and(|old| *old != home);
        if let Some(old) = level.home.as_ref().filter(|_| is_move) {
            old.surface(level).move_whole(ctx, &home.surface(level))?;
        }
        level.home = Some(home);
        if is_move {
            self.touch(&mut ctx.dirty);
            ctx.dirty |= Dirty::FRAMEBUFFER;
        }
        Ok(())
    }

    /// The texels of one image.
    pub(super) fn surface(&mut self, ctx: &mut Context, face: u32, level: u32) -> Result<Surface> {
        self.gather(ctx, face..face + 1, level..level + 1)
    }

    /// The texels of a whole level. The faces of a cube map are its layers.
    pub(super) fn level_surface(&mut self, ctx: &mut Context, level: u32) -> Result<Surface> {
        let faces = self.target.faces();
        let mut surface = self.gather(ctx, 0..faces, level..level + 1)?;
        surface.size[2] *= faces;
        Ok(surface)
    }

    /// Lets the texture's images be viewed in other formats and bound to image units. That costs GPUs their
    /// compression, so images start without it, and are copied the first time that it is needed.
    pub(super) fn allow_reinterpretation(&mut self, ctx: &mut Context) -> Result<()> {
        let needs_copy = |level: &&Level| level.format.base().is_color();
        let rigid = |texture: &Self| {
            let homes =
                texture.levels.iter().flatten().filter(needs_copy).filter_map(|level| level.home.as_ref());
            homes.map(|home| home.backing.image.clone()).find(|image| !image.desc().mutable)
        };
        if self.is_reinterpreted {
            return Ok(());
        }
        while let Some(old) = rigid(self) {
            let new = reinterpretable_copy(ctx, &old)?;
            let homes = self.levels.iter_mut().flatten().filter_map(|level| level.home.as_mut());
            homes.filter(|home| home.backing.image == old).for_each(|home| home.backing.image = new.clone());
            if let Some(chain) = self.chain.as_mut().filter(|chain| chain.backing.image == old) {
                chain.backing.image = new;
            }
            self.touch(&mut ctx.dirty);
            ctx.dirty |= Dirty::FRAMEBUFFER;
        }
        self.chain.take_if(|chain| !chain.backing.image.desc().mutable);
        self.is_reinterpreted = true;
        Ok(())
    }
}

fn reinterpretable_copy(ctx: &mut Context, old: &Image) -> Result<Image> {
    let new = ctx.gpu.create_image(&ImageDesc { mutable: true, ..*old.desc() })?;
    for level in 0..old.desc().levels {
        let region: Region = old.desc().level(level);
        ctx.gpu.move_image(old, &region, &new, level, 0)?;
    }
    publish_move(ctx)?;
    Ok(new)
}

/// Submits the copies that have moved texels to another image, if another context could use that image next.
/// The program does not know of them, and so owes no flush.
pub(super) fn publish_move(ctx: &mut Context) -> Result<()> {
    if Rc::strong_count(&ctx.shared) > 1 {
        ctx.gpu.flush()?;
    }
    Ok(())
}

/// The texels that a framebuffer renders to. If a cube map's level is whole, the later faces follow `face`
/// as layers.
pub(crate) fn attachment(
    ctx: &mut Context,
    texture: &Object<Texture>,
    face: u32,
    level: u32,
) -> Result<Surface> {
    let mut texture = texture.borrow_mut();
    if texture.whole_level(level).is_some() {
        texture.level_surface(ctx, level)?;
    }
    texture.surface(ctx, face, level)
}
