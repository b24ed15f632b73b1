/* The main thread draws alone for a while, and goes on while a second thread joins its share group. */
#include <EGL/egl.h>
#include <GL/gl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { GROUPS = 20, LISTS = 200 };

static EGLDisplay display;
static EGLConfig config;
static atomic_int has_finished;

static void expect(int holds, const char *what) {
    if (!holds) {
        printf("wrong: %s\n", what);
        exit(1);
    }
}

static void *churn(void *share) {
    eglBindAPI(EGL_OPENGL_API);
    EGLContext context = eglCreateContext(display, config, share, NULL);
    expect(eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context), "the second context");
    for (int i = 0; i < LISTS; i++) glDeleteLists(glGenLists(1), 1);
    expect(glGetError() == GL_NO_ERROR, "an error on the second thread");
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(display, context);
    has_finished = 1;
    return NULL;
}

int main(void) {
    display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    EGLint count, wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    eglChooseConfig(display, wanted, &config, 1, &count);
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE});

    for (int group = 0; group < GROUPS; group++) {
        EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, NULL);
        expect(eglMakeCurrent(display, surface, surface, context), "the first context");
        GLubyte blue = group % 2 ? 255 : 0, pixel[4];
        glClearColor(0, 1, blue, 1);
        glClear(GL_COLOR_BUFFER_BIT);

        pthread_t thread;
        has_finished = 0;
        pthread_create(&thread, NULL, churn, context);
        while (!has_finished) glDeleteLists(glGenLists(1), 1);
        pthread_join(thread, NULL);

        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
        expect(glGetError() == GL_NO_ERROR, "an error on the main thread");
        expect(pixel[1] == 255 && pixel[2] == blue, "the pixel");
        eglDestroyContext(display, context);
    }
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    puts("shared");
}
