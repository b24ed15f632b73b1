// Draws with GLX_SGIX_fbconfig, GLX_SGIX_pbuffer and GLX_SGI_make_current_read. An X error ends it.

#define GLX_GLXEXT_PROTOTYPES
#include <GL/glx.h>
#include <assert.h>
#include <stdio.h>
#include <string.h>

#define CALL(name) ((__typeof__(&name))glXGetProcAddressARB((const GLubyte *)#name))

static unsigned first_pixel(void) {
  unsigned char pixel[4];
  glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
  return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

int main(void) {
  Display *display = XOpenDisplay(NULL);
  const char *extensions = glXQueryExtensionsString(display, 0);
  assert(strstr(extensions, "GLX_SGIX_fbconfig ") && strstr(extensions, "GLX_SGIX_pbuffer "));

  // This comes first, since glvnd must learn of the configuration from it alone.
  XVisualInfo *visual = glXChooseVisual(display, 0, (int[]){GLX_RGBA, GLX_DEPTH_SIZE, 24, None});
  GLXFBConfigSGIX config = CALL(glXGetFBConfigFromVisualSGIX)(display, visual);
  int value = 0, count = 0;
  assert(CALL(glXGetFBConfigAttribSGIX)(display, config, GLX_DEPTH_SIZE, &value) == Success && value == 24);
  assert(CALL(glXGetVisualFromFBConfigSGIX)(display, config)->visualid == visual->visualid);
  CALL(glXGetFBConfigAttribSGIX)(display, config, GLX_FBCONFIG_ID_SGIX, &value);
  GLXFBConfigSGIX *chosen = CALL(glXChooseFBConfigSGIX)(display, 0, (int[]){GLX_FBCONFIG_ID_SGIX, value, None}, &count);
  assert(count == 1 && chosen[0] == config);

  GLXContext context = CALL(glXCreateContextWithConfigSGIX)(display, config, GLX_RGBA_TYPE_SGIX, NULL, True);
  GLXPbufferSGIX pbuffer = CALL(glXCreateGLXPbufferSGIX)(display, config, 12, 7, NULL);
  unsigned width = 0, height = 0;
  CALL(glXQueryGLXPbufferSGIX)(display, pbuffer, GLX_WIDTH_SGIX, &width);
  CALL(glXQueryGLXPbufferSGIX)(display, pbuffer, GLX_HEIGHT_SGIX, &height);
  assert(width == 12 && height == 7);
  unsigned long mask = 0;
  CALL(glXSelectEventSGIX)(display, pbuffer, GLX_BUFFER_CLOBBER_MASK_SGIX);
  CALL(glXGetSelectedEventSGIX)(display, pbuffer, &mask);
  assert(mask == GLX_BUFFER_CLOBBER_MASK_SGIX);
  assert(glXMakeCurrent(display, pbuffer, context));
  glClearColor(0, 0, 1, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  assert(glXMakeCurrent(display, None, NULL));

  Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), 4, 4, visual->depth);
  GLXPixmap drawable = CALL(glXCreateGLXPixmapWithConfigSGIX)(display, config, pixmap);
  assert(CALL(glXMakeCurrentReadSGI)(display, drawable, pbuffer, context));
  assert(CALL(glXGetCurrentReadDrawableSGI)() == pbuffer && glXGetCurrentContext() == context);
  glClearColor(0, 1, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  assert(first_pixel() == 0x0000ff);
  glXWaitGL();
  XImage *image = XGetImage(display, pixmap, 0, 0, 1, 1, 0xffffff, ZPixmap);
  assert(image->f.get_pixel(image, 0, 0) == 0x00ff00);

  printf("done on %s\n", glGetString(GL_RENDERER));
  glXMakeCurrent(display, None, NULL);
  CALL(glXDestroyGLXPbufferSGIX)(display, pbuffer);
  glXDestroyGLXPixmap(display, drawable);
  glXDestroyContext(display, context);
  XCloseDisplay(display);
}
