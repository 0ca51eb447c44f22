/* INFO's counters and rates, and their reset. */
#include "net/stats.h"
#include "aof/info.h"
#include "commands/migrate/target.h"
#include "dispatch/acl/log.h"
#include "dispatch/call.h"
#include "info/fields.h"
#include "info/memory.h"
#include "info/sections.h"
#include "limits/maxmemory.h"
#include "observe/statistics.h"
#include "os/ae.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/rate.h"
#include "pubsub/broadcast.h"
#include "pubsub/channels.h"
#include "pubsub/read_keys.h"
#include "rdb/snapshot.h"
#include "repl/stats.h"
#include "script/cache.h"
#include "store/compact.h"
#include "store/evict.h"
#include "store/expiry.h"
#include "store/lazyfree.h"

static struct Rates {
    Rate commands;
    Rate input;
    Rate output;
    Rate repl_input;
    Rate repl_output;
    Rate turns;
    Rate busy;
} rates;

static uint64_t busyMicroseconds(void) {
    return ae_stats.busy_nanoseconds / 1000;
}

void infoSampleRates(void) {
    int64_t now = clockMonotonicMilliseconds();
    rateSample(&rates.commands, dispatch_command_count, now);
    rateSample(&rates.input, net_stats.input_bytes, now);
    rateSample(&rates.output, net_stats.output_bytes, now);
    rateSample(&rates.repl_input, repl_stats.input_bytes, now);
    rateSample(&rates.repl_output, repl_stats.output_bytes, now);
    rateSample(&rates.turns, ae_stats.turns, now);
    rateSample(&rates.busy, busyMicroseconds(), now);
}

static void appendForks(Buffer *out) {
    const ChildStats stats = childStats();
    bufferPrintf(out, "latest_fork_usec:%llu\r\n", (unsigned long long)stats.latest_fork_us);
    bufferPrintf(out, "total_forks:%llu\r\n", (unsigned long long)stats.total_forks);
}

static void appendTraffic(Buffer *out) {
    infoNumber(out, "total_connections_received", net_stats.connections_received);
    infoNumber(out, "total_commands_processed", dispatch_command_count);
    infoNumber(out, "instantaneous_ops_per_sec", (uint64_t)ratePerSecond(&rates.commands));
    infoNumber(out, "total_net_input_bytes", net_stats.input_bytes);
    infoNumber(out, "total_net_output_bytes", net_stats.output_bytes);
    bufferPrintf(out, "instantaneous_input_kbps:%.2f\r\n", ratePerSecond(&rates.input) / 1024);
    bufferPrintf(out, "instantaneous_output_kbps:%.2f\r\n", ratePerSecond(&rates.output) / 1024);
    infoNumber(out, "rejected_connections", net_stats.connections_rejected);
    infoNumber(out, "evicted_clients", net_stats.evicted_clients);
    infoNumber(out, "total_reads_processed", net_stats.reads);
    infoNumber(out, "total_writes_processed", net_stats.writes);
    infoNumber(out, "client_query_buffer_limit_disconnections", net_stats.query_limit_disconnections);
    infoNumber(out, "client_output_buffer_limit_disconnections", net_stats.output_limit_disconnections);
}

static void appendLoop(Buffer *out) {
    double turns_per_second = ratePerSecond(&rates.turns);
    infoNumber(out, "eventloop_cycles", ae_stats.turns);
    infoNumber(out, "eventloop_duration_sum", busyMicroseconds());
    infoNumber(out, "instantaneous_eventloop_cycles_per_sec", (uint64_t)turns_per_second);
    infoNumber(out, "instantaneous_eventloop_duration_usec",
               turns_per_second > 0 ? (uint64_t)(ratePerSecond(&rates.busy) / turns_per_second) : 0);
}

static void appendCompaction(Buffer *out) {
    infoNumber(out, "active_defrag_hits", compaction_stats.moved_blocks);
    infoNumber(out, "active_defrag_misses", compaction_stats.kept_blocks);
    infoNumber(out, "active_defrag_key_hits", compaction_stats.moved_keys);
    infoNumber(out, "active_defrag_key_misses", compaction_stats.kept_keys);
    infoNumber(out, "total_active_defrag_time", compaction_stats.microseconds / 1000);
    infoNumber(out, "current_active_defrag_time", compaction_stats.running_microseconds / 1000);
}

static void appendStore(Buffer *out) {
    infoNumber(out, "expired_keys", expiry_stats.expired_keys);
    infoNumber(out, "expired_subkeys", expiry_stats.expired_fields);
    infoNumber(out, "expired_subkeys_active", expiry_stats.swept_fields);
    infoNumber(out, "expired_fields", expiry_stats.expired_fields); /* Valkey's name */
    bufferPrintf(out, "expired_stale_perc:%.2f\r\n", expiry_stats.stale_fraction * 100);
    infoNumber(out, "expired_time_cap_reached_count", expiry_stats.time_cap_reached);
    infoNumber(out, "expire_cycle_cpu_milliseconds", expiry_stats.sweep_microseconds / 1000);
    infoNumber(out, "keyspace_hits", store_stats.hits);
    infoNumber(out, "keyspace_misses", store_stats.misses);
}

/* Work that Redoubt never does. Dashboards expect the fields, and 0 is the truth. */
static void appendAbsent(Buffer *out) {
    infoNumber(out, "slave_expires_tracked_keys", 0);
    infoNumber(out, "io_threaded_reads_processed", 0);
    infoNumber(out, "io_threaded_writes_processed", 0);
    infoNumber(out, "io_threaded_total_prefetch_batches", 0);
    infoNumber(out, "io_threaded_total_prefetch_entries", 0);
    infoNumber(out, "acl_access_denied_tls_cert", 0);
    infoNumber(out, "dump_payload_sanitizations", 0);
    infoNumber(out, "reply_buffer_shrinks", 0);
    infoNumber(out, "reply_buffer_expands", 0);
}

static void appendEviction(Buffer *out) {
    infoNumber(out, "evicted_keys", evicted_key_count);
    infoNumber(out, "evicted_scripts", evicted_script_count);
    infoNumber(out, "total_eviction_exceeded_time", maxmemoryStats().total_exceeded_ms);
    infoNumber(out, "current_eviction_exceeded_time", maxmemoryStats().current_exceeded_ms);
}

static void appendPubsub(Buffer *out) {
    infoNumber(out, "pubsub_channels", pubsubTopicCount(TOPIC_CHANNEL));
    infoNumber(out, "pubsub_patterns", pubsubTopicCount(TOPIC_PATTERN));
    infoNumber(out, "pubsubshard_channels", pubsubTopicCount(TOPIC_SHARD));
    infoNumber(out, "tracking_total_keys", readKeysCount());
    infoNumber(out, "tracking_total_items", readKeysReaderCount());
    infoNumber(out, "tracking_total_prefixes", broadcastPrefixCount());
}

static void appendReplication(Buffer *out) {
    infoNumber(out, "total_net_repl_input_bytes", repl_stats.input_bytes);
    infoNumber(out, "total_net_repl_output_bytes", repl_stats.output_bytes);
    bufferPrintf(out, "instantaneous_input_repl_kbps:%.2f\r\n", ratePerSecond(&rates.repl_input) / 1024);
    bufferPrintf(out, "instantaneous_output_repl_kbps:%.2f\r\n", ratePerSecond(&rates.repl_output) / 1024);
    infoNumber(out, "sync_full", repl_stats.full_syncs);
    infoNumber(out, "sync_partial_ok", repl_stats.partial_syncs);
    infoNumber(out, "sync_partial_err", repl_stats.refused_partial_syncs);
    infoNumber(out, "unexpected_error_replies", repl_stats.failed_commands);
}

void infoStats(Buffer *out) {
    aclLogInfo(out);
    appendForks(out);
    appendTraffic(out);
    appendLoop(out);
    appendCompaction(out);
    statisticsInfoTotals(out);
    appendStore(out);
    appendAbsent(out);
    appendEviction(out);
    infoNumber(out, "migrate_cached_sockets", targetCount());
    appendPubsub(out);
    appendReplication(out);
}

void infoResetStats(void) {
    rates = (struct Rates){0};
    ae_stats = (AeStats){0};
    net_stats = (NetStats){0};
    store_stats = (StoreStats){0};
    expiry_stats = (ExpiryStats){0};
    compaction_stats = (CompactionStats){0};
    repl_stats = (ReplStats){0};
    dispatch_command_count = 0;
    evicted_script_count = 0;
    aclLogResetStats();
    childResetStats();
    memoryResetPeak();
    lazyfreeResetStats();
    statisticsReset();
    maxmemoryResetStats();
    aofResetStats();
    snapshotResetStats();
}
