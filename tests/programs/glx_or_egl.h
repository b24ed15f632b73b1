/* Contexts, and a window for each thread, through GLX or EGL. A program that hangs is ended by an alarm. */
#define _GNU_SOURCE
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <GL/glx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int uses_egl;
static Display *server;
static XVisualInfo *visual;
static EGLDisplay display;
static EGLConfig config;
static void *context;
static _Thread_local Window window;
static _Thread_local void *surface;

static void expect(int holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "wrong: %s\n", what);
        _exit(1);
    }
}

static void open_display(void) {
    server = XOpenDisplay(NULL);
    if (uses_egl) {
        EGLint count, wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_NONE}, id;
        display = eglGetDisplay(server);
        expect(eglInitialize(display, NULL, NULL), "eglInitialize");
        eglChooseConfig(display, wanted, &config, 1, &count);
        eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &id);
        visual = XGetVisualInfo(server, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
    } else {
        visual = glXChooseVisual(server, 0, (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, None});
    }
    expect(visual != NULL, "a visual");
}

static void close_display(void) {
    if (uses_egl) eglTerminate(display);
    XCloseDisplay(server);
}

static void *new_context(void *share) {
    if (!uses_egl) return glXCreateContext(server, visual, share, True);
    eglBindAPI(EGL_OPENGL_API);
    return eglCreateContext(display, config, share, NULL);
}

static void make_current(void *which) {
    void *target = which ? surface : NULL;
    if (uses_egl) expect(eglMakeCurrent(display, target, target, which), "eglMakeCurrent");
    else expect(glXMakeCurrent(server, which ? window : None, which), "glXMakeCurrent");
}

static void destroy_context(void *which) {
    make_current(NULL);
    if (uses_egl) eglDestroyContext(display, which);
    else glXDestroyContext(server, which);
}

static void draw(void) {
    GLubyte pixel[4];
    glColor3f(0, 1, 0);
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    expect(pixel[0] == 0 && pixel[1] == 255, "the pixel");
    if (uses_egl) eglSwapBuffers(display, surface);
    else glXSwapBuffers(server, window);
}

static void open_window(void) {
    Window root = DefaultRootWindow(server);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(server, root, visual->visual, AllocNone)};
    window = XCreateWindow(server, root, 0, 0, 8, 8, 0, visual->depth, InputOutput, visual->visual,
                           CWColormap | CWBorderPixel, &attributes);
    XMapWindow(server, window);
    XSync(server, False);
    if (uses_egl) surface = eglCreateWindowSurface(display, config, window, NULL);
}

static void start(void) {
    alarm(60);
    open_display();
    open_window();
    make_current(context = new_context(NULL));
    expect(strstr((const char *)glGetString(GL_RENDERER), "verglas") != NULL, "the renderer");
    draw();
}
