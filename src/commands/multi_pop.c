#include "commands/multi_pop.h"

#include "commands/arguments.h"
#include "dispatch/blocking.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"

typedef struct {
    const Poppable *poppable;
    const Slice *keys;
    size_t key_count;
    Pop pop;
} Request;

static void popFrom(Client *client, const Poppable *poppable, Slice key, Object *object, Pop pop) {
    size_t length = poppable->length(object);
    pop.count = pop.count < length ? pop.count : length;
    poppable->serve(client, key, object, pop);
    char digits[INT64_TEXT_SIZE];
    Slice effect[] = {
        sliceOf(poppable->plain_commands[pop.end]), key, {digits, formatUint64(digits, pop.count)}};
    propagateEffect(client, pop.has_count ? 3 : 2, effect);
}

/* Returns false, without a reply, if all the keys are missing. */
static bool popFromFirst(Client *client, const Request *request) {
    for (size_t i = 0; i < request->key_count; i++) {
        Object *object;
        if (!lookupForWrite(client, request->keys[i], request->poppable->type, &object)) {
            return true;
        }
        if (object != NULL) {
            popFrom(client, request->poppable, request->keys[i], object, request->pop);
            return true;
        }
    }
    return false;
}

static void popOrWait(Client *client, const Request *request, Slice timeout) {
    KeyWait wait = {.keys = request->keys, .key_count = request->key_count, .type = request->poppable->type};
    if (!argumentTimeoutSeconds(client, timeout, &wait.deadline_ms) || popFromFirst(client, request)) {
        return;
    }
    if (blockIsAllowed(client)) {
        blockOnKeys(client, &wait);
    } else {
        replyNullArray(client);
    }
}

/* Reads from the number of keys, at argument `first`, to the end. */
static bool parseRequest(Client *client, size_t first, Request *request) {
    const Slice *argv = client->argv;
    const char *const *end_words = request->poppable->end_words;
    int64_t key_count;
    int64_t count = 1;
    if (!argumentInRange(client, argv[first], 1, INT64_MAX, &key_count,
                         "ERR numkeys should be greater than 0")) {
        return false;
    }
    size_t end_index = first + 1 + (size_t)key_count;
    size_t next = end_index + 1;
    bool has_end = end_index < client->argc &&
                   (sliceIs(argv[end_index], end_words[0]) || sliceIs(argv[end_index], end_words[1]));
    if (has_end && next + 1 < client->argc && sliceIs(argv[next], "count")) {
        if (!argumentInRange(client, argv[next + 1], 1, INT64_MAX, &count,
                             "ERR count should be greater than 0")) {
            return false;
        }
        next += 2;
    }
    if (!has_end || next != client->argc) {
        replySyntaxError(client);
        return false;
    }
    request->keys = argv + first + 1;
    request->key_count = (size_t)key_count;
    request->pop =
        (Pop){.end = sliceIs(argv[end_index], end_words[1]), .count = (size_t)count, .has_count = true};
    return true;
}

void blockingPop(Client *client, const Poppable *poppable, size_t end) {
    Request request = {poppable, client->argv + 1, client->argc - 2, {.end = end, .count = 1}};
    popOrWait(client, &request, client->argv[client->argc - 1]);
}

void multiPop(Client *client, const Poppable *poppable) {
    Request request = {.poppable = poppable};
    if (parseRequest(client, 1, &request) && !popFromFirst(client, &request)) {
        replyNullArray(client);
    }
}

void blockingMultiPop(Client *client, const Poppable *poppable) {
    Request request = {.poppable = poppable};
    if (parseRequest(client, 2, &request)) {
        popOrWait(client, &request, client->argv[1]);
    }
}
