//! The layout of each aspect, level and layer, in the order of submissions.

use std::collections::BTreeMap;

use ash::vk::{ImageAspectFlags as Aspects, ImageLayout as Layout};

use super::{Part, aspects_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subresource {
    aspect: Aspects,
    level: u32,
    layer: u32,
}

/// What is missing is `UNDEFINED`.
pub type Layouts = BTreeMap<Subresource, Layout>;

/// One command's use of a part of an image.
#[derive(Clone)]
pub(super) struct Use {
    /// What uses it, for the message.
    pub by: &'static str,
    pub part: Part,
    /// `UNDEFINED` accepts any.
    pub needs: Layout,
    pub leaves: Layout,
}

impl Use {
    pub fn new(by: &'static str, part: Part, layout: Layout) -> Self {
        Self { by, part, needs: layout, leaves: layout }
    }

    pub fn apply(&self) {
        let image = &self.part.image;
        let mut layouts = image.layouts.lock().unwrap();
        for subresource in subresources(&self.part) {
            let found = layouts.insert(subresource, self.leaves).unwrap_or(Layout::UNDEFINED);
            let [wanted, actual] = [self.needs, found].map(|layout| meaning(layout, subresource.aspect));
            if self.needs != Layout::UNDEFINED && wanted != actual {
                crate::fault(&format!(
                    "wrong layout: {} needs {:?}, but {subresource:?} is in {found:?}. The image is {:?}, {:?}, {:?}",
                    self.by, self.needs, image.raw, image.info.format, image.info.extent
                ));
            }
        }
    }
}

fn subresources(Part { image, range }: &Part) -> impl Iterator<Item = Subresource> {
    let aspects = range.aspect_mask & aspects_of(image.info.format);
    let levels = range.base_mip_level..range.base_mip_level + range.level_count;
    let layers = range.base_array_layer..range.base_array_layer + range.layer_count;
    let places = levels.flat_map(move |level| layers.clone().map(move |layer| (level, layer)));
    places.flat_map(move |(level, layer)| {
        let each = [Aspects::COLOR, Aspects::DEPTH, Aspects::STENCIL].into_iter();
        each.filter(move |&aspect| aspects.contains(aspect)).map(move |aspect| Subresource {
            aspect,
            level,
            layer,
        })
    })
}

/// One name for the layouts that are the same to an aspect. Vulkan, "Image Layout Matching Rules".
fn meaning(layout: Layout, aspect: Aspects) -> Layout {
    match (layout, aspect) {
        (Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL, Aspects::STENCIL)
        | (Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL, Aspects::DEPTH)
        | (
            Layout::COLOR_ATTACHMENT_OPTIMAL
            | Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL
            | Layout::DEPTH_ATTACHMENT_OPTIMAL
            | Layout::STENCIL_ATTACHMENT_OPTIMAL,
            _,
        ) => Layout::ATTACHMENT_OPTIMAL,
        (Layout::SHADER_READ_ONLY_OPTIMAL, Aspects::COLOR)
        | (
            Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL
            | Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL
            | Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL
            | Layout::DEPTH_READ_ONLY_OPTIMAL
            | Layout::STENCIL_READ_ONLY_OPTIMAL,
            _,
        ) => Layout::READ_ONLY_OPTIMAL,
        _ => layout,
    }
}
