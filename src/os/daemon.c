#include "os/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static int parent_socket = -1;
static char pid_file_path[PATH_MAX];

static _Noreturn void awaitChild(int socket_to_child) {
    char byte;
    ssize_t received;
    do {
        received = read(socket_to_child, &byte, 1);
    } while (received < 0 && errno == EINTR);
    if (received != 1) {
        fputs("The server did not start. Its logfile says why; without one, start it with --daemonize no.\n",
              stderr);
    }
    _exit(received == 1 ? EXIT_SUCCESS : EXIT_FAILURE);
}

static void silenceStandardFiles(void) {
    int null = open("/dev/null", O_RDWR);
    for (int fd = STDIN_FILENO; null >= 0 && fd <= STDERR_FILENO; fd++) {
        dup2(null, fd);
    }
    if (null > STDERR_FILENO) {
        close(null);
    }
}

bool daemonDetach(void) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return false;
    }
    fflush(NULL);
    pid_t child = fork();
    if (child > 0) {
        close(ends[1]);
        awaitChild(ends[0]);
    }
    close(ends[0]);
    if (child < 0) {
        close(ends[1]);
        return false;
    }
    parent_socket = ends[1];
    setsid();
    silenceStandardFiles();
    return true;
}

void daemonConfirmStart(void) {
    if (parent_socket >= 0) {
        send(parent_socket, "!", 1, MSG_NOSIGNAL);
        close(parent_socket);
        parent_socket = -1;
    }
}

bool daemonWritePidFile(const char *path) {
    /* Whatever the umask, nobody else may choose which process a script will signal. */
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
    if (fd < 0) {
        return false;
    }
    bool is_written = dprintf(fd, "%d\n", (int)getpid()) > 0;
    /* The working directory may change before the file is removed. */
    if (realpath(path, pid_file_path) == NULL) {
        pid_file_path[0] = '\0';
    }
    return close(fd) == 0 && is_written;
}

void daemonRemovePidFile(void) {
    struct stat status;
    /* "pidfile /dev/null" is a common way to ask for none. */
    if (stat(pid_file_path, &status) == 0 && S_ISREG(status.st_mode)) {
        unlink(pid_file_path);
    }
}

bool daemonNotifySystemd(const char *state) {
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = path != NULL ? strlen(path) : 0;
    if (length == 0 || length >= sizeof(address.sun_path)) {
        errno = EINVAL;
        return false;
    }
    memcpy(address.sun_path, path, length);
    if (path[0] == '@') {
        address.sun_path[0] = '\0'; /* the abstract namespace */
    }
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return false;
    }
    socklen_t size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length);
    bool is_sent = sendto(fd, state, strlen(state), MSG_NOSIGNAL, (struct sockaddr *)&address, size) >= 0;
    close(fd);
    return is_sent;
}
