/* `dir` and `appendonly` can change in one CONFIG SET, so one plan covers both. All that can be refused is
 * tried on a visit to the new folder, while the log goes on in the old one. */
#include "aof/reconfigure.h"

#include "aof/append/feed.h"
#include "aof/append/flush.h"
#include "aof/folder/install.h"
#include "aof/folder/lock.h"
#include "aof/load/import.h"
#include "aof/rewrite/rewrite.h"
#include "aof/rewrite/unchecked.h"
#include "aof/switch.h"
#include "config/config.h"
#include "config/settings/aof.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/data_folder.h"
#include "os/folder.h"
#include "os/log.h"
#include "rdb/snapshot.h"

#include <errno.h>

enum {
    FOLLOW_RETRY_MS = 5000
};

static bool starts_with_log;
static bool allows_switching;

static struct {
    int old_folder; /* both are -1 unless the folder changes */
    int new_folder;
    bool begins_log; /* in a folder where it is not on now */
    int lock;
    RedisLog redis_log;
} plan;

/* --- Preparing --- */

static bool movesFolder(void) {
    return plan.new_folder >= 0;
}

/* For a folder that we have been in before. */
static void returnTo(int folder) {
    if (movesFolder() && !dataFolderEnter(folder)) {
        serverLog(LEVEL_WARNING, "Cannot enter the data folder again: %s. Check the disk.", strerror(errno));
    }
}

static void dropPlan(void) {
    fileClose(plan.old_folder);
    fileClose(plan.new_folder);
    folderUnlockName(plan.lock);
    redisLogFree(&plan.redis_log);
}

static bool canWriteHere(void) {
    char probe[FILE_PATH_SIZE];
    folderTemporaryPath(probe, "probe", aof_settings.appendfilename);
    const int fd = fileOpen(probe, FILE_CREATE);
    const bool ok = fd >= 0 && fileWriteAll(fd, "#\r\n", 3) && fileSync(fd);
    const int error = errno;
    fileClose(fd);
    (void)fileRemove(probe);
    errno = error;
    return ok;
}

/* The new log starts from the data in memory, and so replaces whatever log Redis left here. The record is
 * written even if it is there: an earlier attempt may have failed before it was durable. */
static bool supersedeRedisLog(void) {
    RedisLog *log = &plan.redis_log;
    redisLogInspect(log);
    if (redisLogRequireReadable(log) && (log->state == REDIS_LOG_ABSENT || redisLogSupersede(log))) {
        return true;
    }
    redisLogRestoreRecord(log);
    return false;
}

static bool prepareLogHere(ConfigError *error) {
    static const char cannot_turn_on[] = "Unable to turn on AOF. Check server logs.";
    const char *path = aof_settings.appendfilename;
    FileStatus status;
    if (fileStatusOfPath(path, &status) && !status.is_regular) {
        serverLog(LEVEL_WARNING, "%s is not a regular file. Move it away.", path);
        return configFail(error, "%s", cannot_turn_on);
    }
    if (!movesFolder()) {
        return (aofLock() && supersedeRedisLog()) || configFail(error, "%s", cannot_turn_on);
    }
    if (!aofClaim(&plan.lock)) {
        return configFail(error, "another process holds the log in that folder");
    }
    if (!canWriteHere()) {
        return configFail(error, "the log cannot be written in that folder: %s", strerror(errno));
    }
    return supersedeRedisLog() || configFail(error, "%s", cannot_turn_on);
}

static bool visitNewFolder(ConfigError *error) {
    /* The sync thread uses relative paths. */
    aofFlushSettle();
    plan.old_folder = dataFolderOpenPresent();
    plan.new_folder = plan.old_folder >= 0 ? dataFolderOpenNamed() : -1;
    return (movesFolder() && dataFolderEnter(plan.new_folder)) || configFail(error, "%s", strerror(errno));
}

static void unlockIfUnused(void) {
    if (!aofRewriteIsRunning()) {
        aofUnlockIfOff();
    }
}

static bool makePlan(bool moves, ConfigError *error) {
    plan.old_folder = plan.new_folder = plan.lock = -1;
    plan.redis_log = (RedisLog){0};
    plan.begins_log = aof_settings.appendonly && (moves || aofState() == AOF_OFF);
    const bool ok = (!moves || visitNewFolder(error)) && (!plan.begins_log || prepareLogHere(error));
    returnTo(plan.old_folder);
    if (!ok) {
        dropPlan();
        unlockIfUnused();
    }
    return ok;
}

/* --- Carrying it out --- */

static void move(void) {
    const bool was_saving = childKind() == CHILD_SNAPSHOT;
    const bool was_on = aofState() == AOF_ON || aofState() == AOF_RESTORING;
    snapshotCancel();
    if (aofState() == AOF_ON) {
        (void)aofFlushAndClose();
    }
    returnTo(plan.new_folder);
    aofForgetEndedLog();
    if (plan.begins_log) {
        aofAdoptLock(plan.lock);
        plan.lock = -1;
    }
    if (was_on) {
        serverLog(LEVEL_WARNING,
                  "Writing the log anew in %s; replies to writes wait until then. Do not kill the server "
                  "meanwhile.",
                  dataFolderPath());
        aofRestore(AOF_FAULT_LOST, 0);
    }
    if (was_saving) {
        snapshotSchedule();
    }
}

static void commitPlan(void) {
    if (!aof_settings.appendonly) {
        aofTurnOff();
    }
    if (movesFolder() || plan.begins_log) {
        aofRewriteCancel();
    }
    if (movesFolder()) {
        move();
    }
    if (plan.begins_log && aofState() == AOF_OFF) {
        (void)aofLock(); /* a rewrite that was cancelled just now has given it up */
        aofTurnOn();
    } else if (aofNeedsRewrite()) {
        aofRewriteSchedule();
    }
    dropPlan();
}

static void abandonPlan(void) {
    returnTo(plan.new_folder);
    redisLogRestoreRecord(&plan.redis_log);
    returnTo(plan.old_folder);
    dropPlan();
    unlockIfUnused();
}

/* --- CONFIG SET --- */

/* The path that the last plan to be carried out was made for, or that of the start. */
static Buffer path_in_force;

static bool prepareChange(ConfigError *error) {
    const bool renames = strcmp(bufferText(&path_in_force), dataFolderPath()) != 0;
    const bool moves = renames && dataFolderState() != DATA_FOLDER_ENTERED;
    const AofRewriteStatus rewrite = aofRewriteStatus();
    if (!allows_switching && (starts_with_log || aof_settings.appendonly)) {
        return configFail(error, renames
                                     ? "the folder cannot change while the log is being loaded or rewritten"
                                     : "the log cannot be turned on or off while the server starts");
    }
    /* A log that is at fault must be able to leave its disk. */
    if (moves && (rewrite.is_running || rewrite.is_scheduled) && !aofNeedsRewrite() &&
        aofFault() == AOF_FAULT_NONE) {
        return configFail(error, "the folder cannot change while the log is being loaded or rewritten");
    }
    return makePlan(moves, error);
}

static void notePathInForce(void) {
    path_in_force.length = 0;
    bufferAppendText(&path_in_force, dataFolderPath());
}

static void commitChange(void) {
    commitPlan();
    notePathInForce();
}

static void applyChecksum(void) {
    if (aofFeedIsChecksummed() != aof_settings.aof_checksum) {
        aofNoteUncheckedPart();
    }
    aofFlushSetChecksummed(aof_settings.aof_checksum);
}

void aofFollowConfig(void) {
    static const ConfigPreparation change = {
        .prepare = prepareChange, .commit = commitChange, .abandon = abandonPlan};
    starts_with_log = aof_settings.appendonly;
    dataFolderPin();
    notePathInForce();
    configOnChange("aof-checksum", applyChecksum);
    configOnRefusableChange("dir", &change);
    configOnRefusableChange("appendonly", &change);
}

void aofAllowSwitching(void) {
    allows_switching = true;
}

/* --- A folder that changes under us --- */

void aofFollowDataFolder(void) {
    static DataFolderState reported;
    static int64_t retry_at_ms;
    const DataFolderState state = allows_switching ? dataFolderState() : DATA_FOLDER_ENTERED;
    if (state == DATA_FOLDER_MISSING && reported != state) {
        serverLog(
            LEVEL_WARNING,
            "The data folder %s has been removed or renamed, so a restart would not find the data. Create it "
            "again, or name another with CONFIG SET dir.",
            dataFolderPath());
    }
    if (state == DATA_FOLDER_ELSEWHERE &&
        (reported != state || clockMonotonicMilliseconds() >= retry_at_ms)) {
        ConfigError error;
        if (makePlan(true, &error)) {
            serverLog(LEVEL_WARNING, "%s is another folder now, and the server moves into it",
                      dataFolderPath());
            commitPlan();
            reported = DATA_FOLDER_ENTERED;
            return;
        }
        if (reported != state) {
            serverLog(LEVEL_WARNING,
                      "%s is another folder now, and the server cannot move into it: %s. Mend that, or name "
                      "another with CONFIG SET dir.",
                      dataFolderPath(), error.text);
        }
        retry_at_ms = clockMonotonicMilliseconds() + FOLLOW_RETRY_MS;
    }
    reported = state;
}
