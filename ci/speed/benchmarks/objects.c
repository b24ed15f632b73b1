/* Makes, draws with and deletes COUNT objects of one KIND, and gives the time and memory that this took. */
#include "bench.h"

static const GLubyte data[64 * 64 * 4];

static GLuint make_texture(int serial) {
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, data);
    return name;
}

static void draw_texture(GLuint name) {
    glEnable(GL_TEXTURE_2D);
    glBindTexture(GL_TEXTURE_2D, name);
    glRectf(0, 0, 0.01f, 0.01f);
}

static void delete_texture(GLuint name) { glDeleteTextures(1, &name); }

static GLuint make_buffer(int serial) {
    GLuint name;
    glGenBuffers(1, &name);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, 4096, data, GL_STATIC_DRAW);
    return name;
}

static void draw_buffer(GLuint name) {
    glEnableClientState(GL_VERTEX_ARRAY);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glVertexPointer(4, GL_FLOAT, 0, NULL);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void delete_buffer(GLuint name) { glDeleteBuffers(1, &name); }

static GLuint make_list(int serial) {
    GLuint name = glGenLists(1);
    glNewList(name, GL_COMPILE);
    for (int i = 0; i < 50; i++) glRectf(0, 0, i * 1e-4f, 0.01f);
    glEndList();
    return name;
}

static void draw_list(GLuint name) { glCallList(name); }

static void delete_list(GLuint name) { glDeleteLists(name, 1); }

static GLuint make_program(int serial) {
    char source[128];
    snprintf(source, sizeof source, "uniform vec4 tint; void main() { gl_FragColor = tint * %d.5; }", serial);
    return link_program("void main() { gl_Position = ftransform(); }", source);
}

static void draw_program(GLuint name) {
    glUseProgram(name);
    glRectf(0, 0, 0.01f, 0.01f);
}

static void delete_program(GLuint name) { glDeleteProgram(name); }

static const struct Kind {
    const char *name;
    GLuint (*make)(int);
    void (*draw)(GLuint), (*delete)(GLuint);
} KINDS[] = {
    {"textures", make_texture, draw_texture, delete_texture},
    {"buffers", make_buffer, draw_buffer, delete_buffer},
    {"lists", make_list, draw_list, delete_list},
    {"programs", make_program, draw_program, delete_program},
};

static double resident_mib(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    if (!file || fscanf(file, "%*d %ld", &pages) != 1) exit(1);
    fclose(file);
    return pages / 256.0;
}

/* Returns the memory in use while all the objects live. */
static double cycle(const struct Kind *kind, int first, int count) {
    GLuint *names = calloc(count, sizeof *names);
    for (int i = 0; i < count; i++) names[i] = kind->make(first + i);
    for (int frame = 0; frame < 5; frame++) {
        for (int i = 0; i < count; i++) kind->draw(names[i]);
        glFinish();
    }
    double memory = resident_mib();
    for (int i = 0; i < count; i++) kind->delete(names[i]);
    glFinish();
    free(names);
    return memory;
}

int main(int argc, char **argv) {
    for (unsigned i = 0; argc == 3 && i < sizeof KINDS / sizeof *KINDS; i++) {
        if (strcmp(argv[1], KINDS[i].name)) continue;
        open_window(1, argv);
        /* The first object pays for what the rest share. */
        double before = cycle(&KINDS[i], 0, 1), began = now();
        double memory = cycle(&KINDS[i], 1, atoi(argv[2])) - before;
        report("ms", (now() - began) * 1e3);
        report("MiB", memory);
        return 0;
    }
    fprintf(stderr, "usage: objects textures|buffers|lists|programs COUNT\n");
    return 2;
}
