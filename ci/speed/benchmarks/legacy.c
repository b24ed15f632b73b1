/* The ways in which old games hand over vertices and pixels. Each step is one frame's worth. */
#include "bench.h"

enum { QUADS = 25, VERTICES = 4 * QUADS, OBJECTS = 200, TEXTURE = 256 };

static struct Vertex {
    GLfloat position[3], normal[3], coord[2];
} mesh[VERTICES];
static GLushort triangles[6 * QUADS];
static GLubyte pixels[WINDOW * WINDOW * 4];
static GLuint lists, textures[8];

static void emit_mesh(void) {
    for (int quad = 0; quad < QUADS; quad++) {
        glBegin(GL_QUADS);
        for (struct Vertex *vertex = mesh + 4 * quad; vertex < mesh + 4 * quad + 4; vertex++) {
            glNormal3fv(vertex->normal);
            glTexCoord2fv(vertex->coord);
            glVertex3fv(vertex->position);
        }
        glEnd();
    }
}

static void each_object(void (*draw)(int)) {
    for (int object = 0; object < OBJECTS; object++) {
        glPushMatrix();
        glTranslatef(object * 1e-3f, 0, 0);
        draw(object);
        glPopMatrix();
    }
    glFlush();
}

static void point_at(const struct Vertex *vertices) {
    glVertexPointer(3, GL_FLOAT, sizeof *mesh, vertices->position);
    glNormalPointer(GL_FLOAT, sizeof *mesh, vertices->normal);
    glTexCoordPointer(2, GL_FLOAT, sizeof *mesh, vertices->coord);
}

static void draw_immediate(int object) { emit_mesh(); }

static void draw_list(int object) { glCallList(lists + object); }

static void draw_arrays(int object) {
    point_at(mesh);
    glDrawElements(GL_TRIANGLES, 6 * QUADS, GL_UNSIGNED_SHORT, triangles);
}

static void draw_orphaned(int object) {
    glBufferData(GL_ARRAY_BUFFER, sizeof mesh, mesh, GL_STREAM_DRAW);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, VERTICES);
}

static void draw_overwritten(int object) {
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof mesh, mesh);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, VERTICES);
}

static void draw_appended(int object) {
    GLbitfield how = object ? GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_INVALIDATE_RANGE_BIT : GL_MAP_INVALIDATE_BUFFER_BIT;
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, object * sizeof mesh, sizeof mesh, GL_MAP_WRITE_BIT | how), mesh,
           sizeof mesh);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glDrawArrays(GL_TRIANGLE_STRIP, object * VERTICES, VERTICES);
}

static void (*draw_object)(int);

static void draw_frame(void) { each_object(draw_object); }

static void measure_vertices(const char *name, void (*draw)(int)) {
    draw_object = draw;
    report(name, rate(draw_frame) * OBJECTS * VERTICES / 1e6);
}

static GLenum format;

static void upload_frame(void) {
    for (int i = 0; i < 8; i++) {
        glBindTexture(GL_TEXTURE_2D, textures[i]);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, TEXTURE, TEXTURE, format, GL_UNSIGNED_BYTE, pixels);
        glRectf(0, 0, 0.01f, 0.01f);
    }
    glFlush();
}

static void read_frame(void) {
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, WINDOW, WINDOW, format, GL_UNSIGNED_BYTE, pixels);
}

static void build_mesh(void) {
    for (int i = 0; i < VERTICES; i++)
        mesh[i] = (struct Vertex){{i / 4 * 1e-3f, (i & 2) * 1e-3f, 0}, {0, i * 1e-2f, 1}, {i & 1, i * 1e-2f}};
    for (int i = 0; i < 6 * QUADS; i++) triangles[i] = i / 6 * 4 + "\0\1\2\0\2\3"[i % 6];
    lists = glGenLists(OBJECTS);
    for (int object = 0; object < OBJECTS; object++) {
        glNewList(lists + object, GL_COMPILE);
        emit_mesh();
        glEndList();
    }
}

int main(int argc, char **argv) {
    open_window(argc, argv);
    build_mesh();
    glGenTextures(8, textures);
    for (int i = 0; i < 8; i++) {
        glBindTexture(GL_TEXTURE_2D, textures[i]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, TEXTURE, TEXTURE, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    }
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);

    measure_vertices("begin/end, million vertices", draw_immediate);
    measure_vertices("display lists, million vertices", draw_list);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnableClientState(GL_NORMAL_ARRAY);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    measure_vertices("client arrays, million vertices", draw_arrays);

    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    point_at(NULL);
    measure_vertices("glBufferData streaming, million vertices", draw_orphaned);
    measure_vertices("glBufferSubData streaming, million vertices", draw_overwritten);
    glBufferData(GL_ARRAY_BUFFER, OBJECTS * sizeof mesh, NULL, GL_STREAM_DRAW);
    measure_vertices("glMapBufferRange streaming, million vertices", draw_appended);

    const struct { GLenum format; const char *name; } formats[] = {{GL_RGBA, "RGBA"}, {GL_BGRA, "BGRA"}, {GL_RGB, "RGB"}};
    for (int i = 0; i < 3; i++) {
        char name[80];
        format = formats[i].format;
        snprintf(name, sizeof name, "%s texture upload, million pixels", formats[i].name);
        report(name, rate(upload_frame) * 8 * TEXTURE * TEXTURE / 1e6);
        snprintf(name, sizeof name, "%s glReadPixels, million pixels", formats[i].name);
        report(name, rate(read_frame) * WINDOW * WINDOW / 1e6);
    }
}
