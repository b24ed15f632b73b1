/* Exits with work left over, which an exit handler older than the Vulkan driver then flushes. */
#include <GL/freeglut.h>
#include <stdio.h>
#include <stdlib.h>

static void flush(void) {
    glFlush();
    puts("flushed");
    fflush(stdout);
    /* freeglut's handler would destroy the window, which the validation layer does not survive this late. */
    _Exit(0);
}

int main(int argc, char **argv) {
    glutInit(&argc, argv);
    atexit(flush);
    glutInitDisplayMode(GLUT_RGBA | GLUT_DOUBLE);
    glutCreateWindow("late flush");
    glClear(GL_COLOR_BUFFER_BIT);
    glRectf(0, 0, 1, 1);
    glEnable(GL_BLEND);
    return 0;
}
