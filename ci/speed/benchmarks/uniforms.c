/* Compiles and links a program, then lists and locates every uniform, as an engine does when it loads one. */
#include "bench.h"

static int uniforms;

static void load_program(void) {
    static char source[1 << 16];
    static int serial;
    char *end = source;
    for (int i = 0; i < uniforms; i++) end += sprintf(end, "uniform float u%d;\n", i);
    /* No two programs are alike, so no cache can answer. */
    end += sprintf(end, "void main() {\nfloat sum = %d.0;\n", ++serial);
    for (int i = 0; i < uniforms; i++) end += sprintf(end, "sum += u%d;\n", i);
    sprintf(end, "gl_FragColor = vec4(sum);\n}\n");
    GLuint program = link_program("attribute vec4 position; void main() { gl_Position = position; }", source);

    GLint active, size, located = 0;
    glGetProgramiv(program, GL_ACTIVE_UNIFORMS, &active);
    for (int i = 0; i < active; i++) {
        char name[32];
        GLenum type;
        glGetActiveUniform(program, i, sizeof name, NULL, &size, &type, name);
        located += glGetUniformLocation(program, name) >= 0;
    }
    if (located != uniforms) {
        fprintf(stderr, "%d of %d uniforms were located\n", located, uniforms);
        exit(1);
    }
    glDeleteProgram(program);
}

int main(int argc, char **argv) {
    open_window(argc, argv);
    for (uniforms = 10; uniforms <= 1000; uniforms *= 10) {
        char name[80];
        snprintf(name, sizeof name, "programs with %d uniforms", uniforms);
        report(name, rate(load_program));
    }
}
