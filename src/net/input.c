#include "net/input.h"

#include <errno.h>
#include <sys/socket.h>

#include "config/settings/net.h"
#include "net/buffer_pool.h"
#include "net/client_memory.h"
#include "net/stats.h"
#include "os/ae.h"
#include "os/clock.h"
#include "os/log.h"

enum {
    LEAST_READ = 4096,
    /* Bounds one client's share of a turn, unless it is in the middle of a larger value. */
    USUAL_READ = 64 * 1024,
    /* A larger buffer is given up when less than an eighth of it is needed. */
    KEPT_CAPACITY = 1 << 20,
    UNAUTHENTICATED_INPUT_LIMIT = 1 << 20,
};

static void (*input_handler)(Client *client);
static LinkList resumed;

void inputSetHandler(void (*handler)(Client *client)) {
    input_handler = handler;
}

/* The buffer only doubles, so a declared length takes no memory before its bytes come. */
static bool makeRoom(ClientInput *input) {
    Buffer *bytes = &input->bytes;
    if (bytes->data == NULL) {
        bufferPoolLend(bytes, input->likely_size);
    }
    bool takes_usual_read = bytes->capacity >= input->likely_size || bytes->capacity >= USUAL_READ;
    if (takes_usual_read && bytes->capacity - bytes->length >= LEAST_READ) {
        return true;
    }
    size_t capacity = bytes->capacity * 2 + LEAST_READ;
    size_t enough = input->executed + input->progress.wanted_length + LEAST_READ;
    if (input->progress.remaining_arguments == 1 && enough > bytes->capacity * 3 / 2 && enough < capacity) {
        capacity = enough;
    }
    return bufferPoolTryGrow(bytes, capacity);
}

static void chargeInput(Client *client) {
    clientChargeBuffer(client, &client->charge.input, client->input.bytes.length);
}

static size_t readSize(const ClientInput *input) {
    size_t room = input->bytes.capacity - input->bytes.length;
    size_t held = input->bytes.length - input->executed;
    size_t missing = input->progress.wanted_length > held ? input->progress.wanted_length - held : 0;
    return room < missing + USUAL_READ ? room : missing + USUAL_READ;
}

static bool isOverLimit(const Client *client) {
    size_t held = client->input.bytes.length - client->input.executed;
    if (client->flags & CLIENT_NEEDS_AUTH) {
        return held > UNAUTHENTICATED_INPUT_LIMIT;
    }
    return held + client->input.queued > net_settings.client_query_buffer_limit &&
           client->kind != CLIENT_PRIMARY;
}

static void closeForItsInput(Client *client, const char *cause) {
    char address[CLIENT_ADDRESS_SIZE];
    clientPeerAddress(client, address);
    serverLog(LEVEL_WARNING, "Closing client %llu at %s: %s", (unsigned long long)client->id, address, cause);
    net_stats.query_limit_disconnections++;
    clientClose(client);
}

void inputCloseOverLimit(Client *client) {
    closeForItsInput(client, (client->flags & CLIENT_NEEDS_AUTH)
                                 ? "it has sent more than 1 MB without logging in. Have it send AUTH first."
                                 : "it has reached the max query buffer length. Send smaller requests and "
                                   "transactions, or raise client-query-buffer-limit.");
}

void inputCloseForMemory(Client *client) {
    closeForItsInput(client, "there is no memory for its request. Lower client-query-buffer-limit, or set "
                             "maxmemory-clients.");
}

/* A client may close its sending side and still wait for its replies. */
static void endOfInput(Client *client) {
    if (client->kind == CLIENT_NORMAL &&
        !(client->flags & (CLIENT_BLOCKED | CLIENT_SUBSCRIBED | CLIENT_MONITOR))) {
        clientCloseAfterReply(client);
    } else {
        clientClose(client);
    }
}

static void onReadable(int fd, void *context) {
    Client *client = context;
    ClientInput *input = &client->input;
    if (client->flags & (CLIENT_IN_LOOKAHEAD | CLIENT_EXECUTING | CLIENT_CLOSING)) {
        return;
    }
    if (!makeRoom(input)) {
        inputCloseForMemory(client);
        return;
    }
    ssize_t count = recv(fd, input->bytes.data + input->bytes.length, readSize(input), 0);
    if (count == 0) {
        endOfInput(client);
    } else if (count < 0 && errno != EAGAIN && errno != EINTR) {
        clientClose(client);
    }
    if (count <= 0) {
        inputCompact(client);
        return;
    }
    input->bytes.length += (size_t)count;
    input->likely_size = input->bytes.length + 1;
    net_stats.input_bytes += (size_t)count;
    net_stats.reads++;
    client->bytes_received += (size_t)count;
    client->last_active_ms = clockNow();
    if (isOverLimit(client)) {
        inputCloseOverLimit(client);
        return;
    }
    chargeInput(client);
    input_handler(client);
}

bool inputStart(Client *client) {
    client->input.is_paused = false;
    return aeCreateFileEvent(client->fd, AE_READABLE, onReadable, client);
}

void inputPause(Client *client) {
    client->input.is_paused = true;
    aeDeleteFileEvent(client->fd, AE_READABLE);
}

void inputResume(Client *client) {
    if (client->fd >= 0 && !(client->flags & (CLIENT_CLOSING | CLIENT_CLOSE_AFTER_REPLY))) {
        linkAppend(&resumed, &client->input.resume_link);
        aeSkipNextSleep();
    }
}

void inputServeResumed(void) {
    for (size_t left = resumed.count; left > 0 && resumed.first != NULL; left--) {
        Client *client = LINK_OWNER(linkPopFirst(&resumed), Client, input.resume_link);
        if (client->flags & (CLIENT_IN_LOOKAHEAD | CLIENT_EXECUTING)) {
            inputResume(client);
        } else if (client->flags & (CLIENT_CLOSING | CLIENT_CLOSE_AFTER_REPLY | CLIENT_POSTPONED)) {
            continue;
        } else if (client->input.is_paused && !inputStart(client)) {
            clientClose(client);
        } else {
            input_handler(client);
        }
    }
}

void inputInject(Client *client, Slice bytes) {
    bufferPoolReserve(&client->input.bytes, bytes.length);
    bufferAppendSlice(&client->input.bytes, bytes);
    inputResume(client);
}

/* A stream of requests may never leave the buffer empty, long after the one that made it grow. */
static void shrinkIfOversized(ClientInput *input) {
    size_t worth = input->bytes.capacity / 8;
    if (input->bytes.capacity > KEPT_CAPACITY && input->bytes.length < worth &&
        input->progress.wanted_length < worth) {
        Buffer large = input->bytes;
        bufferPoolLend(&input->bytes, 0);
        bufferPoolReserve(&input->bytes, large.length);
        bufferAppendSlice(&input->bytes, bufferSlice(&large));
        bufferPoolTakeBack(&large);
    }
}

void inputCompact(Client *client) {
    ClientInput *input = &client->input;
    size_t rest = input->bytes.length - input->executed;
    if (rest == 0) {
        bufferPoolTakeBack(&input->bytes);
        input->executed = 0;
    } else if (input->executed >= rest / 4) {
        /* Moving a long rest for each small step would take quadratic time. */
        bufferConsume(&input->bytes, input->executed);
        input->executed = 0;
        shrinkIfOversized(input);
    }
    chargeInput(client);
}

void inputForget(Client *client) {
    linkRemove(&resumed, &client->input.resume_link);
    bufferPoolTakeBack(&client->input.bytes);
    chargeInput(client);
}
