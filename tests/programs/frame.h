/* What every toolkit's program draws and checks. */
#include <GL/gl.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_WIDTH = 64, FIRST_HEIGHT = 48, LAST_WIDTH = 160, LAST_HEIGHT = 120 };

/* Covers the window with a green quad, and says whether its far corner took the colour. */
static int draw_frame(int width, int height) {
  unsigned char corner[4] = {0};
  glViewport(0, 0, width, height);
  glClear(GL_COLOR_BUFFER_BIT);
  glColor3f(0, 1, 0);
  glRectf(-1, -1, 1, 1);
  glReadPixels(width - 1, height - 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, corner);
  return memcmp(corner, "\0\xff\0", 3) == 0;
}

/* Draws a frame, and says whether it was a whole one at the size that the window was changed to. */
static int draw_until_resized(int width, int height) {
  if (!draw_frame(width, height) || width != LAST_WIDTH || height != LAST_HEIGHT) return 0;
  printf("resized on %s\n", glGetString(GL_RENDERER));
  return 1;
}
