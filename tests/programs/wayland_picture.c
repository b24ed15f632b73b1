// Grows to fill a Wayland output with red above green, and has Weston save a screenshot of that.

#include <EGL/egl.h>
#include <GL/gl.h>
#include <stdlib.h>
#include <string.h>
#include <wayland-egl.h>

#include "xdg-shell.h"

enum { FRAMES = 30 };

static struct wl_compositor *compositor;
static struct xdg_wm_base *shell;
static int full_width, full_height;

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *kind, uint32_t version) {
  if (strcmp(kind, "wl_compositor") == 0) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
  if (strcmp(kind, "xdg_wm_base") == 0) shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void on_configure(void *data, struct xdg_surface *surface, uint32_t serial) {
  xdg_surface_ack_configure(surface, serial);
}

static void on_size(void *data, struct xdg_toplevel *toplevel, int width, int height, struct wl_array *states) {
  full_width = width, full_height = height;
}

int main(void) {
  struct wl_display *connection = wl_display_connect(NULL);
  wl_registry_add_listener(wl_display_get_registry(connection), &(struct wl_registry_listener){on_global}, NULL);
  wl_display_roundtrip(connection);
  struct wl_surface *surface = wl_compositor_create_surface(compositor);
  struct xdg_surface *role = xdg_wm_base_get_xdg_surface(shell, surface);
  struct xdg_toplevel *toplevel = xdg_surface_get_toplevel(role);
  xdg_surface_add_listener(role, &(struct xdg_surface_listener){on_configure}, NULL);
  xdg_toplevel_add_listener(toplevel, &(struct xdg_toplevel_listener){on_size}, NULL);
  xdg_toplevel_set_fullscreen(toplevel, NULL);
  wl_surface_commit(surface);
  while (full_width == 0) wl_display_roundtrip(connection);

  EGLDisplay display = eglGetDisplay((EGLNativeDisplayType)connection);
  EGLConfig config;
  eglInitialize(display, NULL, NULL);
  eglChooseConfig(display, (EGLint[]){EGL_NONE}, &config, 1, &(EGLint){0});
  eglBindAPI(EGL_OPENGL_API);
  struct wl_egl_window *window = wl_egl_window_create(surface, 64, 48);
  EGLSurface drawable = eglCreateWindowSurface(display, config, (EGLNativeWindowType)window, NULL);
  if (!eglMakeCurrent(display, drawable, drawable, eglCreateContext(display, config, NULL, NULL))) return 1;
  for (int frame = 0; frame < FRAMES; frame++) {
    if (frame == 5) {
      wl_egl_window_resize(window, full_width, full_height, 0, 0);
      glViewport(0, 0, full_width, full_height);
    }
    // The later frames do not wait for the compositor, and only the last has the right colour.
    eglSwapInterval(display, frame < FRAMES / 2);
    glClearColor(1, 0, frame < FRAMES - 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 0);
    eglSwapBuffers(display, drawable);
  }
  int status = system("weston-screenshooter");
  eglMakeCurrent(display, NULL, NULL, NULL);
  eglTerminate(display);
  return status != 0 || wl_display_roundtrip(connection) < 0;
}
