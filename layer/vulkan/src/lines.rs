//! Which of Vulkan's ways to rasterize lines a draw gets.

use ash::vk::LineRasterizationModeKHR as Mode;

use crate::capability::Technique;
use crate::{Adapter, Capability, Multisample, Raster};

/// A way to rasterize lines that the device has.
#[derive(Clone, Copy)]
pub(crate) struct Lines {
    pub mode: Mode,
    pub stippled: bool,
}

impl Adapter {
    /// If not, stippled lines are aliased in a multisampled target too, and lose their pattern while
    /// [`Multisample`] asks for anything but a mask.
    pub fn stipples_multisampled_lines(&self) -> bool {
        self.has(Capability::StippledLines) && self.uses(Technique::StippledRectangularLines)
    }

    /// A pattern means more than smooth edges do, so those go where the device cannot have both.
    pub(crate) fn lines(&self, raster: &Raster, samples: u32, multisample: &Multisample) -> Lines {
        let (mode, can_stipple) = match samples {
            2.. if self.uses(Technique::RectangularLines) => {
                (Mode::RECTANGULAR, self.uses(Technique::StippledRectangularLines))
            }
            ..2 if raster.line_smooth && self.has(Capability::SmoothLines) => {
                (Mode::RECTANGULAR_SMOOTH, self.uses(Technique::StippledSmoothLines))
            }
            ..2 if self.has(Capability::BresenhamLines) => (Mode::BRESENHAM, true),
            _ => (Mode::DEFAULT, false),
        };
        let stippled = raster.line_stipple.is_some() && self.has(Capability::StippledLines);
        // VUID-VkGraphicsPipelineCreateInfo-lineRasterizationMode-02766
        let forbids_aliased =
            multisample.alpha_to_coverage || multisample.alpha_to_one || multisample.min_sample_shading > 0.0;
        if !stippled || can_stipple {
            Lines { mode, stippled }
        } else if forbids_aliased {
            Lines { mode, stippled: false }
        } else {
            Lines { mode: Mode::BRESENHAM, stippled }
        }
    }
}
