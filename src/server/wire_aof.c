/* Joins the log to the dispatcher, the loop and the configuration. */
#include "aof/aof.h"
#include "aof/fault.h"
#include "aof/feed.h"
#include "aof/flush.h"
#include "aof/info.h"
#include "aof/rewrite.h"
#include "aof/watch.h"
#include "config/config.h"
#include "config/settings/aof.h"
#include "dispatch/guard.h"
#include "dispatch/propagate.h"
#include "dispatch/replay.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/log.h"
#include "server/subsystem.h"

enum {
    WATCH_INTERVAL_US = 200000,
    WATCHES_PER_SHRINK = 5,
};

static struct {
    Replay *replay;
    ReplayResult replayed;
    bool is_ready;
    bool guards_faults;
    bool guards_pressure;
    AeTimer watch_timer;
    unsigned watches;
} wiring;

/* --- Replay --- */

static void beginReplay(void) {
    wiring.replay = replayCreate();
}

static bool replayCommands(Slice commands, size_t *bad_offset, const char **cause) {
    wiring.replayed = replayRun(wiring.replay, commands);
    const ReplayStop stop = wiring.replayed.stop;
    *bad_offset = wiring.replayed.consumed;
    *cause = stop == REPLAY_NOT_A_COMMAND || stop == REPLAY_INCOMPLETE ? "it is not a whole command"
                                                                       : wiring.replayed.detail;
    return stop == REPLAY_END;
}

static void endReplay(void) {
    const unsigned long long failures = replayFailures(wiring.replay);
    if (failures > 0) {
        serverLog(LEVEL_WARNING,
                  "%llu command(s) in the log failed when they were replayed, so the data may differ from "
                  "what was logged. INFO errorstats has the kinds of error.",
                  failures);
    }
    replayFree(wiring.replay);
    wiring.replay = NULL;
}

/* --- Guards --- */

static GuardVerdict refuseWritesOnFault(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    if (!(flags & CMD_WRITE) || !aofWriteRefusal()) {
        return GUARD_PASS;
    }
    bufferAppendText(error, aofWriteRefusal());
    return GUARD_REFUSE;
}

static GuardVerdict postponeWritesUnderPressure(Client *client, unsigned flags, Buffer *error) {
    (void)client;
    (void)error;
    return flags & (CMD_WRITE | CMD_MAY_REPLICATE) ? GUARD_POSTPONE : GUARD_PASS;
}

static void updateGuards(void) {
    /* A fault can last for hours, and only `always` promises that no client sees an unlogged write. */
    gateWaiveForReaders(aofWriteRefusal() != NULL && aof_settings.appendfsync != AOF_FSYNC_ALWAYS);
    if (wiring.guards_faults != (aofWriteRefusal() != NULL)) {
        wiring.guards_faults = !wiring.guards_faults;
        guardSet(GUARD_LOG_FAULT, wiring.guards_faults ? refuseWritesOnFault : NULL);
    }
    if (wiring.guards_pressure != aofIsBackedUp()) {
        wiring.guards_pressure = !wiring.guards_pressure;
        guardSet(GUARD_LOG_PRESSURE, wiring.guards_pressure ? postponeWritesUnderPressure : NULL);
        aeSkipNextSleep();
    }
}

/* --- The loop --- */

/* A timer of its own, because hz may be too low to notice a lost log within a second. */
static void onWatchTimer(void *context) {
    aofWatchLiveFile();
    if (++wiring.watches % WATCHES_PER_SHRINK == 0) {
        aofFeedShrink();
    }
    aeTimerStart(&wiring.watch_timer, WATCH_INTERVAL_US, onWatchTimer, context);
}

static void followState(void) {
    propagateSetLogSink(aofIsFeeding() ? feedAppendOnlyFile : NULL);
    if (aofIsFeeding()) {
        aeTimerStart(&wiring.watch_timer, WATCH_INTERVAL_US, onWatchTimer, NULL);
    } else {
        aeTimerStop(&wiring.watch_timer);
    }
}

static void beforeSleep(void) {
    if (!aeIsNested()) {
        aofRewriteIfDue();
    }
}

static void flushLog(void) {
    flushAppendOnlyFile();
    updateGuards();
}

/* --- Settings --- */

static bool applyAppendonly(ConfigError *error) {
    if (!wiring.is_ready) {
        return configFail(error, "the log cannot be turned on or off while the server starts");
    }
    if (!aof_settings.appendonly) {
        aofTurnOff();
    } else if (!aofTurnOn()) {
        return configFail(error, "Unable to turn on AOF. Check server logs.");
    }
    followState();
    return true;
}

static bool applyChecksum(ConfigError *error) {
    (void)error;
    aofFlushSetChecksummed(aof_settings.aof_checksum);
    return true;
}

static bool applyDir(ConfigError *error) {
    const AofRewriteStatus rewrite = aofRewriteStatus();
    if (rewrite.is_running || rewrite.is_scheduled || (aof_settings.appendonly && !wiring.is_ready)) {
        return configFail(error, "the folder cannot change while the log is being loaded or rewritten");
    }
    return aofFollowFolder() || configFail(error, "another process holds the log in that folder");
}

static bool start(void) {
    aofSetLoadHooks((AofLoadHooks){.execute = replayCommands, .begin = beginReplay, .end = endReplay});
    configOnChange("appendonly", applyAppendonly);
    configOnChange("aof-checksum", applyChecksum);
    configOnChange("dir", applyDir);
    return true;
}

static void ready(void) {
    wiring.is_ready = true;
    followState();
}

static bool prepareShutdown(const ShutdownOptions *options) {
    (void)options;
    return aofShutdown();
}

const Subsystem aof_subsystem = {
    .order = ORDER_LOG,
    .start = start,
    .ready = ready,
    .before_sleep = beforeSleep,
    .flush_log = flushLog,
    .info = {[INFO_PERSISTENCE] = aofAppendInfo},
    .reset_stats = aofResetStats,
    .uncounted_memory = aofBufferMemory,
    .prepare_shutdown = prepareShutdown,
};
