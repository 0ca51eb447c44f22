#include "repl/replica/keep_alive.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "os/ae.h"
#include "os/bio.h"
#include "os/kernel.h"
#include "os/log.h"

enum {
    INTERVAL_MS = 250
};

static int primary_fd;
static int stop_event = -1;

static void sendUntilStopped(void *argument) {
    (void)argument;
    while (aeWait(stop_event, AE_READABLE, INTERVAL_MS) == 0) {
        (void)send(primary_fd, "\n", 1, MSG_NOSIGNAL);
    }
}

void keepAliveStart(int socket_fd) {
    if (!bioStartThread(BIO_KEEP_ALIVE)) {
        return;
    }
    primary_fd = socket_fd;
    stop_event = eventfd(0, EFD_CLOEXEC);
    if (stop_event < 0) {
        serverLog(LEVEL_WARNING, "The primary gets no keep-alives during this load: %s",
                  kernelRefusalText(errno));
        return;
    }
    bioSubmit(BIO_KEEP_ALIVE, sendUntilStopped, NULL, NULL);
}

void keepAliveStop(void) {
    if (stop_event >= 0) {
        (void)eventfd_write(stop_event, 1);
        bioDrain(BIO_KEEP_ALIVE);
        close(stop_event);
        stop_event = -1;
    }
}
