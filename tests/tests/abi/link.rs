//! Link rules and lowered shaders.
