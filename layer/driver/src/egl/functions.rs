//! The exported functions of EGL, and the handler of each.

use std::ffi::c_char;

use verglas_abi::Out;

use super::native::NativePointer as Native;
use super::routing::{self, Route};
use super::{choose, context, device, display, error, image, surface, sync};
use crate::boundary::{Attributes, Boolean, FunctionPointer, Handle, Name, entry_points};
use crate::describe;

type List = Attributes<i32>;
type WideList = Attributes<isize>;

fn proc_address(name: Name) -> FunctionPointer {
    crate::gl::proc_address(FUNCTIONS, name.as_str())
}

entry_points! {
    eglGetProcAddress(name: Name) -> FunctionPointer = proc_address;
    eglGetError() -> i32 = error::take;

    eglGetDisplay(native: Native) -> Handle = display::get;
    eglGetPlatformDisplay(platform: i32, native: Native, list: WideList) -> Handle
        = display::get_for_platform;
    eglGetPlatformDisplayEXT(platform: i32, native: Native, list: List) -> Handle = display::get_for_platform;
    eglInitialize(dpy: Handle, major: Out<i32>, minor: Out<i32>) -> Boolean = display::initialize;
    eglTerminate(dpy: Handle) -> Boolean = display::terminate;
    eglQueryString(dpy: Handle, name: i32) -> *const c_char = display::query_string;
    eglGetDisplayDriverName(dpy: Handle) -> *const c_char = display::driver_name, via Route::Display(dpy);
    eglGetDisplayDriverConfig(dpy: Handle) -> *const c_char = display::driver_options, via Route::Display(dpy);

    eglQueryDevicesEXT(room: i32, devices: Out<Handle>, count: Out<i32>) -> Boolean = device::list;
    eglQueryDisplayAttribEXT(dpy: Handle, name: i32, value: Out<isize>) -> Boolean
        = device::display_attribute, via Route::Display(dpy);
    eglQueryDeviceAttribEXT(dev: Handle, name: i32, value: Out<isize>) -> Boolean
        = device::attribute, via Route::Device(dev);
    eglQueryDeviceStringEXT(dev: Handle, name: i32) -> *const c_char = device::string, via Route::Device(dev);

    eglGetConfigs(dpy: Handle, configs: Out<Handle>, room: i32, count: Out<i32>) -> Boolean = choose::list;
    eglChooseConfig(dpy: Handle, list: List, configs: Out<Handle>, room: i32, count: Out<i32>) -> Boolean
        = choose::choose;
    eglGetConfigAttrib(dpy: Handle, config: Handle, name: i32, value: Out<i32>) -> Boolean
        = choose::attribute;

    eglBindAPI(api: i32) -> Boolean = context::bind_api;
    eglQueryAPI() -> i32 = context::query_api;
    eglCreateContext(dpy: Handle, config: Handle, share: Handle, list: List) -> Handle = context::create;
    eglDestroyContext(dpy: Handle, context: Handle) -> Boolean = context::destroy;
    eglMakeCurrent(dpy: Handle, draw: Handle, read: Handle, context: Handle) -> Boolean
        = context::make_current;
    eglReleaseThread() -> Boolean = context::release_thread;
    eglQueryContext(dpy: Handle, context: Handle, name: i32, value: Out<i32>) -> Boolean = context::query;
    eglGetCurrentContext() -> Handle = context::current;
    eglGetCurrentDisplay() -> Handle = context::current_display;
    eglGetCurrentSurface(which: i32) -> Handle = context::current_surface;
    eglWaitClient() -> Boolean = context::wait_for_gl;
    eglWaitGL() -> Boolean = context::wait_for_gl;
    eglWaitNative(engine: i32) -> Boolean = context::wait_for_native;

    eglCreateWindowSurface(dpy: Handle, config: Handle, window: Native, list: List) -> Handle
        = surface::create_window;
    eglCreatePlatformWindowSurface(dpy: Handle, config: Handle, window: Native, list: WideList) -> Handle
        = surface::create_platform_window;
    eglCreatePlatformWindowSurfaceEXT(dpy: Handle, config: Handle, window: Native, list: List) -> Handle
        = surface::create_platform_window;
    eglCreatePixmapSurface(dpy: Handle, config: Handle, pixmap: Native, list: List) -> Handle
        = surface::create_pixmap;
    eglCreatePlatformPixmapSurface(dpy: Handle, config: Handle, pixmap: Native, list: WideList) -> Handle
        = surface::create_platform_pixmap;
    eglCreatePlatformPixmapSurfaceEXT(dpy: Handle, config: Handle, pixmap: Native, list: List) -> Handle
        = surface::create_platform_pixmap;
    eglCreatePbufferSurface(dpy: Handle, config: Handle, list: List) -> Handle = surface::create_pbuffer;
    eglCreatePbufferFromClientBuffer(dpy: Handle, kind: i32, buffer: Handle, config: Handle, list: List)
        -> Handle = surface::create_from_client_buffer;
    eglDestroySurface(dpy: Handle, surface: Handle) -> Boolean = surface::destroy;
    eglQuerySurface(dpy: Handle, surface: Handle, name: i32, value: Out<i32>) -> Boolean = surface::query;
    eglSurfaceAttrib(dpy: Handle, surface: Handle, name: i32, value: i32) -> Boolean = surface::set_attribute;
    eglBindTexImage(dpy: Handle, surface: Handle, buffer: i32) -> Boolean = surface::use_as_texture;
    eglReleaseTexImage(dpy: Handle, surface: Handle, buffer: i32) -> Boolean = surface::use_as_texture;
    eglSwapBuffers(dpy: Handle, surface: Handle) -> Boolean = surface::swap_buffers;
    eglCopyBuffers(dpy: Handle, surface: Handle, pixmap: Native) -> Boolean = surface::copy_to_pixmap;
    eglSwapInterval(dpy: Handle, interval: i32) -> Boolean = surface::set_swap_interval;

    eglCreateSync(dpy: Handle, kind: i32, list: WideList) -> Handle = sync::create;
    eglCreateSyncKHR(dpy: Handle, kind: i32, list: List) -> Handle
        = sync::create_khr, via Route::Display(dpy);
    eglDestroySync(dpy: Handle, sync: Handle) -> Boolean = sync::destroy;
    eglDestroySyncKHR(dpy: Handle, sync: Handle) -> Boolean = sync::destroy, via Route::Display(dpy);
    eglClientWaitSync(dpy: Handle, sync: Handle, flags: i32, timeout: u64) -> i32 = sync::client_wait;
    eglClientWaitSyncKHR(dpy: Handle, sync: Handle, flags: i32, timeout: u64) -> i32
        = sync::client_wait, via Route::Display(dpy);
    eglWaitSync(dpy: Handle, sync: Handle, flags: i32) -> Boolean = sync::server_wait;
    eglWaitSyncKHR(dpy: Handle, sync: Handle, flags: i32) -> Boolean
        = sync::server_wait, via Route::Display(dpy);
    eglGetSyncAttrib(dpy: Handle, sync: Handle, name: i32, value: Out<isize>) -> Boolean = sync::attribute;
    eglGetSyncAttribKHR(dpy: Handle, sync: Handle, name: i32, value: Out<i32>) -> Boolean
        = sync::attribute, via Route::Display(dpy);

    eglCreateImage(dpy: Handle, context: Handle, target: i32, buffer: usize, list: WideList) -> Handle
        = image::create;
    eglCreateImageKHR(dpy: Handle, context: Handle, target: i32, buffer: usize, list: List) -> Handle
        = image::create, via Route::Display(dpy);
    eglDestroyImage(dpy: Handle, image: Handle) -> Boolean = image::destroy;
    eglDestroyImageKHR(dpy: Handle, image: Handle) -> Boolean = image::destroy, via Route::Display(dpy);

    // Private to the `verglas` command.
    eglFindProblemVERGLAS() -> *const c_char = describe::problem;
    eglDescribeDevicesVERGLAS() -> *const c_char = describe::devices;
}
