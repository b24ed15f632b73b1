//! Internal formats: what an application asks a texture or renderbuffer to hold.

use crate::encoding::Channel;
use crate::table::FORMATS;
use crate::{Aspect, Codec, Numeric, PixelFormat, Size, Storage};
use verglas_abi::gl;

/// A base internal format: which components an image has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Red,
    Rg,
    Rgb,
    Rgba,
    Depth,
    Stencil,
    DepthStencil,
}

/// A component whose size and type can be queried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Intensity,
    Depth,
    Stencil,
}

/// Where one channel of a sampled colour comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    R,
    G,
    B,
    A,
    Zero,
    One,
}

impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::R, Self::G, Self::B, Self::A];

    pub fn select<T: Copy>(self, rgba: [T; 4], zero: T, one: T) -> T {
        match self {
            Self::Zero => zero,
            Self::One => one,
            channel => rgba[channel as usize],
        }
    }
}

impl Base {
    pub fn gl(self) -> u32 {
        match self {
            Self::Alpha => gl::ALPHA,
            Self::Luminance => gl::LUMINANCE,
            Self::LuminanceAlpha => gl::LUMINANCE_ALPHA,
            Self::Intensity => gl::INTENSITY,
            Self::Red => gl::RED,
            Self::Rg => gl::RG,
            Self::Rgb => gl::RGB,
            Self::Rgba => gl::RGBA,
            Self::Depth => gl::DEPTH_COMPONENT,
            Self::Stencil => gl::STENCIL_INDEX,
            Self::DepthStencil => gl::DEPTH_STENCIL,
        }
    }

    pub fn is_color(self) -> bool {
        !self.has(Component::Depth) && !self.has(Component::Stencil)
    }

    /// Whether the core profile removed it.
    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }

    pub fn has(self, component: Component) -> bool {
        match component {
            Component::Red => matches!(self, Self::Red | Self::Rg | Self::Rgb | Self::Rgba),
            Component::Green => matches!(self, Self::Rg | Self::Rgb | Self::Rgba),
            Component::Blue => matches!(self, Self::Rgb | Self::Rgba),
            Component::Alpha => matches!(self, Self::Alpha | Self::LuminanceAlpha | Self::Rgba),
            Component::Luminance => matches!(self, Self::Luminance | Self::LuminanceAlpha),
            Component::Intensity => self == Self::Intensity,
            Component::Depth => matches!(self, Self::Depth | Self::DepthStencil),
            Component::Stencil => matches!(self, Self::Stencil | Self::DepthStencil),
        }
    }

    pub fn aspects(self) -> &'static [Aspect] {
        match self {
            Self::Depth => &[Aspect::Depth],
            Self::Stencil => &[Aspect::Stencil],
            Self::DepthStencil => &[Aspect::Depth, Aspect::Stencil],
            _ => &[Aspect::Color],
        }
    }

    /// Which of the storage's red, green, blue and alpha mean something. Luminance and intensity lie in
    /// red. Uploads fill the others from (0, 0, 0, 1), but copies may leave anything there.
    pub fn channels(self) -> [bool; 4] {
        [
            self != Self::Alpha,
            self.has(Component::Green),
            self.has(Component::Blue),
            self.has(Component::Alpha),
        ]
    }

    /// What turns the storage's channels into the colour that a texture lookup returns.
    pub fn swizzle(self) -> [Swizzle; 4] {
        use Swizzle::{A, B, G, One, R, Zero};
        match self {
            Self::Alpha => [Zero, Zero, Zero, A],
            Self::Luminance => [R, R, R, One],
            Self::LuminanceAlpha => [R, R, R, A],
            Self::Intensity => [R, R, R, R],
            Self::Red | Self::Depth | Self::Stencil | Self::DepthStencil => [R, Zero, Zero, One],
            Self::Rg => [R, G, Zero, One],
            Self::Rgb => [R, G, B, One],
            Self::Rgba => [R, G, B, A],
        }
    }
}

bitflags::bitflags! {
    /// What the specifications say of an internal format.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Traits: u8 {
        /// It names no component sizes.
        const UNSIZED = 1;
        /// A generic compressed format.
        const GENERIC = 1 << 1;
        /// Every implementation can render to it. ES, given its extensions, renders to these alone.
        const RENDER = 1 << 2;
        /// It has a view class by its size.
        const VIEW = 1 << 3;
        /// Image units take it.
        const IMAGE = 1 << 4;
        /// Buffer textures take it.
        const BUFFER = 1 << 5;
        /// Desktop GL has the token, but not as an internal format.
        const ES_ONLY = 1 << 6;
    }
}

/// Formats of one class can view and copy each other's texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewClass {
    Bits(u32),
    /// The class's unsigned codec.
    Blocks(Codec),
}

/// A row of the format table.
#[derive(Debug)]
pub struct InternalFormat {
    pub gl: u32,
    pub base: Base,
    /// The preferred storage, whose sizes and type queries report.
    pub storage: Storage,
    pub traits: Traits,
    /// Set for the specific compressed formats.
    pub codec: Option<Codec>,
}

impl PartialEq for InternalFormat {
    fn eq(&self, other: &Self) -> bool {
        self.gl == other.gl
    }
}

impl Eq for InternalFormat {}

impl InternalFormat {
    pub fn from_gl(token: u32) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.gl == token)
    }

    pub fn all() -> &'static [Self] {
        FORMATS
    }

    pub fn is(&self, traits: Traits) -> bool {
        self.traits.contains(traits)
    }

    pub fn is_sized(&self) -> bool {
        !self.is(Traits::UNSIZED)
    }

    pub fn numeric(&self) -> Numeric {
        self.storage.numeric()
    }

    /// Whether it holds integer colours.
    pub fn is_integer(&self) -> bool {
        self.base.is_color() && self.numeric().is_integer()
    }

    pub fn is_srgb(&self) -> bool {
        self.storage.is_srgb()
    }

    /// Whether desktop GL counts it as colour-, depth- or stencil-renderable.
    pub fn is_renderable(&self) -> bool {
        self.codec.is_none() && !self.is(Traits::GENERIC) && self.storage != Storage::Rgb9E5Float
    }

    /// The size of a component, or 0 if the format lacks it.
    pub fn bits(&self, component: Component) -> u32 {
        let channel = match component {
            _ if !self.base.has(component) => return 0,
            Component::Depth => return self.storage.depth_bits(),
            Component::Stencil => return self.storage.stencil_bits(),
            Component::Red | Component::Luminance | Component::Intensity => Channel::R,
            Component::Green => Channel::G,
            Component::Blue => Channel::B,
            Component::Alpha => Channel::A,
        };
        match self.codec {
            Some(codec) => codec.precision(),
            None => self.storage.color_layout().map_or(0, |layout| layout.bits(channel)),
        }
    }

    /// The type of a component as queries report it: `GL_NONE` if the format lacks it.
    pub fn component_type(&self, component: Component) -> u32 {
        match self.numeric() {
            _ if !self.base.has(component) => gl::NONE,
            _ if component == Component::Stencil => gl::UNSIGNED_INT,
            Numeric::Unorm => gl::UNSIGNED_NORMALIZED,
            Numeric::Snorm => gl::SIGNED_NORMALIZED,
            Numeric::Float => gl::FLOAT,
            Numeric::Uint => gl::UNSIGNED_INT,
            Numeric::Sint => gl::INT,
        }
    }

    /// The bits of an uncompressed colour texel as the application knows it, without our padding.
    pub fn texel_bits(&self) -> u32 {
        let components = [Component::Red, Component::Green, Component::Blue, Component::Alpha];
        components.map(|component| self.bits(component)).iter().sum::<u32>().next_multiple_of(8)
    }

    pub fn view_class(&self) -> Option<ViewClass> {
        match self.codec {
            Some(_) if self.base.is_legacy() || self.is(Traits::ES_ONLY) => None,
            Some(codec) => Some(ViewClass::Blocks(codec.unsigned())),
            None => self.is(Traits::VIEW).then(|| ViewClass::Bits(self.texel_bits())),
        }
    }

    /// Whether a view in this format may be made of an image in `other`.
    pub fn can_view(&self, other: &Self) -> bool {
        self == other || self.view_class().is_some_and(|class| other.view_class() == Some(class))
    }

    /// The layout of a buffer texture's texels, which no padding may widen.
    pub fn buffer_storage(&self) -> Option<Storage> {
        self.is(Traits::BUFFER).then_some(match (self.base, self.storage) {
            (Base::Rgb, Storage::Rgba32Uint) => Storage::Rgb32Uint,
            (Base::Rgb, Storage::Rgba32Sint) => Storage::Rgb32Sint,
            (Base::Rgb, _) => Storage::Rgb32Float,
            (_, storage) => storage,
        })
    }

    /// The same for the alpha, luminance and intensity formats that ARB_texture_buffer_object adds. Their
    /// components lie in red and green.
    pub fn legacy_buffer_storage(&self) -> Option<Storage> {
        const NORMALIZED: [u32; 8] = [
            gl::ALPHA8,
            gl::ALPHA16,
            gl::LUMINANCE8,
            gl::LUMINANCE16,
            gl::LUMINANCE8_ALPHA8,
            gl::LUMINANCE16_ALPHA16,
            gl::INTENSITY8,
            gl::INTENSITY16,
        ];
        let is_normalized = matches!(self.numeric(), Numeric::Unorm | Numeric::Snorm);
        let is_taken = self.base.is_legacy() && (!is_normalized || NORMALIZED.contains(&self.gl));
        let base = if self.base == Base::LuminanceAlpha { Base::Rg } else { Base::Red };
        let bits = [Component::Alpha, Component::Luminance, Component::Intensity].map(|it| self.bits(it));
        let is_like = |other: &&Self| {
            (other.base, other.numeric()) == (base, self.numeric())
                && bits.contains(&other.bits(Component::Red))
        };
        FORMATS.iter().filter(|other| is_taken && other.is(Traits::BUFFER)).find(is_like)?.buffer_storage()
    }

    /// The size of a compressed image as the application sees it.
    pub fn compressed_bytes(&self, size: Size) -> Option<usize> {
        self.codec.map(|codec| codec.image_bytes(size))
    }

    /// The client format and type that hold its texels without loss.
    pub fn natural_pixels(&self) -> PixelFormat {
        PixelFormat::natural(self)
    }
}
