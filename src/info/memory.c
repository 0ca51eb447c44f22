#include "info/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "alloc/alloc.h"
#include "aof/aof.h"
#include "config/config.h"
#include "config/settings/memory.h"
#include "config/settings/repl.h"
#include "info/fields.h"
#include "info/sections.h"
#include "limits/maxmemory.h"
#include "net/client_memory.h"
#include "repl/backlog.h"
#include "script/cache.h"
#include "script/functions.h"
#include "store/compact.h"
#include "store/lazyfree.h"

static size_t startup_bytes;
static size_t peak_bytes;

void memoryNoteStartup(void) {
    startup_bytes = memUsed();
}

void memoryNotePeak(void) {
    size_t used = memUsed();
    peak_bytes = used > peak_bytes ? used : peak_bytes;
}

void memoryResetPeak(void) {
    peak_bytes = 0;
}

/* The second field of statm, in pages. */
static size_t residentBytes(void) {
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    if (file == NULL) {
        return memHeld();
    }
    const char *field = fgets(line, sizeof line, file) != NULL ? strchr(line, ' ') : NULL;
    (void)fclose(file);
    return field != NULL ? strtoull(field, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE) : memHeld();
}

static size_t lessOrZero(size_t amount, size_t taken) {
    return amount > taken ? amount - taken : 0;
}

MemoryReport memoryReport(void) {
    memoryNotePeak();
    MemoryReport report = {
        .used = memUsed(),
        .held = memHeld(),
        .resident = residentBytes(),
        .peak = peak_bytes,
        .startup = startup_bytes,
        .aof_buffer = aofBufferMemory(),
        .uncounted = maxmemoryUncounted(),
    };
    report.replication_buffers = backlogMemory();
    size_t borrowed = 0; /* clients are charged for it, but it lies in the dataset */
    for (const Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        *(client->kind == CLIENT_REPLICA ? &report.replica_clients : &report.normal_clients) +=
            clientMemory(client);
        borrowed += client->output.loans.unsent + client->output.loans.sent_of_next;
    }
    report.overhead =
        report.startup + report.uncounted + report.normal_clients + report.replica_clients - borrowed;
    /* Only lagging replicas keep more of the stream than the backlog's size. It is overhead already. */
    report.replica_clients += lessOrZero(report.replication_buffers, repl_settings.repl_backlog_size);
    report.replication_buffers -= lessOrZero(report.replication_buffers, repl_settings.repl_backlog_size);
    for (int id = 0; id < dbCount(); id++) {
        report.overhead += hashtableMemory(&dbAt(id)->keys);
        report.keys += dbSize(dbAt(id));
    }
    report.dataset = lessOrZero(report.used, report.overhead);
    return report;
}

static void appendGap(Buffer *out, const char *name, size_t larger, size_t smaller) {
    bufferPrintf(out, "%s_ratio:%.2f\r\n%s_bytes:%lld\r\n", name, memoryRatio(larger, smaller), name,
                 (long long)larger - (long long)smaller);
}

static void appendScripts(Buffer *out) {
    ScriptCacheStats scripts = scriptCacheStats();
    FunctionStats functions = functionsStats();
    infoBytes(out, "used_memory_lua", scripts.engine_bytes);
    infoNumber(out, "used_memory_vm_eval", scripts.engine_bytes);
    infoNumber(out, "used_memory_scripts_eval", scripts.source_bytes);
    infoNumber(out, "number_of_cached_scripts", scripts.count);
    infoNumber(out, "number_of_functions", functions.functions);
    infoNumber(out, "number_of_libraries", functions.libraries);
    infoNumber(out, "used_memory_vm_functions", functions.engine_bytes);
    infoBytes(out, "used_memory_vm_total", scripts.engine_bytes + functions.engine_bytes);
    infoNumber(out, "used_memory_functions", functions.source_bytes);
    infoBytes(out, "used_memory_scripts", scripts.source_bytes + functions.source_bytes);
}

static void appendBacklog(Buffer *out) {
    size_t total = backlogMemory();
    infoNumber(out, "mem_replication_backlog",
               total < repl_settings.repl_backlog_size ? total : repl_settings.repl_backlog_size);
    infoNumber(out, "mem_total_replication_buffers", total);
}

/* The old arrays of the key tables that are being resized. */
static size_t resizingBytes(void) {
    enum {
        BUCKET_BYTES = 64
    };
    size_t bytes = 0;
    for (int id = 0; id < dbCount(); id++) {
        const Hashtable *keys = &dbAt(id)->keys;
        bytes += keys->target.count > 0 ? keys->current.count * BUCKET_BYTES : 0;
    }
    return bytes;
}

void infoMemory(Buffer *out) {
    MemoryReport report = memoryReport();
    infoBytes(out, "used_memory", report.used);
    infoBytes(out, "used_memory_rss", report.resident);
    infoBytes(out, "used_memory_peak", report.peak);
    bufferPrintf(out, "used_memory_peak_perc:%.2f%%\r\n", 100 * memoryRatio(report.used, report.peak));
    infoNumber(out, "used_memory_overhead", report.overhead);
    infoNumber(out, "used_memory_startup", report.startup);
    infoNumber(out, "used_memory_dataset", report.dataset);
    bufferPrintf(out, "used_memory_dataset_perc:%.2f%%\r\n",
                 100 * memoryRatio(report.dataset, lessOrZero(report.used, report.startup)));
    infoNumber(out, "allocator_allocated", report.used);
    infoNumber(out, "allocator_active", report.held);
    infoNumber(out, "allocator_resident", report.held);
    infoNumber(out, "allocator_muzzy", 0);
    infoBytes(out, "total_system_memory",
              (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE));
    infoBytes(out, "maxmemory", memory_settings.maxmemory);
    infoText(out, "maxmemory_policy", configChoiceName("maxmemory-policy"));
    appendGap(out, "allocator_frag", report.held, report.used);
    appendGap(out, "allocator_rss", report.held, report.held);
    appendGap(out, "rss_overhead", report.resident, report.held);
    appendGap(out, "mem_fragmentation", report.resident, report.used);
    infoNumber(out, "mem_not_counted_for_evict", report.uncounted);
    infoNumber(out, "mem_clients_slaves", report.replica_clients);
    infoNumber(out, "mem_clients_normal", report.normal_clients);
    infoNumber(out, "mem_cluster_links", 0);
    infoNumber(out, "mem_aof_buffer", report.aof_buffer);
    infoNumber(out, "mem_overhead_db_hashtable_rehashing", resizingBytes());
    infoText(out, "mem_allocator", "redoubt-slab");
    infoNumber(out, "active_defrag_running", compactionIsRunning());
    infoNumber(out, "lazyfree_pending_objects", lazyfreePendingObjects());
    infoNumber(out, "lazyfreed_objects", lazyfreeFreedObjects());
    appendScripts(out);
    appendBacklog(out);
}
