#include "tools/backup/server.h"

#include <stdio.h>
#include <sys/socket.h>
#include <sys/time.h>

#include "tools/common/fatal.h"

enum {
    CONNECT_TIMEOUT_SECONDS = 5
};

void serverExitIfForbidden(const char *request, Slice error) {
    if (sliceStartsWith(error, SLICE("NOAUTH"))) {
        fatal("The server wants a password. Give it in REDISCLI_AUTH, or with -a or --askpass.");
    }
    if (sliceStartsWith(error, SLICE("NOPERM")) || sliceStartsWith(error, SLICE("DENIED")) ||
        sliceStartsWith(error, SLICE("ERR unknown command"))) {
        fatal("The server refuses %s: %.*s", request, SLICE_FORMAT(error));
    }
}

static bool logIn(Connection *connection, const Endpoint *endpoint) {
    const Slice password = sliceOf(endpoint->password);
    Reply reply;
    if (!(endpoint->user != NULL
              ? connectionCall(connection, WORDS(SLICE("AUTH"), sliceOf(endpoint->user), password), &reply)
              : connectionCall(connection, WORDS(SLICE("AUTH"), password), &reply))) {
        return false;
    }
    /* A server that has no room for us says so in place of any reply, and then hangs up. */
    if (reply.kind == REPLY_ERROR && !sliceStartsWith(reply.text, SLICE("ERR max number"))) {
        fatal("The server refuses the password: %s", reply.text.data);
    }
    replyDiscard(&reply);
    return true;
}

bool serverConnect(Connection *connection, const Endpoint *endpoint, int reply_timeout_seconds) {
    Endpoint bare = *endpoint;
    bare.password = NULL;
    bare.database = 0;
    bare.timeout_seconds = bare.timeout_seconds > 0 ? bare.timeout_seconds : CONNECT_TIMEOUT_SECONDS;
    bufferFree(&connection->output);
    connectionInit(connection, &bare);
    if (!connectionOpen(connection)) {
        return false;
    }
    const struct timeval timeout = {.tv_sec = reply_timeout_seconds};
    (void)setsockopt(connection->reader.fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
    (void)setsockopt(connection->reader.fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
    return endpoint->password == NULL || logIn(connection, endpoint);
}

bool serverFetchInfo(Connection *connection, Reply *info) {
    if (!connectionCall(connection, WORDS(SLICE("INFO")), info)) {
        return false;
    }
    if (info->kind != REPLY_ERROR) {
        return true;
    }
    serverExitIfForbidden("INFO", info->text);
    fprintf(stderr, "The server answers INFO with: %s\n", info->text.data);
    replyDiscard(info);
    return false;
}
