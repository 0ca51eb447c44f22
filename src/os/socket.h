/* Sockets. All are non-blocking and close on exec. A failure is -1 or false, with errno set. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* "*" and "::*" are the wildcards. A name that does not resolve gives EADDRNOTAVAIL. With `joins_shared`, a
 * socket that shares its port is not in the way. The new one never shares it. */
int socketListenTcp(const char *address, int port, int backlog, bool joins_shared);
void socketSharePort(int listener, bool is_shared);
/* A `group` of -1 and `permissions` of 0 leave those as they come. */
int socketListenUnix(const char *path, gid_t group, unsigned permissions, int backlog);
int socketAccept(int listener);

/* Begins to connect, from `source` unless that is empty. When the socket is writable, socketError tells how
 * it went. Resolving a name blocks; a name that does not resolve gives EHOSTUNREACH. */
int socketConnect(const char *host, int port, const char *source);
int socketError(int fd);
/* Whether the other end has stopped sending for good, though its bytes may still be unread. */
bool socketPeerHasClosed(int fd);

void socketSetNoDelay(int fd, bool is_on);
void socketSetKeepAlive(int fd, int seconds);

typedef struct SocketAddress {
    char host[112]; /* or a unix socket's path */
    int port;
    bool is_ipv6;
    bool is_local; /* loopback or a unix socket */
} SocketAddress;

bool socketPeerAddress(int fd, SocketAddress *address);
bool socketOwnAddress(int fd, SocketAddress *address);
