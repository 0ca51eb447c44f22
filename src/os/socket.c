#include "os/socket.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    STREAM = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC
};

static void setOption(int fd, int level, int name, int value) {
    setsockopt(fd, level, name, &value, sizeof value);
}

static int closeAndFail(int fd) {
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

static struct addrinfo *resolve(const char *host, int port, int family, int flags) {
    char service[16];
    (void)snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_family = family, .ai_socktype = SOCK_STREAM, .ai_flags = flags};
    struct addrinfo *found = NULL;
    return getaddrinfo(host, service, &hints, &found) == 0 ? found : NULL;
}

static void freeKeepingErrno(struct addrinfo *addresses) {
    int cause = errno;
    freeaddrinfo(addresses);
    errno = cause;
}

void socketSharePort(int listener, bool is_shared) {
    setOption(listener, SOL_SOCKET, SO_REUSEPORT, is_shared);
}

static int listenAt(const struct addrinfo *address, int backlog, bool joins_shared) {
    int fd = socket(address->ai_family, STREAM, 0);
    if (fd < 0) {
        return -1;
    }
    setOption(fd, SOL_SOCKET, SO_REUSEADDR, 1);
    socketSharePort(fd, joins_shared);
    if (address->ai_family == AF_INET6) {
        setOption(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
    }
    if (bind(fd, address->ai_addr, address->ai_addrlen) != 0 || listen(fd, backlog) != 0) {
        return closeAndFail(fd);
    }
    socketSharePort(fd, false);
    return fd;
}

int socketListenTcp(const char *address, int port, int backlog, bool joins_shared) {
    bool is_wildcard = strcmp(address, "*") == 0 || strcmp(address, "::*") == 0;
    int family = strchr(address, ':') != NULL ? AF_INET6 : AF_INET;
    struct addrinfo *found = resolve(is_wildcard ? NULL : address, port, family, AI_PASSIVE);
    if (found == NULL) {
        errno = EADDRNOTAVAIL;
        return -1;
    }
    int fd = listenAt(found, backlog, joins_shared);
    freeKeepingErrno(found);
    return fd;
}

/* A socket file outlives its server. Anything else at that path, or a live socket, is not ours to remove. */
static void removeStaleSocket(const struct sockaddr_un *address) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode)) {
        return;
    }
    int probe = socket(AF_UNIX, STREAM, 0);
    if (probe < 0) {
        return;
    }
    if (connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 && errno == ECONNREFUSED) {
        unlink(address->sun_path);
    }
    close(probe);
}

int socketListenUnix(const char *path, gid_t group, unsigned permissions, int backlog) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path) + 1);
    removeStaleSocket(&address);
    int fd = socket(AF_UNIX, STREAM, 0);
    if (fd < 0) {
        return -1;
    }
    if (bind(fd, (struct sockaddr *)&address, sizeof address) != 0 ||
        (group != (gid_t)-1 && lchown(path, (uid_t)-1, group) != 0) ||
        (permissions != 0 && chmod(path, permissions) != 0) || listen(fd, backlog) != 0) {
        return closeAndFail(fd);
    }
    return fd;
}

int socketAccept(int listener) {
    return accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

static bool bindSource(int fd, const char *source, int family) {
    struct addrinfo *found = resolve(source, 0, family, 0);
    if (found == NULL) {
        errno = EADDRNOTAVAIL;
        return false;
    }
    bool is_bound = bind(fd, found->ai_addr, found->ai_addrlen) == 0;
    freeKeepingErrno(found);
    return is_bound;
}

static int connectTo(const struct addrinfo *address, const char *source) {
    int fd = socket(address->ai_family, STREAM, 0);
    if (fd < 0) {
        return -1;
    }
    if ((source[0] != '\0' && !bindSource(fd, source, address->ai_family)) ||
        (connect(fd, address->ai_addr, address->ai_addrlen) != 0 && errno != EINPROGRESS)) {
        return closeAndFail(fd);
    }
    socketSetNoDelay(fd, true);
    return fd;
}

int socketConnect(const char *host, int port, const char *source) {
    struct addrinfo *found = resolve(host, port, AF_UNSPEC, 0);
    if (found == NULL) {
        errno = EHOSTUNREACH;
        return -1;
    }
    int fd = -1;
    for (const struct addrinfo *address = found; address != NULL && fd < 0; address = address->ai_next) {
        fd = connectTo(address, source);
    }
    freeKeepingErrno(found);
    return fd;
}

int socketError(int fd) {
    int error = 0;
    socklen_t size = sizeof error;
    return getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

bool socketPeerHasClosed(int fd) {
    struct pollfd request = {.fd = fd, .events = POLLRDHUP};
    return poll(&request, 1, 0) > 0;
}

void socketSetNoDelay(int fd, bool is_on) {
    setOption(fd, IPPROTO_TCP, TCP_NODELAY, is_on);
}

/* A dead peer is noticed after about twice `seconds`. */
void socketSetKeepAlive(int fd, int seconds) {
    enum {
        PROBES = 3
    };
    setOption(fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    setOption(fd, IPPROTO_TCP, TCP_KEEPIDLE, seconds);
    setOption(fd, IPPROTO_TCP, TCP_KEEPINTVL, seconds >= PROBES ? seconds / PROBES : 1);
    setOption(fd, IPPROTO_TCP, TCP_KEEPCNT, PROBES);
}

typedef union AnyAddress {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
    struct sockaddr_un local;
} AnyAddress;

static bool describe(int fd, bool of_peer, SocketAddress *out) {
    enum {
        LOOPBACK_NET = 127
    };
    AnyAddress address;
    memset(&address, 0, sizeof address);
    socklen_t size = sizeof address;
    *out = (SocketAddress){.host = "?"};
    if ((of_peer ? getpeername(fd, &address.any, &size) : getsockname(fd, &address.any, &size)) != 0) {
        return false;
    }
    if (address.any.sa_family == AF_INET) {
        inet_ntop(AF_INET, &address.ipv4.sin_addr, out->host, sizeof out->host);
        out->port = ntohs(address.ipv4.sin_port);
        out->is_local = ntohl(address.ipv4.sin_addr.s_addr) >> 24 == LOOPBACK_NET;
    } else if (address.any.sa_family == AF_INET6) {
        inet_ntop(AF_INET6, &address.ipv6.sin6_addr, out->host, sizeof out->host);
        out->port = ntohs(address.ipv6.sin6_port);
        out->is_ipv6 = true;
        out->is_local = memcmp(&address.ipv6.sin6_addr, &in6addr_loopback, sizeof in6addr_loopback) == 0;
    } else {
        /* The connecting end of a unix socket has no name, so both ends go by the listener's. */
        size = sizeof address;
        getsockname(fd, &address.any, &size);
        (void)snprintf(out->host, sizeof out->host, "%.*s", (int)sizeof address.local.sun_path,
                       address.local.sun_path);
        out->is_local = true;
    }
    return true;
}

bool socketPeerAddress(int fd, SocketAddress *address) {
    return describe(fd, true, address);
}

bool socketOwnAddress(int fd, SocketAddress *address) {
    return describe(fd, false, address);
}
