//! Takes out the code that cannot affect a stage's results, so that reflection does not find what it reads.
//!
//! Applications are written against drivers that optimise before they list what is active. Three passes do as
//! much as it takes to list the same:
//!
//! | pass | what it does |
//! |---|---|
//! | [`trace`] | follows the calls and the open branches, and notes what each scalar is made from |
//! | [`graph`] | marks all that the side effects and the needed outputs are made from |
//! | [`sweep`] | deletes the other instructions, and the functions that nothing calls any more |
//!
//! The linker says which outputs are needed between the first and the second, from what the next stage reads.
//! Nothing is inlined and no block is moved, so the passes are linear and the module stays valid. The driver
//! folds the empty branches that remain.

mod graph;
mod mentions;
mod outline;
mod shapes;
mod sweep;
mod trace;

pub use mentions::mentioned;
pub use trace::{Component, Trace};
