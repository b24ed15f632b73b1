//! The fixed-function pipeline.
