/* process glx|egl CASE: programs that block signals, fork, enter a sandbox or exit in the middle of a call. */
#include "glx_or_egl.h"

#include <dirent.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

static void *visit(void *unused) {
    open_window();
    void *own = new_context(context);
    make_current(own);
    draw();
    destroy_context(own);
    return unused;
}

static void share_with_a_thread(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, visit, NULL);
    pthread_join(thread, NULL);
}

static void signals(void) {
    start();
    const char *source = "void main() { gl_FragColor = vec4(0, 1, 0, 1); }";
    glUseProgram(glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source));
    draw();
    int others = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *task; (task = readdir(tasks));) {
        char path[300], line[300], name[300];
        snprintf(path, sizeof path, "/proc/self/task/%s/status", task->d_name);
        FILE *status = atoi(task->d_name) ? fopen(path, "r") : NULL;
        int is_own = atoi(task->d_name) == getpid(), is_dead = 0;
        unsigned long long mask, wanted = 1 << (SIGTERM - 1) | 1 << (SIGUSR1 - 1) | 1 << (SIGCHLD - 1);
        while (status && fgets(line, sizeof line, status)) {
            if (!strncmp(line, "Name:", 5)) strcpy(name, line);
            /* A thread that is ending shows no mask. */
            is_dead |= !strcmp(line, "Threads:\t0\n");
            if (is_dead || sscanf(line, "SigBlk: %llx", &mask) != 1) continue;
            expect((mask & wanted) == (is_own ? 0 : wanted), name);
            others += !is_own;
        }
    }
    expect(others > 0, "the library has threads");
}

static void tidy_up(void) {
    expect(glGetString(GL_VERSION) != NULL, "a GL call at the end");
    destroy_context(context);
    close_display();
    puts("done");
}

static void give_up(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                    const void *user) {
    exit(0);
}

static void exit_in_callback(int is_shared) {
    start();
    atexit(tidy_up);
    if (is_shared) share_with_a_thread();
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(give_up, NULL);
    glEnable(12345);
    expect(0, "the callback was not called");
}

static void probe_then_fork(void) {
    /* An X server resets when its last client leaves. */
    XOpenDisplay(NULL);
    open_display();
    close_display();
    for (int child = 0; child < 2; child++) {
        if (fork() == 0) {
            start();
            exit(0);
        }
        int status;
        wait(&status);
        expect(status == 0, "the child's status");
    }
    start();
}

static void forbid_membarrier(void) {
    start();
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    expect(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){4, rules}) == 0, "the sandbox");
    share_with_a_thread();
    draw();
}

int main(int count, char **arguments) {
    XInitThreads();
    uses_egl = !strcmp(arguments[1], "egl");
    const char *name = arguments[2];
    if (!strcmp(name, "signals")) signals();
    else if (!strcmp(name, "exit")) exit_in_callback(0);
    else if (!strcmp(name, "exit-shared")) exit_in_callback(1);
    else if (!strcmp(name, "fork")) probe_then_fork();
    else if (!strcmp(name, "sandbox")) forbid_membarrier();
    else return 2;
    tidy_up();
}
