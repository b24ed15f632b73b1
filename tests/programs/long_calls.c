/* long_calls glx|egl CASE: a loader's call is held up halfway, and is let go only when the main thread has drawn. */
#include "glx_or_egl.h"

#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>

enum { SIDE = 1024, BYTES = 4 * SIDE * SIDE, PAGE = 1 << 16, BLUE = 0xffff0000, RED = 0xff0000ff };

static sem_t held, released;
static atomic_int loader_id, is_done, holds_compiles, holds_pipelines, is_in_call, holds;
static GLuint *memory;
/* What the main thread does while the loader is held up. */
static void (*_Atomic meanwhile)(void) = draw;

static void hold(void) {
    sem_post(&held);
    while (sem_wait(&released)) {}
}

static void on_fault(int signal) {
    hold();
    mprotect(memory, BYTES, PROT_READ | PROT_WRITE);
}

/* The library makes this directory at the start of each compile. */
int mkdir(const char *path, mode_t mode) {
    const char *dump = getenv("VERGLAS_DUMP_SHADERS");
    if (dump && !strcmp(path, dump) && atomic_exchange(&holds_compiles, 0)) hold();
    return mkdirat(AT_FDCWD, path, mode);
}

/* The library logs each pipeline that it builds. */
ssize_t write(int file, const void *text, size_t length) {
    const char line[] = "building a pipeline";
    if (memmem(text, length, line, sizeof line - 1) && atomic_exchange(&holds_pipelines, 0)) hold();
    return syscall(SYS_write, file, text, length);
}

/* Memory of one colour, in which whoever touches the page at `offset` is held up. */
static GLuint *trap(GLuint color, size_t offset) {
    for (int i = 0; i < SIDE * SIDE; i++) memory[i] = color;
    mprotect((char *)memory + offset, PAGE, PROT_NONE);
    return memory;
}

static void expect_all(GLuint color, int count, const char *what) {
    for (int i = 0; i < count; i++) expect(memory[i] == color, what);
}

static GLuint texture;

static void expect_texture(GLuint color, int side, const char *what) {
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, trap(0, 0));
    expect_all(color, side * side, what);
}

static void shrink_texture(void) {
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, &(GLuint){RED});
    glFinish();
}

static void textures(void) {
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, trap(BLUE, 0));
    expect_texture(BLUE, SIDE, "an upload");
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, SIDE, SIDE, GL_BGRA, GL_UNSIGNED_BYTE, trap(BLUE, 0));
    expect_texture(RED, SIDE, "an update");
    GLenum dxt1 = GL_COMPRESSED_RGB_S3TC_DXT1_EXT;
    glTexImage2D(GL_TEXTURE_2D, 0, dxt1, 64, 64, 0, GL_RGBA, GL_UNSIGNED_BYTE, trap(BLUE, 0));
    expect_texture(BLUE, 64, "a compression");
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 3, GL_RGBA, GL_UNSIGNED_BYTE, memset(memory, 0, BYTES));
    expect_all(BLUE, 8 * 8, "a compressed mipmap");
    glGetCompressedTexImage(GL_TEXTURE_2D, 0, trap(0, 0));
    expect(memory[0] != 0 && memory[510] == memory[0] && memory[512] == 0, "a read of blocks");
    /* Both of each block's colours are red. */
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, dxt1, SIDE, SIDE, 0, BYTES / 8, trap(0xf800f800, 0));
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, memory);
    expect(memory[0] == RED, "a compressed upload");

    meanwhile = shrink_texture;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, trap(BLUE, 0));
    meanwhile = draw;
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, memory);
    expect(memory[0] == RED && memory[1] == BLUE, "an image that was replaced during an upload");

    /* A list's next command must not overtake an upload, so that one is not left for later. */
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    memory[0] = BLUE;
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, memory);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &(GLuint){RED});
    glEndList();
    glCallList(1);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, memory);
    expect(memory[0] == RED && memory[1] == BLUE, "uploads in a list");

    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, trap(0, 0));
    expect_all(BLUE, 8 * 8, "a read of the window");
    expect(holds == 10, "the number of calls that were held up");

    /* Pixel transfer leaves both of these conversions to the CPU. */
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 1);
    glBufferData(GL_PIXEL_PACK_BUFFER, BYTES, memset(memory, 0, BYTES), GL_STREAM_COPY);
    glPixelTransferf(GL_RED_BIAS, 1);
    glReadPixels(0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glPixelTransferf(GL_GREEN_BIAS, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, memory);
    expect(memory[63] == 0xffffffff && memory[64] == 0x0000ffff, "pixels that went through a buffer");
}

static void expect_buffer(GLuint color, const char *what) {
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, BYTES, memset(memory, 0, BYTES));
    expect_all(color, SIDE * SIDE, what);
}

static void buffers(void) {
    GLuint names[2], query, samples;
    glGenBuffers(2, names);
    glBindBuffer(GL_ARRAY_BUFFER, names[0]);
    glBufferData(GL_ARRAY_BUFFER, BYTES, trap(BLUE, BYTES - PAGE), GL_STATIC_DRAW);
    expect_buffer(BLUE, "new data");
    glBufferData(GL_ARRAY_BUFFER, BYTES, trap(RED, 0), GL_STATIC_DRAW);
    expect_buffer(RED, "data of the same size");
    glBufferSubData(GL_ARRAY_BUFFER, 0, BYTES, trap(BLUE, BYTES / 2));
    expect_buffer(BLUE, "an update");
    glBindBuffer(GL_COPY_READ_BUFFER, names[1]);
    glBufferStorage(GL_COPY_READ_BUFFER, BYTES, trap(RED, 0), 0);
    glGetBufferSubData(GL_COPY_READ_BUFFER, 0, BYTES, trap(0, PAGE));
    expect_all(RED, SIDE * SIDE, "a read");
    expect(holds == 5, "the number of calls that were held up");

    /* These give up, wait for the GPU, and run again. */
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, BYTES);
    expect_buffer(RED, "a copy");
    glClearBufferData(GL_ARRAY_BUFFER, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, NULL);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 4, 4);
    const GLuint *mapped = glMapBuffer(GL_ARRAY_BUFFER, GL_READ_ONLY);
    expect(mapped && mapped[0] == 0 && mapped[1] == RED, "a map");
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glRectf(-1, -1, 1, 1);
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &samples);
    expect(samples == 8 * 8, "a query");
}

static void on_message(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                       const void *user) {
    hold();
}

static void shaders(void) {
    const char *source = "uniform vec4 color; void main() { gl_FragColor = color; }";
    void (*set_threads)(GLuint) = (void (*)(GLuint))eglGetProcAddress("glMaxShaderCompilerThreadsKHR");
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, 1, &source, NULL);
    glAttachShader(program, shader);
    for (int asker = 0; asker < 6; asker++) {
        GLint status = 0;
        if (asker == 5) set_threads(0);
        is_in_call = asker == 5;
        holds_compiles = 1;
        glCompileShader(shader);
        /* A program that is in use is waited for by its link. */
        is_in_call = asker == 0 || asker == 4;
        if (asker == 0) glGetShaderiv(shader, GL_COMPILE_STATUS, &status);
        glLinkProgram(program);
        is_in_call = 1;
        if (asker == 2) expect(glGetUniformLocation(program, "color") == 0, "a location");
        if (asker == 3) glUseProgram(program);
        glGetProgramiv(program, GL_LINK_STATUS, &status);
        expect(status && holds == asker + 1, "a link");
    }
    glUniform4f(0, 0, 1, 0, 1);
    draw();
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(on_message, NULL);
    glEnable(12345);
    expect(holds == 7 && glGetError() == GL_INVALID_ENUM, "a callback");
}

/* A swap would write to the log, which the loader holds. */
static void draw_without_a_swap(void) {
    GLuint pixel;
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    expect((pixel & 0xffffff) == 0x00ff00, "the main thread's pixel");
}

/* Each command draws with a new program, in a colour that is added to those before it. */
static void pipelines(void) {
    static const float square[] = {-1, -1, 1, -1, 1, 1, -1, 1};
    meanwhile = draw_without_a_swap;
    glVertexPointer(2, GL_FLOAT, 0, square);
    glEnableClientState(GL_VERTEX_ARRAY);
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glBlendFunc(GL_ONE, GL_ONE);
    glEnable(GL_BLEND);
    for (int command = 0; command < 3; command++) {
        char text[128];
        sprintf(text, "void main() { gl_FragColor = vec4(0); gl_FragColor[%d] = 0.2; }", command);
        GLuint program = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &(const char *){text});
        glUseProgram(program);
        holds_pipelines = 1;
        if (command == 0) glDrawArrays(GL_TRIANGLE_FAN, 0, 4);
        if (command == 1) glDrawElements(GL_QUADS, 4, GL_UNSIGNED_BYTE, "\0\1\2\3");
        if (command == 2) glMultiDrawArrays(GL_TRIANGLE_FAN, (GLint[]){0, 0}, (GLsizei[]){4, 4}, 2);
        expect(holds == command + 1, "a draw");
    }
    const char *kernel = "#version 430\nlayout(local_size_x = 1) in; void main() {}";
    glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &kernel));
    holds_pipelines = 1;
    glDispatchCompute(1, 1, 1);
    expect(holds == 4, "a dispatch");
    glReadPixels(0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, memory);
    expect((memory[0] & 0xffffff) == 0x663333, "each draw was made once");
}

static void *load(void *work) {
    loader_id = gettid();
    open_window();
    void *own = new_context(context);
    make_current(own);
    is_in_call = 1;
    ((void (*)(void))work)();
    expect(glGetError() == GL_NO_ERROR, "an error on the loader");
    destroy_context(own);
    is_done = 1;
    sem_post(&held);
    return NULL;
}

static int loader_sleeps(void) {
    char path[64], state = 0;
    sprintf(path, "/proc/self/task/%d/stat", loader_id);
    FILE *file = fopen(path, "r");
    expect(fscanf(file, "%*d %*s %c", &state) == 1, "the loader's state");
    fclose(file);
    return state == 'S';
}

int main(int count, char **arguments) {
    XInitThreads();
    uses_egl = !strcmp(arguments[1], "egl");
    void (*work)(void) = !strcmp(arguments[2], "textures")  ? textures
                         : !strcmp(arguments[2], "buffers") ? buffers
                         : !strcmp(arguments[2], "shaders") ? shaders
                                                            : pipelines;
    start();
    memory = mmap(NULL, BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    signal(SIGSEGV, on_fault);
    sem_init(&held, 0, 0);
    sem_init(&released, 0, 0);
    pthread_t loader;
    pthread_create(&loader, NULL, load, work);
    while (sem_wait(&held) == 0 && !is_done) {
        /* A compile may be held up on a worker before the loader has come to wait for it. */
        while (!is_in_call || !loader_sleeps()) usleep(1000);
        meanwhile();
        holds++;
        sem_post(&released);
    }
    pthread_join(loader, NULL);
    destroy_context(context);
    close_display();
    puts("done");
}
