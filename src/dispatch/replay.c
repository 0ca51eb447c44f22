#include "dispatch/replay.h"

#include <stdio.h>

#include "alloc/alloc.h"
#include "config/settings/rdb.h"
#include "dispatch/call.h"
#include "dispatch/loading.h"
#include "dispatch/lookahead.h"
#include "dispatch/table.h"
#include "number/number.h"
#include "store/db.h"

enum {
    NAME_LIMIT = 48
};

struct Replay {
    Client *client;
    Lookahead lookahead;
};

Replay *replayCreate(void) {
    Replay *replay = memAllocZeroed(sizeof *replay);
    replay->client = clientCreateSocketless(CLIENT_REPLAY);
    return replay;
}

void replayFree(Replay *replay) {
    clientFree(replay->client);
    respArgumentsFree(&replay->lookahead.arguments);
    memFree(replay);
}

uint64_t replayFailures(const Replay *replay) {
    return replay->client->error_count;
}

/* No server logs these, and in a damaged or edited file they could stop the server or write elsewhere. */
static bool belongsInLog(const Command *command) {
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

static bool runLookahead(Replay *replay, ReplayResult *result) {
    const Lookahead *lookahead = &replay->lookahead;
    lookaheadPrefetch(lookahead);
    for (size_t i = 0; i < lookahead->count; i++) {
        const ParsedRequest *request = &lookahead->requests[i];
        const Slice *argv = lookahead->arguments.items + request->first_argument;
        if (!replayAccepts(request->command, argv, request->argc, result->detail)) {
            result->stop = REPLAY_REFUSED;
            return false;
        }
        lookaheadDispatch(lookahead, request);
        result->consumed += request->bytes.length;
        if (rdb_settings.key_load_delay != 0) {
            loadingDelay();
        }
    }
    return true;
}

ReplayResult replayRun(Replay *replay, Slice bytes) {
    static const RespLimits no_limits = {.bulk_length = INT64_MAX, .argument_count = SIZE_MAX};
    ReplayResult result = {0};
    RespStatus status = RESP_COMPLETE;
    replay->client->input.progress = (RespProgress){0};
    dispatchStartTiming();
    while (status == RESP_COMPLETE) {
        status = lookaheadFill(&replay->lookahead, replay->client, &bytes, &no_limits, true);
        bool has_run = runLookahead(replay, &result);
        lookaheadClear(&replay->lookahead);
        if (!has_run) {
            return result;
        }
    }
    if (status == RESP_INVALID) {
        result.stop = REPLAY_MALFORMED;
        (void)snprintf(result.detail, sizeof result.detail, "%s", replay->lookahead.error);
    } else if (bytes.length > 0) {
        result.stop = bytes.data[0] == '*' ? REPLAY_INCOMPLETE : REPLAY_NOT_A_COMMAND;
    }
    return result;
}
