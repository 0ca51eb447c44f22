#include "aof/reconfigure.h"

#include "aof/aof.h"
#include "aof/append/flush.h"
#include "aof/load/import.h"
#include "aof/rewrite/schedule.h"
#include "config/config.h"
#include "config/settings/aof.h"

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
    if (!aofHasStarted()) {
        return configFail(error, "the log cannot be turned on or off while the server starts");
    }
    if (!aof_settings.appendonly) {
        aofTurnOff();
    } else if (!aofTurnOn()) {
        return configFail(error, "Unable to turn on AOF. Check server logs.");
    }
    if (!supersedeRedisLog(error)) {
        aofTurnOff();
        return false;
    }
    return true;
}

static bool applyDir(ConfigError *error) {
    const AofRewriteStatus rewrite = aofRewriteStatus();
    if (rewrite.is_running || rewrite.is_scheduled || (aof_settings.appendonly && !aofHasStarted())) {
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

void aofFollowConfig(void) {
    static const ConfigPreparation dir_change = {.prepare = applyDir, .abandon = restoreDir};
    static const ConfigPreparation appendonly_change = {.prepare = applyAppendonly,
                                                        .abandon = restoreAppendonly};
    configOnChange("aof-checksum", applyChecksum);
    configOnRefusableChange("dir", &dir_change);
    configOnRefusableChange("appendonly", &appendonly_change);
}
