//! The shared library: OpenGL, GLX and EGL entry points.
