#include "os/dial.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdatomic.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "base/slice.h"
#include "os/bio.h"
#include "os/socket.h"

struct Dial {
    Slice host;
    Slice source;
    int port;
    DialListener *listener;
    atomic_bool is_abandoned;
    int fd;
    int error;
};

static bool isAddress(const char *text) {
    struct in6_addr address;
    return inet_pton(AF_INET, text, &address) == 1 || inet_pton(AF_INET6, text, &address) == 1;
}

static void resolveAndConnect(void *argument) {
    Dial *dial = argument;
    if (!atomic_load(&dial->is_abandoned)) {
        dial->fd = socketConnect(dial->host.data, dial->port, dial->source.data);
        dial->error = errno;
    }
}

static void finish(void *argument) {
    Dial *dial = argument;
    if (!atomic_load(&dial->is_abandoned)) {
        dial->listener(dial->fd, dial->error);
    } else if (dial->fd >= 0) {
        close(dial->fd);
    }
    sliceFree(dial->host);
    sliceFree(dial->source);
    memFree(dial);
}

Dial *dialBegin(const char *host, int port, const char *source, DialListener *listener) {
    if (isAddress(host) && (source[0] == '\0' || isAddress(source))) {
        int fd = socketConnect(host, port, source);
        listener(fd, errno);
        return NULL;
    }
    Dial *dial = memAlloc(sizeof *dial);
    *dial = (Dial){.host = sliceCopy(sliceOf(host)),
                   .source = sliceCopy(sliceOf(source)),
                   .port = port,
                   .listener = listener,
                   .fd = -1};
    bioSubmit(BIO_RESOLVE, resolveAndConnect, finish, dial);
    return dial;
}

void dialAbandon(Dial *dial) {
    if (dial != NULL) {
        atomic_store(&dial->is_abandoned, true);
    }
}
