//! Border colours: which a device has, and what its samplers must be told of the view.
//!
//! Through a swizzle, Vulkan defines only the white and the transparent black border, unless the device has
//! [`Capability::BorderColorSwizzle`] (Vulkan 1.4, Image Operations, Component Swizzle).

use ash::vk::{self, ComponentSwizzle as Swizzle};

use crate::capability::Technique;
use crate::{Adapter, Capability, Color, Device, SamplerDesc, ViewDesc};

const CHANNELS: [Swizzle; 4] = [Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A];

/// As much of a view as a sampler's border depends on. The less it says, the more views share the sampler.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct BorderView {
    pub format: vk::Format,
    pub swizzle: Option<[Swizzle; 4]>,
}

impl BorderView {
    pub fn new(adapter: &Adapter, desc: &SamplerDesc, view: Option<&ViewDesc>) -> Self {
        let needs_swizzle = adapter.has(Capability::BorderColorSwizzle)
            && !adapter.uses(Technique::BorderSwizzleFromImage)
            && !desc.has_uniform_border();
        let swizzle = view.map(sources).filter(|&swizzle| needs_swizzle && swizzle != CHANNELS);
        let needs_format = !desc.has_fixed_border() && !adapter.uses(Technique::FormatlessBorders);
        let format = match view {
            _ if !needs_format && swizzle.is_none() => vk::Format::UNDEFINED,
            Some(view) => view.format,
            None if desc.integer_border => vk::Format::R32G32B32A32_UINT,
            None => vk::Format::R32G32B32A32_SFLOAT,
        };
        Self { format, swizzle }
    }
}

/// The view's swizzle, with each identity spelled out.
fn sources(view: &ViewDesc) -> [Swizzle; 4] {
    std::array::from_fn(
        |at| if view.swizzle[at] == Swizzle::IDENTITY { CHANNELS[at] } else { view.swizzle[at] },
    )
}

impl Device {
    /// Whether a sampler gives this border through this view. If not, a shader must.
    pub fn has_border(&self, desc: &SamplerDesc, view: &ViewDesc) -> bool {
        let has_color = desc.has_fixed_border() || self.has(Capability::CustomBorderColor);
        let has_swizzle = sources(view) == CHANNELS || self.has(Capability::BorderColorSwizzle);
        desc.has_uniform_border() || (has_color && has_swizzle)
    }
}

impl SamplerDesc {
    /// Whether the border is a colour that every device has.
    pub fn has_fixed_border(&self) -> bool {
        nearest_fixed_border(self.border, self.integer_border).1
    }

    /// Whether it is white or transparent black, which every device has through every swizzle.
    fn has_uniform_border(&self) -> bool {
        self.uniform_borders().contains(&self.border)
    }

    fn uniform_borders(&self) -> [Color; 2] {
        [0, if self.integer_border { 1 } else { 1f32.to_bits() }].map(|value| Color([value; 4]))
    }

    /// Makes the border white or transparent black if `view` would show no difference.
    pub fn simplify_border(&mut self, view: &ViewDesc) {
        let is_color = view.aspect == vk::ImageAspectFlags::COLOR;
        let is_shown = |at: &usize| (is_color || *at == 0) && sources(view).contains(&CHANNELS[*at]);
        let looks_alike = |other: &Color| (0..4).filter(is_shown).all(|at| other.0[at] == self.border.0[at]);
        self.border = self.uniform_borders().into_iter().find(looks_alike).unwrap_or(self.border);
    }
}

/// The closest of Vulkan's fixed border colours, and whether it is the very colour.
pub(crate) fn nearest_fixed_border(color: Color, integer: bool) -> (vk::BorderColor, bool) {
    use vk::BorderColor as Border;
    let color = color.0.map(|bits| if integer { bits as f32 } else { f32::from_bits(bits) });
    let (value, kinds) = if color[0] + color[1] + color[2] >= 1.5 {
        ([1.0; 4], [Border::FLOAT_OPAQUE_WHITE, Border::INT_OPAQUE_WHITE])
    } else if color[3] >= 0.5 {
        ([0.0, 0.0, 0.0, 1.0], [Border::FLOAT_OPAQUE_BLACK, Border::INT_OPAQUE_BLACK])
    } else {
        ([0.0; 4], [Border::FLOAT_TRANSPARENT_BLACK, Border::INT_TRANSPARENT_BLACK])
    };
    (kinds[usize::from(integer)], value == color)
}
