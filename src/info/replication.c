/* What INFO says about the role, the primary and the replicas. */
#include <inttypes.h>

#include "config/settings/repl.h"
#include "info/fields.h"
#include "info/sections.h"
#include "os/clock.h"
#include "repl/backlog.h"
#include "repl/failover.h"
#include "repl/fitness.h"
#include "repl/history.h"
#include "repl/place/resume.h"
#include "repl/primary/commit.h"
#include "repl/primary/roll_call.h"
#include "repl/replica/apply.h"
#include "repl/role.h"
#include "repl/stream.h"

/* For fields where -1 means "none". */
static void infoSigned(Buffer *out, const char *name, int64_t value) {
    bufferPrintf(out, "%s:%" PRId64 "\r\n", name, value);
}

static uint64_t reportedOffset(void) {
    return resumeForecast()->is_known ? resumeForecast()->offset : backlog_end;
}

static void appendTransfer(Buffer *out, const UpstreamStatus *status) {
    const Payload *payload = status->payload;
    int64_t total = payload->has_begun ? (int64_t)payload->size : -1;
    infoSigned(out, "master_sync_total_bytes", total);
    infoNumber(out, "master_sync_read_bytes", payload->taken);
    infoSigned(out, "master_sync_left_bytes", total - (int64_t)payload->taken);
    bufferPrintf(out, "master_sync_perc:%.2f\r\n",
                 total > 0 ? 100.0 * (double)payload->taken / (double)total : 0);
    infoSigned(out, "master_sync_last_io_seconds_ago",
               (clockMonotonicMilliseconds() - status->channel->heard_ms) / 1000);
}

static void appendOutage(Buffer *out, const UpstreamStatus *status) {
    Buffer cause = {0};
    bufferAppendSlice(&cause, bufferSlice(&status->last_failure));
    infoSigned(out, "master_link_down_since_seconds",
               status->down_since_ms != 0 ? (clockNow() - status->down_since_ms) / 1000 : -1);
    infoNumber(out, "master_link_stopped", status->state == UPSTREAM_STOPPED);
    infoText(out, "master_link_last_error", bufferText(&cause));
    bufferFree(&cause);
}

static void appendUpstream(Buffer *out) {
    const UpstreamStatus *status = upstreamStatus();
    bool is_up = status->state == UPSTREAM_CONNECTED;
    infoText(out, "master_host", repl_settings.replicaof.host);
    infoSigned(out, "master_port", repl_settings.replicaof.port);
    infoText(out, "master_link_status", is_up ? "up" : "down");
    infoSigned(out, "master_last_io_seconds_ago", is_up ? applySilentSeconds() : -1);
    infoNumber(out, "master_sync_in_progress", status->state == UPSTREAM_SYNCING);
    infoNumber(out, "slave_read_repl_offset", reportedOffset() + (is_up ? applyUnappliedBytes() : 0));
    infoNumber(out, "slave_repl_offset", reportedOffset());
    if (status->state == UPSTREAM_SYNCING) {
        appendTransfer(out, status);
    }
    if (!is_up) {
        appendOutage(out, status);
    }
    infoSigned(out, "slave_priority", fitnessPriority());
    infoNumber(out, "slave_read_only", repl_settings.replica_read_only);
    infoNumber(out, "replica_announced", repl_settings.replica_announced);
}

static const char *stateName(const Replica *replica) {
    if (replicaIsOnline(replica)) {
        return "online";
    }
    return replica->state == REPLICA_READING_FILE ? "send_bulk" : "wait_bgsave";
}

static void appendCommit(Buffer *out) {
    CommitStatus status = commitStatus();
    const char *state = status.refuses_writes ? "too-few-replicas" : "ok";
    infoNumber(out, "min_replicas_to_ack", (uint64_t)repl_settings.min_replicas_to_ack);
    infoText(out, "ack_state", rollCallRefusal() != NULL ? "behind-a-replica" : state);
    infoNumber(out, "ack_counting_replicas", status.counting_replicas);
    infoNumber(out, "ack_waiting_clients", gateHeldClients());
    infoNumber(out, "committed_repl_offset", status.offset);
}

static void appendReplicas(Buffer *out) {
    infoNumber(out, "connected_slaves", replicasCount());
    if (replicasAreRequired()) {
        infoNumber(out, "min_slaves_good_slaves", replicasHealthyCount());
    }
    bool needs_acks = repl_settings.min_replicas_to_ack > 0 && !roleIsReplica();
    if (needs_acks) {
        appendCommit(out);
    }
    size_t index = 0;
    size_t backups = 0;
    for (const Replica *replica = replicaFirst(); replica != NULL; replica = replicaNext(replica)) {
        /* Sentinel would remember it as a replica that is down. */
        if (replica->traits.is_backup) {
            backups++;
            continue;
        }
        bufferPrintf(out, "slave%zu:ip=%s,port=%d,state=%s,offset=%" PRIu64 ",lag=%" PRId64, index++,
                     replica->address.host, replica->address.port, stateName(replica),
                     replica->received.offset, replicaLagSeconds(replica));
        if (needs_acks) {
            bufferPrintf(out, ",standing=%s,counts=%s", standingName(replica->standing),
                         commitCounts(replica) ? "yes" : "no");
        }
        bufferAppendText(out, "\r\n");
    }
    infoNumber(out, "connected_backups", backups);
}

/* Redis numbers the stream's bytes from 1. */
static void appendStream(Buffer *out) {
    const History *history = historyInForce();
    infoText(out, "master_replid", history->id);
    const Ancestor *parent = history->ancestor_count > 0 ? &history->ancestors[0] : NULL;
    infoText(out, "master_replid2", parent != NULL ? parent->id : "0000000000000000000000000000000000000000");
    infoNumber(out, "master_repl_offset", reportedOffset());
    infoSigned(out, "second_repl_offset", parent != NULL ? (int64_t)parent->end + 1 : -1);
    infoNumber(out, "repl_backlog_active", replStreamIsOpen());
    infoNumber(out, "repl_backlog_size", repl_settings.repl_backlog_size);
    infoNumber(out, "repl_backlog_first_byte_offset", replStreamIsOpen() ? backlogStart() + 1 : 0);
    infoNumber(out, "repl_backlog_histlen", backlog_end - backlogStart());
}

void infoReplication(Buffer *out) {
    static const char *const failover_states[] = {[FAILOVER_NONE] = "no-failover",
                                                  [FAILOVER_AWAITING_REPLICA] = "waiting-for-sync",
                                                  [FAILOVER_IN_PROGRESS] = "failover-in-progress"};
    infoText(out, "role", roleIsReplica() ? "slave" : "master");
    if (roleIsReplica()) {
        appendUpstream(out);
    }
    appendReplicas(out);
    infoText(out, "master_failover_state", failover_states[failoverState()]);
    appendStream(out);
}
