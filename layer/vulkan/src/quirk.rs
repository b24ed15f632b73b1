//! The one table of what a driver needs that its features do not tell.
//!
//! The words `quirk=NAME` and `no-quirk=NAME` of [`crate::Options::disable`] force a quirk on or off, so that
//! each can be tested on any device.

use ash::vk::DriverId as Id;

/// Which driver a device has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Driver {
    id: Id,
    /// Major and minor.
    version: [u32; 2],
}

impl Driver {
    /// `info` is the driver's own text, such as "Mesa 25.0.7 (LLVM 15.0.6)" or "550.54.14". Unlike the packed
    /// number, it has one form for all vendors.
    pub fn new(id: Id, info: &str) -> Self {
        let mut numbers = info.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
        Self { id, version: std::array::from_fn(|_| numbers.next().unwrap_or(0)) }
    }

    fn is(self, ids: &[Id]) -> bool {
        ids.contains(&self.id)
    }

    fn is_before(self, id: Id, version: [u32; 2]) -> bool {
        self.id == id && self.version < version
    }
}

/// A row is: the reason, the variant, its name, and which drivers have it.
macro_rules! quirks {
    ($driver:ident: $($(#[$reason:meta])+ $variant:ident $name:literal if $applies:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Quirk {
            $($(#[$reason])+ $variant,)*
        }

        impl Quirk {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn applies_to(self, $driver: Driver) -> bool {
                match self {
                    $(Self::$variant => $applies,)*
                }
            }
        }
    };
}

quirks! { driver:
    /// After a pipeline with no colour attachment, lavapipe gives every attachment the mask and blending of the
    /// first. So such passes get one colour attachment that is left empty.
    NeedsColorAttachment "needs-color-attachment" if driver.is(&[Id::MESA_LLVMPIPE]);
    /// Asked to copy depth or stencil alone, lavapipe overwrites the other too. So such blits are drawn.
    CopiesBothAspects "copies-both-aspects" if driver.is(&[Id::MESA_LLVMPIPE, Id::GOOGLE_SWIFTSHADER]);
    /// The anisotropic filter blurs even a texture that is seen head on. So it is not used.
    BlurringAnisotropy "blurring-anisotropy" if driver.is_before(Id::MESA_LLVMPIPE, [25, 0]);
    /// A load operation clears in the image's format and not the view's, as DXVK reports. So an sRGB or linear
    /// twin is cleared by a command.
    ClearsInImageFormat "clears-in-image-format" if driver.is_before(Id::NVIDIA_PROPRIETARY, [560, 28]);
    /// Once custom borders may lack a format, Turnip stops compressing sampled D24S8 images. So they get one.
    CostlyFormatlessBorders "costly-formatless-borders" if driver.is(&[Id::MESA_TURNIP]);
    /// Robust access rounds a vertex buffer down to whole strides, as Vulkan allows and ANGLE reports, which loses
    /// the last vertex's later attributes. So each buffer is padded by the largest stride.
    WholeStrideBounds "whole-stride-bounds" if driver.is(&[Id::AMD_PROPRIETARY, Id::AMD_OPEN_SOURCE]);
    /// Device memory is ordinary memory of the process. So large buffers are zeroed by discarding their pages.
    ProcessMemory "process-memory" if driver.is(&[Id::MESA_LLVMPIPE, Id::GOOGLE_SWIFTSHADER]);
    /// lavapipe draws a pass tile by tile, so timestamps within it would time only the last tile. So they end it.
    TimesWholePasses "times-whole-passes" if driver.is(&[Id::MESA_LLVMPIPE]);
    /// RADV keeps only the last MiB of a command buffer for its next use, and asks the kernel for the rest anew
    /// each time. So batches are submitted before they grow past that.
    SmallCommandBuffers "small-command-buffers" if driver.is(&[Id::MESA_RADV]);
    /// The `GENERAL` layout is as fast as any, so images stay in it and need no transitions.
    FreeGeneralLayout "free-general-layout"
        if driver.is(&[Id::NVIDIA_PROPRIETARY, Id::MESA_LLVMPIPE, Id::GOOGLE_SWIFTSHADER]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_that_was_mended_applies_to_older_versions_only() {
        let blurs = |id, info| Quirk::BlurringAnisotropy.applies_to(Driver::new(id, info));
        assert!(blurs(Id::MESA_LLVMPIPE, "Mesa 22.3.6 (LLVM 15.0.6)"));
        assert!(!blurs(Id::MESA_LLVMPIPE, "Mesa 25.0.7"));
        assert!(!blurs(Id::MESA_RADV, "Mesa 22.3.6"));
        let miscleared =
            |info| Quirk::ClearsInImageFormat.applies_to(Driver::new(Id::NVIDIA_PROPRIETARY, info));
        assert_eq!(["555.58.02", "560.28.03", "590.48"].map(miscleared), [true, false, false]);
    }
}
