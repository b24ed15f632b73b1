//! Begin and End.
