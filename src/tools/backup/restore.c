/* restore: builds the data in memory, and only then touches the target. */
#include <inttypes.h>
#include <stdio.h>

#include "os/clock.h"
#include "store/db.h"
#include "tools/backup/restore/into.h"
#include "tools/backup/restore/output.h"
#include "tools/backup/restore/rebuild.h"
#include "tools/backup/tasks.h"
#include "tools/common/time_text.h"

static uint64_t countExpiredKeys(void) {
    const int64_t now = clockUnixMilliseconds();
    uint64_t count = 0;
    for (int id = 0; id < dbCount(); id++) {
        HashtableIterator iterator = hashtableIterate(&dbAt(id)->keys);
        const bool has_deadlines = dbAt(id)->deadline_count > 0 || dbTimedHashCount(dbAt(id)) > 0;
        for (const Object *object; has_deadlines && (object = hashtableNext(&iterator)) != NULL;) {
            count += keyHasExpired(object, now);
        }
    }
    return count;
}

/* A server whose log was turned off leaves that log behind, and goes on saving snapshots. */
static void mentionLaterSnapshot(const Source *source, const BackupOptions *options, int64_t time) {
    if (source->unused_snapshot == NULL || options->until != NOT_GIVEN || options->before.count > 0) {
        return;
    }
    const int64_t saved = chainStartTime(&(Chain){.snapshot = source->unused_snapshot, .pinned_log = -1});
    if (saved > time) {
        printf("%s was saved later, at %s. If the log was off by then, restore that file instead.\n",
               source->unused_snapshot, timeFormat(saved).text);
    }
}

static void describe(const Rebuilt *rebuilt) {
    const Playback *playback = &rebuilt->playback;
    printf("Read %s%s%s: %" PRIu64 " keys.\n", rebuilt->chain->name, playback->time != 0 ? " up to " : "",
           playback->time != 0 ? timeFormat(playback->time).text : "", dbKeyCount());
    if (playback->loss_count > 0) {
        printf("The writes of %zu damaged stretch(es) are missing.\n", playback->loss_count);
    }
    if (playback->failures > 0) {
        printf("%" PRIu64 " command(s) failed when they were replayed, and had no effect. The first: %s\n",
               playback->failures, playback->first_failure.cause);
    }
}

static void writeOutput(const BackupOptions *options) {
    const uint64_t expired = countExpiredKeys();
    if (!options->is_dry_run) {
        outputWriteFolder(options->output);
    }
    printf("%s %" PRIu64 " keys to %s; %" PRIu64 " have expired since.\n",
           options->is_dry_run ? "Would restore" : "Restored", dbKeyCount() - expired, options->output,
           expired);
}

ExitStatus runRestore(const BackupOptions *options) {
    Source source = sourceOpen(options->path);
    if (options->into != NULL) {
        intoCheckTarget(options);
    } else {
        outputCheckFolder(options->output);
    }
    Rebuilt rebuilt;
    if (!rebuildData(&source, options, &rebuilt)) {
        sourceClose(&source);
        checkerGiveUp("Nothing was restored.");
        return STATUS_REFUSED;
    }
    describe(&rebuilt);
    mentionLaterSnapshot(&source, options, rebuilt.playback.time);
    sourceClose(&source);
    if (options->into != NULL) {
        intoSendData(options);
    } else {
        writeOutput(options);
    }
    return rebuilt.playback.loss_count > 0 ? STATUS_SALVAGED : STATUS_SOUND;
}
