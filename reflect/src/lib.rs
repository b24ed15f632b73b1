//! SPIR-V in, OpenGL's program interface tables out.
