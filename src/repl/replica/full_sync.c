#include "repl/replica/full_sync.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "aof/aof.h"
#include "aof/rewrite/on_loop.h"
#include "aof/rewrite/schedule.h"
#include "config/settings/repl.h"
#include "dispatch/loading.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/bio.h"
#include "os/clock.h"
#include "os/folder.h"
#include "os/log.h"
#include "rdb/provenance.h"
#include "rdb/snapshot.h"
#include "rdb/survey.h"
#include "repl/primary/commit.h"
#include "repl/replica/keep_alive.h"
#include "repl/replica/local_changes.h"
#include "repl/stream.h"
#include "repl/sync_files.h"
#include "store/db.h"

enum {
    SERVE_INTERVAL_MS = 5
};

/* --- Receiving --- */

void fullSyncBegin(FullSync *sync, Channel *channel, const char *id, uint64_t offset) {
    DisklessLoad mode = repl_settings.repl_diskless_load;
    *sync = (FullSync){
        .channel = channel, .id = id, .offset = offset, .keeps_both = mode == DISKLESS_LOAD_SWAPDB, .fd = -1};
    if (sync->keeps_both || (mode == DISKLESS_LOAD_ON_EMPTY_DB && dbKeyCount() == 0)) {
        return;
    }
    folderTemporaryPath(sync->path, "sync", rdb_settings.dbfilename);
    sync->fd = fileOpen(sync->path, FILE_CREATE);
    if (sync->fd < 0) {
        channelFail(channel, "cannot create %s: %s", sync->path, strerror(errno));
    }
}

bool fullSyncReceive(FullSync *sync) {
    if (!payloadBegin(&sync->payload, sync->channel) || sync->fd < 0) {
        return sync->payload.has_begun;
    }
    Slice bytes = payloadPeek(&sync->payload, sync->channel);
    if (!fileWriteAll(sync->fd, bytes.data, bytes.length)) {
        return channelFail(sync->channel, "cannot write %s: %s", sync->path, strerror(errno));
    }
    fileStartWriteBack(sync->fd, sync->payload.taken, bytes.length);
    payloadTake(&sync->payload, sync->channel, bytes.length);
    return sync->payload.has_ended;
}

void fullSyncEnd(FullSync *sync) {
    keepAliveStop();
    if (sync->fd >= 0) {
        (void)fileRemove(sync->path);
        bioClose(sync->fd);
        sync->fd = -1;
    }
}

/* --- Loading --- */

static void awaitInput(Channel *channel) {
    if (aeWait(channel->fd, AE_READABLE, SERVE_INTERVAL_MS) != 0) {
        channelReceive(channel);
    } else {
        channelCheckTimeout(channel);
    }
    aeProcessReadyEvents();
}

static ssize_t readFromChannel(void *context, void *data, size_t capacity) {
    FullSync *sync = context;
    while (!sync->payload.has_ended && !channelHasFailed(sync->channel)) {
        Slice bytes = slicePrefix(payloadPeek(&sync->payload, sync->channel), capacity);
        memcpy(data, bytes.data, bytes.length);
        payloadTake(&sync->payload, sync->channel, bytes.length);
        if (bytes.length > 0 || sync->payload.has_ended) {
            return (ssize_t)bytes.length;
        }
        awaitInput(sync->channel);
    }
    return 0;
}

/* The loader stops at the snapshot's last byte, which the mark has yet to follow. */
static void skipToEnd(FullSync *sync) {
    char rest[PAYLOAD_MARK_LENGTH];
    while (readFromChannel(sync, rest, sizeof rest) > 0) {
    }
}

/* Only a Redoubt primary says which IDs its own has grown from. */
static Place placeOfPrimary(const FullSync *sync, const RdbReplicationInfo *replication) {
    Place place = placeOfSnapshot(replication);
    if (sync->id == NULL || !place.is_known || strcmp(place.history.id, sync->id) != 0) {
        place = (Place){.is_known = sync->id != NULL};
        (void)snprintf(place.history.id, sizeof place.history.id, "%s", place.is_known ? sync->id : "");
    }
    place.offset = sync->offset;
    return place;
}

static bool makeRoom(void *context, const RdbReplicationInfo *replication) {
    FullSync *sync = context;
    Place theirs = placeOfPrimary(sync, replication);
    if (!divergedKeepIfNeeded(&sync->old_log, &theirs)) {
        return channelFail(sync->channel,
                           "the log has writes that the primary may lack, and cannot be kept aside: %s. With "
                           "aof-keep-diverged 0 they are given up",
                           strerror(errno));
    }
    return sync->keeps_both || oldDataMoveOut(&sync->old_data) ||
           channelFail(sync->channel, "cannot move the old data to a temporary file: %s", strerror(errno));
}

static bool loadInto(FullSync *sync, Db *databases, RdbLoadResult *result) {
    RdbLoadOptions options = {.databases = databases,
                              .fills_input = true,
                              .progress = loadingProgress,
                              .before_data = makeRoom,
                              .progress_context = sync};
    if (sync->fd >= 0) {
        return rdbLoadFromFile(sync->fd, &options, result);
    }
    return rdbLoad((RdbSource){.read = readFromChannel, .context = sync, .size = sync->payload.size},
                   &options, result);
}

/* --- Replacing the files --- */

/* If this fails the log says so, keeps its old file whole, and mends itself with a rewrite. */
static void replaceLog(const FullSync *sync, uint64_t snapshot_size) {
    if (aofState() != AOF_OFF) {
        /* Like any write, the new data is not acknowledged until a log holds it. */
        gateNoteWrite();
        (void)(sync->fd >= 0 ? aofReplaceWithSnapshot(sync->fd, snapshot_size) : aofBuildFromMemory());
    }
}

static void replaceSnapshot(const FullSync *sync) {
    if (sync->fd >= 0 && syncFilesAreKept()) {
        if (provenanceMakeWayFor(sync->path) && fileCommit(sync->fd, sync->path, rdb_settings.dbfilename)) {
            provenanceRecord();
            snapshotMarkClean();
            return;
        }
        serverLog(LEVEL_WARNING, "Cannot keep the primary's snapshot as %s: %s", rdb_settings.dbfilename,
                  strerror(errno));
    }
    if (rdb_settings.save.count > 0) {
        snapshotSchedule();
    }
}

/* Other servers write their newest version whatever the data. Our files should open wherever the data can. */
static void scheduleOlderFormat(const FullSync *sync, int version) {
    if (sync->fd < 0 || version <= RDB_VERSION_CLASSIC || !rdbDataIsClassic()) {
        return;
    }
    if (aofState() != AOF_OFF) {
        aofRewriteSchedule();
    }
    if (rdb_settings.save.count > 0) {
        snapshotSchedule();
    }
}

/* The new log records the place, and the old one must not: nothing may be flushed from here to replaceLog. */
static void takeNewPlace(const FullSync *sync, const RdbReplicationInfo *replication) {
    replicasDisconnectAll();
    commitDiscardWrites();
    localChangesForget();
    if (placeOfSnapshot(replication).has_own_data) {
        localChangesNote();
    }
    historyBegin(sync->id);
    replStreamOpen(sync->offset, replication->stream_db > 0 ? replication->stream_db : 0);
}

bool fullSyncLoad(FullSync *sync) {
    keepAliveStart(sync->channel->fd);
    /* It is saving the old data, and could finish after us. */
    snapshotCancel();
    Db *spares = dbCreateSpares();
    RdbLoadResult result;
    loadingBegin(sync->fd >= 0 ? sync->payload.taken : sync->payload.size);
    if (sync->keeps_both && sync->id != NULL && strcmp(sync->id, historyInForce()->id) == 0) {
        loadingAllowReads();
    }
    bool is_loaded = loadInto(sync, spares, &result);
    if (is_loaded) {
        oldDataDiscard(&sync->old_data);
        dbSwapWithLive(spares);
        takeNewPlace(sync, &result.replication);
        replaceLog(sync, result.size);
        replaceSnapshot(sync);
        scheduleOlderFormat(sync, result.version);
        skipToEnd(sync);
        dbFreeSpares(spares, repl_settings.replica_lazy_flush);
    } else {
        sync->is_unsupported = result.error.is_unsupported;
        channelFail(sync->channel,
                    "the primary's snapshot is refused at offset %" PRIu64 ": %s. The old data stays",
                    result.error.offset, result.error.message);
        dbFreeSpares(spares, false);
        oldDataBringBack(&sync->old_data);
    }
    divergedSettle(&sync->old_log, is_loaded);
    keepAliveStop();
    loadingEnd();
    clockRefresh();
    return is_loaded;
}
