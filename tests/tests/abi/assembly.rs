//! ARB vertex and fragment programs.
