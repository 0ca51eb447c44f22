#include "tools/common/connection.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#include "number/number.h"
#include "resp/encode.h"
#include "tools/common/fatal.h"

enum {
    KEEPALIVE_SECONDS = 15
};

void connectionInit(Connection *connection, const Endpoint *endpoint) {
    *connection = (Connection){.endpoint = *endpoint, .reader.fd = -1};
}

bool connectionIsOpen(const Connection *connection) {
    return connection->reader.fd >= 0;
}

void connectionClose(Connection *connection) {
    if (connectionIsOpen(connection)) {
        close(connection->reader.fd);
    }
    bufferFree(&connection->reader.input);
    connection->reader = (ReplyReader){.fd = -1};
    connection->output.length = 0;
}

void connectionNoticeHangUp(Connection *connection) {
    char byte;
    ssize_t count = recv(connection->reader.fd, &byte, 1, MSG_PEEK | MSG_DONTWAIT);
    if (count == 0 || (count < 0 && errno != EAGAIN)) {
        connectionClose(connection);
    }
}

void connectionDescribe(const Connection *connection, Buffer *out) {
    const Endpoint *endpoint = &connection->endpoint;
    if (endpoint->socket_path != NULL) {
        bufferAppendText(out, endpoint->socket_path);
    } else {
        bool is_ipv6 = strchr(endpoint->host, ':') != NULL;
        bufferPrintf(out, is_ipv6 ? "[%s]:%d" : "%s:%d", endpoint->host, (int)endpoint->port);
    }
}

/* On Linux the send time-out also bounds connect. */
static void setSendTimeout(int fd, double seconds) {
    int64_t microseconds = (int64_t)(seconds * 1e6);
    struct timeval timeout = {microseconds / 1000000, microseconds % 1000000};
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
}

/* The dial functions return a descriptor, or -1 and the reason. */
static int dial(const Endpoint *endpoint, const struct sockaddr *address, socklen_t size,
                const char **problem) {
    int fd = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        *problem = strerror(errno);
        return -1;
    }
    setSendTimeout(fd, endpoint->timeout_seconds);
    if (connect(fd, address, size) != 0) {
        *problem = strerror(errno == EINPROGRESS ? ETIMEDOUT : errno);
        close(fd);
        return -1;
    }
    setSendTimeout(fd, 0);
    return fd;
}

static int dialUnixSocket(const Endpoint *endpoint, const char **problem) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(endpoint->socket_path) >= sizeof(address.sun_path)) {
        *problem = strerror(ENAMETOOLONG);
        return -1;
    }
    memcpy(address.sun_path, endpoint->socket_path, strlen(endpoint->socket_path));
    return dial(endpoint, (const struct sockaddr *)&address, sizeof(address), problem);
}

/* Tries either the addresses of the preferred family, or all the others. */
static int dialAny(const Endpoint *endpoint, const struct addrinfo *addresses, bool preferred,
                   const char **problem) {
    int fd = -1;
    for (const struct addrinfo *address = addresses; address != NULL && fd < 0; address = address->ai_next) {
        if ((address->ai_family == endpoint->preferred_family) == preferred) {
            fd = dial(endpoint, address->ai_addr, address->ai_addrlen, problem);
        }
    }
    return fd;
}

static int dialHost(const Endpoint *endpoint, const char **problem) {
    char port[INT64_TEXT_SIZE];
    formatInt64(port, endpoint->port);
    struct addrinfo *addresses;
    int status =
        getaddrinfo(endpoint->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &addresses);
    if (status != 0) {
        *problem = gai_strerror(status);
        return -1;
    }
    int fd = dialAny(endpoint, addresses, true, problem);
    if (fd < 0) {
        fd = dialAny(endpoint, addresses, false, problem);
    }
    freeaddrinfo(addresses);
    if (fd >= 0) {
        setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
        setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &(int){KEEPALIVE_SECONDS}, sizeof(int));
    }
    return fd;
}

static bool callForSuccess(Connection *connection, const Slice *words, size_t count, const char *step) {
    Reply reply;
    if (!connectionCall(connection, words, count, &reply)) {
        return false;
    }
    bool succeeded = reply.kind != REPLY_ERROR;
    if (!succeeded) {
        fprintf(stderr, "%s failed: %s\n", step, reply.text.data);
    }
    replyDiscard(&reply);
    return succeeded;
}

static void logIn(Connection *connection) {
    const Endpoint *endpoint = &connection->endpoint;
    if (endpoint->password == NULL) {
        return;
    }
    Slice password = sliceOf(endpoint->password);
    if (endpoint->user != NULL) {
        callForSuccess(connection, WORDS(SLICE("AUTH"), sliceOf(endpoint->user), password), "AUTH");
    } else {
        callForSuccess(connection, WORDS(SLICE("AUTH"), password), "AUTH");
    }
}

bool connectionNegotiate(Connection *connection) {
    if (connection->endpoint.protocol == 3) {
        callForSuccess(connection, WORDS(SLICE("HELLO"), SLICE("3")), "HELLO 3");
    }
    if (connection->endpoint.database == 0 || !connectionIsOpen(connection)) {
        return connectionIsOpen(connection);
    }
    char database[INT64_TEXT_SIZE];
    formatInt64(database, connection->endpoint.database);
    return callForSuccess(connection, WORDS(SLICE("SELECT"), sliceOf(database)), "SELECT");
}

bool connectionOpen(Connection *connection) {
    connectionClose(connection);
    const Endpoint *endpoint = &connection->endpoint;
    const char *problem = "no address";
    connection->reader.fd =
        endpoint->socket_path != NULL ? dialUnixSocket(endpoint, &problem) : dialHost(endpoint, &problem);
    if (!connectionIsOpen(connection)) {
        Buffer address = {0};
        connectionDescribe(connection, &address);
        fprintf(stderr, "Could not connect to Redis at %s: %s\n", bufferText(&address), problem);
        bufferFree(&address);
        return false;
    }
    logIn(connection);
    return connectionIsOpen(connection) && connectionNegotiate(connection);
}

void connectionQueue(Connection *connection, const Slice *words, size_t count) {
    respAppendCommand(&connection->output, count, words);
}

static bool lose(Connection *connection, const char *problem) {
    fflush(stdout);
    fprintf(stderr, "Error: %s\n", problem);
    connectionClose(connection);
    return false;
}

void connectionFlush(Connection *connection) {
    Buffer *output = &connection->output;
    for (size_t sent = 0; sent < output->length;) {
        ssize_t count = send(connection->reader.fd, output->data + sent, output->length - sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) {
            break;
        }
        sent += count > 0 ? (size_t)count : 0;
    }
    output->length = 0;
}

bool connectionRead(Connection *connection, Reply *reply) {
    connectionFlush(connection);
    return replyReaderNext(&connection->reader, reply) || lose(connection, connection->reader.problem);
}

bool connectionCall(Connection *connection, const Slice *words, size_t count, Reply *reply) {
    connectionQueue(connection, words, count);
    while (connectionRead(connection, reply)) {
        if (reply->kind != REPLY_PUSH) {
            return true;
        }
        replyDiscard(reply);
    }
    return false;
}

Reply connectionDemand(Connection *connection, const char *command_name) {
    Reply reply;
    if (!connectionRead(connection, &reply)) {
        exit(EXIT_FAILURE);
    }
    if (reply.kind == REPLY_ERROR) {
        fatal("%s failed: %s", command_name, reply.text.data);
    }
    return reply;
}
