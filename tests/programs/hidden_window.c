// One thread swaps a Wayland surface that is never shown, while another of its share group draws and exits.

#include <EGL/egl.h>
#include <GL/gl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <wayland-client.h>
#include <wayland-egl.h>

enum { FRAMES = 100 };

static struct wl_compositor *compositor;
static EGLDisplay display;
static EGLConfig config;
static EGLContext first;
static atomic_int swaps;

static void on_global(void *data, struct wl_registry *registry, uint32_t name, const char *kind, uint32_t version) {
  if (strcmp(kind, "wl_compositor") == 0) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
}

static void *swap_for_ever(void *unused) {
  // A surface with no role is never shown.
  struct wl_egl_window *window = wl_egl_window_create(wl_compositor_create_surface(compositor), 32, 32);
  EGLSurface surface = eglCreateWindowSurface(display, config, (EGLNativeWindowType)window, NULL);
  eglBindAPI(EGL_OPENGL_API);
  eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, first, NULL));
  for (;; swaps++) {
    glClear(GL_COLOR_BUFFER_BIT);
    eglSwapBuffers(display, surface);
  }
}

int main(void) {
  alarm(60);
  struct wl_display *connection = wl_display_connect(NULL);
  static const struct wl_registry_listener listener = {.global = on_global};
  wl_registry_add_listener(wl_display_get_registry(connection), &listener, NULL);
  wl_display_roundtrip(connection);

  display = eglGetDisplay((EGLNativeDisplayType)connection);
  eglInitialize(display, NULL, NULL);
  eglChooseConfig(display, (EGLint[]){EGL_NONE}, &config, 1, &(EGLint){0});
  eglBindAPI(EGL_OPENGL_API);
  first = eglCreateContext(display, config, EGL_NO_CONTEXT, NULL);
  EGLSurface pbuffer = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_NONE});
  if (!eglMakeCurrent(display, pbuffer, pbuffer, first)) return 1;

  pthread_create(&(pthread_t){0}, NULL, swap_for_ever, NULL);
  while (swaps < 2) usleep(1000);
  for (int frame = 0; frame < FRAMES; frame++) {
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
    usleep(1000);
  }
  // The two would have taken turns if the swap waited under a lock, or did not wait.
  printf("%s after %d swaps\n", swaps < FRAMES / 2 ? "carried on" : "in step", swaps);
}
