#include "dispatch/replay.h"

#include <stdio.h>

#include "alloc/alloc.h"
#include "config/settings/rdb.h"
#include "dispatch/call.h"
#include "dispatch/failure.h"
#include "dispatch/loading.h"
#include "dispatch/lookahead.h"
#include "dispatch/table.h"
#include "dispatch/transaction.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/assert.h"
#include "store/db.h"

enum {
    NAME_LIMIT = 48
};

struct Replay {
    Client *client;
    Lookahead lookahead;
    size_t offset;         /* of the request that runs */
    Buffer queued_offsets; /* a size_t for each command of the open transaction */
    bool is_executing_queue;
    uint64_t failures;
    ReplayFault first_failure;
    ReplayResult result;
};

static Replay *running;

/* Only servers before Redis 7 logged scripts, and did so if they had written, even if they then failed. */
static bool isExplainedByData(const Command *command, Slice error) {
    if (command->categories & ACL_SCRIPTING && command->container == NULL) {
        return !sliceStartsWith(error, SLICE("ERR Error compiling"));
    }
    /* An unknown option gets the same error where a number is expected. */
    if (sliceStartsWith(error, SLICE("ERR value is not "))) {
        return strstr(command->name, "incr") != NULL || strstr(command->name, "decr") != NULL;
    }
    return failureKindOf(error) == FAILURE_OF_DATA;
}

static void describeFailure(const Replay *replay, Slice error, ReplayFault *fault) {
    const Client *client = replay->client;
    fault->offset = replay->offset;
    if (replay->is_executing_queue && !(client->command->flags & CMD_NOT_QUEUED)) {
        memcpy(&fault->offset, replay->queued_offsets.data + transactionReplayedPosition() * sizeof(size_t),
               sizeof(size_t));
    }
    Buffer text = {0};
    for (size_t i = 0; i < client->argc && i < 2; i++) {
        bufferAppendQuoted(&text, slicePrefix(client->argv[i], NAME_LIMIT));
        bufferAppendByte(&text, ' ');
    }
    bufferAppendText(&text, client->argc > 2 ? "... fails with " : "fails with ");
    bufferAppendQuoted(&text, slicePrefix(error, REPLAY_DETAIL_SIZE));
    (void)snprintf(fault->cause, sizeof fault->cause, "%s", bufferText(&text));
    bufferFree(&text);
}

static void onError(const Client *client, Slice error) {
    if (running->failures++ == 0) {
        describeFailure(running, error, &running->first_failure);
    }
    if (running->result.misunderstood.cause[0] == '\0' && !isExplainedByData(client->command, error)) {
        describeFailure(running, error, &running->result.misunderstood);
    }
}

Replay *replayCreate(void) {
    ASSERT(running == NULL);
    running = memAllocZeroed(sizeof *running);
    running->client = clientCreateSocketless(CLIENT_REPLAY);
    replyOnErrorInReplay(onError);
    return running;
}

void replayFree(Replay *replay) {
    clientFree(replay->client);
    respArgumentsFree(&replay->lookahead.arguments);
    bufferFree(&replay->queued_offsets);
    memFree(replay);
    running = NULL;
}

uint64_t replayFailures(const Replay *replay, ReplayFault *first) {
    *first = replay->first_failure;
    return replay->failures;
}

/* No server logs these, and in a damaged or edited file they could stop the server or write elsewhere. */
static bool belongsInLog(const Command *command) {
    if (command->name[0] == 'm' && strcmp(command->name, "migrate") == 0) {
        return false;
    }
    return !(command->flags & CMD_ADMIN) || (command->flags & (CMD_WRITE | CMD_MAY_REPLICATE));
}

static bool isMissingDatabase(Slice argument) {
    int64_t id = 0;
    return parseInt64(argument, &id) && id >= dbCount();
}

/* Such a command would fail, and leave its key, or all that follow, in the wrong database. */
static const Slice *findMissingDatabase(const Command *command, const Slice *argv, size_t argc) {
    const bool has_only_ids = strcmp(command->name, "select") == 0 || strcmp(command->name, "swapdb") == 0;
    const bool has_target = strcmp(command->name, "move") == 0;
    const bool has_options = strcmp(command->name, "copy") == 0;
    const size_t first = has_only_ids ? 1 : has_target ? 2 : has_options ? 3 : argc;
    for (size_t i = first; i < argc; i++) {
        if (isMissingDatabase(argv[i])) {
            return &argv[i];
        }
    }
    return NULL;
}

static bool refuse(const char *fault, Slice name, char detail[static REPLAY_DETAIL_SIZE]) {
    char printable[NAME_LIMIT + 1] = "";
    for (size_t i = 0; i < name.length && i < NAME_LIMIT; i++) {
        printable[i] = name.data[i] >= ' ' && name.data[i] <= '~' ? name.data[i] : '?';
    }
    (void)snprintf(detail, REPLAY_DETAIL_SIZE, "%s '%s'", fault, printable);
    return false;
}

bool replayAccepts(const Command *command, const Slice *argv, size_t argc,
                   char detail[static REPLAY_DETAIL_SIZE]) {
    if (command == NULL) {
        return refuse("unknown command", argc > 0 ? argv[0] : SLICE(""), detail);
    }
    if (!belongsInLog(command)) {
        return refuse("administrative command", argv[0], detail);
    }
    if (command->run == NULL || !commandAcceptsCount(command, argc)) {
        return refuse("wrong number of arguments for", argv[0], detail);
    }
    const bool may_name_database = command->categories & (ACL_KEYSPACE | ACL_CONNECTION);
    const Slice *missing = may_name_database ? findMissingDatabase(command, argv, argc) : NULL;
    return missing == NULL || refuse("'databases' is too low for database", *missing, detail);
}

/* The offsets let a queued command's failure be given with its own place, and not with EXEC's. */
static void runInTransaction(Replay *replay, const ParsedRequest *request) {
    Client *client = replay->client;
    if (request->command->flags & CMD_NOT_QUEUED) {
        replay->is_executing_queue = true;
        request->command->run(client);
        replay->is_executing_queue = false;
    } else {
        bufferAppend(&replay->queued_offsets, &replay->offset, sizeof replay->offset);
        transactionQueue(client, request->is_canonical ? request->bytes : (Slice){0});
    }
    if (!(client->flags & CLIENT_IN_MULTI)) {
        replay->queued_offsets.length = 0;
    }
}

static bool runRequest(Replay *replay, const ParsedRequest *request) {
    Client *client = replay->client;
    const Slice *argv = replay->lookahead.arguments.items + request->first_argument;
    if (!replayAccepts(request->command, argv, request->argc, replay->result.refused.cause)) {
        return false;
    }
    client->command = request->command;
    client->argv = argv;
    client->argc = request->argc;
    if (client->flags & CLIENT_IN_MULTI) {
        runInTransaction(replay, request);
    } else {
        request->command->run(client);
    }
    replay->offset += request->bytes.length;
    return true;
}

static bool runLookahead(Replay *replay) {
    const Lookahead *lookahead = &replay->lookahead;
    lookaheadPrefetch(lookahead);
    dispatchBeginReplay(replay->client);
    size_t done = 0;
    while (done < lookahead->count && runRequest(replay, &lookahead->requests[done])) {
        done++;
    }
    dispatchEndReplay();
    replay->client->argc = 0;
    for (size_t i = 0; i < done && rdb_settings.key_load_delay != 0; i++) {
        loadingDelay();
    }
    return done == lookahead->count;
}

const ReplayResult *replayRun(Replay *replay, Slice bytes, size_t offset) {
    static const RespLimits no_limits = {.bulk_length = INT64_MAX, .argument_count = SIZE_MAX};
    ReplayFault *refused = &replay->result.refused;
    refused->cause[0] = '\0';
    replay->result.misunderstood.cause[0] = '\0';
    replay->offset = offset;
    replay->client->input.progress = (RespProgress){0};
    dispatchStartTiming();
    RespStatus status = RESP_COMPLETE;
    bool has_run = true;
    while (has_run && status == RESP_COMPLETE) {
        status = lookaheadFill(&replay->lookahead, replay->client, &bytes, &no_limits, true);
        has_run = runLookahead(replay);
        lookaheadClear(&replay->lookahead);
    }
    if (has_run && (status == RESP_INVALID || bytes.length > 0)) {
        (void)snprintf(refused->cause, sizeof refused->cause, "%s",
                       status == RESP_INVALID ? replay->lookahead.error : "it is not a whole command");
    }
    refused->offset = replay->offset;
    return &replay->result;
}
