#include "dispatch/transaction.h"

#include "alloc/alloc.h"
#include "config/settings/net.h"
#include "dispatch/call.h"
#include "dispatch/guard.h"
#include "dispatch/watch.h"
#include "net/client_memory.h"
#include "net/input.h"
#include "net/reply.h"
#include "resp/encode.h"
#include "store/recency.h"

enum {
    FLAGS_OF_ANY = CMD_WRITE | CMD_DENYOOM | CMD_MAY_REPLICATE,
    FLAGS_OF_ALL = CMD_LOADING | CMD_STALE,
};

/* Lives from a client's first MULTI or WATCH until the client goes. */
typedef struct Transaction {
    Buffer queue; /* for each command, its Command's address and its RESP */
    size_t length;
    unsigned flags_of_any;
    unsigned flags_of_all;
    bool has_refusal;
    WatchList watches;
} Transaction;

static size_t replayed_position;

static Transaction *transactionOf(Client *client) {
    if (client->transaction == NULL) {
        client->transaction = memAllocZeroed(sizeof(Transaction));
    }
    return client->transaction;
}

void transactionBegin(Client *client) {
    Transaction *transaction = transactionOf(client);
    transaction->flags_of_any = 0;
    transaction->flags_of_all = FLAGS_OF_ALL;
    transaction->has_refusal = false;
    client->flags |= CLIENT_IN_MULTI;
}

void transactionWatch(Client *client, Slice key) {
    watchAdd(&transactionOf(client)->watches, client, key);
}

void transactionUnwatch(Client *client) {
    if (client->transaction != NULL) {
        watchClear(&client->transaction->watches);
    }
}

/* Ends the transaction, and gives its queue to the caller. */
static Buffer takeQueue(Client *client) {
    Transaction *transaction = client->transaction;
    Buffer queue = transaction->queue;
    clientRelease(client, queue.length);
    client->input.queued = 0;
    client->flags &= ~(unsigned)CLIENT_IN_MULTI;
    transaction->queue = (Buffer){0};
    transaction->length = 0;
    watchClear(&transaction->watches);
    return queue;
}

void transactionDiscard(Client *client) {
    if (client->transaction != NULL) {
        Buffer queue = takeQueue(client);
        bufferFree(&queue);
    }
}

void transactionQueue(Client *client, Slice raw) {
    enum {
        FIRST_CAPACITY = 512
    };
    Transaction *transaction = client->transaction;
    const Command *command = client->command;
    Buffer *queue = &transaction->queue;
    size_t before = queue->length;
    size_t needed = sizeof(Command *) + raw.length;
    if (!bufferTryReserve(queue, before == 0 && needed < FIRST_CAPACITY ? FIRST_CAPACITY : needed) &&
        client->kind == CLIENT_NORMAL) {
        inputCloseForMemory(client);
        return;
    }
    bufferAppend(queue, &client->command, sizeof(Command *));
    if (raw.length > 0) {
        bufferAppendSlice(queue, raw);
    } else {
        respAppendCommand(queue, client->argc, client->argv);
    }
    client->input.queued = queue->length;
    clientHold(client, queue->length - before);
    unsigned flags = command->call_flags != NULL ? command->call_flags(client) : command->flags;
    transaction->flags_of_any |= flags & FLAGS_OF_ANY;
    transaction->flags_of_all &= flags;
    transaction->length++;
    replyRaw(client, SLICE("+QUEUED\r\n"));
    if (queue->length > net_settings.client_query_buffer_limit && client->kind == CLIENT_NORMAL) {
        inputCloseOverLimit(client);
    }
}

void transactionRefuse(Client *client, Slice error) {
    if (client->command != NULL && client->command->call_flags == transactionCallFlags) {
        size_t generic_code = strncmp(error.data, "ERR ", 4) == 0 ? 4 : 0;
        transactionDiscard(client);
        replyError(client, "EXECABORT Transaction discarded because of: %.*s",
                   (int)(error.length - generic_code), error.data + generic_code);
        return;
    }
    if (client->flags & CLIENT_IN_MULTI) {
        client->transaction->has_refusal = true;
    }
    replyErrorSlice(client, error);
}

unsigned transactionCallFlags(Client *client) {
    if (!(client->flags & CLIENT_IN_MULTI)) {
        return client->command->flags;
    }
    const Transaction *transaction = client->transaction;
    return (client->command->flags & ~(unsigned)FLAGS_OF_ALL) | transaction->flags_of_any |
           transaction->flags_of_all;
}

/* Permissions may have changed since the command was queued. A client that is closed halfway still has all
 * its writes done. */
static void runQueued(Client *client, Slice raw) {
    if (clientIsClosing(client) && client->kind == CLIENT_NORMAL && (client->command->flags & CMD_READONLY)) {
        return;
    }
    Buffer error = {0};
    if (client->kind != CLIENT_NORMAL ||
        guardAsk(GUARD_ACL, client, client->command->flags, &error) == GUARD_PASS) {
        dispatchCallVerbatim(client, raw);
    } else {
        replyErrorSlice(client, bufferSlice(&error));
        bufferFree(&error);
    }
}

static void runQueue(Client *client, Slice queue) {
    static const RespLimits no_limits = {.bulk_length = INT64_MAX, .argument_count = SIZE_MAX};
    const Slice *own_argv = client->argv;
    size_t own_argc = client->argc;
    Command *own_command = client->command;
    RespArguments arguments = {0};
    for (size_t at = 0, position = 0; at < queue.length; position++) {
        if (client->kind == CLIENT_REPLAY) {
            replayed_position = position;
        }
        memcpy(&client->command, queue.data + at, sizeof(Command *));
        at += sizeof(Command *);
        RespRequest request;
        arguments.count = 0;
        respParseRequest((Slice){queue.data + at, queue.length - at}, &no_limits, &(RespProgress){0},
                         &arguments, &request);
        client->argv = arguments.items;
        client->argc = arguments.count;
        runQueued(client, (Slice){queue.data + at, request.length});
        at += request.length;
    }
    respArgumentsFree(&arguments);
    client->argv = own_argv;
    client->argc = own_argc;
    client->command = own_command;
}

void transactionExecute(Client *client) {
    const Transaction *transaction = client->transaction;
    size_t length = transaction->length;
    bool has_refusal = transaction->has_refusal;
    bool is_spoilt = watchIsSpoilt(&transaction->watches);
    Buffer queue = takeQueue(client);
    if (has_refusal) {
        replyError(client, "EXECABORT Transaction discarded because of previous errors.");
    } else if (is_spoilt) {
        /* This tells of somebody's write. */
        recencyNoteReadOfAll();
        replyNullArray(client);
    } else {
        replyArray(client, length);
        runQueue(client, bufferSlice(&queue));
    }
    bufferFree(&queue);
}

size_t transactionLength(const Client *client) {
    return client->transaction != NULL ? client->transaction->length : 0;
}

size_t transactionReplayedPosition(void) {
    return replayed_position;
}

size_t transactionBytes(const Client *client) {
    return client->transaction != NULL ? client->transaction->queue.length : 0;
}

size_t transactionWatchCount(const Client *client) {
    return client->transaction != NULL ? client->transaction->watches.count : 0;
}

bool transactionWatchIsSpoilt(const Client *client) {
    return client->transaction != NULL && client->transaction->watches.is_spoilt;
}

static void onClosing(Client *client) {
    transactionDiscard(client);
    memFree(client->transaction);
    client->transaction = NULL;
}

void transactionInit(void) {
    clientAddListener((ClientListener){.reset = transactionDiscard, .closing = onClosing});
}
