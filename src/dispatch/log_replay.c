#include "dispatch/log_replay.h"

#include "dispatch/replay.h"
#include "os/log.h"

static Replay *replay;
static ReplayResult replayed;

static void beginReplay(void) {
    replay = replayCreate();
}

static bool replayCommands(Slice commands, size_t *bad_offset, const char **cause) {
    replayed = replayRun(replay, commands);
    const ReplayStop stop = replayed.stop;
    *bad_offset = replayed.consumed;
    *cause = stop == REPLAY_NOT_A_COMMAND || stop == REPLAY_INCOMPLETE ? "it is not a whole command"
                                                                       : replayed.detail;
    return stop == REPLAY_END;
}

static bool endReplay(void) {
    const unsigned long long failures = replayFailures(replay);
    if (failures > 0) {
        serverLog(LEVEL_WARNING,
                  "%llu command(s) in the log failed when they were replayed, so the data may differ from "
                  "what was logged. INFO errorstats has the kinds of error.",
                  failures);
    }
    replayFree(replay);
    replay = NULL;
    return failures == 0;
}

AofLoadHooks logReplayHooks(void) {
    return (AofLoadHooks){.execute = replayCommands, .begin = beginReplay, .end = endReplay};
}
