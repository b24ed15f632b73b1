//! The shading language.
