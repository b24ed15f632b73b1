//! Programs and uniforms.
