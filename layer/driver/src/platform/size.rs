//! The size of a drawable.

/// A width and a height, as the state tracker takes them.
pub type Size = (u32, u32);
