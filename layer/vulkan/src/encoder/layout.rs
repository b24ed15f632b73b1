//! The layout that each image has during a step.

use ash::vk::ImageLayout as Layout;

use crate::Image;
use crate::access::Access;
use crate::batch::ImageUse;
use crate::hazard::Area;
use crate::quirk::Quirk;
use crate::subresource::Part;

/// All that a step does to a part of an image.
#[derive(Clone)]
pub(super) struct Claim<'a> {
    pub image: &'a Image,
    pub part: Part,
    pub access: Access,
    pub area: Area,
}

impl<'a> Claim<'a> {
    pub fn of(used: &'a ImageUse) -> Self {
        Self { image: &used.image, part: used.part.clone(), access: used.access, area: used.area }
    }

    pub fn layout(&self) -> Layout {
        let has = |access| self.access.intersects(access);
        if has(Access::LOOP) && !has(Access::STORAGE) {
            return Layout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT;
        }
        if has(Access::STORAGE) || self.image.device().adapter().has_quirk(Quirk::FreeGeneralLayout) {
            return Layout::GENERAL;
        }
        if has(Access::TESTED) {
            return match (has(Access::SAMPLED), has(Access::DEPTH_WRITE), has(Access::STENCIL_WRITE)) {
                (false, ..) => Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
                (true, false, false) => Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
                (true, false, true) => Layout::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
                (true, true, false) => Layout::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
                (true, true, true) => Layout::GENERAL,
            };
        }
        match self.access & (Access::SAMPLED | Access::COLOR | Access::TRANSFER_READ | Access::TRANSFER_WRITE)
        {
            Access::SAMPLED => self.image.0.sampled_layout,
            Access::COLOR => Layout::COLOR_ATTACHMENT_OPTIMAL,
            Access::TRANSFER_READ => Layout::TRANSFER_SRC_OPTIMAL,
            Access::TRANSFER_WRITE => Layout::TRANSFER_DST_OPTIMAL,
            _ => Layout::GENERAL,
        }
    }

    fn join(&mut self, other: &Self) {
        let replaces = self.part == other.part && (self.access & other.access).contains(Access::REPLACES);
        self.access |= other.access;
        self.access.set(Access::REPLACES, replaces);
        (self.part, self.area) = (self.part.around(&other.part), Area::EVERYTHING);
    }

    /// Whether the two can be one claim: they must be if they overlap, since a subresource has one layout.
    fn goes_with(&self, other: &Self) -> bool {
        self.image == other.image && self.part.overlaps(&other.part)
    }
}

/// Joins claims until none overlaps another.
pub(super) fn separate(claims: &mut Vec<Claim>) {
    claims.sort_unstable_by_key(|claim| claim.image.0.raw);
    // Claims before `kept` are apart, and those from `first` on are of the image at hand.
    let (mut first, mut kept) = (0, 0);
    for index in 0..claims.len() {
        let mut claim = claims[index].clone();
        if claims[first].image != claim.image {
            first = kept;
        }
        while let Some(at) = claims[first..kept].iter().position(|earlier| earlier.goes_with(&claim)) {
            claim.join(&claims[first + at]);
            kept -= 1;
            claims.swap(first + at, kept);
        }
        claims[kept] = claim;
        kept += 1;
    }
    claims.truncate(kept);
}

/// The layout of a part that the step has claimed.
pub(super) fn find(claims: &[Claim], image: &Image, part: &Part) -> Layout {
    let claim = claims.iter().find(|claim| claim.image == image && claim.part.overlaps(part));
    claim.map_or(Layout::GENERAL, Claim::layout)
}
