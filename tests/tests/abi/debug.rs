//! Debug output and labels.
