/* Loads the library named by its argument, has it read its settings, and says whether it ran privileged. */
#include <dlfcn.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <unistd.h>

int main(int count, char **arguments) {
    /* The owner of the program may be unable to read the library. The process stays marked as privileged. */
    if (count != 2 || seteuid(getuid()) != 0) return 1;
    void *library = dlopen(arguments[1], RTLD_NOW);
    if (!library) return 2;
    ((int (*)(void))dlsym(library, "eglGetError"))();
    printf("privileged: %lu\n", getauxval(AT_SECURE));
    return 0;
}
