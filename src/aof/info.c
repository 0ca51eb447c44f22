#include "aof/info.h"

#include "aof/append/flush.h"
#include "aof/append/output.h"
#include "aof/append/sync.h"
#include "aof/load/open.h"
#include "aof/rewrite/diff.h"
#include "aof/rewrite/schedule.h"
#include "aof/state.h"
#include "config/config.h"
#include "net/gate.h"
#include "os/child.h"
#include "os/clock.h"

static void addText(Buffer *out, const char *name, const char *value) {
    bufferPrintf(out, "%s:%s\r\n", name, value);
}

static void addNumber(Buffer *out, const char *name, int64_t value) {
    bufferPrintf(out, "%s:%lld\r\n", name, (long long)value);
}

static void addCount(Buffer *out, const char *name, uint64_t value) {
    bufferPrintf(out, "%s:%llu\r\n", name, (unsigned long long)value);
}

static void addRewriteProgress(Buffer *out, const AofRewriteStatus *rewrite) {
    const ChildStats child = childStats();
    const char *phase = "none";
    double percent = 0;
    if (childKind() == CHILD_REWRITE) {
        phase = "child";
        percent = child.keys_total > 0 ? 100.0 * (double)child.keys_done / (double)child.keys_total : 0;
    } else if (rewrite->is_running) {
        phase = "handover";
        percent = 100;
    }
    addText(out, "aof_rewrite_phase", phase);
    bufferPrintf(out, "aof_rewrite_progress_perc:%.2f\r\n", percent);
}

static void addRewrites(Buffer *out, const AofRewriteStatus *rewrite) {
    addNumber(out, "aof_rewrite_in_progress", rewrite->is_running);
    addNumber(out, "aof_rewrite_scheduled", rewrite->is_scheduled);
    addNumber(out, "aof_last_rewrite_time_sec", rewrite->last_seconds);
    addNumber(out, "aof_current_rewrite_time_sec", rewrite->current_seconds);
    addText(out, "aof_last_bgrewrite_status", rewrite->last_failed ? "err" : "ok");
    addCount(out, "aof_rewrites", rewrite->count);
    addCount(out, "aof_rewrites_consecutive_failures", rewrite->consecutive_failures);
    addCount(out, "aof_last_cow_size", rewrite->last_cow_bytes);
    addRewriteProgress(out, rewrite);
}

static void addFaults(Buffer *out) {
    addText(out, "aof_last_write_status", aofFault() == AOF_FAULT_NONE ? "ok" : "err");
    addText(out, "aof_fault", aofFaultName());
    addCount(out, "aof_write_errors", aofFaultCount(AOF_FAULT_WRITE));
    addCount(out, "aof_sync_errors", aofFaultCount(AOF_FAULT_SYNC));
    addCount(out, "aof_log_losses", aofFaultCount(AOF_FAULT_LOST));
    addCount(out, "aof_torn_tail_bytes", aofTornTailBytes());
}

static void addSyncs(Buffer *out) {
    const uint64_t written = aofWrittenMark().position;
    const uint64_t synced = aofSyncedMark().position;
    const int64_t age_us = aofHasUnsynced() ? clockMonotonicMicroseconds() - aofUnsyncedSince() : 0;
    const AofSyncStats stats = aofSyncStats();
    addCount(out, "aof_written_offset", written);
    addCount(out, "aof_synced_offset", synced);
    addCount(out, "aof_unsynced_bytes", written - synced);
    addNumber(out, "aof_unsynced_age_ms", age_us / 1000);
    addNumber(out, "aof_pending_bio_fsync", aofSyncIsRunning());
    addCount(out, "aof_delayed_fsync", aofDelayedFsyncs());
    addCount(out, "aof_fsyncs", stats.count);
    addNumber(out, "aof_fsync_last_usec", stats.last_us);
    addNumber(out, "aof_fsync_avg_usec", stats.count > 0 ? stats.total_us / (int64_t)stats.count : 0);
    addNumber(out, "aof_fsync_max_usec", stats.longest_us);
    addCount(out, "aof_waiting_clients", gateWaitingClients());
}

void aofAppendInfo(Buffer *out) {
    const AofRewriteStatus rewrite = aofRewriteStatus();
    addNumber(out, "aof_enabled", aofState() != AOF_OFF);
    addText(out, "aof_state", aofStateName());
    addText(out, "aof_fsync_policy", configChoiceName("appendfsync"));
    addRewrites(out, &rewrite);
    addFaults(out);
    if (aofState() == AOF_OFF) {
        return;
    }
    const AofFile *live = aofOutputLive();
    addCount(out, "aof_current_size", aofState() == AOF_ON ? live->size : 0);
    addCount(out, "aof_reserve_bytes", live->reserve.end > live->size ? live->reserve.end - live->size : 0);
    addCount(out, "aof_base_size", rewrite.base_size);
    addNumber(out, "aof_pending_rewrite", rewrite.is_scheduled);
    addCount(out, "aof_buffer_length", aofUnwrittenBytes());
    addCount(out, "aof_rewrite_buffer_length", aofDiffLength());
    addSyncs(out);
}

void aofResetStats(void) {
    aofRewriteResetStats();
    aofSyncResetStats();
    aofResetDelayedFsyncs();
}
