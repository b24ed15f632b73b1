//! Texture targets, and the four ways in which a command says which texture it means.

use verglas_formats::Size;
use verglas_vulkan::{ImageType, ImageViewType};

use super::{Texture, Unit, binding};
use crate::prelude::*;

gl_enum! {
    /// The first six are in the fixed-function pipeline's order of priority, lowest first.
    pub enum Target: "a texture target" {
        D1 = TEXTURE_1D,
        D2 = TEXTURE_2D,
        Rectangle = TEXTURE_RECTANGLE,
        D3 = TEXTURE_3D,
        Cube = TEXTURE_CUBE_MAP,
        External = TEXTURE_EXTERNAL_OES,
        D1Array = TEXTURE_1D_ARRAY,
        D2Array = TEXTURE_2D_ARRAY,
        CubeArray = TEXTURE_CUBE_MAP_ARRAY,
        Buffer = TEXTURE_BUFFER,
        D2Multisample = TEXTURE_2D_MULTISAMPLE,
        D2MultisampleArray = TEXTURE_2D_MULTISAMPLE_ARRAY,
    }
}

/// For each target, its proxy and the name of its binding.
const TOKENS: [(Option<u32>, u32); super::TARGETS] = [
    (Some(gl::PROXY_TEXTURE_1D), gl::TEXTURE_BINDING_1D),
    (Some(gl::PROXY_TEXTURE_2D), gl::TEXTURE_BINDING_2D),
    (Some(gl::PROXY_TEXTURE_RECTANGLE), gl::TEXTURE_BINDING_RECTANGLE),
    (Some(gl::PROXY_TEXTURE_3D), gl::TEXTURE_BINDING_3D),
    (Some(gl::PROXY_TEXTURE_CUBE_MAP), gl::TEXTURE_BINDING_CUBE_MAP),
    (None, gl::TEXTURE_BINDING_EXTERNAL_OES),
    (Some(gl::PROXY_TEXTURE_1D_ARRAY), gl::TEXTURE_BINDING_1D_ARRAY),
    (Some(gl::PROXY_TEXTURE_2D_ARRAY), gl::TEXTURE_BINDING_2D_ARRAY),
    (Some(gl::PROXY_TEXTURE_CUBE_MAP_ARRAY), gl::TEXTURE_BINDING_CUBE_MAP_ARRAY),
    (None, gl::TEXTURE_BINDING_BUFFER),
    (Some(gl::PROXY_TEXTURE_2D_MULTISAMPLE), gl::TEXTURE_BINDING_2D_MULTISAMPLE),
    (Some(gl::PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY), gl::TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY),
];

impl Target {
    pub(super) fn from_binding(name: u32) -> Option<Self> {
        TOKENS.iter().position(|tokens| tokens.1 == name).map(|index| Self::ALL[index])
    }

    /// How many sizes the commands that define one of its images take.
    pub(crate) fn dimensions(self) -> usize {
        match self {
            Self::D1 | Self::Buffer => 1,
            Self::D3 | Self::D2Array | Self::CubeArray | Self::D2MultisampleArray => 3,
            _ => 2,
        }
    }

    /// How many axes shrink from level to level, and may have a border.
    pub(super) fn axes(self) -> usize {
        self.dimensions() - usize::from(self.is_array())
    }

    pub(crate) fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::CubeArray | Self::D2MultisampleArray)
    }

    pub(crate) fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }

    /// Whether a level has more than one 2D image to choose from.
    pub(crate) fn is_layered(self) -> bool {
        self.is_array() || matches!(self, Self::D3 | Self::Cube)
    }

    pub(crate) fn is_multisample(self) -> bool {
        matches!(self, Self::D2Multisample | Self::D2MultisampleArray)
    }

    /// Whether `glTexImage` and its kin take it.
    pub(super) fn takes_pixels(self) -> bool {
        !self.is_multisample() && !matches!(self, Self::Buffer | Self::External)
    }

    pub(crate) fn has_mipmaps(self) -> bool {
        self.takes_pixels() && self != Self::Rectangle
    }

    pub(super) fn faces(self) -> u32 {
        if self == Self::Cube { 6 } else { 1 }
    }

    /// Turns a command's coordinates into this topic's, or back.
    pub(super) fn transpose<T>(self, [x, y, z]: [T; 3]) -> [T; 3] {
        if self == Self::D1Array { [x, z, y] } else { [x, y, z] }
    }

    /// The size of an image `steps` levels down.
    pub(super) fn reduce(self, size: Size, steps: u32) -> Size {
        let halve = |side: u32| side.checked_shr(steps).unwrap_or(0).max(1);
        std::array::from_fn(|axis| if axis < self.axes() { halve(size[axis]) } else { size[axis] })
    }

    /// How many levels lead from an image of this size down to one texel.
    pub(super) fn full_levels(self, size: Size) -> u32 {
        let longest = size[..self.axes()].iter().fold(1, |longest, &side| side.max(longest));
        if self.has_mipmaps() { longest.ilog2() + 1 } else { 1 }
    }

    pub(super) fn image_type(self) -> ImageType {
        [ImageType::TYPE_1D, ImageType::TYPE_2D, ImageType::TYPE_3D][self.axes() - 1]
    }

    pub(super) fn view_type(self) -> ImageViewType {
        match self {
            Self::D1 | Self::Buffer => ImageViewType::TYPE_1D,
            Self::D2 | Self::Rectangle | Self::External | Self::D2Multisample => ImageViewType::TYPE_2D,
            Self::D3 => ImageViewType::TYPE_3D,
            Self::Cube => ImageViewType::CUBE,
            Self::D1Array => ImageViewType::TYPE_1D_ARRAY,
            Self::D2Array | Self::D2MultisampleArray => ImageViewType::TYPE_2D_ARRAY,
            Self::CubeArray => ImageViewType::CUBE_ARRAY,
        }
    }
}

/// All that a `target` argument can say.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Selector {
    pub target: Target,
    pub face: Option<u32>,
    pub is_proxy: bool,
    /// The command named the texture, and so may treat a cube map as six layers.
    pub is_named: bool,
}

impl Selector {
    fn whole(target: Target) -> Self {
        Self { target, face: None, is_proxy: false, is_named: false }
    }

    fn parse(token: u32) -> Option<Self> {
        if let Some(target) = Target::from_enum(token) {
            return Some(Self::whole(target));
        }
        if (gl::TEXTURE_CUBE_MAP_POSITIVE_X..=gl::TEXTURE_CUBE_MAP_NEGATIVE_Z).contains(&token) {
            return Some(Self {
                face: Some(token - gl::TEXTURE_CUBE_MAP_POSITIVE_X),
                ..Self::whole(Target::Cube)
            });
        }
        let index = TOKENS.iter().position(|tokens| tokens.0 == Some(token))?;
        Some(Self { is_proxy: true, ..Self::whole(Target::ALL[index]) })
    }

    /// Whether it means a real texture as a whole.
    pub fn is_texture(self) -> bool {
        self.face.is_none() && !self.is_proxy
    }

    /// Whether it means all the faces of a real cube map.
    pub fn is_whole_cube(self) -> bool {
        self.target == Target::Cube && self.is_texture()
    }

    /// How many coordinates address the texels that it selects, if commands may address them at all.
    pub fn pixel_dimensions(self) -> Option<usize> {
        match self.is_whole_cube() {
            true => self.is_named.then_some(3),
            false => (self.target.takes_pixels() && !self.is_proxy).then_some(self.target.dimensions()),
        }
    }
}

/// Which texture a command means.
#[derive(Clone, Copy, Debug)]
pub enum Which {
    /// The one bound to a target of the active unit.
    Bound(u32),
    /// The one with this name.
    Named(u32),
    /// A name and a target, as `GL_EXT_direct_state_access` has them: it is made on first use.
    NamedFor(u32, u32),
    /// The one bound to a target of some unit.
    OnUnit(Unit, u32),
}

impl Which {
    /// Finds the texture, if the command `takes` its target.
    pub(crate) fn resolve(
        self,
        ctx: &Context,
        takes: impl FnOnce(Selector) -> bool,
    ) -> Result<(Object<Texture>, Selector)> {
        let token = match self {
            Self::Bound(token) | Self::NamedFor(_, token) | Self::OnUnit(_, token) => token,
            Self::Named(name) => {
                let texture = binding::existing(ctx, name)?;
                let selector = Selector { is_named: true, ..Selector::whole(texture.borrow().target) };
                let target = EnumName(selector.target.to_gl());
                ensure!(takes(selector), InvalidOperation, "the command does not take a {target} texture");
                return Ok((texture, selector));
            }
        };
        let selector = Selector::parse(token)
            .map(|selector| Selector { is_named: !matches!(self, Self::Bound(_)), ..selector })
            .filter(|&selector| ctx.has_enum(token) && takes(selector))
            .ok_or_else(|| {
                error!(InvalidEnum, "target is {}, which the command does not take", EnumName(token))
            })?;
        let target = selector.target;
        let texture = match self {
            Self::NamedFor(1.., _) if selector.is_proxy => {
                bail!(InvalidOperation, "a proxy texture has no name")
            }
            _ if selector.is_proxy => ctx.texture.proxies[target as usize].clone(),
            Self::NamedFor(name, _) => binding::bindable(ctx, target, name)?
                .unwrap_or_else(|| ctx.texture.defaults[target as usize].clone()),
            Self::OnUnit(unit, _) => ctx.texture.bound(unit.index(ctx)?, target).clone(),
            _ => ctx.texture.bound(ctx.texture.active, target).clone(),
        };
        Ok((texture, selector))
    }
}

/// Fills a command's one to three coordinates up to three.
pub(crate) fn padded<T: Copy>(given: &[T], filler: T) -> [T; 3] {
    std::array::from_fn(|axis| given.get(axis).copied().unwrap_or(filler))
}

/// A command's sizes, of which none may be negative.
pub(crate) fn checked_size(given: &[i32]) -> Result<Size> {
    let [width, height, depth] = padded(given, 1);
    Ok([non_negative("width", width)?, non_negative("height", height)?, non_negative("depth", depth)?])
}
