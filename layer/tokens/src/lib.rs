//! The enums of GLX and EGL, without their prefixes, as the `int`s that attribute lists hold.

#![forbid(unsafe_code)]

/// `GLX_*`
pub mod glx {
    include!(concat!(env!("OUT_DIR"), "/glx_tokens.rs"));
}

/// `EGL_*`
pub mod egl {
    include!(concat!(env!("OUT_DIR"), "/egl_tokens.rs"));

    // Newer than our copy of the registry.
    pub const PLATFORM_XCB_EXT: i32 = 0x31DC;
    pub const PLATFORM_XCB_SCREEN_EXT: i32 = 0x31DE;
    pub const RENDERER_EXT: i32 = 0x335F;
    pub const PRESENT_OPAQUE_EXT: i32 = 0x31DF;

    // The registry gives this one as a C expression.
    pub const UNKNOWN: i32 = -1;
}
