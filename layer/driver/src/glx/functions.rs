//! The exported functions of GLX, and the handler of each.

use std::ffi::{c_char, c_int, c_uint, c_ulong};

use verglas_abi::Out;
use x11_dl::xlib::XVisualInfo;

use super::routing::{self, Route};
use super::xdisplay::XDisplay;
use super::{choose, context, display, drawable, font, renderer, swap};
use crate::boundary::{Attributes, Boolean, FunctionPointer, Handle, Name, entry_points};

type List = Attributes<c_int>;
type Xid = c_ulong;

fn proc_address(name: Name) -> FunctionPointer {
    crate::gl::proc_address(FUNCTIONS, name.as_str())
}

entry_points! {
    glXGetProcAddress(name: Name) -> FunctionPointer = proc_address;
    glXGetProcAddressARB(name: Name) -> FunctionPointer = proc_address;

    glXQueryExtension(dpy: XDisplay, error: Out<c_int>, event: Out<c_int>) -> Boolean
        = display::query_extension;
    glXQueryVersion(dpy: XDisplay, major: Out<c_int>, minor: Out<c_int>) -> Boolean = display::query_version;
    glXGetClientString(dpy: XDisplay, name: c_int) -> *const c_char = display::client_string;
    glXQueryServerString(dpy: XDisplay, screen: c_int, name: c_int) -> *const c_char = display::server_string;
    glXQueryExtensionsString(dpy: XDisplay, screen: c_int) -> *const c_char = display::extensions;

    glXGetFBConfigs(dpy: XDisplay, screen: c_int, count: Out<c_int>) -> *mut Handle = choose::list;
    glXChooseFBConfig(dpy: XDisplay, screen: c_int, list: List, count: Out<c_int>) -> *mut Handle
        = choose::choose;
    glXGetFBConfigAttrib(dpy: XDisplay, config: Handle, name: c_int, value: Out<c_int>) -> c_int
        = choose::attribute;
    glXGetVisualFromFBConfig(dpy: XDisplay, config: Handle) -> *mut XVisualInfo = choose::visual;
    glXChooseVisual(dpy: XDisplay, screen: c_int, list: List) -> *mut XVisualInfo = choose::choose_visual;
    glXGetConfig(dpy: XDisplay, visual: Option<&XVisualInfo>, name: c_int, value: Out<c_int>) -> c_int
        = choose::visual_attribute;

    glXCreateContext(dpy: XDisplay, visual: Option<&XVisualInfo>, share: Handle, direct: Boolean) -> Handle
        = context::create_for_visual;
    glXCreateNewContext(dpy: XDisplay, config: Handle, kind: c_int, share: Handle, direct: Boolean) -> Handle
        = context::create_for_config;
    glXCreateContextAttribsARB(dpy: XDisplay, config: Handle, share: Handle, direct: Boolean, list: List)
        -> Handle = context::create_with_attributes;
    glXDestroyContext(dpy: XDisplay, context: Handle) = context::destroy;
    glXMakeCurrent(dpy: XDisplay, drawable: Xid, context: Handle) -> Boolean = context::make_current;
    glXMakeContextCurrent(dpy: XDisplay, draw: Xid, read: Xid, context: Handle) -> Boolean
        = context::make_current_with_read;
    glXCopyContext(dpy: XDisplay, source: Handle, destination: Handle, mask: c_ulong) = context::copy;
    glXIsDirect(dpy: XDisplay, context: Handle) -> Boolean = context::is_direct;
    glXQueryContext(dpy: XDisplay, context: Handle, name: c_int, value: Out<c_int>) -> c_int = context::query;
    glXGetCurrentContext() -> Handle = context::current;
    glXGetCurrentDisplay() -> Handle = context::current_display;
    glXGetCurrentDrawable() -> Xid = context::current_drawable;
    glXGetCurrentReadDrawable() -> Xid = context::current_read_drawable;

    glXCreateWindow(dpy: XDisplay, config: Handle, window: Xid, list: List) -> Xid = drawable::create_window;
    glXCreatePixmap(dpy: XDisplay, config: Handle, pixmap: Xid, list: List) -> Xid = drawable::create_pixmap;
    glXCreateGLXPixmap(dpy: XDisplay, visual: Option<&XVisualInfo>, pixmap: Xid) -> Xid
        = drawable::create_visual_pixmap;
    glXCreatePbuffer(dpy: XDisplay, config: Handle, list: List) -> Xid = drawable::create_pbuffer;
    glXDestroyWindow(dpy: XDisplay, id: Xid) = drawable::destroy_window;
    glXDestroyPixmap(dpy: XDisplay, id: Xid) = drawable::destroy_pixmap;
    glXDestroyGLXPixmap(dpy: XDisplay, id: Xid) = drawable::destroy_pixmap;
    glXDestroyPbuffer(dpy: XDisplay, id: Xid) = drawable::destroy_pbuffer;
    glXQueryDrawable(dpy: XDisplay, id: Xid, name: c_int, value: Out<c_uint>) = drawable::query;
    glXSelectEvent(dpy: XDisplay, id: Xid, mask: c_ulong) = drawable::select_events;
    glXGetSelectedEvent(dpy: XDisplay, id: Xid, mask: Out<c_ulong>) = drawable::selected_events;

    glXSwapBuffers(dpy: XDisplay, id: Xid) = swap::swap_buffers;
    glXWaitGL() = swap::wait_for_gl;
    glXWaitX() = swap::wait_for_x;
    glXSwapIntervalEXT(dpy: XDisplay, id: Xid, interval: c_int)
        = swap::set_interval, via Route::Drawable(dpy, id);
    glXSwapIntervalMESA(interval: c_uint) -> c_int = swap::set_current_interval, via Route::Current;
    glXSwapIntervalSGI(interval: c_int) -> c_int = swap::set_current_interval_sgi, via Route::Current;
    glXGetSwapIntervalMESA() -> c_int = swap::current_interval, via Route::Current;

    // The extensions that became GLX 1.3.
    glXChooseFBConfigSGIX(dpy: XDisplay, screen: c_int, list: List, count: Out<c_int>) -> *mut Handle
        = choose::choose, via Route::AliasOf(c"glXChooseFBConfig");
    glXGetFBConfigAttribSGIX(dpy: XDisplay, config: Handle, name: c_int, value: Out<c_int>) -> c_int
        = choose::attribute, via Route::AliasOf(c"glXGetFBConfigAttrib");
    glXGetVisualFromFBConfigSGIX(dpy: XDisplay, config: Handle) -> *mut XVisualInfo
        = choose::visual, via Route::AliasOf(c"glXGetVisualFromFBConfig");
    glXGetFBConfigFromVisualSGIX(dpy: XDisplay, visual: Option<&XVisualInfo>) -> Handle
        = choose::config_of_visual, via Route::Screen(dpy, visual.map_or(0, |visual| visual.screen)),
        then Route::register_config;
    glXCreateContextWithConfigSGIX(dpy: XDisplay, config: Handle, kind: c_int, share: Handle, direct: Boolean)
        -> Handle = context::create_for_config, via Route::AliasOf(c"glXCreateNewContext");
    glXCreateGLXPixmapWithConfigSGIX(dpy: XDisplay, config: Handle, pixmap: Xid) -> Xid
        = drawable::create_pixmap_sgix, via Route::Config(dpy, config), then Route::register_drawable;
    glXCreateGLXPbufferSGIX(dpy: XDisplay, config: Handle, width: c_uint, height: c_uint, list: List) -> Xid
        = drawable::create_sized_pbuffer, via Route::Config(dpy, config), then Route::register_drawable;
    glXDestroyGLXPbufferSGIX(dpy: XDisplay, id: Xid)
        = drawable::destroy_pbuffer, via Route::AliasOf(c"glXDestroyPbuffer");
    glXQueryGLXPbufferSGIX(dpy: XDisplay, id: Xid, name: c_int, value: Out<c_uint>)
        = drawable::query, via Route::AliasOf(c"glXQueryDrawable");
    glXSelectEventSGIX(dpy: XDisplay, id: Xid, mask: c_ulong)
        = drawable::select_events, via Route::AliasOf(c"glXSelectEvent");
    glXGetSelectedEventSGIX(dpy: XDisplay, id: Xid, mask: Out<c_ulong>)
        = drawable::selected_events, via Route::AliasOf(c"glXGetSelectedEvent");
    glXMakeCurrentReadSGI(dpy: XDisplay, draw: Xid, read: Xid, context: Handle) -> Boolean
        = context::make_current_with_read, via Route::AliasOf(c"glXMakeContextCurrent");
    glXGetCurrentReadDrawableSGI() -> Xid
        = context::current_read_drawable, via Route::AliasOf(c"glXGetCurrentReadDrawable");

    glXUseXFont(font: Xid, first: c_int, count: c_int, list_base: c_int) = font::use_x_font;

    glXQueryRendererIntegerMESA(dpy: XDisplay, screen: c_int, number: c_int, name: c_int, out: Out<c_uint>)
        -> Boolean = renderer::integer, via Route::Screen(dpy, screen);
    glXQueryRendererStringMESA(dpy: XDisplay, screen: c_int, number: c_int, name: c_int)
        -> *const c_char = renderer::string, via Route::Screen(dpy, screen);
    glXQueryCurrentRendererIntegerMESA(name: c_int, out: Out<c_uint>) -> Boolean
        = renderer::current_integer, via Route::Current;
    glXQueryCurrentRendererStringMESA(name: c_int) -> *const c_char
        = renderer::current_string, via Route::Current;
}
