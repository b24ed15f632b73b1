//! Choosing among what a surface offers.

use ash::vk;

/// Whether a frame that does not wait for the display may replace the last in mid-refresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tearing {
    Allowed,
    Avoided,
}

/// Never an sRGB format, which would encode the frame a second time.
pub(super) fn choose_format(
    offered: &[vk::SurfaceFormatKHR],
    source: vk::Format,
) -> Option<vk::SurfaceFormatKHR> {
    let usable = || {
        let linear = |format| !crate::format::is_srgb(format);
        offered.iter().filter(move |o| o.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR && linear(o.format))
    };
    let preferred = [source, vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM];
    let best = preferred.into_iter().find_map(|format| usable().find(|offer| offer.format == format));
    best.or(usable().next()).or(offered.first()).copied()
}

pub(super) fn choose_mode(
    offered: &[vk::PresentModeKHR],
    interval: i32,
    tearing: Tearing,
) -> vk::PresentModeKHR {
    let preferred: &[_] = match interval {
        0 if tearing == Tearing::Avoided => &[vk::PresentModeKHR::MAILBOX, vk::PresentModeKHR::IMMEDIATE],
        0 => &[vk::PresentModeKHR::IMMEDIATE, vk::PresentModeKHR::MAILBOX],
        ..0 => &[vk::PresentModeKHR::FIFO_RELAXED],
        _ => &[],
    };
    preferred.iter().copied().find(|mode| offered.contains(mode)).unwrap_or(vk::PresentModeKHR::FIFO)
}

pub(super) fn choose_alpha(
    offered: vk::CompositeAlphaFlagsKHR,
    transparent: bool,
) -> vk::CompositeAlphaFlagsKHR {
    use vk::CompositeAlphaFlagsKHR as Alpha;
    let first = if transparent { Alpha::PRE_MULTIPLIED } else { Alpha::OPAQUE };
    let preferred = [first, Alpha::INHERIT, Alpha::OPAQUE, Alpha::PRE_MULTIPLIED];
    preferred.into_iter().find(|&alpha| offered.contains(alpha)).unwrap_or(Alpha::POST_MULTIPLIED)
}

#[cfg(test)]
mod tests {
    use vk::PresentModeKHR as Mode;

    use super::*;

    #[test]
    fn only_interval_zero_with_leave_to_tear_is_immediate() {
        let offered = [Mode::IMMEDIATE, Mode::MAILBOX, Mode::FIFO];
        assert_eq!(choose_mode(&offered, 0, Tearing::Allowed), Mode::IMMEDIATE);
        assert_eq!(choose_mode(&offered, 0, Tearing::Avoided), Mode::MAILBOX);
        assert_eq!(choose_mode(&offered, 1, Tearing::Allowed), Mode::FIFO);
    }
}
