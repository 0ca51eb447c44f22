/* MEMORY. It is here and not among the commands because it reports on every room. */
#include <stdio.h>

#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "info/memory.h"
#include "net/buffer_pool.h"
#include "net/reply.h"
#include "script/cache.h"
#include "script/functions.h"

static void usageCommand(Client *client) {
    int64_t samples = OBJECT_USUAL_SAMPLES;
    for (size_t i = 3; i < client->argc; i += 2) {
        bool is_samples = sliceIs(client->argv[i], "samples") && i + 1 < client->argc;
        if (is_samples && !argumentInt64(client, client->argv[i + 1], &samples, NULL)) {
            return;
        }
        if (!is_samples || samples < 0) {
            replySyntaxError(client);
            return;
        }
    }
    const Object *object = dbInspectQuietly(client->db, client->argv[2]);
    if (object == NULL) {
        replyNull(client);
        return;
    }
    /* Its share of a bucket, at the usual load. */
    enum {
        TABLE_BYTES_PER_KEY = 12
    };
    replyInteger(client, (int64_t)objectMemory(object, (size_t)samples) + TABLE_BYTES_PER_KEY);
}

static size_t addCount(Client *client, const char *name, size_t count) {
    replyBulkText(client, name);
    replyInteger(client, (int64_t)count);
    return 1;
}

static size_t addRatio(Client *client, const char *name, double ratio) {
    replyBulkText(client, name);
    replyDouble(client, ratio);
    return 1;
}

static size_t addDatabases(Client *client) {
    size_t pairs = 0;
    for (int id = 0; id < dbCount(); id++) {
        if (dbSize(dbAt(id)) == 0) {
            continue;
        }
        char name[32];
        (void)snprintf(name, sizeof name, "db.%d", id);
        replyBulkText(client, name);
        replyMap(client, 2);
        addCount(client, "overhead.hashtable.main", hashtableMemory(&dbAt(id)->keys));
        addCount(client, "overhead.hashtable.expires", 0);
        pairs++;
    }
    return pairs;
}

static void statsCommand(Client *client) {
    MemoryReport report = memoryReport();
    size_t net = report.used > report.startup ? report.used - report.startup : 0;
    ReplyMark mark = replyMark(client);
    size_t pairs = addCount(client, "peak.allocated", report.peak);
    pairs += addCount(client, "total.allocated", report.used);
    pairs += addCount(client, "startup.allocated", report.startup);
    pairs += addCount(client, "replication.backlog", report.replication_buffers);
    pairs += addCount(client, "clients.slaves", report.replica_clients);
    pairs += addCount(client, "clients.normal", report.normal_clients);
    pairs += addCount(client, "cluster.links", 0);
    pairs += addCount(client, "aof.buffer", report.aof_buffer);
    pairs += addCount(client, "lua.caches", scriptCacheStats().source_bytes);
    pairs += addCount(client, "functions.caches", functionsStats().source_bytes);
    pairs += addDatabases(client);
    pairs += addCount(client, "overhead.total", report.overhead);
    pairs += addCount(client, "keys.count", report.keys);
    pairs += addCount(client, "keys.bytes-per-key", report.keys > 0 ? net / report.keys : 0);
    pairs += addCount(client, "dataset.bytes", report.dataset);
    pairs += addRatio(client, "dataset.percentage", 100 * memoryRatio(report.dataset, net));
    pairs += addRatio(client, "peak.percentage", 100 * memoryRatio(report.used, report.peak));
    pairs += addCount(client, "allocator.allocated", report.used);
    pairs += addCount(client, "allocator.active", report.held);
    pairs += addCount(client, "allocator.resident", report.held);
    pairs += addRatio(client, "allocator-fragmentation.ratio", memoryRatio(report.held, report.used));
    pairs += addCount(client, "allocator-fragmentation.bytes", report.held - report.used);
    pairs += addRatio(client, "allocator-rss.ratio", 1);
    pairs += addCount(client, "allocator-rss.bytes", 0);
    pairs += addRatio(client, "rss-overhead.ratio", memoryRatio(report.resident, report.held));
    pairs += addCount(client, "rss-overhead.bytes", report.resident - report.held);
    pairs += addRatio(client, "fragmentation", memoryRatio(report.resident, report.used));
    pairs += addCount(client, "fragmentation.bytes", report.resident - report.used);
    replyMapAt(client, mark, pairs);
}

static void diagnose(const MemoryReport *report, Buffer *out) {
    enum {
        NOTABLE_BYTES = 16 << 20
    };
    if (report->peak > report->used + report->used / 2 + NOTABLE_BYTES) {
        bufferPrintf(out, "The peak, %zu bytes, was far above the present use. Plan for the peak.\n",
                     report->peak);
    }
    if (report->held > report->used + report->used / 2 + NOTABLE_BYTES) {
        bufferPrintf(
            out,
            "%zu bytes lie unused in partly filled slabs, as after deleting many keys. Values of the same "
            "sizes will reuse them, and a restart frees them.\n",
            report->held - report->used);
    }
    if (report->normal_clients > report->used / 4 + NOTABLE_BYTES) {
        bufferPrintf(out,
                     "Clients hold %zu bytes in buffers. CLIENT LIST shows which, and maxmemory-clients "
                     "limits them.\n",
                     report->normal_clients);
    }
    if (report->uncounted > report->used / 4 + NOTABLE_BYTES) {
        bufferPrintf(out,
                     "The log and replication hold %zu bytes in buffers. A disk or a replica may be slow.\n",
                     report->uncounted);
    }
}

static void doctorCommand(Client *client) {
    MemoryReport report = memoryReport();
    Buffer findings = {0};
    diagnose(&report, &findings);
    replyVerbatim(client,
                  findings.length > 0 ? bufferSlice(&findings) : SLICE("No memory problem was found.\n"));
    bufferFree(&findings);
}

static void mallocStatsCommand(Client *client) {
    Buffer text = {0};
    bufferPrintf(&text, "used: %zu\nheld: %zu\nhuge pages: %zu\n", memUsed(), memHeld(), memHugePageCount());
    replyVerbatim(client, bufferSlice(&text));
    bufferFree(&text);
}

static void purgeCommand(Client *client) {
    bufferPoolTrim();
    memReleaseIdle(SIZE_MAX);
    replyOk(client);
}

#define PER_SHARD "nondeterministic_output request_policy:all_shards response_policy:special"

static const Command commands[] = {
    {"memory", NULL, -2, .since = "4.0.0", .summary = "Reports on the use of memory."},
    {"memory|usage", usageCommand, -3, CMD_READONLY, .keys = {KEY_AT(2, KEY_RO)}, .since = "4.0.0",
     .syntax = "key [SAMPLES count:integer]", .summary = "Estimates the bytes that a key takes."},
    {"memory|stats", statsCommand, 2, .since = "4.0.0", .tips = PER_SHARD,
     .summary = "Breaks the memory down by its use."},
    {"memory|doctor", doctorCommand, 2, .since = "4.0.0", .tips = PER_SHARD,
     .summary = "Names any signs of wasted memory."},
    {"memory|malloc-stats", mallocStatsCommand, 2, .since = "4.0.0", .tips = PER_SHARD,
     .summary = "Gives the allocator's own figures."},
    {"memory|purge", purgeCommand, 2, .since = "4.0.0",
     .tips = "request_policy:all_shards response_policy:all_succeeded",
     .summary = "Gives all unused memory back to the system now."},
};

const CommandFamily memory_commands = {"server", 0, commands, COUNT_OF(commands)};
