/* A Vulkan driver that wraps the one in REAL_DRIVER. While it starts, it calls EGL and makes a thread, as NVIDIA's does. */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void *real(const char *name) {
    return dlsym(dlopen(getenv("REAL_DRIVER"), RTLD_NOW), name);
}

static void *idle(void *unused) {
    for (;;) pause();
    return unused;
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    pthread_t thread;
    pthread_create(&thread, NULL, idle, NULL);
    if (getenv("__VERGLAS_LAUNCHED")) {
        EGLint devices = 0;
        ((PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT"))(0, NULL, &devices);
        int has_display = eglInitialize(eglGetDisplay(EGL_DEFAULT_DISPLAY), NULL, NULL);
        printf("the driver found %d devices and %d displays\n", devices, has_display);
    }
    return ((int (*)(uint32_t *))real(__func__))(version);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    return ((void *(*)(void *, const char *))real(__func__))(instance, name);
}
