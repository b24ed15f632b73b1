/* What the benchmarks share: a window, a clock, and the line that ci/speed/race reads. */
#define GL_GLEXT_PROTOTYPES
#include <GL/freeglut.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WINDOW = 512 };

static inline void open_window(int argc, char **argv) {
    glutInit(&argc, argv);
    glutInitDisplayMode(GLUT_RGBA | GLUT_DOUBLE | GLUT_DEPTH);
    glutInitWindowSize(WINDOW, WINDOW);
    glutCreateWindow(argv[0]);
}

static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* A GL error would make the figure a lie. */
static inline void report(const char *name, double figure) {
    GLenum error = glGetError();
    if (error) {
        fprintf(stderr, "GL error 0x%x in %s\n", error, name);
        exit(1);
    }
    printf("figure %.3f %s\n", figure, name);
}

/* How many times a second `step` runs, counting the wait for its last result. */
static inline double rate(void (*step)(void)) {
    step();
    glFinish();
    double began = now();
    long steps = 0;
    for (; now() - began < 0.5; steps++) step();
    glFinish();
    return steps / (now() - began);
}

static inline GLuint link_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    const char *sources[] = {vertex, fragment};
    const GLenum stages[] = {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER};
    for (int i = 0; i < 2; i++) {
        GLuint shader = glCreateShader(stages[i]);
        glShaderSource(shader, 1, &sources[i], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    GLint linked;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[1024];
        glGetProgramInfoLog(program, sizeof log, NULL, log);
        fprintf(stderr, "%s\n", log);
        exit(1);
    }
    return program;
}
