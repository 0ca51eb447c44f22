#include "dispatch/log_replay.h"

#include "dispatch/replay.h"
#include "os/log.h"

static Replay *replay;

static void beginReplay(void) {
    replay = replayCreate();
}

static AofOutcome replayCommands(Slice commands, size_t offset, size_t *bad_offset, const char **cause) {
    const ReplayResult *result = replayRun(replay, commands, offset);
    const bool is_refused = result->refused.cause[0] != '\0';
    const ReplayFault *fault = is_refused ? &result->refused : &result->misunderstood;
    *bad_offset = fault->offset;
    *cause = fault->cause;
    if (is_refused) {
        return AOF_REFUSED;
    }
    return fault->cause[0] != '\0' ? AOF_MISUNDERSTOOD : AOF_EXECUTED;
}

static bool endReplay(const char *path, bool is_loaded) {
    ReplayFault first;
    const unsigned long long failures = replayFailures(replay, &first);
    if (failures > 0 && is_loaded) {
        serverLog(LEVEL_WARNING,
                  "%llu command(s) in %s failed when they were replayed, so the data may differ from "
                  "what was logged. The first is at offset %zu: %s. INFO errorstats has the kinds of error.",
                  failures, path, first.offset, first.cause);
    }
    replayFree(replay);
    replay = NULL;
    return failures == 0;
}

AofLoadHooks logReplayHooks(void) {
    return (AofLoadHooks){.execute = replayCommands, .begin = beginReplay, .end = endReplay};
}
