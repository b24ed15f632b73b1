//! Tests that load the built library through its C ABI.
