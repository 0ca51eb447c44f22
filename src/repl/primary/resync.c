#include "repl/primary/resync.h"

#include <errno.h>
#include <inttypes.h>

#include "aof/aof.h"
#include "aof/append/flush.h"
#include "config/settings/repl.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/kernel.h"
#include "os/log.h"
#include "repl/backlog.h"
#include "repl/history.h"
#include "repl/place/record.h"
#include "repl/primary/diskless.h"
#include "repl/primary/from_disk.h"
#include "repl/primary/valkey.h"
#include "repl/stats.h"
#include "repl/stream.h"

/* When the replica that has waited longest began to. */
static int64_t waiting_since_ms;

static Replica *firstWaiting(void) {
    Replica *replica = replicaFirst();
    while (replica != NULL && replica->state != REPLICA_AWAITING_FORK) {
        replica = replicaNext(replica);
    }
    return replica;
}

void resyncFully(Replica *replica) {
    if (firstWaiting() == NULL) {
        waiting_since_ms = clockMonotonicMilliseconds();
    }
    if (!replStreamIsOpen()) {
        historyBegin(NULL);
        /* No replica holds the writes so far until it has acknowledged more than the offset they were given.
         */
        replStreamOpen(backlog_end + 1, 0);
    }
    historyNoteTold();
    repl_stats.full_syncs++;
    replicaEnlist(replica);
    replicaSetState(replica, REPLICA_AWAITING_FORK);
    serverLog(LEVEL_NOTICE, "Replica %s needs a full sync", replica->name);
}

static void resyncPartially(Replica *replica, uint64_t offset) {
    historyNoteTold();
    repl_stats.partial_syncs++;
    replica->offset = offset;
    replica->ticket = recordHistoryTicket();
    replicaEnlist(replica);
    replicaSetState(replica, REPLICA_STREAMING);
    if (replica->traits.follows_id_changes) {
        bufferPrintf(&replica->outbox, "+CONTINUE %s\r\n", historyInForce()->id);
    } else {
        bufferAppendText(&replica->outbox, "+CONTINUE\r\n");
    }
    serverLog(LEVEL_NOTICE,
              "Partial resynchronization request from %s accepted: %" PRIu64 " bytes follow offset %" PRIu64,
              replica->name, backlog_end - offset, offset);
}

static const char *objectionToPartial(Slice id, uint64_t offset) {
    if (!replStreamIsOpen() || !historyIncludes(id, offset) || offset > backlog_end) {
        return "the replica's data has another history";
    }
    return offset < backlogStart() ? "the replica is further behind than repl-backlog-size" : NULL;
}

void resyncFrom(Replica *replica, Slice id, int64_t wanted) {
    uint64_t offset = (uint64_t)wanted - 1;
    const char *objection = objectionToPartial(id, offset);
    if (objection == NULL && replicaIsValkey(replica) && !valkeyCanResumeAt(offset)) {
        objection = "the replica is Valkey, and would be sent a command that only Redis has";
    }
    if (objection == NULL && !replica->traits.wants_snapshot_only) {
        resyncPartially(replica, offset);
        return;
    }
    if (objection != NULL && !sliceIs(id, "?")) {
        repl_stats.refused_partial_syncs++;
        serverLog(LEVEL_NOTICE, "Partial resynchronization not accepted: %s", objection);
    }
    resyncFully(replica);
}

/* One that only fetches a file gets what SAVE would write. */
static RdbDialect dialectFor(const Replica *replica) {
    if (replicaIsValkey(replica)) {
        return RDB_DIALECT_VALKEY;
    }
    return replica->traits.wants_snapshot_only ? rdb_settings.rdb_dialect : RDB_DIALECT_REDIS;
}

/* A snapshot without keys must never become dbfilename, nor one that may hold less for Valkey's sake. */
static bool goesDiskless(const Replica *replica) {
    return replica->traits.wants_no_keys ||
           ((repl_settings.repl_diskless_sync || replicaIsValkey(replica)) && replica->traits.reads_end_mark);
}

static bool canShareSnapshot(const Replica *replica, const Replica *leader) {
    return replica->state == REPLICA_AWAITING_FORK && goesDiskless(replica) == goesDiskless(leader) &&
           replica->traits.wants_no_keys == leader->traits.wants_no_keys &&
           dialectFor(replica) == dialectFor(leader);
}

/* Nobody can join a diskless transfer once it has begun, so it waits a while for company. */
static bool hasWaitedEnough(const Replica *leader) {
    int company = 0;
    for (const Replica *replica = leader; replica != NULL; replica = replicaNext(replica)) {
        company += canShareSnapshot(replica, leader);
    }
    int enough = repl_settings.repl_diskless_sync_max_replicas;
    return !goesDiskless(leader) || !repl_settings.repl_diskless_sync || (enough > 0 && company >= enough) ||
           clockMonotonicMilliseconds() - waiting_since_ms >=
               (int64_t)repl_settings.repl_diskless_sync_delay * 1000;
}

static void beginFullSync(Replica *replica) {
    replica->offset = backlog_end;
    if (replicaIsValkey(replica)) {
        valkeyNoteFullSync(backlog_end);
    }
    /* The snapshot holds every write so far, so it waits at the gate as their replies do, and for the note of
     * its place. */
    replica->ticket = gateNewestTicket() > aofNoteTicket() ? gateNewestTicket() : aofNoteTicket();
    if (!replica->traits.uses_old_sync) {
        bufferPrintf(&replica->outbox, "+FULLRESYNC %s %" PRIu64 "\r\n", historyInForce()->id, backlog_end);
    }
    if (goesDiskless(replica)) {
        disklessAdd(replica);
    } else {
        replicaSetState(replica, REPLICA_SAVING);
    }
}

/* There is one child at a time, and a log that is being restored needs it more. */
static bool mayFork(void) {
    return !childIsActive() && !disklessIsRunning() && aofState() != AOF_RESTORING;
}

void resyncStartIfDue(void) {
    Replica *leader = firstWaiting();
    if (leader == NULL || !mayFork() || !hasWaitedEnough(leader)) {
        return;
    }
    serverLog(LEVEL_NOTICE, "Starting BGSAVE for SYNC with target: %s",
              goesDiskless(leader) ? "replicas sockets" : "disk");
    replStreamRestateDatabase();
    Place place = replStreamPlace();
    RdbSaveOptions options = {.libraries_only = leader->traits.wants_no_keys,
                              .dialect = dialectFor(leader),
                              .replication = placeForSnapshot(&place)};
    bool has_forked = goesDiskless(leader) ? disklessStart(&options) : fromDiskStart(&options);
    const char *failure = has_forked ? NULL : kernelRefusalText(errno);
    for (Replica *replica = leader; replica != NULL; replica = replicaNext(replica)) {
        if (canShareSnapshot(replica, leader) && has_forked) {
            beginFullSync(replica);
        } else if (canShareSnapshot(replica, leader)) {
            replicaDisconnect(replica, failure);
        }
    }
}
