//! Program interface queries.
