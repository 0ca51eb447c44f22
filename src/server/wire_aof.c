/* Joins the log to the dispatcher, the loop and the configuration. */
#include "aof/aof.h"
#include "aof/fault.h"
#include "aof/feed.h"
#include "aof/flush.h"
#include "aof/import.h"
#include "aof/rewrite.h"
#include "aof/watch.h"
#include "config/config.h"
#include "config/settings/aof.h"
#include "dispatch/guard.h"
#include "dispatch/replay.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/log.h"
#include "server/wire.h"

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

void wireAofUpdateGuards(void) {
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
    if (aofIsFeeding()) {
        aeTimerStart(&wiring.watch_timer, WATCH_INTERVAL_US, onWatchTimer, NULL);
    } else {
        aeTimerStop(&wiring.watch_timer);
    }
}

/* --- Settings --- */

/* A log that is turned on starts from the data in memory, and so replaces whatever log Redis left here. */
static bool supersedeRedisLog(ConfigError *error) {
    if (!aof_settings.appendonly) {
        return true;
    }
    RedisLog log;
    redisLogInspect(&log);
    /* Even if the record is there: an earlier attempt may have failed before it was durable. */
    bool needs_record = log.state != REDIS_LOG_ABSENT;
    bool recorded = redisLogRequireReadable(&log) && (!needs_record || redisLogSupersede(&log));
    redisLogFree(&log);
    return recorded || configFail(error, "Unable to turn on AOF. Check server logs.");
}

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
    return supersedeRedisLog(error);
}

static bool applyDir(ConfigError *error) {
    const AofRewriteStatus rewrite = aofRewriteStatus();
    if (rewrite.is_running || rewrite.is_scheduled || (aof_settings.appendonly && !wiring.is_ready)) {
        return configFail(error, "the folder cannot change while the log is being loaded or rewritten");
    }
    return aofFollowFolder() || configFail(error, "another process holds the log in that folder");
}

static void applyChecksum(void) {
    aofFlushSetChecksummed(aof_settings.aof_checksum);
}

static void restoreAppendonly(void) {
    ConfigError error;
    applyAppendonly(&error);
}

static void restoreDir(void) {
    aofFollowFolder();
}

void wireAof(void) {
    static const ConfigPreparation dir_change = {.prepare = applyDir, .abandon = restoreDir};
    static const ConfigPreparation appendonly_change = {.prepare = applyAppendonly,
                                                        .abandon = restoreAppendonly};
    aofSetLoadHooks((AofLoadHooks){.execute = replayCommands, .begin = beginReplay, .end = endReplay});
    configOnChange("aof-checksum", applyChecksum);
    configOnRefusableChange("dir", &dir_change);
    configOnRefusableChange("appendonly", &appendonly_change);
}

void wireAofReady(void) {
    wiring.is_ready = true;
    followState();
}
