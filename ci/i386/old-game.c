/* What old 32-bit games do to a GL, with checks of the result. The one argument names the habit:
 *   stack     calls GL with the stack at each multiple of 4 bytes
 *   x87       lowers the x87's precision and changes its rounding, as Direct3D and Glide games do
 *   textures  holds 2 GiB of textures, and fails if that takes 512 MiB of address space. It reads no pixels. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/glx.h>
#include <fpu_control.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(claim) ((claim) ? (void)0 : (fprintf(stderr, "line %d: not so: %s\n", __LINE__, #claim), exit(1)))
enum { SIZE = 64, MIB = 1 << 20 };

static Display *display;
static Window window;
static GLXContext context;

static void open_window(void) {
    CHECK(display = XOpenDisplay(NULL));
    XVisualInfo *visual = glXChooseVisual(display, DefaultScreen(display),
                                          (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_DEPTH_SIZE, 16, None});
    CHECK(visual);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    window = XCreateWindow(display, root, 0, 0, SIZE, SIZE, 0, visual->depth, InputOutput, visual->visual,
                           CWColormap, &attributes);
    XMapWindow(display, window);
    context = glXCreateContext(display, visual, NULL, True);
    CHECK(glXMakeCurrent(display, window, context));
    CHECK(strstr((const char *)glGetString(GL_RENDERER), "verglas"));
}

static void expect_pixel(int x, int y, uint32_t abgr) {
    uint32_t pixel = 0;
    glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    if ((pixel ^ abgr) & 0xffffff) {
        fprintf(stderr, "the pixel at %d, %d is %08x, and should be %08x\n", x, y, pixel, abgr);
        exit(1);
    }
}

/* A call is the only way to learn the alignment of the stack beneath GL. */
__attribute__((noinline)) static void note_alignment(GLenum source, GLenum type, GLuint id, GLenum severity,
                                                     GLsizei length, const GLchar *text, const void *result) {
    (void)type, (void)id, (void)severity, (void)length, (void)text, (void)source;
    *(int *)result = ((uintptr_t)__builtin_frame_address(0) + 8) % 16;
}

static void play(void) {
    open_window();
    int misalignment = -1;
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(note_alignment, &misalignment);
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_OTHER, 1, GL_DEBUG_SEVERITY_HIGH, -1, "hello");
    glDebugMessageCallback(NULL, NULL);
    CHECK(misalignment == 0);

    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glOrtho(0, SIZE, 0, SIZE, -1, 1);
    glColor4f(1, 0, 0, 1);
    glRectd(0, 0, SIZE / 2, SIZE);
    expect_pixel(SIZE / 2 - 1, 1, 0x0000ff);
    expect_pixel(SIZE / 2, 1, 0xff0000);

    /* These numbers differ only beyond the 24th bit. */
    GLuint program = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, (const char *[]){
        "#version 400 compatibility\n uniform double big;\n"
        "void main() { gl_FragColor = vec4(0, big - 67108864.0lf, (67108865.0lf - 67108864.0lf), 1); }"});
    glUseProgram(program);
    glUniform1d(glGetUniformLocation(program, "big"), 67108865.0);
    glRecti(0, 0, SIZE, SIZE / 2);
    expect_pixel(1, 1, 0xffff00);

    /* 64-bit arguments and results. */
    GLsync sync = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    GLenum waited = glClientWaitSync(sync, GL_SYNC_FLUSH_COMMANDS_BIT, 16ull << 32);
    CHECK(waited == GL_ALREADY_SIGNALED || waited == GL_CONDITION_SATISFIED);
    glWaitSync(sync, 0, GL_TIMEOUT_IGNORED);
    GLint64 time = 0;
    glGetInteger64v(GL_TIMESTAMP, &time);
    CHECK(time >> 32 > 0);
    CHECK(glGetError() == GL_NO_ERROR);

    glXSwapBuffers(display, window);
    glXMakeCurrent(display, None, NULL);
    glXDestroyContext(display, context);
    XCloseDisplay(display);

    EGLDisplay egl = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    CHECK(eglInitialize(egl, NULL, NULL));
    CHECK(strstr(eglQueryString(egl, EGL_VENDOR), "verglas"));
    eglTerminate(egl);
}

static void call_with_stack_lowered(void (*function)(void), uintptr_t bytes) {
    __asm__ volatile("mov %%esp, %%esi; sub %1, %%esp; call *%0; mov %%esi, %%esp"
                     : "+a"(function), "+c"(bytes) : : "edx", "esi", "memory", "cc");
}

static void play_with_x87_changed(void) {
    fpu_control_t wanted = (_FPU_DEFAULT & ~_FPU_EXTENDED) | _FPU_SINGLE | _FPU_RC_ZERO, found;
    _FPU_SETCW(wanted);
    play();
    _FPU_GETCW(found);
    CHECK(found == wanted);
}

static long peak_address_space_mib(void) {
    char line[256];
    long kib = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status) && sscanf(line, "VmPeak: %ld", &kib) != 1) {}
    fclose(status);
    CHECK(kib > 0);
    return kib >> 10;
}

/* Half in large textures and half in small ones, all uploaded before the first frame, as a level's are. */
static void hold_textures(void) {
    void *pixels = calloc(16, MIB);
    long before = peak_address_space_mib();
    open_window();
    long with_context = peak_address_space_mib();
    GLuint count = 0;
    for (int side = 2048; side >= 256; side /= 8) {
        for (int bytes = 0; bytes < 1024 * MIB; bytes += side * side * 4) {
            glBindTexture(GL_TEXTURE_2D, ++count);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        }
    }
    glEnable(GL_TEXTURE_2D);
    for (GLuint texture = 1; texture <= count; texture++) {
        glBindTexture(GL_TEXTURE_2D, texture);
        glRecti(0, 0, 1, 1);
    }
    glXSwapBuffers(display, window);
    glFinish();
    CHECK(glGetError() == GL_NO_ERROR);
    long spent = peak_address_space_mib() - before;
    printf("2 GiB in %u textures took %ld MiB of address space at most; a bare context took %ld\n", count, spent,
           with_context - before);
    CHECK(spent < 512);
}

int main(int count, char **words) {
    const char *habit = count == 2 ? words[1] : "";
    if (!strcmp(habit, "stack")) {
        for (uintptr_t bytes = 0; bytes < 16; bytes += 4) call_with_stack_lowered(play, bytes);
    } else if (!strcmp(habit, "x87")) {
        play_with_x87_changed();
    } else {
        CHECK(!strcmp(habit, "textures"));
        hold_textures();
    }
    printf("%s: passed\n", habit);
}
