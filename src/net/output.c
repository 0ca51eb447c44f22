#include "net/output.h"

#include <errno.h>
#include <sys/socket.h>

#include "alloc/alloc.h"
#include "net/buffer_pool.h"
#include "net/stats.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"

/* Bounds one client's share of a turn. */
enum {
    LARGEST_WRITE = 4 << 20
};

static LinkList scheduled;
static bool (*growth_is_allowed)(const Client *client);

void outputAskBeforeGrowing(bool (*may_grow)(const Client *client)) {
    growth_is_allowed = may_grow;
}

void outputSchedule(Client *client) {
    linkAppend(&scheduled, &client->output.send_link);
}

OutputClass outputClassOf(const Client *client) {
    if (client->kind == CLIENT_REPLICA) {
        return OUTPUT_CLASS_REPLICA;
    }
    return (client->flags & CLIENT_SUBSCRIBED) ? OUTPUT_CLASS_PUBSUB : OUTPUT_CLASS_NORMAL;
}

static void closeForItsOutput(Client *client, size_t pending, const char *cause) {
    if (client->fd < 0) {
        client->flags |= CLIENT_CLOSING;
        return;
    }
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(client, address);
    serverLog(LEVEL_WARNING, "Closing client %llu at %s with %zu bytes of output: %s",
              (unsigned long long)client->id, address, pending, cause);
    net_stats.output_limit_disconnections++;
    clientClose(client);
}

bool outputEnforceLimit(Client *client, size_t pending) {
    if (client->fd < 0 || (client->flags & CLIENT_CLOSING)) {
        return false;
    }
    static const OutputLimit before_login = {.hard_bytes = 1 << 20};
    const OutputLimit *limit = (client->flags & CLIENT_NEEDS_AUTH)
                                   ? &before_login
                                   : &net_settings.client_output_buffer_limit[outputClassOf(client)];
    int64_t *since = &client->output.over_soft_limit_since_ms;
    if (limit->soft_bytes == 0 || pending < limit->soft_bytes) {
        *since = 0;
    } else if (*since == 0) {
        *since = clockNow();
    }
    bool is_over = (limit->hard_bytes != 0 && pending >= limit->hard_bytes) ||
                   (*since != 0 && clockNow() - *since > (int64_t)limit->soft_seconds * 1000);
    if (is_over) {
        closeForItsOutput(client, pending,
                          "it has passed its output buffer limits (client-output-buffer-limit)");
    }
    return is_over;
}

static bool grow(Client *client, size_t length) {
    Buffer *bytes = &client->output.bytes;
    size_t capacity = bytes->capacity + bytes->capacity / 2;
    capacity = capacity > bytes->length + length ? capacity : bytes->length + length;
    /* These replies are dropped unread, so no limit may stop the command. */
    if (client->kind == CLIENT_REPLAY || client->kind == CLIENT_PRIMARY) {
        bufferGrow(bytes, length);
        return true;
    }
    if (growth_is_allowed != NULL && !growth_is_allowed(client)) {
        closeForItsOutput(client, clientPendingOutput(client), "one reply is far larger than all the data");
        return false;
    }
    if (outputEnforceLimit(client, clientPendingOutput(client) + length)) {
        return false;
    }
    char *grown = memTryRealloc(bytes->data, capacity);
    if (grown == NULL) {
        closeForItsOutput(client, clientPendingOutput(client), "there is no memory for more");
        return false;
    }
    bytes->data = grown;
    bytes->capacity = capacity;
    return true;
}

char *outputReserveSlowly(Client *client, size_t length) {
    Buffer *bytes = &client->output.bytes;
    if (client->flags & CLIENT_CLOSING) {
        return NULL;
    }
    if (bytes->data == NULL) {
        bufferPoolLend(bytes, client->output.likely_size);
    }
    if (bytes->capacity - bytes->length < length && !grow(client, length)) {
        return NULL;
    }
    if (client->fd >= 0) {
        outputSchedule(client);
    }
    return bytes->data + bytes->length;
}

void outputTruncate(Client *client, uint64_t position) {
    if (position >= client->output.discarded + client->output.sent &&
        position < clientOutputPosition(client)) {
        client->output.bytes.length = (size_t)(position - client->output.discarded);
    }
}

static void dropSent(ClientOutput *output) {
    size_t rest = output->bytes.length - output->sent;
    if (rest > output->sent) {
        return;
    }
    if (rest == 0) {
        output->likely_size = output->sent > 0 ? output->sent : output->likely_size;
        bufferPoolTakeBack(&output->bytes);
    } else {
        bufferConsume(&output->bytes, output->sent);
    }
    output->discarded += output->sent;
    output->sent = 0;
}

static void onWritable(int fd, void *context) {
    Client *client = context;
    aeDeleteFileEvent(fd, AE_WRITABLE);
    client->output.awaits_socket = false;
    outputSchedule(client);
}

/* Writes up to `end`, an offset in the buffer. */
static void writeOut(Client *client, size_t end) {
    ClientOutput *output = &client->output;
    size_t length = end - output->sent;
    ssize_t count = send(client->fd, output->bytes.data + output->sent,
                         length < LARGEST_WRITE ? length : LARGEST_WRITE, MSG_NOSIGNAL);
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        clientClose(client);
        return;
    }
    if (count > 0) {
        output->sent += (size_t)count;
        net_stats.output_bytes += (size_t)count;
        net_stats.writes++;
        client->last_active_ms = client->kind == CLIENT_PRIMARY ? client->last_active_ms : clockNow();
    }
    if (output->sent < end) {
        output->awaits_socket = aeCreateFileEvent(client->fd, AE_WRITABLE, onWritable, client);
    }
}

static void sendOutput(Client *client) {
    ClientOutput *output = &client->output;
    uint64_t limit = gateSendLimit(client);
    size_t end =
        limit < clientOutputPosition(client) ? (size_t)(limit - output->discarded) : output->bytes.length;
    if (end > output->sent && !output->awaits_socket) {
        writeOut(client, end);
    }
    dropSent(output);
    if (clientPendingOutput(client) > 0) {
        outputEnforceLimit(client, clientPendingOutput(client));
    } else if (client->flags & CLIENT_CLOSE_AFTER_REPLY) {
        clientClose(client);
    } else {
        output->over_soft_limit_since_ms = 0;
    }
}

void outputSendAll(void) {
    for (size_t left = scheduled.count; left > 0 && scheduled.first != NULL; left--) {
        Client *client = LINK_OWNER(linkPopFirst(&scheduled), Client, output.send_link);
        if (client->flags & CLIENT_EXECUTING) {
            /* A long job is serving others meanwhile. This reply is unfinished and has not met the gate. */
            outputSchedule(client);
        } else if (!(client->flags & CLIENT_CLOSING)) {
            sendOutput(client);
        }
    }
}

void outputForget(Client *client) {
    linkRemove(&scheduled, &client->output.send_link);
    gateForget(client);
    bufferPoolTakeBack(&client->output.bytes);
    bufferFree(&client->output.late_pushes);
}
