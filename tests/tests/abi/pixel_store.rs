//! Pixel storage and transfer.
