//! What the GPU last did to a piece of memory, and so which barrier its next use needs.

use std::ops::{BitOr, Range};

use ash::vk::{AccessFlags2 as Mask, PipelineStageFlags2 as Stages};

/// The kinds of access that leave something for a barrier to make available.
const WRITES: Mask = Mask::from_raw(
    Mask::SHADER_STORAGE_WRITE.as_raw()
        | Mask::COLOR_ATTACHMENT_WRITE.as_raw()
        | Mask::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw()
        | Mask::TRANSFER_WRITE.as_raw()
        | Mask::TRANSFORM_FEEDBACK_WRITE_EXT.as_raw()
        | Mask::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT.as_raw(),
);

/// One side of a barrier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Scope {
    pub stages: Stages,
    pub mask: Mask,
}

impl Scope {
    pub fn is_empty(self) -> bool {
        self.stages.is_empty()
    }

    pub fn writes(self) -> bool {
        self.mask.intersects(WRITES)
    }

    /// The same stages, with only the accesses that write.
    pub fn writing(self) -> Self {
        Self { mask: self.mask & WRITES, ..self }
    }

    fn contains(self, other: Self) -> bool {
        self.stages.contains(other.stages) && self.mask.contains(other.mask)
    }
}

impl BitOr for Scope {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { stages: self.stages | other.stages, mask: self.mask | other.mask }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dependency {
    pub from: Scope,
    pub to: Scope,
}

/// A box around the texels or bytes that a command touches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub start: [u32; 3],
    pub end: [u32; 3],
}

impl Area {
    pub const EVERYTHING: Self = Self { start: [0; 3], end: [u32::MAX; 3] };

    /// All bytes past the first 4 GiB count as one.
    pub fn of_bytes(bytes: &Range<u64>) -> Self {
        let cut = |offset: u64, most: u32| offset.min(most.into()) as u32;
        Self { start: [cut(bytes.start, u32::MAX - 1), 0, 0], end: [cut(bytes.end, u32::MAX), 1, 1] }
    }

    fn overlaps(self, other: Self) -> bool {
        (0..3).all(|axis| self.start[axis] < other.end[axis] && other.start[axis] < self.end[axis])
    }

    fn around(self, other: Self) -> Self {
        Self {
            start: std::array::from_fn(|axis| self.start[axis].min(other.start[axis])),
            end: std::array::from_fn(|axis| self.end[axis].max(other.end[axis])),
        }
    }
}

/// What happens to the written areas of two pieces of memory that are otherwise alike.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Areas {
    KeptApart,
    /// That may cost a needless barrier between transfers.
    Joined,
}

/// One use of a piece of memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    pub scope: Scope,
    pub area: Area,
    /// A change of layout comes first, which counts as a write of everything.
    pub changes_layout: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hazards {
    write: Scope,
    /// What has been written since the last barrier.
    written: Area,
    /// The stages that have read since the write.
    readers: Stages,
    /// What barriers have made the write visible to.
    visible: Scope,
    /// The number of the last step that touched the memory.
    pub step: u64,
}

impl Hazards {
    /// The barrier that must come before `touch`, if any.
    pub fn before(&self, touch: &Touch) -> Option<Dependency> {
        if touch.changes_layout || touch.scope.writes() {
            let from = Scope { stages: self.write.stages | self.readers, mask: self.write.mask };
            let is_needed = touch.changes_layout || !(from.is_empty() || self.is_beside(touch));
            return is_needed.then_some(Dependency { from, to: touch.scope });
        }
        // The scope only grows, so that each of its stages has seen the write with each of its accesses.
        let is_needed = !self.write.is_empty() && !self.visible.contains(touch.scope);
        is_needed.then(|| Dependency { from: self.write, to: self.visible | touch.scope })
    }

    /// Notes a use, which comes after the barrier that [`Self::before`] asked for.
    pub fn note(&mut self, touch: &Touch, step: u64) {
        let scope = touch.scope;
        *self = if scope.writes() {
            let joins = !touch.changes_layout && self.is_beside(touch);
            let written = if joins { self.written.around(touch.area) } else { touch.area };
            Self { write: scope.writing(), written, step, ..Self::default() }
        } else if touch.changes_layout {
            let (write, written) = (scope.writing(), Area::EVERYTHING);
            Self { write, written, readers: scope.stages, visible: scope, step }
        } else {
            Self { readers: self.readers | scope.stages, visible: self.visible | scope, step, ..*self }
        };
    }

    /// Whether `touch` is one more write of the same kind, to other texels or bytes.
    fn is_beside(&self, touch: &Touch) -> bool {
        self.readers.is_empty() && self.write == touch.scope && !self.written.overlaps(touch.area)
    }

    /// Makes `self` stand for both, if they are alike enough.
    pub fn absorb(&mut self, other: &Self, areas: Areas) -> bool {
        let alike = (self.write, self.readers, self.visible) == (other.write, other.readers, other.visible)
            && (areas == Areas::Joined || self.written == other.written || !self.readers.is_empty());
        if alike {
            (self.written, self.step) = (self.written.around(other.written), self.step.max(other.step));
        }
        alike
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UPLOAD: Scope = Scope { stages: Stages::ALL_TRANSFER, mask: Mask::TRANSFER_WRITE };
    const VERTEX: Scope = Scope { stages: Stages::VERTEX_SHADER, mask: Mask::UNIFORM_READ };
    const FRAGMENT: Scope = Scope { stages: Stages::FRAGMENT_SHADER, mask: Mask::SHADER_SAMPLED_READ };

    fn barriers(uses: &[(Scope, Range<u64>)]) -> Vec<Option<Dependency>> {
        let mut hazards = Hazards::default();
        let barrier = |(scope, bytes): &(Scope, Range<u64>)| {
            let touch = Touch { scope: *scope, area: Area::of_bytes(bytes), changes_layout: false };
            let barrier = hazards.before(&touch);
            hazards.note(&touch, 0);
            barrier
        };
        uses.iter().map(barrier).collect()
    }

    #[test]
    fn a_write_is_made_visible_once_to_each_kind_of_reader() {
        let found = barriers(&[(UPLOAD, 0..8), (VERTEX, 0..8), (VERTEX, 0..8), (FRAGMENT, 0..8)]);
        let to = |to| Some(Dependency { from: UPLOAD, to });
        assert_eq!(found, [None, to(VERTEX), None, to(VERTEX | FRAGMENT)]);
    }

    #[test]
    fn a_write_waits_for_readers_and_for_writes_that_it_overlaps() {
        let found = barriers(&[(VERTEX, 0..8), (UPLOAD, 0..4), (UPLOAD, 4..8), (UPLOAD, 2..3)]);
        let from = |from| Some(Dependency { from, to: UPLOAD });
        assert_eq!(found, [None, from(Scope { mask: Mask::NONE, ..VERTEX }), None, from(UPLOAD)]);
    }
}
