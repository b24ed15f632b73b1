//! Ways to make a device seem weaker than it is, or fail, so that fallbacks can be tested anywhere.

use ash::vk;

use crate::capability::Technique;
use crate::quirk::Quirk;
use crate::{Capability, Limits};

const LIKE_DESKTOP: &str = "d24s8 mappable-video-memory fine-alignment large-push-constants etc2 astc \
    no-quirk=free-general-layout";
const LIKE_MOBILE: &str = "bc fine-alignment large-push-constants dynamic-blend dynamic-raster \
    dynamic-vertex-input pipeline-library push-descriptors native-divisor native-feedback float64 logic-op \
    conditional-rendering feedback-loops no-quirk=free-general-layout";

/// What the words of [`crate::Options::disable`] ask for.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Profile {
    pub disabled: Vec<Capability>,
    pub unused: Vec<Technique>,
    /// Quirks that are forced on or off. A later word wins.
    pub quirks: Vec<(Quirk, bool)>,
    pub no_d24s8: bool,
    pub unmappable_video_memory: bool,
    /// Rebuild linked pipelines in the background even on a software device.
    pub optimise_on_cpu: bool,
    pub coarse_timestamps: bool,
    coarse_alignment: bool,
    small_push_constants: bool,
    /// The one allocation, counted from 1, that fails.
    pub fail_allocation: Option<u64>,
    /// The one allocation that panics, as a bug would.
    pub panic: Option<u64>,
    /// The submission, counted from 1, at which the device is lost.
    pub lose_device: Option<u64>,
}

impl Profile {
    pub fn parse(words: &[String]) -> Self {
        let mut profile = Self::default();
        for word in words {
            if profile.apply(word.trim()).is_none() {
                tracing::warn!("{word:?} names no capability or profile");
            }
        }
        profile
    }

    fn apply(&mut self, word: &str) -> Option<()> {
        match word.split_once('=') {
            Some(("fail-allocation", number)) => self.fail_allocation = Some(number.parse().ok()?),
            Some(("panic", number)) => self.panic = Some(number.parse().ok()?),
            Some(("lose-device", number)) => self.lose_device = Some(number.parse().ok()?),
            Some(("quirk", name)) => self.quirks.push((Quirk::from_name(name)?, true)),
            Some(("no-quirk", name)) => self.quirks.push((Quirk::from_name(name)?, false)),
            Some(_) => return None,
            None => match word {
                "" => {}
                "all" => {
                    let optional = Capability::ALL.iter().filter(|&&each| each != Capability::Swapchain);
                    self.disabled.extend(optional);
                    self.unused.extend(Technique::ALL);
                }
                "d24s8" => self.no_d24s8 = true,
                "mappable-video-memory" => self.unmappable_video_memory = true,
                "fine-alignment" => self.coarse_alignment = true,
                "fine-timestamps" => self.coarse_timestamps = true,
                "large-push-constants" => self.small_push_constants = true,
                "like-desktop" => {
                    self.optimise_on_cpu = true;
                    self.apply_all(LIKE_DESKTOP)?;
                }
                "like-mobile" => self.apply_all(LIKE_MOBILE)?,
                name => match Technique::from_name(name) {
                    Some(technique) => self.unused.push(technique),
                    None => self.disabled.push(Capability::from_name(name)?),
                },
            },
        }
        Some(())
    }

    fn apply_all(&mut self, words: &str) -> Option<()> {
        words.split_whitespace().try_for_each(|word| self.apply(word))
    }

    pub fn hides(&self, format: vk::Format) -> bool {
        self.no_d24s8 && matches!(format, vk::Format::D24_UNORM_S8_UINT | vk::Format::X8_D24_UNORM_PACK32)
    }

    pub fn restrict(&self, limits: &mut Limits) {
        let core = &mut limits.core;
        if self.coarse_alignment {
            core.min_uniform_buffer_offset_alignment = 256;
            core.min_storage_buffer_offset_alignment = 256;
            core.min_texel_buffer_offset_alignment = 256;
        }
        if self.small_push_constants {
            core.max_push_constants_size = 128;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(words: &str) -> Profile {
        Profile::parse(&words.split(',').map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn an_unknown_word_does_not_hide_the_others() {
        let profile = parse("nonsense,fail-allocation=x, wide-lines,lose-device=3");
        assert_eq!(profile.disabled, [Capability::WideLines]);
        assert_eq!((profile.fail_allocation, profile.lose_device), (None, Some(3)));
    }

    #[test]
    fn hardware_profiles_name_only_words_that_exist() {
        for word in ["like-desktop", "like-mobile"] {
            assert_eq!(Profile::default().apply(word), Some(()));
        }
    }

    #[test]
    fn all_keeps_the_swapchain() {
        let disabled = parse("all").disabled;
        assert_eq!(disabled.len(), Capability::ALL.len() - 1);
        assert!(!disabled.contains(&Capability::Swapchain));
    }
}
