//! GLX.
