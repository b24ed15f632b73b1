//! Selection and feedback.
