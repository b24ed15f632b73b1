//! The little that the back end must know about formats.

use ash::vk::{self, Format as F};

use crate::Capability;

/// The unit in which a format is copied: a texel, or a compressed block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    pub bytes: u32,
    pub width: u32,
    pub height: u32,
}

impl Block {
    pub fn is_compressed(self) -> bool {
        self.width > 1
    }

    /// How many blocks cover an extent.
    pub fn count(self, [width, height, depth]: [u32; 3]) -> [u32; 3] {
        [width.div_ceil(self.width), height.div_ceil(self.height), depth]
    }

    pub fn size_of(self, extent: [u32; 3]) -> u64 {
        self.count(extent)
            .into_iter()
            .fold(self.bytes.into(), |size, count| size.saturating_mul(count.into()))
    }
}

/// Core formats come in runs of equal size: the last format of each run, and that size.
const RUNS: [(F, u32); 30] = [
    (F::R4G4_UNORM_PACK8, 1),
    (F::A1R5G5B5_UNORM_PACK16, 2),
    (F::R8_SRGB, 1),
    (F::R8G8_SRGB, 2),
    (F::B8G8R8_SRGB, 3),
    (F::A2B10G10R10_SINT_PACK32, 4),
    (F::R16_SFLOAT, 2),
    (F::R16G16_SFLOAT, 4),
    (F::R16G16B16_SFLOAT, 6),
    (F::R16G16B16A16_SFLOAT, 8),
    (F::R32_SFLOAT, 4),
    (F::R32G32_SFLOAT, 8),
    (F::R32G32B32_SFLOAT, 12),
    (F::R32G32B32A32_SFLOAT, 16),
    (F::R64_SFLOAT, 8),
    (F::R64G64_SFLOAT, 16),
    (F::R64G64B64_SFLOAT, 24),
    (F::R64G64B64A64_SFLOAT, 32),
    (F::E5B9G9R9_UFLOAT_PACK32, 4),
    (F::D16_UNORM, 2),
    (F::D32_SFLOAT, 4),
    (F::S8_UINT, 1),
    (F::D16_UNORM_S8_UINT, 2),
    (F::D32_SFLOAT_S8_UINT, 4),
    (F::BC1_RGBA_SRGB_BLOCK, 8),
    (F::BC3_SRGB_BLOCK, 16),
    (F::BC4_SNORM_BLOCK, 8),
    (F::BC7_SRGB_BLOCK, 16),
    (F::ETC2_R8G8B8A1_SRGB_BLOCK, 8),
    (F::ASTC_12X12_SRGB_BLOCK, 16),
];

const ASTC_WIDTHS: [u32; 14] = [4, 5, 5, 6, 6, 8, 8, 8, 10, 10, 10, 10, 12, 12];
const ASTC_HEIGHTS: [u32; 14] = [4, 4, 5, 5, 6, 5, 6, 8, 5, 6, 8, 10, 10, 12];

/// Linear formats and their sRGB twins, other than the compressed ones.
const SRGB_TWINS: [(F, F); 7] = [
    (F::R8_UNORM, F::R8_SRGB),
    (F::R8G8_UNORM, F::R8G8_SRGB),
    (F::R8G8B8_UNORM, F::R8G8B8_SRGB),
    (F::B8G8R8_UNORM, F::B8G8R8_SRGB),
    (F::R8G8B8A8_UNORM, F::R8G8B8A8_SRGB),
    (F::B8G8R8A8_UNORM, F::B8G8R8A8_SRGB),
    (F::A8B8G8R8_UNORM_PACK32, F::A8B8G8R8_SRGB_PACK32),
];

fn within(format: F, first: F, last: F) -> bool {
    (first..=last).contains(&format)
}

/// The capability that a format belongs to, if any.
pub(crate) fn capability(format: F) -> Option<Capability> {
    let families = [
        (F::BC1_RGB_UNORM_BLOCK, F::BC7_SRGB_BLOCK, Capability::CompressionBc),
        (F::ETC2_R8G8B8_UNORM_BLOCK, F::EAC_R11G11_SNORM_BLOCK, Capability::CompressionEtc2),
        (F::ASTC_4X4_UNORM_BLOCK, F::ASTC_12X12_SRGB_BLOCK, Capability::CompressionAstc),
        (F::A4R4G4B4_UNORM_PACK16, F::A4B4G4R4_UNORM_PACK16, Capability::Formats4444),
    ];
    families.into_iter().find(|&(first, last, _)| within(format, first, last)).map(|family| family.2)
}

/// The block of a format's colour or depth aspect. `None` for formats that the back end does not know.
pub(crate) fn block(format: F) -> Option<Block> {
    let bytes = match format {
        F::UNDEFINED => return None,
        F::A4R4G4B4_UNORM_PACK16 | F::A4B4G4R4_UNORM_PACK16 => 2,
        F::EAC_R11_UNORM_BLOCK | F::EAC_R11_SNORM_BLOCK => 8,
        _ => RUNS.iter().find(|&&(last, _)| format <= last)?.1,
    };
    let (width, height) = match capability(format) {
        Some(Capability::CompressionAstc) => {
            let shape = (format.as_raw() - F::ASTC_4X4_UNORM_BLOCK.as_raw()) as usize / 2;
            (ASTC_WIDTHS[shape], ASTC_HEIGHTS[shape])
        }
        Some(Capability::CompressionBc | Capability::CompressionEtc2) => (4, 4),
        _ => (1, 1),
    };
    Some(Block { bytes, width, height })
}

pub(crate) fn aspects(format: F) -> vk::ImageAspectFlags {
    match format {
        F::D16_UNORM | F::X8_D24_UNORM_PACK32 | F::D32_SFLOAT => vk::ImageAspectFlags::DEPTH,
        F::S8_UINT => vk::ImageAspectFlags::STENCIL,
        F::D16_UNORM_S8_UINT | F::D24_UNORM_S8_UINT | F::D32_SFLOAT_S8_UINT => {
            vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL
        }
        _ => vk::ImageAspectFlags::COLOR,
    }
}

/// The linear and the sRGB form of a format that has both.
pub(crate) fn srgb_twins(format: F) -> Option<[F; 2]> {
    // In these runs each linear format has an odd number, and its twin follows it.
    let paired = [
        (F::BC1_RGB_UNORM_BLOCK, F::BC3_SRGB_BLOCK),
        (F::BC7_UNORM_BLOCK, F::ETC2_R8G8B8A8_SRGB_BLOCK),
        (F::ASTC_4X4_UNORM_BLOCK, F::ASTC_12X12_SRGB_BLOCK),
    ];
    if paired.into_iter().any(|(first, last)| within(format, first, last)) {
        let linear = (format.as_raw() - 1) | 1;
        return Some([linear, linear + 1].map(F::from_raw));
    }
    SRGB_TWINS.into_iter().map(<[F; 2]>::from).find(|twins| twins.contains(&format))
}

/// The format that has the same bits, and no sRGB conversion.
pub(crate) fn linear(format: F) -> F {
    srgb_twins(format).map_or(format, |[linear, _]| linear)
}

pub(crate) fn is_srgb(format: F) -> bool {
    srgb_twins(format).is_some_and(|[_, srgb]| srgb == format)
}

/// The type in which shaders read and write a colour format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Float,
    Uint,
    Sint,
}

pub(crate) fn scalar(format: F) -> Scalar {
    // Each run repeats with a period; given with it is the run's first UINT format, which SINT follows.
    let runs = [
        (F::R8_UINT, F::A8B8G8R8_SINT_PACK32, 7),
        (F::A2R10G10B10_UINT_PACK32, F::A2B10G10R10_SINT_PACK32, 6),
        (F::R16_UINT, F::R16G16B16A16_SINT, 7),
        (F::R32_UINT, F::R64G64B64A64_SINT, 3),
    ];
    let run = runs.into_iter().find(|&(first, last, _)| within(format, first, last));
    match run.map(|(first, _, period)| (format.as_raw() - first.as_raw()) % period) {
        Some(0) => Scalar::Uint,
        Some(1) => Scalar::Sint,
        _ => Scalar::Float,
    }
}

/// The kind of attachment that a format with these features can be. Its aspects decide, since Turnip reports
/// the colour feature for depth formats too.
pub(crate) fn attachment_usage(format: F, features: vk::FormatFeatureFlags) -> vk::ImageUsageFlags {
    use vk::{FormatFeatureFlags as Feature, ImageUsageFlags as Use};
    let (needed, usage) = match aspects(format) {
        vk::ImageAspectFlags::COLOR => (Feature::COLOR_ATTACHMENT, Use::COLOR_ATTACHMENT),
        _ => (Feature::DEPTH_STENCIL_ATTACHMENT, Use::DEPTH_STENCIL_ATTACHMENT),
    };
    if features.contains(needed) { usage } else { Use::empty() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named_formats() -> impl Iterator<Item = (F, String)> {
        (1..=F::ASTC_12X12_SRGB_BLOCK.as_raw()).map(F::from_raw).map(|format| (format, format!("{format:?}")))
    }

    #[test]
    fn scalars_and_twins_agree_with_the_formats_names() {
        for (format, name) in named_formats().filter(|&(f, _)| aspects(f) == vk::ImageAspectFlags::COLOR) {
            assert_eq!(scalar(format) == Scalar::Uint, name.contains("UINT"), "{name}");
            assert_eq!(scalar(format) == Scalar::Sint, name.contains("SINT"), "{name}");
            if name.contains("SRGB") {
                let [linear, srgb] = srgb_twins(format).unwrap();
                assert_eq!((format!("{linear:?}"), srgb), (name.replace("SRGB", "UNORM"), format));
            }
        }
    }

    #[test]
    fn a_depth_format_that_claims_the_colour_feature_is_still_a_depth_attachment() {
        use vk::{FormatFeatureFlags as Feature, ImageUsageFlags as Use};
        let both = Feature::COLOR_ATTACHMENT | Feature::DEPTH_STENCIL_ATTACHMENT;
        for format in [F::D16_UNORM, F::D24_UNORM_S8_UINT, F::S8_UINT] {
            assert_eq!(attachment_usage(format, both), Use::DEPTH_STENCIL_ATTACHMENT);
            assert_eq!(attachment_usage(format, Feature::COLOR_ATTACHMENT), Use::empty());
        }
        assert_eq!(attachment_usage(F::R8_UNORM, both), Use::COLOR_ATTACHMENT);
    }

    #[test]
    fn sizes_agree_with_the_formats_names() {
        for (format, name) in named_formats() {
            let block = block(format).unwrap();
            if format <= F::E5B9G9R9_UFLOAT_PACK32 {
                let channels = name.split('_').next().unwrap().split(char::is_alphabetic);
                assert_eq!(
                    block.bytes * 8,
                    channels.filter_map(|bits| bits.parse::<u32>().ok()).sum(),
                    "{name}"
                );
            } else if name.starts_with("ASTC") {
                assert!(name.starts_with(&format!("ASTC_{}X{}_", block.width, block.height)), "{name}");
            }
        }
    }
}
