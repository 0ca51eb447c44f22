#include "net/listener.h"

#include <errno.h>
#include <grp.h>
#include <sys/socket.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "config/settings/net.h"
#include "net/client.h"
#include "net/stats.h"
#include "os/ae.h"
#include "os/kernel.h"
#include "os/log.h"
#include "os/socket.h"

enum {
    ACCEPTS_PER_TURN = 1000,
    ACCEPT_RETRY_US = 100000,
};

typedef struct TcpListeners {
    int port;
    size_t count;
    char *addresses[BIND_ADDRESSES_MAX];
    int fds[BIND_ADDRESSES_MAX];
} TcpListeners;

static TcpListeners tcp;
static TcpListeners next_tcp; /* while a change is prepared; it may share sockets with `tcp` */
static int unix_listener = -1;
static AeTimer accept_retry;
static bool accept_is_failing;
static bool (*needs_protection)(void);

static const char protected_mode_error[] =
    "-DENIED Redoubt is running in protected mode: the default user has no password, so only connections "
    "from this machine are accepted. Set a password with requirepass or an ACL, or, if the network is "
    "trusted, set 'protected-mode no' in the configuration file or with CONFIG SET from this machine.\r\n";

void listenersProtectWhile(bool (*has_no_password)(void)) {
    needs_protection = has_no_password;
}

static void sendRefusal(int fd, const char *error) {
    send(fd, error, strlen(error), MSG_NOSIGNAL);
    net_stats.connections_rejected++;
}

static void admit(int fd, bool is_tcp) {
    if (clientCount() >= net_settings.maxclients) {
        sendRefusal(fd, "-ERR max number of clients reached\r\n");
        close(fd);
        return;
    }
    if (is_tcp) {
        socketSetNoDelay(fd, true);
    }
    if (is_tcp && net_settings.tcp_keepalive > 0) {
        socketSetKeepAlive(fd, net_settings.tcp_keepalive);
    }
    Client *client = clientCreate(fd);
    if (client == NULL) {
        serverLog(LEVEL_WARNING, "Cannot serve a new connection: %s", strerror(errno));
    } else if (net_settings.protected_mode && !(client->flags & CLIENT_LOCAL) && needs_protection()) {
        sendRefusal(fd, protected_mode_error);
        clientClose(client);
    } else {
        net_stats.connections_received++;
    }
}

static void onConnection(int listener, void *context);
static void acceptOnAll(void *context);

static void retryAccepting(void) {
    if (!accept_is_failing) {
        serverLog(LEVEL_WARNING, "Cannot accept connections: %s. They will wait until that passes.",
                  kernelRefusalText(errno));
    }
    accept_is_failing = true;
    aeTimerStart(&accept_retry, ACCEPT_RETRY_US, acceptOnAll, NULL);
}

static bool acceptOn(int listener) {
    return listener < 0 || aeCreateFileEvent(listener, AE_READABLE, onConnection, NULL);
}

static void acceptOnAll(void *context) {
    (void)context;
    bool is_accepting = acceptOn(unix_listener);
    for (size_t i = 0; i < tcp.count; i++) {
        is_accepting = acceptOn(tcp.fds[i]) && is_accepting;
    }
    if (!is_accepting) {
        retryAccepting();
    }
}

/* The waiting connection keeps the listener ready, so the loop would spin if it went on polling it. */
static void pauseAccepting(int listener) {
    retryAccepting();
    aeDeleteFileEvent(listener, AE_READABLE);
}

static void onConnection(int listener, void *context) {
    (void)context;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        int fd = socketAccept(listener);
        if (fd >= 0) {
            admit(fd, listener != unix_listener);
        } else if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
            pauseAccepting(listener);
            return;
        } else {
            accept_is_failing = false;
            return;
        }
    }
}

static void closeListener(int fd) {
    aeDeleteFileEvent(fd, AE_READABLE);
    close(fd);
}

static bool hasDescriptor(const TcpListeners *set, int fd) {
    for (size_t i = 0; i < set->count; i++) {
        if (set->fds[i] == fd) {
            return true;
        }
    }
    return false;
}

/* Empties the set. The sockets that `kept` has too stay open. */
static void closeTcp(TcpListeners *set, const TcpListeners *kept) {
    while (set->count > 0) {
        int fd = set->fds[--set->count];
        if (!hasDescriptor(kept, fd) && !hasDescriptor(set, fd)) {
            closeListener(fd);
        }
        memFree(set->addresses[set->count]);
    }
}

static bool isMissingAddress(int error) {
    return error == EADDRNOTAVAIL || error == EAFNOSUPPORT || error == EPROTONOSUPPORT;
}

/* -1 if no socket listens there. */
static int findReusable(const char *address) {
    for (size_t i = 0; i < tcp.count && tcp.port == next_tcp.port; i++) {
        if (strcmp(tcp.addresses[i], address) == 0) {
            return tcp.fds[i];
        }
    }
    return -1;
}

static void sharePort(bool is_shared) {
    int cause = errno;
    for (size_t i = 0; i < tcp.count; i++) {
        socketSharePort(tcp.fds[i], is_shared);
    }
    errno = cause;
}

/* A socket that is about to be replaced may be in the way, as 127.0.0.1 is for the wildcard. It goes on
 * listening until the change is certain, so the two share the port meanwhile. */
static int openTcp(const char *address) {
    int fd = socketListenTcp(address, next_tcp.port, net_settings.tcp_backlog, false);
    if (fd < 0 && errno == EADDRINUSE && tcp.port == next_tcp.port) {
        sharePort(true);
        fd = socketListenTcp(address, next_tcp.port, net_settings.tcp_backlog, true);
        sharePort(false);
    }
    return fd;
}

static void abandonTcp(void) {
    closeTcp(&next_tcp, &tcp);
}

static bool isWildcard(const SocketAddress *address) {
    return strcmp(address->host, address->is_ipv6 ? "::" : "0.0.0.0") == 0;
}

/* The kernel overlooks this while the port is shared, but would refuse the same list at the next start. */
static bool lastOverlapsAnother(const TcpListeners *set) {
    SocketAddress last;
    SocketAddress other;
    socketOwnAddress(set->fds[set->count - 1], &last);
    for (size_t i = 0; i + 1 < set->count; i++) {
        socketOwnAddress(set->fds[i], &other);
        if (last.is_ipv6 == other.is_ipv6 &&
            (isWildcard(&last) || isWildcard(&other) || strcmp(last.host, other.host) == 0)) {
            return true;
        }
    }
    return false;
}

/* False with errno set. */
static bool prepareAddress(const char *address) {
    int fd = findReusable(address);
    fd = fd >= 0 ? fd : openTcp(address);
    if (fd < 0) {
        return false;
    }
    next_tcp.addresses[next_tcp.count] = sliceToText(sliceOf(address));
    next_tcp.fds[next_tcp.count++] = fd;
    bool overlaps = lastOverlapsAnother(&next_tcp);
    errno = EADDRINUSE;
    return !overlaps;
}

static bool prepareTcp(ConfigError *error) {
    next_tcp.port = net_settings.port;
    for (size_t i = 0; i < net_settings.bind.count && net_settings.port != 0; i++) {
        bool is_optional = net_settings.bind.addresses[i][0] == '-';
        const char *address = net_settings.bind.addresses[i] + is_optional;
        if (!prepareAddress(address) && (!is_optional || !isMissingAddress(errno))) {
            configFail(error, "Cannot listen on %s port %d: %s", address, net_settings.port, strerror(errno));
            abandonTcp();
            return false;
        }
    }
    return true;
}

static void commitTcp(void) {
    closeTcp(&tcp, &next_tcp);
    tcp = next_tcp;
    next_tcp = (TcpListeners){0};
    acceptOnAll(NULL);
}

const ConfigPreparation listeners_change = {prepareTcp, commitTcp, abandonTcp};

static bool openUnix(ConfigError *error) {
    const char *path = net_settings.unixsocket;
    if (path[0] == '\0') {
        return true;
    }
    const char *group_name = net_settings.unixsocketgroup;
    const struct group *group = group_name[0] != '\0' ? getgrnam(group_name) : NULL;
    if (group_name[0] != '\0' && group == NULL) {
        return configFail(error, "unixsocketgroup: there is no group '%s'", group_name);
    }
    unix_listener = socketListenUnix(path, group != NULL ? group->gr_gid : (gid_t)-1,
                                     net_settings.unixsocketperm, net_settings.tcp_backlog);
    return unix_listener >= 0 ||
           configFail(error, "Cannot listen on the unix socket %s: %s", path, strerror(errno));
}

bool listenersOpen(ConfigError *error) {
    if (!prepareTcp(error) || !openUnix(error)) {
        return false;
    }
    commitTcp();
    return tcp.count > 0 || unix_listener >= 0 ||
           configFail(error, "There is nowhere to listen: set port and bind, or unixsocket");
}

void listenersClose(void) {
    closeTcp(&tcp, &(TcpListeners){0});
    if (unix_listener >= 0) {
        closeListener(unix_listener);
        unix_listener = -1;
        unlink(net_settings.unixsocket);
    }
}
