//! The attribute stacks.
