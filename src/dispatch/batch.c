#include "dispatch/batch.h"

#include "alloc/alloc.h"
#include "base/prefetch.h"
#include "dispatch/call.h"
#include "dispatch/table.h"
#include "store/recency.h"

enum {
    PREFETCHED_KEYS = 4 * BATCH_CAPACITY,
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
static Command *lookUp(const Batch *batch, const Client *client, const Slice *argv, size_t argc) {
    const BatchRequest *previous = batch->count > 0 ? &batch->requests[batch->count - 1] : NULL;
    if (previous != NULL && previous->command != NULL && previous->client->kind == client->kind &&
        previous->command->container == NULL && previous->command->first_subcommand == NULL &&
        isSameName(batch->arguments.items[previous->first_argument], argv[0])) {
        return previous->command;
    }
    return commandLookup(argv, argc, client->kind != CLIENT_REPLAY && client->kind != CLIENT_PRIMARY);
}

RespStatus batchFill(Batch *batch, Client *client, Slice *input, const RespLimits *limits, bool arrays_only) {
    while (batch->count < BATCH_CAPACITY) {
        if (input->length == 0 || (arrays_only && input->data[0] != '*')) {
            return RESP_INCOMPLETE;
        }
        size_t first = batch->arguments.count;
        RespRequest parsed;
        RespStatus status =
            respParseRequest(*input, limits, &client->input.progress, &batch->arguments, &parsed);
        if (status != RESP_COMPLETE) {
            if (status == RESP_INVALID) {
                memcpy(batch->error, parsed.error, sizeof batch->error);
            }
            return status;
        }
        batch->requests[batch->count] = (BatchRequest){
            .client = client,
            .command =
                parsed.argc > 0 ? lookUp(batch, client, batch->arguments.items + first, parsed.argc) : NULL,
            .bytes = {input->data, parsed.length},
            .first_argument = first,
            .argc = parsed.argc,
            .storage = parsed.storage,
            .is_canonical = parsed.is_canonical,
        };
        batch->count++;
        input->data += parsed.length;
        input->length -= parsed.length;
    }
    return RESP_COMPLETE;
}

typedef struct Prefetch {
    const Hashtable *table;
    uint64_t hash;
    const Object *object;
    const BatchRequest *request; /* NULL unless its command can prefetch inside this key */
} Prefetch;

/* Goes by the command's first key spec alone; a key that is missed or wrongly guessed only costs time. */
static size_t addKeys(const Batch *batch, const BatchRequest *request, Prefetch *keys, size_t count) {
    const Command *command = request->command;
    if (command == NULL || command->keys[0].index <= 0 || command->keys[0].keyword != NULL ||
        !commandAcceptsCount(command, request->argc)) {
        return count;
    }
    const KeySpec *spec = &command->keys[0];
    const Slice *argv = batch->arguments.items + request->first_argument;
    size_t first = (size_t)spec->index + spec->is_counted;
    size_t end = spec->last >= 0 && first + (size_t)spec->last < request->argc
                     ? first + (size_t)spec->last + 1
                     : request->argc;
    for (size_t i = first; i < end && count<PREFETCHED_KEYS; i += spec->step> 0 ? (size_t)spec->step : 1) {
        Prefetch *key = &keys[count++];
        *key = (Prefetch){.table = &request->client->db->keys, .hash = hashBytes(argv[i])};
        key->request = i == first && command->prefetch != NULL ? request : NULL;
        hashtablePrefetch(key->table, key->hash, 0);
        recencyPrefetch(key->hash);
    }
    return count;
}

static void prefetchInsideObjects(const Batch *batch, Prefetch *keys, size_t count) {
    for (unsigned step = 0; step < COMMAND_PREFETCH_STEPS && count > 0; step++) {
        size_t unfinished = 0;
        for (size_t i = 0; i < count; i++) {
            const BatchRequest *request = keys[i].request;
            const Slice *argv = batch->arguments.items + request->first_argument;
            if (request->command->prefetch(keys[i].object, argv, request->argc, step)) {
                keys[unfinished++] = keys[i];
            }
        }
        count = unfinished;
    }
}

void batchPrefetch(const Batch *batch) {
    if (batch->count == 1 && batch->requests[0].argc <= 3) {
        return;
    }
    Prefetch keys[PREFETCHED_KEYS];
    size_t count = 0;
    for (size_t i = 0; i < batch->count; i++) {
        count = addKeys(batch, &batch->requests[i], keys, count);
    }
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
    prefetchInsideObjects(batch, keys, with_hooks);
}

bool batchDispatch(const Batch *batch, const BatchRequest *request) {
    Client *client = request->client;
    client->argc = request->argc;
    if (request->argc > 0) {
        client->argv = batch->arguments.items + request->first_argument;
        client->command = request->command;
    }
    bool has_run = dispatchRequest(client, request->bytes, request->is_canonical);
    client->argc = 0;
    return has_run;
}

void batchClear(Batch *batch) {
    for (size_t i = 0; i < batch->count; i++) {
        if (batch->requests[i].storage != NULL) {
            memFree(batch->requests[i].storage);
        }
    }
    batch->count = 0;
    batch->arguments.count = 0;
    if (batch->arguments.capacity > KEPT_ARGUMENTS) {
        respArgumentsFree(&batch->arguments);
    }
}
