//! Draw commands and vertex arrays.
