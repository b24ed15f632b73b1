//! Writes to texels that have moved to another image since they were recorded.

use ash::vk;

use super::Encoder;
use super::layout::Claim;
use super::transfer::Waiting;
use crate::access::Access;
use crate::batch::Transfer;
use crate::image::Move;
use crate::{Image, Region, Result};

/// Texels may have moved on again, and even back.
const MOST_MOVES: u32 = 4;

/// The texels that a claim has written, of those that have moved.
fn written(claim: &Claim, moved: &Region) -> Option<Region> {
    let (mut start, mut end) = (claim.area.start, claim.area.end);
    if !claim.image.is_3d() {
        (start[2], end[2]) = (claim.part.layers.start, claim.part.layers.end);
    }
    let offset: [u32; 3] = std::array::from_fn(|axis| start[axis].max(moved.offset[axis]));
    let extent = std::array::from_fn(|axis| {
        end[axis].min(moved.offset[axis] + moved.extent[axis]).saturating_sub(offset[axis])
    });
    let is_some = claim.part.levels.contains(&moved.level) && !extent.contains(&0);
    is_some.then_some(Region { level: moved.level, offset, extent })
}

fn claim<'a>(image: &'a Image, region: &Region, access: Access) -> Claim<'a> {
    Claim { image, part: image.part(region), access, area: image.area(region) }
}

impl Encoder<'_> {
    /// Copies what a step has written to wherever it has moved.
    pub(super) fn follow_moves(&mut self, claims: &[Claim]) -> Result<()> {
        claims
            .iter()
            .filter(|claim| claim.access.writes())
            .try_for_each(|claim| self.follow(claim, MOST_MOVES))
    }

    fn follow(&mut self, write: &Claim, moves_left: u32) -> Result<()> {
        let moves = write.image.0.moves.lock().clone();
        for Move { from: moved, to: image, level, layer } in moves.into_iter().filter(|_| moves_left > 0) {
            let Some(from) = written(write, &moved) else { continue };
            let [x, y, z] = from.offset;
            let to = Region { level, offset: [x, y, z - moved.offset[2] + layer], ..from };
            let (src_subresource, src_offset, extent) = write.image.locate(image.0.aspects, &from);
            let (dst_subresource, dst_offset, _) = image.locate(image.0.aspects, &to);
            let copy = vk::ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent };

            let arrival = claim(&image, &to, Access::TRANSFER_WRITE);
            let mut claims = vec![claim(write.image, &from, Access::TRANSFER_READ), arrival.clone()];
            self.prepare(&[], &mut claims)?;
            let transfer = Transfer::CopyImage { src: write.image.0.raw, dst: image.0.raw, copy };
            self.waiting.push(Waiting::new(transfer, &claims));
            self.buffer.images.push(image.clone());
            self.follow(&arrival, moves_left - 1)?;
        }
        Ok(())
    }
}
