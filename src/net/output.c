#include "net/output.h"

#include <errno.h>
#include <sys/socket.h>

#include "net/buffer_pool.h"
#include "net/client_memory.h"
#include "net/loans.h"
#include "net/stats.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"
#include "types/string.h"

/* Bounds one client's share of a turn. */
enum {
    LARGEST_WRITE = 4 << 20
};

static LinkList scheduled;
static size_t (*reply_limit)(const Client *client);

void outputLimitReplies(size_t (*longest_output)(const Client *client)) {
    reply_limit = longest_output;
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

static void closeForMemory(Client *client) {
    closeForItsOutput(client, clientPendingOutput(client) + client->output.late_pushes.length,
                      "there is no memory for more. Set client-output-buffer-limit or maxmemory-clients.");
}

static const OutputLimit *limitOf(const Client *client) {
    static const OutputLimit before_login = {.hard_bytes = 1 << 20};
    return (client->flags & CLIENT_NEEDS_AUTH)
               ? &before_login
               : &net_settings.client_output_buffer_limit[outputClassOf(client)];
}

bool outputEnforceLimit(Client *client, size_t pending) {
    if (client->fd < 0 || (client->flags & CLIENT_CLOSING)) {
        return false;
    }
    const OutputLimit *limit = limitOf(client);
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
                          "it has passed its output buffer limits. Have it read faster or ask for less, or "
                          "raise client-output-buffer-limit.");
    }
    return is_over;
}

/* Closes the client if `length` more bytes pass a limit. Otherwise `*most` is how long its buffer may get. */
static bool admitMore(Client *client, size_t length, size_t *most) {
    const ClientOutput *output = &client->output;
    size_t pending = clientPendingOutput(client) + output->late_pushes.length + length;
    *most = reply_limit != NULL ? reply_limit(client) : SIZE_MAX;
    if (output->sent + pending > *most) {
        closeForItsOutput(client, pending,
                          "one reply is far larger than all the data. Ask for less in one request.");
        return false;
    }
    size_t hard_bytes = client->fd >= 0 ? limitOf(client)->hard_bytes : 0;
    if (hard_bytes != 0 && hard_bytes < *most - output->sent) {
        *most = output->sent + hard_bytes;
    }
    return !outputEnforceLimit(client, pending);
}

/* Limits are checked only here, so the buffer never gets room beyond one. */
static bool grow(Client *client, size_t length) {
    Buffer *bytes = &client->output.bytes;
    /* These replies are dropped unread, so no limit may stop the command. */
    if (client->kind == CLIENT_REPLAY || client->kind == CLIENT_PRIMARY) {
        bufferPoolReserve(bytes, length);
        return true;
    }
    size_t most = 0;
    if (!admitMore(client, length, &most)) {
        return false;
    }
    if (client->fd >= 0) {
        clientChargeBuffer(client, &client->charge.output, clientBufferedOutput(client) + length);
    }
    size_t capacity = bytes->capacity + bytes->capacity / 2;
    capacity = capacity < most ? capacity : most;
    capacity = capacity > bytes->length + length ? capacity : bytes->length + length;
    if (!clientIsClosing(client) && !bufferPoolTryGrow(bytes, capacity)) {
        closeForMemory(client);
    }
    return !clientIsClosing(client);
}

void outputAddLatePush(Client *client, Slice bytes) {
    Buffer *pushes = &client->output.late_pushes;
    size_t most = 0;
    if (clientIsClosing(client) || !admitMore(client, bytes.length, &most)) {
        return;
    }
    if (!bufferTryReserve(pushes, bytes.length)) {
        closeForMemory(client);
        return;
    }
    bufferAppendSlice(pushes, bytes);
    clientHold(client, bytes.length);
}

Buffer outputTakeLatePushes(Client *client) {
    Buffer pushes = client->output.late_pushes;
    client->output.late_pushes = (Buffer){0};
    clientRelease(client, pushes.length);
    return pushes;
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

void outputBorrow(Client *client, const Object *string) {
    size_t most = 0;
    if (!clientIsClosing(client) && admitMore(client, stringValue(string).length, &most)) {
        loanAdd(client, string);
    }
}

void outputTruncate(Client *client, uint64_t position) {
    if (position >= client->output.discarded + client->output.sent &&
        position < clientOutputPosition(client)) {
        client->output.bytes.length = (size_t)(position - client->output.discarded);
        if (client->output.loans.unsent > 0) {
            loansDropAfter(client, position);
        }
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

static ssize_t sendBuffered(Client *client, size_t end) {
    ClientOutput *output = &client->output;
    size_t length = end - output->sent;
    ssize_t count = send(client->fd, output->bytes.data + output->sent,
                         length < LARGEST_WRITE ? length : LARGEST_WRITE, MSG_NOSIGNAL);
    output->sent += count > 0 ? (size_t)count : 0;
    return count;
}

static ssize_t sendWithLoans(Client *client, size_t end) {
    struct iovec pieces[MOST_OUTPUT_PIECES];
    const size_t piece_count = loansGather(&client->output, end, pieces);
    size_t room = LARGEST_WRITE;
    for (struct iovec *piece = pieces; piece < pieces + piece_count; piece++) {
        piece->iov_len = piece->iov_len < room ? piece->iov_len : room;
        room -= piece->iov_len;
    }
    ssize_t count =
        sendmsg(client->fd, &(struct msghdr){.msg_iov = pieces, .msg_iovlen = piece_count}, MSG_NOSIGNAL);
    if (count > 0) {
        loansNoteSent(client, (size_t)count);
    }
    return count;
}

/* Writes up to `end`, an offset in the buffer. */
static void writeOut(Client *client, size_t end) {
    ClientOutput *output = &client->output;
    ssize_t count = output->loans.unsent > 0 ? sendWithLoans(client, end) : sendBuffered(client, end);
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        clientClose(client);
        return;
    }
    if (count > 0) {
        net_stats.output_bytes += (size_t)count;
        net_stats.writes++;
        client->bytes_sent += (size_t)count;
        client->last_active_ms = client->kind == CLIENT_PRIMARY ? client->last_active_ms : clockNow();
    }
    if (output->sent < end) {
        output->awaits_socket = aeCreateFileEvent(client->fd, AE_WRITABLE, onWritable, client);
        if (!output->awaits_socket) {
            outputSchedule(client); /* the system will not tell when, so each turn tries */
        }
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
    clientChargeBuffer(client, &client->charge.output, clientBufferedOutput(client));
    if (clientPendingOutput(client) > 0) {
        outputEnforceLimit(client, clientPendingOutput(client));
    } else if (client->flags & CLIENT_CLOSE_AFTER_REPLY) {
        clientClose(client);
    } else {
        output->over_soft_limit_since_ms = 0;
    }
}

/* Clients with any of the flags stay scheduled. */
static void sendAllExcept(unsigned flags) {
    for (size_t left = scheduled.count; left > 0 && scheduled.first != NULL; left--) {
        Client *client = LINK_OWNER(linkPopFirst(&scheduled), Client, output.send_link);
        if (client->flags & flags) {
            outputSchedule(client);
        } else if (!(client->flags & CLIENT_CLOSING)) {
            sendOutput(client);
        }
    }
}

/* Subscribers come last. Publishers then send their next messages meanwhile, and the next turn has more of
 * them for each write to a subscriber.
 *
 * A client is executing if its long job is serving others. Its reply is unfinished and has not met the gate.
 */
void outputSendAll(void) {
    sendAllExcept(CLIENT_EXECUTING | CLIENT_SUBSCRIBED);
    sendAllExcept(CLIENT_EXECUTING);
}

void outputDiscard(Client *client) {
    ClientOutput *output = &client->output;
    linkRemove(&scheduled, &output->send_link);
    loansDropAfter(client, 0);
    output->discarded += output->bytes.length;
    output->sent = 0;
    bufferPoolTakeBack(&output->bytes);
    clientChargeBuffer(client, &client->charge.output, 0);
    Buffer pushes = outputTakeLatePushes(client);
    bufferFree(&pushes);
}

void outputForget(Client *client) {
    gateForget(client);
    outputDiscard(client);
}
