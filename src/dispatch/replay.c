#include "dispatch/replay.h"

#include <stdio.h>

#include "alloc/alloc.h"
#include "dispatch/batch.h"
#include "dispatch/call.h"
#include "dispatch/table.h"

struct Replay {
    Client *client;
    Batch batch;
};

Replay *replayCreate(void) {
    Replay *replay = memAllocZeroed(sizeof *replay);
    replay->client = clientCreateSocketless(CLIENT_REPLAY);
    return replay;
}

void replayFree(Replay *replay) {
    clientFree(replay->client);
    respArgumentsFree(&replay->batch.arguments);
    memFree(replay);
}

bool replayIsInTransaction(const Replay *replay) {
    return replay->client->flags & CLIENT_IN_MULTI;
}

/* No server logs these, and in a damaged or edited file they could stop the server or write elsewhere. */
static bool belongsInLog(const Command *command) {
    return !(command->flags & CMD_ADMIN) || (command->flags & (CMD_WRITE | CMD_MAY_REPLICATE));
}

static bool checkRequest(const Batch *batch, const BatchRequest *request, ReplayResult *result) {
    enum {
        NAME_LIMIT = 48
    };
    const Command *command = request->command;
    if (command != NULL && command->run != NULL && commandAcceptsCount(command, request->argc) &&
        belongsInLog(command)) {
        return true;
    }
    if (request->argc == 0) {
        result->stop = REPLAY_MALFORMED;
        (void)snprintf(result->detail, sizeof result->detail, "a command without a name");
        return false;
    }
    const char *fault = "unknown command";
    if (command != NULL) {
        fault = belongsInLog(command) ? "wrong number of arguments for" : "administrative command";
    }
    result->stop = REPLAY_UNKNOWN_COMMAND;
    Slice name = slicePrefix(batch->arguments.items[request->first_argument], NAME_LIMIT);
    (void)snprintf(result->detail, sizeof result->detail, "%s '%.*s'", fault, SLICE_FORMAT(name));
    return false;
}

static bool runBatch(Replay *replay, ReplayResult *result) {
    const Batch *batch = &replay->batch;
    batchPrefetch(batch);
    for (size_t i = 0; i < batch->count; i++) {
        const BatchRequest *request = &batch->requests[i];
        if (!checkRequest(batch, request, result)) {
            return false;
        }
        bool was_in_transaction = replayIsInTransaction(replay);
        batchDispatch(batch, request);
        if (replayIsInTransaction(replay) != was_in_transaction) {
            result->open_transaction = was_in_transaction ? SIZE_MAX : result->consumed;
        }
        result->consumed += request->bytes.length;
        result->commands++;
    }
    return true;
}

ReplayResult replayRun(Replay *replay, Slice bytes) {
    static const RespLimits no_limits = {.bulk_length = INT64_MAX, .argument_count = SIZE_MAX};
    ReplayResult result = {.open_transaction = SIZE_MAX};
    RespStatus status = RESP_COMPLETE;
    replay->client->input.progress = (RespProgress){0};
    dispatchStartTiming();
    while (status == RESP_COMPLETE) {
        status = batchFill(&replay->batch, replay->client, &bytes, &no_limits, true);
        bool has_run = runBatch(replay, &result);
        batchClear(&replay->batch);
        if (!has_run) {
            return result;
        }
    }
    if (status == RESP_INVALID) {
        result.stop = REPLAY_MALFORMED;
        (void)snprintf(result.detail, sizeof result.detail, "%s", replay->batch.error);
    } else if (bytes.length > 0) {
        result.stop = bytes.data[0] == '*' ? REPLAY_INCOMPLETE : REPLAY_NOT_A_COMMAND;
    }
    return result;
}
