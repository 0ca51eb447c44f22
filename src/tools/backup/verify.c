/* verify: restores each chain in memory, which is the only proof that it can be done. */
#include <inttypes.h>

#include "os/clock.h"
#include "store/db.h"
#include "tools/backup/read/playback.h"
#include "tools/backup/read/survey.h"
#include "tools/backup/tasks.h"
#include "tools/common/time_text.h"

static bool checksumsHold(const Chain *chain) {
    Survey survey = surveyChain(chain, NOT_GIVEN, stderr);
    const bool is_sound = !survey.is_damaged && chainSnapshotMatches(chain, survey.seal);
    surveyFree(&survey);
    return is_sound;
}

static bool replays(const Chain *chain, int64_t *last_time) {
    LogFile log;
    if ((chainIsOfBackup(chain) && !checksumsHold(chain)) || !chainLoadBase(chain, &log)) {
        return false;
    }
    Playback playback = {.time = chainStartTime(chain)};
    const bool has_run = playbackRun(&playback, &log, &WHOLE_LOG);
    playbackEnd(&playback);
    logFileClose(&log);
    if (playback.failures > 0) {
        checkerGiveUp("%s: %" PRIu64 " command(s) fail when they are replayed. The first: %s", chain->name,
                      playback.failures, playback.first_failure.cause);
    }
    *last_time = playback.time;
    return has_run && playback.failures == 0;
}

static bool isFresh(const char *path, int64_t newest, int64_t max_age) {
    const int64_t age = clockUnixMilliseconds() / 1000 - newest;
    if (newest == 0) {
        checkerGiveUp("%s: TOO OLD, for all that is known: no sound data in it has a time", path);
    } else if (age > max_age) {
        checkerGiveUp("%s: TOO OLD: its newest data is of %s, %" PRId64 " s ago", path,
                      timeFormat(newest).text, age);
    }
    return newest != 0 && age <= max_age;
}

/* A time that has not come yet would pass for fresh until it does, however long the follower is dead. */
static bool isCredible(const Chain *chain, int64_t time, int64_t max_age) {
    const bool is_credible = time - clockUnixMilliseconds() / 1000 <= max_age;
    if (!is_credible) {
        printf("%s: that time has not come yet, so its age is not known\n", chain->name);
    }
    return is_credible;
}

static bool isEmptyFile(const char *path) {
    FileStatus status;
    return fileStatusOfPath(path, &status) && status.is_regular && status.size == 0;
}

ExitStatus runVerify(const BackupOptions *options) {
    Source source = sourceOpen(options->path);
    int64_t newest = 0;
    bool is_sound = source.count > 0;
    if (isEmptyFile(source.path)) {
        sourceClose(&source);
        checkerGiveUp("%s: FAILED: it is empty, as a copy to a full disk would be", options->path);
        return STATUS_REFUSED;
    }
    if (source.count == 0) {
        checkerGiveUp("%s holds no backup yet", source.path);
    }
    for (size_t i = 0; i < source.count; i++) {
        const Chain *chain = &source.chains[i];
        int64_t last_time = 0;
        if (replays(chain, &last_time)) {
            printf("%s: OK, %" PRIu64 " keys as of %s\n", chain->name, dbKeyCount(),
                   timeFormat(last_time).text);
            if (last_time > newest && isCredible(chain, last_time, options->max_age)) {
                newest = last_time;
            }
        } else if (fileExists(chain->name)) {
            printf("%s: FAILED\n", chain->name);
            is_sound = false;
        } else {
            printf("%s: pruned meanwhile\n", chain->name);
        }
    }
    sourceClose(&source);
    is_sound &= options->max_age == NOT_GIVEN || isFresh(options->path, newest, options->max_age);
    return is_sound ? STATUS_SOUND : STATUS_REFUSED;
}
