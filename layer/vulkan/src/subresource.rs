//! The state of each level and layer of an image, as the submissions so far have left it.

use std::ops::Range;

use ash::vk;
use smallvec::{SmallVec, smallvec};

use crate::hazard::{Areas, Hazards};

/// With more runs than this, each change would be slow.
const FEW_RUNS: usize = 32;

/// Some layers of some levels. A 3D image has one layer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub levels: Range<u32>,
    pub layers: Range<u32>,
}

impl Part {
    pub fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Range<u32>, b: &Range<u32>| a.start < b.end && b.start < a.end;
        meet(&self.levels, &other.levels) && meet(&self.layers, &other.layers)
    }

    /// The least part that has both.
    pub fn around(&self, other: &Self) -> Self {
        let span = |a: &Range<u32>, b: &Range<u32>| a.start.min(b.start)..a.end.max(b.end);
        Self { levels: span(&self.levels, &other.levels), layers: span(&self.layers, &other.layers) }
    }

    pub fn range(&self, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask,
            base_mip_level: self.levels.start,
            level_count: self.levels.len() as u32,
            base_array_layer: self.layers.start,
            layer_count: self.layers.len() as u32,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    pub layout: vk::ImageLayout,
    /// Nothing has written it, so it must be zeroed before it is read.
    pub is_blank: bool,
    /// The aspects that the program has given up, which a pass need not load.
    pub discarded: vk::ImageAspectFlags,
    pub hazards: Hazards,
}

impl State {
    fn absorb(&mut self, other: &Self, areas: Areas) -> bool {
        (self.layout, self.is_blank, self.discarded) == (other.layout, other.is_blank, other.discarded)
            && self.hazards.absorb(&other.hazards, areas)
    }
}

/// Subresources in one state, up to number `end`.
#[derive(Clone, Copy, Debug)]
struct Run {
    end: u32,
    state: State,
}

/// Subresources are numbered layer by layer within each level, and neighbours in the same state form a run.
/// So the usual image, which is used whole, costs one comparison however large it is.
#[derive(Clone, Debug)]
pub(crate) struct States {
    runs: SmallVec<[Run; 1]>,
    layers: u32,
    /// Names the batch for which the encoder last saved a copy, to go back to if the batch is refused.
    pub saved_at: u64,
}

impl States {
    pub fn blank(levels: u32, layers: u32) -> Self {
        let state = State { is_blank: true, ..State::default() };
        Self { runs: smallvec![Run { end: levels * layers, state }], layers, saved_at: 0 }
    }

    /// Calls `visit` for each piece of `part` that is in one state.
    pub fn visit(&self, part: &Part, mut visit: impl FnMut(Part, &State)) {
        for span in spans(part, self.layers) {
            let mut start = span.start;
            for run in &self.runs[self.runs.partition_point(|run| run.end <= start)..] {
                let end = run.end.min(span.end);
                parts(start..end, self.layers).for_each(|part| visit(part, &run.state));
                start = end;
                if start == span.end {
                    break;
                }
            }
        }
    }

    pub fn all(&self, part: &Part, test: impl Fn(&State) -> bool) -> bool {
        let mut holds = true;
        self.visit(part, |_, state| holds &= test(state));
        holds
    }

    pub fn change(&mut self, part: &Part, mut change: impl FnMut(&mut State)) {
        for span in spans(part, self.layers) {
            let (first, end) = (self.split(span.start), self.split(span.end));
            self.runs[first..end].iter_mut().for_each(|run| change(&mut run.state));
        }
        let areas = if self.runs.len() > FEW_RUNS { Areas::Joined } else { Areas::KeptApart };
        self.runs.dedup_by(|later, earlier| {
            let joins = earlier.state.absorb(&later.state, areas);
            if joins {
                earlier.end = later.end;
            }
            joins
        });
    }

    /// Makes a run start at subresource `number`, and returns its index.
    fn split(&mut self, number: u32) -> usize {
        let index = self.runs.partition_point(|run| run.end <= number);
        let start = index.checked_sub(1).map_or(0, |previous| self.runs[previous].end);
        if start == number {
            return index;
        }
        self.runs.insert(index, Run { end: number, ..self.runs[index] });
        index + 1
    }
}

/// The numbers of a part's subresources.
fn spans(part: &Part, layers: u32) -> impl Iterator<Item = Range<u32>> {
    let Range { start: first, end: last } = part.layers;
    let together = if last - first == layers { part.levels.len().max(1) } else { 1 };
    let span = move |level| level * layers + first..(level + together as u32 - 1) * layers + last;
    part.levels.clone().step_by(together).map(span)
}

/// The parts that have these numbers: the end of a level, whole levels, and the start of a level.
fn parts(mut numbers: Range<u32>, layers: u32) -> impl Iterator<Item = Part> {
    std::iter::from_fn(move || {
        let (level, layer, left) = (numbers.start / layers, numbers.start % layers, numbers.len() as u32);
        let (levels, count) = if layer == 0 && left >= layers {
            (left / layers, layers)
        } else {
            (1, left.min(layers - layer))
        };
        numbers.start += levels * count;
        (left > 0).then(|| Part { levels: level..level + levels, layers: layer..layer + count })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blank_parts(states: &States) -> Vec<Part> {
        let mut found = Vec::new();
        let whole = Part { levels: 0..4, layers: 0..6 };
        states.visit(&whole, |part, state| found.extend(state.is_blank.then_some(part)));
        found
    }

    #[test]
    fn a_change_reaches_its_own_subresources_only() {
        let mut states = States::blank(4, 6);
        states.change(&Part { levels: 1..2, layers: 2..4 }, |state| state.is_blank = false);
        let expected = [(0..1, 0..6), (1..2, 0..2), (1..2, 4..6), (2..4, 0..6)];
        assert_eq!(blank_parts(&states), expected.map(|(levels, layers)| Part { levels, layers }));
    }

    #[test]
    fn subresources_that_come_to_agree_are_one_run_again() {
        let mut states = States::blank(4, 6);
        for layer in [3, 0, 5, 1, 4, 2] {
            states.change(&Part { levels: 0..4, layers: layer..layer + 1 }, |state| state.is_blank = false);
        }
        assert_eq!((states.runs.len(), blank_parts(&states)), (1, Vec::new()));
    }
}
