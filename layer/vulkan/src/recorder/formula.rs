//! How the values of a query's samples become its result. `shaders/tally.wgsl` does the same on the GPU.

use crate::clock::{Clock, scaled};

#[derive(Clone, Copy)]
pub(super) struct Formula {
    /// What the sum starts from.
    pub base: u64,
    /// The values are taken in groups of this many.
    pub stride: u32,
    /// The places in each group of the value that is added, and of one that is taken off.
    pub added: u32,
    pub subtracted: Option<u32>,
    /// The bits of the sum that count.
    pub mask: u64,
    /// With 32 bits after the point.
    pub scale: u64,
    pub most: u64,
}

impl Formula {
    pub const SUM: Self = Self {
        base: 0,
        stride: 1,
        added: 0,
        subtracted: None,
        mask: u64::MAX,
        scale: 1 << 32,
        most: u64::MAX,
    };

    /// The second of each pair less the first.
    pub const DIFFERENCE: Self = Self { stride: 2, added: 1, subtracted: Some(0), ..Self::SUM };

    /// From ticks to nanoseconds. The mask makes a difference right though the clock has wrapped.
    pub fn timed(self, clock: &Clock) -> Self {
        Self { mask: clock.mask, scale: clock.period, ..self }
    }

    pub fn apply(&self, values: &[u64]) -> u64 {
        let term = |group: &[u64]| {
            group[self.added as usize].wrapping_sub(self.subtracted.map_or(0, |at| group[at as usize]))
        };
        let sum = values.chunks_exact(self.stride as usize).map(term).fold(self.base, u64::wrapping_add);
        scaled(sum & self.mask, self.scale).min(self.most)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_elapsed_time_may_span_a_wrap_of_the_clock() {
        let elapsed = Formula { mask: (1 << 36) - 1, scale: 5 << 31, ..Formula::DIFFERENCE };
        assert_eq!(elapsed.apply(&[(1 << 36) - 10, 30]), 100);
    }
}
