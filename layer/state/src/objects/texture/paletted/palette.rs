//! Palettes, and the `glColorTable` commands.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use verglas_formats::{
    Aspect, Component, InternalFormat, Numeric, PixelFormat, PixelKind, Storage, TexelFormat,
};

use crate::ErrorCode;
use crate::objects::pixel_store::{self, Destination, Source};
use crate::objects::texture::format::{check_source, unknown_format};
use crate::objects::texture::parameter::unknown_parameter;
use crate::objects::texture::{State, Target, Texture, Which, internal_format};
use crate::prelude::*;

/// What the widest index can reach.
const MOST_COLORS: u32 = 1 << 16;

const SIZES: [(u32, Component); 6] = [
    (gl::COLOR_TABLE_RED_SIZE, Component::Red),
    (gl::COLOR_TABLE_GREEN_SIZE, Component::Green),
    (gl::COLOR_TABLE_BLUE_SIZE, Component::Blue),
    (gl::COLOR_TABLE_ALPHA_SIZE, Component::Alpha),
    (gl::COLOR_TABLE_LUMINANCE_SIZE, Component::Luminance),
    (gl::COLOR_TABLE_INTENSITY_SIZE, Component::Intensity),
];

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Palette {
    /// `None` at first, which stands for `GL_RGBA`.
    internal: Option<&'static InternalFormat>,
    /// The internal format as the application spelled it.
    requested: Option<u32>,
    /// Texels of [`Self::format`]: none, or a power of two of them.
    colors: Vec<u32>,
}

impl Palette {
    /// Every palette is kept with eight bits for each channel.
    pub fn format(&self) -> TexelFormat {
        let internal = self.internal.or_else(|| InternalFormat::from_gl(gl::RGBA));
        TexelFormat { internal: internal.expect("the table has GL_RGBA"), storage: Storage::Rgba8Unorm }
    }

    /// The colours that indices of so many bits can name. An empty palette gives white.
    pub fn reachable(&self, bits: u32) -> &[u32] {
        if self.colors.is_empty() { &[!0] } else { &self.colors[..self.colors.len().min(1 << bits)] }
    }
}

impl State {
    /// The palette that the indices of `texture` are looked up in.
    pub(crate) fn palette_of<'a>(&'a self, texture: &'a Texture) -> &'a Palette {
        if self.enables.shared_palette { &self.shared_palette } else { &texture.palette }
    }

    /// Tells apart the shared palettes that any context has had. It is 0 while textures use their own.
    #[inline]
    pub(crate) fn palette_stamp(&self) -> u64 {
        if self.enables.shared_palette { self.shared_palette_stamp } else { 0 }
    }
}

/// Whose palette a command means.
enum Owner {
    Context,
    Texture(Object<Texture>),
    Proxy(Object<Texture>),
}

impl Owner {
    fn find(ctx: &Context, target: u32) -> Result<Self> {
        if target == gl::SHARED_TEXTURE_PALETTE_EXT && ctx.has_enum(target) {
            return Ok(Self::Context);
        }
        let (texture, selector) = Which::Bound(target)
            .resolve(ctx, |selector| selector.face.is_none() && selector.target.takes_indices())?;
        Ok(if selector.is_proxy { Self::Proxy(texture) } else { Self::Texture(texture) })
    }

    /// The same, for a command that reads or writes colours.
    fn find_real(ctx: &Context, target: u32) -> Result<Self> {
        let owner = Self::find(ctx, target)?;
        ensure!(!matches!(owner, Self::Proxy(_)), InvalidEnum, "a proxy's palette has no colours");
        Ok(owner)
    }

    fn palette(&self, ctx: &Context) -> Palette {
        match self {
            Self::Context => ctx.texture.shared_palette.clone(),
            Self::Texture(texture) | Self::Proxy(texture) => texture.borrow().palette.clone(),
        }
    }

    /// Games set the same palette again and again, which changes nothing.
    fn store(&self, ctx: &mut Context, palette: Palette) {
        static STAMPS: AtomicU64 = AtomicU64::new(State::EMPTY_PALETTE_STAMP + 1);
        match self {
            Self::Context if ctx.texture.shared_palette != palette => {
                ctx.texture.shared_palette = palette;
                ctx.texture.shared_palette_stamp = STAMPS.fetch_add(1, Relaxed);
                ctx.dirty |= Dirty::TEXTURES;
            }
            Self::Texture(texture) | Self::Proxy(texture) if texture.borrow().palette != palette => {
                let mut texture = texture.borrow_mut();
                texture.palette = palette;
                texture.touch(&mut ctx.dirty);
            }
            _ => {}
        }
    }
}

impl Target {
    /// Whether its textures have a palette.
    pub(super) fn takes_indices(self) -> bool {
        matches!(self, Self::D1 | Self::D2 | Self::D3 | Self::Cube)
    }
}

fn color_pixels(ctx: &Context, palette: &Palette, format: u32, ty: u32) -> Result<PixelFormat> {
    ensure!(ty != gl::BITMAP, InvalidEnum, "a palette's colours cannot be a bitmap");
    let pixels = pixel_store::pixel_format(ctx, format, ty)?;
    check_source(palette.format().internal, &pixels).map(|()| pixels)
}

/// Converts `count` pixels into the colours from `start` on. A null pointer leaves them.
fn fill(
    ctx: &mut Context,
    palette: &mut Palette,
    [start, count]: [u32; 2],
    pixels: PixelFormat,
    address: Address,
) -> Result<()> {
    let source = Source::new(ctx, pixels, [count, 1, 1], 1, address)?;
    if !source.is_absent() {
        let texels = source.texels(ctx, palette.format(), Aspect::Color)?;
        let colors = &mut palette.colors[start as usize..][..count as usize];
        bytemuck::cast_slice_mut(colors).copy_from_slice(&texels);
    }
    Ok(())
}

/// `glColorTable`
pub fn set_palette(
    ctx: &mut Context,
    target: u32,
    requested: u32,
    width: i32,
    (format, ty, address): (u32, u32, Address),
) -> Result<()> {
    let owner = Owner::find(ctx, target)?;
    let internal = internal_format(ctx, requested)
        .filter(|it| it.base.is_color() && it.numeric() == Numeric::Unorm && !it.is_srgb())
        .ok_or_else(|| unknown_format(ErrorCode::InvalidEnum, requested))?;
    let mut palette = Palette { internal: Some(internal), requested: Some(requested), colors: Vec::new() };
    let pixels = color_pixels(ctx, &palette, format, ty)?;
    let width: u32 = non_negative("width", width)?;
    ensure!(width.is_power_of_two(), InvalidValue, "width is {width}, which is not a power of two");
    let fits = width <= MOST_COLORS;
    palette.colors = vec![0; if fits { width as usize } else { 0 }];
    if !matches!(owner, Owner::Proxy(_)) {
        ensure!(fits, InvalidValue, "width is {width}, and a palette has at most {MOST_COLORS} colours");
        fill(ctx, &mut palette, [0, width], pixels, address)?;
    }
    owner.store(ctx, palette);
    Ok(())
}

/// `glColorSubTable`. What lies past the palette's end is left out, with no error.
pub fn update_palette(
    ctx: &mut Context,
    target: u32,
    start: i32,
    count: i32,
    (format, ty, address): (u32, u32, Address),
) -> Result<()> {
    let owner = Owner::find_real(ctx, target)?;
    let mut palette = owner.palette(ctx);
    let pixels = color_pixels(ctx, &palette, format, ty)?;
    let width = palette.colors.len() as u32;
    let start = width.min(non_negative("start", start)?);
    let count = (width - start).min(non_negative("count", count)?);
    fill(ctx, &mut palette, [start, count], pixels, address)?;
    owner.store(ctx, palette);
    Ok(())
}

/// `glGetColorTable`. `limit` is the robust command's `bufSize`.
pub fn get_palette(
    ctx: &mut Context,
    target: u32,
    (format, ty): (u32, u32),
    limit: Option<i32>,
    address: AddressMut,
) -> Result<()> {
    let palette = Owner::find_real(ctx, target)?.palette(ctx);
    let pixels = color_pixels(ctx, &palette, format, ty)?;
    ensure!(pixels.kind == PixelKind::Color, InvalidEnum, "a palette cannot be read as colour indices");
    let destination = Destination::new(ctx, pixels, [palette.colors.len() as u32, 1, 1], 1, address, limit)?;
    let texels = bytemuck::cast_slice(&palette.colors).to_vec();
    destination.write_texels(ctx, || Ok(texels), palette.format())
}

/// `glGetColorTableParameter`
pub fn get_palette_parameter<T: Queried>(
    ctx: &mut Context,
    target: u32,
    name: u32,
    out: Out<T>,
) -> Result<()> {
    let palette = Owner::find(ctx, target)?.palette(ctx);
    let value = match name {
        gl::COLOR_TABLE_FORMAT => Value::token(palette.requested.unwrap_or(gl::RGBA)),
        gl::COLOR_TABLE_WIDTH => palette.colors.len().into(),
        _ => {
            let size = SIZES.iter().find(|(size, _)| *size == name);
            let (_, component) = size.ok_or_else(|| unknown_parameter(name))?;
            let is_kept = !palette.colors.is_empty() && palette.format().base().has(*component);
            (8 * u32::from(is_kept)).into()
        }
    };
    value.write(out);
    Ok(())
}
