//! Framebuffers, clears, blits and readback.
