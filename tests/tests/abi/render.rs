//! Rasterization and per-fragment state.
