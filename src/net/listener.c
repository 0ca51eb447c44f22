#include "net/listener.h"

#include <errno.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "config/settings/net.h"
#include "net/client.h"
#include "net/stats.h"
#include "os/ae.h"
#include "os/log.h"
#include "os/socket.h"

enum {
    ACCEPTS_PER_TURN = 1000,
    /* Kept from clients, for the log, a rewrite and its pipes. */
    RESERVED_DESCRIPTORS = 48,
    ACCEPT_RETRY_US = 100000,
};

static int tcp_listeners[BIND_ADDRESSES_MAX];
static size_t tcp_count;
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

static void acceptOnAll(void *context) {
    (void)context;
    for (size_t i = 0; i < tcp_count; i++) {
        aeCreateFileEvent(tcp_listeners[i], AE_READABLE, onConnection, NULL);
    }
    if (unix_listener >= 0) {
        aeCreateFileEvent(unix_listener, AE_READABLE, onConnection, NULL);
    }
}

/* The waiting connection keeps the listener ready, so the loop would spin if it went on polling it. */
static void pauseAccepting(int listener) {
    if (!accept_is_failing) {
        serverLog(LEVEL_WARNING, "Cannot accept connections: %s. They will wait until that passes.",
                  strerror(errno));
    }
    accept_is_failing = true;
    aeDeleteFileEvent(listener, AE_READABLE);
    aeTimerStart(&accept_retry, ACCEPT_RETRY_US, acceptOnAll, NULL);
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

static void closeTcp(void) {
    while (tcp_count > 0) {
        closeListener(tcp_listeners[--tcp_count]);
    }
}

static bool isMissingAddress(int error) {
    return error == EADDRNOTAVAIL || error == EAFNOSUPPORT || error == EPROTONOSUPPORT;
}

bool listenersOpenTcp(Buffer *error) {
    closeTcp();
    for (size_t i = 0; i < net_settings.bind.count && net_settings.port != 0; i++) {
        const char *address = net_settings.bind.addresses[i];
        bool is_optional = address[0] == '-';
        int fd = socketListenTcp(address + is_optional, net_settings.port, net_settings.tcp_backlog);
        if (fd >= 0) {
            tcp_listeners[tcp_count++] = fd;
        } else if (!is_optional || !isMissingAddress(errno)) {
            bufferPrintf(error, "Cannot listen on %s port %d: %s", address + is_optional, net_settings.port,
                         strerror(errno));
            closeTcp();
            return false;
        }
    }
    acceptOnAll(NULL);
    return true;
}

bool listenersOpenUnix(Buffer *error) {
    const char *path = net_settings.unixsocket;
    if (path[0] == '\0') {
        return true;
    }
    unix_listener = socketListenUnix(path, net_settings.unixsocketperm, net_settings.tcp_backlog);
    if (unix_listener < 0) {
        bufferPrintf(error, "Cannot listen on the unix socket %s: %s", path, strerror(errno));
        return false;
    }
    acceptOnAll(NULL);
    return true;
}

bool listenersAreOpen(void) {
    return tcp_count > 0 || unix_listener >= 0;
}

void listenersClose(void) {
    closeTcp();
    if (unix_listener >= 0) {
        closeListener(unix_listener);
        unix_listener = -1;
        unlink(net_settings.unixsocket);
    }
}

size_t listenersReserveDescriptors(void) {
    rlim_t wanted = net_settings.maxclients + RESERVED_DESCRIPTORS;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted) {
        return net_settings.maxclients;
    }
    struct rlimit raised = {wanted < limit.rlim_max ? wanted : limit.rlim_max, limit.rlim_max};
    rlim_t granted = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
    return granted > RESERVED_DESCRIPTORS ? granted - RESERVED_DESCRIPTORS : 0;
}
