//! Walking over bit masks.

/// The positions of the set bits of `mask`, lowest first.
#[inline]
pub(crate) fn indices(mask: impl Into<u64>) -> impl Iterator<Item = usize> + Clone {
    let nonzero = |mask: u64| (mask != 0).then_some(mask);
    std::iter::successors(nonzero(mask.into()), move |mask| nonzero(mask & (mask - 1)))
        .map(|mask| mask.trailing_zeros() as usize)
}
