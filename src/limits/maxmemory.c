#include "limits/maxmemory.h"

#include "alloc/alloc.h"
#include "aof/aof.h"
#include "config/settings/memory.h"
#include "config/settings/repl.h"
#include "dispatch/call.h"
#include "dispatch/guard.h"
#include "dispatch/loading.h"
#include "dispatch/pause.h"
#include "net/buffer_pool.h"
#include "net/client_memory.h"
#include "net/gate.h"
#include "os/ae.h"
#include "os/clock.h"
#include "repl/backlog.h"
#include "script/memory.h"
#include "store/evict.h"
#include "store/lazyfree.h"
#include "store/recency.h"

enum {
    NOTABLE_BYTES = 128 * 1024,
    /* A table of up to this size may always grow: it takes no more than a few keys. */
    SMALL_TABLE_BYTES = 512,
    /* Spare buffers are not counted, so each must be a small part. */
    POOLED_BUFFER_DIVISOR = 64,
};

static AeTimer eviction_timer;
static int64_t exceeded_since_ms; /* 0 while within the limit */
static int64_t exceeded_total_ms;
static bool was_out_of_memory; /* when the running command began */

size_t maxmemoryUncounted(void) {
    return clientsUnchargedMemory() + scriptMemoryUsed() + aofBufferMemory() + backlogMemory();
}

static size_t excessWith(size_t extra) {
    size_t used = memUsed() + extra;
    if (used <= memory_settings.maxmemory) {
        return 0;
    }
    size_t allowed = memory_settings.maxmemory + maxmemoryUncounted() + lazyfreePendingBytes();
    return used > allowed ? used - allowed : 0;
}

static bool followsPrimary(void) {
    return repl_settings.replicaof.host[0] != '\0' && repl_settings.replica_ignore_maxmemory;
}

static void noteExceeded(bool is_exceeded) {
    if (is_exceeded && exceeded_since_ms == 0) {
        exceeded_since_ms = clockNow();
    } else if (!is_exceeded && exceeded_since_ms != 0) {
        exceeded_total_ms += clockNow() - exceeded_since_ms;
        exceeded_since_ms = 0;
    }
}

static void continueEvicting(void *context);

/* Returns false if memory is over the limit by more than `excused` bytes, and will stay so. */
static bool makeRoom(size_t excused) {
    size_t excess = followsPrimary() || memory_settings.maxmemory == 0 ? 0 : excessWith(0);
    excess = excess > excused ? excess - excused : 0;
    if (excess == 0 || loadingIsActive() || pauseIsInForce() || aeIsNested()) {
        noteExceeded(excess > 0);
        return true;
    }
    recencyAdvance(gateOpenTicket(), gateReleasedTicket());
    EvictOutcome outcome = evictKeys(excess);
    noteExceeded(outcome != EVICT_DONE);
    if (outcome == EVICT_UNFINISHED) {
        aeTimerStart(&eviction_timer, 0, continueEvicting, NULL);
    }
    if (outcome != EVICT_IMPOSSIBLE && excess > NOTABLE_BYTES) {
        /* A long round is not the coming command's time. */
        dispatchStartTiming();
    }
    return outcome != EVICT_IMPOSSIBLE;
}

static void continueEvicting(void *context) {
    (void)context;
    makeRoom(0);
}

/* A large value that has just been stored is still in the input too, until its lookahead is cleared. */
static size_t spentInput(const Client *client) {
    return client->input.executed > NOTABLE_BYTES ? client->input.executed : 0;
}

/* A script must not see keys vanish while it runs, and a full cache is over its limit again as soon as the
 * script allocates. So its commands get the answer that it got itself. */
static GuardVerdict guardMemory(Client *client, unsigned flags, Buffer *error) {
    if (dispatchCurrentClient() == NULL) {
        was_out_of_memory = !makeRoom(spentInput(client));
    }
    if (!was_out_of_memory || !(flags & CMD_DENYOOM) || aeIsNested() || dispatchHasRunBefore()) {
        return GUARD_PASS;
    }
    bufferAppendText(error, "OOM command not allowed when used memory > 'maxmemory'.");
    return GUARD_REFUSE;
}

/* A larger table is not worth the keys that it would push out. */
static bool hasRoomFor(size_t bytes) {
    return bytes <= SMALL_TABLE_BYTES || excessWith(bytes) == 0;
}

void maxmemoryApplySettings(void) {
    bool is_limited = memory_settings.maxmemory > 0;
    guardSet(GUARD_MEMORY, is_limited ? guardMemory : NULL);
    hashtableLimitGrowth(is_limited ? hasRoomFor : NULL);
    bufferPoolLimitSize(is_limited ? memory_settings.maxmemory / POOLED_BUFFER_DIVISOR : SIZE_MAX);
    was_out_of_memory = false;
    aeTimerStart(&eviction_timer, 0, continueEvicting, NULL);
}

MaxmemoryStats maxmemoryStats(void) {
    int64_t current = exceeded_since_ms != 0 ? clockNow() - exceeded_since_ms : 0;
    return (MaxmemoryStats){.current_exceeded_ms = (uint64_t)current,
                            .total_exceeded_ms = (uint64_t)(exceeded_total_ms + current)};
}

void maxmemoryResetStats(void) {
    evicted_key_count = 0;
    exceeded_since_ms = 0;
    exceeded_total_ms = 0;
}
