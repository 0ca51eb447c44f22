#include "dispatch/lookahead.h"

#include "alloc/alloc.h"
#include "base/prefetch.h"
#include "dispatch/call.h"
#include "dispatch/table.h"
#include "store/recency.h"

enum {
    KEYS_PER_ROUND = 2 * LOOKAHEAD_CAPACITY,
    /* The keys of a longer request would push each other out of the cache. */
    LAST_PREFETCHED_ARGUMENT = 16384,
    KEPT_ARGUMENTS = 4096,
};

/* Names are short, so a loop beats a call. */
static bool isSameName(Slice a, Slice b) {
    if (a.length != b.length) {
        return false;
    }
    for (size_t i = 0; i < a.length; i++) {
        if (a.data[i] != b.data[i]) {
            return false;
        }
    }
    return true;
}

/* Pipelines mostly repeat one command. */
static Command *lookUp(const Lookahead *lookahead, const Client *client, const Slice *argv, size_t argc) {
    const ParsedRequest *previous = lookahead->count > 0 ? &lookahead->requests[lookahead->count - 1] : NULL;
    if (previous != NULL && previous->command != NULL && previous->client->kind == client->kind &&
        previous->command->container == NULL && previous->command->first_subcommand == NULL &&
        isSameName(lookahead->arguments.items[previous->first_argument], argv[0])) {
        return previous->command;
    }
    return commandLookup(argv, argc, client->kind != CLIENT_REPLAY && client->kind != CLIENT_PRIMARY);
}

RespStatus lookaheadFill(Lookahead *lookahead, Client *client, Slice *input, const RespLimits *limits,
                         bool arrays_only) {
    while (lookahead->count < LOOKAHEAD_CAPACITY) {
        if (input->length == 0 || (arrays_only && input->data[0] != '*')) {
            return RESP_INCOMPLETE;
        }
        size_t first = lookahead->arguments.count;
        RespRequest parsed;
        RespStatus status =
            respParseRequest(*input, limits, &client->input.progress, &lookahead->arguments, &parsed);
        if (status != RESP_COMPLETE) {
            if (status == RESP_INVALID) {
                memcpy(lookahead->error, parsed.error, sizeof lookahead->error);
            }
            return status;
        }
        lookahead->requests[lookahead->count] = (ParsedRequest){
            .client = client,
            .command = parsed.argc > 0
                           ? lookUp(lookahead, client, lookahead->arguments.items + first, parsed.argc)
                           : NULL,
            .bytes = {input->data, parsed.length},
            .first_argument = first,
            .argc = parsed.argc,
            .storage = parsed.storage,
            .is_canonical = parsed.is_canonical,
        };
        lookahead->count++;
        input->data += parsed.length;
        input->length -= parsed.length;
    }
    return RESP_COMPLETE;
}

typedef struct Prefetch {
    const Hashtable *table;
    uint64_t hash;
    const Object *object;
    const ParsedRequest *request; /* NULL unless its command can prefetch inside this key */
} Prefetch;

static void prefetchInsideObjects(const Lookahead *lookahead, Prefetch *keys, size_t count) {
    for (unsigned step = 0; step < COMMAND_PREFETCH_STEPS && count > 0; step++) {
        size_t unfinished = 0;
        for (size_t i = 0; i < count; i++) {
            const ParsedRequest *request = keys[i].request;
            const Slice *argv = lookahead->arguments.items + request->first_argument;
            if (request->command->prefetch(keys[i].object, argv, request->argc, step)) {
                keys[unfinished++] = keys[i];
            }
        }
        count = unfinished;
    }
}

/* For keys whose buckets have been asked for. */
static void prefetchRound(const Lookahead *lookahead, Prefetch *keys, size_t count) {
    for (unsigned step = 1; step < HASHTABLE_PREFETCH_STEPS; step++) {
        for (size_t i = 0; i < count; i++) {
            if (keys[i].object == NULL) {
                keys[i].object = hashtablePrefetch(keys[i].table, keys[i].hash, step);
            }
        }
    }
    size_t with_hooks = 0;
    for (size_t i = 0; i < count; i++) {
        if (keys[i].object != NULL && objectEncoding(keys[i].object) != ENCODING_INLINE) {
            prefetch(objectPayload(keys[i].object));
            if (keys[i].request != NULL) {
                keys[with_hooks++] = keys[i];
            }
        }
    }
    prefetchInsideObjects(lookahead, keys, with_hooks);
}

/* Goes by the command's first key spec alone; a key that is missed or wrongly guessed only costs time. */
static size_t addKeys(const Lookahead *lookahead, const ParsedRequest *request, Prefetch *keys,
                      size_t count) {
    const Command *command = request->command;
    if (command == NULL || command->keys[0].index <= 0 || command->keys[0].keyword != NULL ||
        !commandAcceptsCount(command, request->argc)) {
        return count;
    }
    const KeySpec *spec = &command->keys[0];
    const Slice *argv = lookahead->arguments.items + request->first_argument;
    size_t first = (size_t)spec->index + spec->is_counted;
    size_t end = spec->last >= 0 && first + (size_t)spec->last < request->argc
                     ? first + (size_t)spec->last + 1
                     : request->argc;
    size_t step = spec->step > 0 ? (size_t)spec->step : 1;
    for (size_t i = first; i < end && i < LAST_PREFETCHED_ARGUMENT; i += step) {
        if (count == KEYS_PER_ROUND) {
            prefetchRound(lookahead, keys, count);
            count = 0;
        }
        Prefetch *key = &keys[count++];
        *key = (Prefetch){.table = &request->client->db->keys, .hash = hashBytes(argv[i])};
        key->request = i == first && command->prefetch != NULL ? request : NULL;
        hashtablePrefetch(key->table, key->hash, 0);
        recencyPrefetch(key->hash);
    }
    return count;
}

void lookaheadPrefetch(const Lookahead *lookahead) {
    if (lookahead->count == 1 && lookahead->requests[0].argc <= 3) {
        return;
    }
    Prefetch keys[KEYS_PER_ROUND];
    size_t count = 0;
    for (size_t i = 0; i < lookahead->count; i++) {
        count = addKeys(lookahead, &lookahead->requests[i], keys, count);
    }
    prefetchRound(lookahead, keys, count);
}

bool lookaheadDispatch(const Lookahead *lookahead, const ParsedRequest *request) {
    Client *client = request->client;
    client->argc = request->argc;
    if (request->argc > 0) {
        client->argv = lookahead->arguments.items + request->first_argument;
        client->command = request->command;
    }
    bool has_run = dispatchRequest(client, request->bytes, request->is_canonical);
    client->argc = 0;
    return has_run;
}

void lookaheadClear(Lookahead *lookahead) {
    for (size_t i = 0; i < lookahead->count; i++) {
        if (lookahead->requests[i].storage != NULL) {
            memFree(lookahead->requests[i].storage);
        }
    }
    lookahead->count = 0;
    lookahead->arguments.count = 0;
    if (lookahead->arguments.capacity > KEPT_ARGUMENTS) {
        respArgumentsFree(&lookahead->arguments);
    }
}
