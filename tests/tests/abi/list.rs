//! Display lists.
