#include <GL/freeglut.h>

#include "frame.h"

static void display(void) {
  static int frame;
  if (frame++ == 2) glutReshapeWindow(LAST_WIDTH, LAST_HEIGHT);
  if (draw_until_resized(glutGet(GLUT_WINDOW_WIDTH), glutGet(GLUT_WINDOW_HEIGHT))) glutLeaveMainLoop();
  glutSwapBuffers();
  glutPostRedisplay();
}

int main(int count, char **arguments) {
  glutInit(&count, arguments);
  glutInitDisplayMode(GLUT_RGBA | GLUT_DOUBLE | GLUT_DEPTH);
  glutInitWindowSize(FIRST_WIDTH, FIRST_HEIGHT);
  glutCreateWindow("");
  glutDisplayFunc(display);
  glutMainLoop();
  return 0;
}
