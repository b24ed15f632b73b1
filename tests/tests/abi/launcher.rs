//! The `verglas` command.
