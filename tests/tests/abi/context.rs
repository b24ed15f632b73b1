//! Versions, extensions, errors and state queries.
