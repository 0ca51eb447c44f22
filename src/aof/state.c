#include "aof/state.h"

#include "net/gate.h"
#include "os/assert.h"

#include <stdio.h>
#include <string.h>

#define TO(state) (1U << (state))

static const struct {
    const char *name;
    bool is_gated;
    unsigned successors;
} STATES[AOF_STATE_COUNT] = {
    [AOF_OFF] = {"off", false, TO(AOF_WAIT_REWRITE) | TO(AOF_ON)},
    [AOF_WAIT_REWRITE] = {"waiting-for-rewrite", false, TO(AOF_WAIT_INSTALL) | TO(AOF_ON) | TO(AOF_OFF)},
    [AOF_WAIT_INSTALL] = {"waiting-for-rewrite", true,
                          TO(AOF_WAIT_REWRITE) | TO(AOF_RESTORING) | TO(AOF_ON) | TO(AOF_OFF)},
    [AOF_ON] = {"on", true, TO(AOF_RESTORING) | TO(AOF_ON) | TO(AOF_OFF)},
    [AOF_RESTORING] = {"restoring", true, TO(AOF_RESTORING) | TO(AOF_ON) | TO(AOF_OFF)},
};

static struct {
    AofState state;
    uint64_t changes;
    AofFault fault;
    char refusal[160]; /* empty while writes are accepted */
    uint64_t fault_counts[AOF_FAULT_COUNT];
} aof;

AofState aofState(void) {
    return aof.state;
}

const char *aofStateName(void) {
    return STATES[aof.state].name;
}

bool aofNeedsRewrite(void) {
    return aof.state != AOF_OFF && aof.state != AOF_ON;
}

static void clearFault(void) {
    aof.fault = AOF_FAULT_NONE;
    aof.refusal[0] = '\0';
}

void aofChangeState(AofState next) {
    ASSERT(STATES[aof.state].successors & TO(next));
    ASSERT(IMPLIES(next == AOF_RESTORING, aof.fault > AOF_FAULT_WRITE));
    aof.state = next;
    aof.changes++;
    if (next != AOF_RESTORING) {
        clearFault();
    }
    gateSetEnabled(STATES[next].is_gated);
}

uint64_t aofStateChanges(void) {
    return aof.changes;
}

AofFault aofFault(void) {
    return aof.fault;
}

const char *aofFaultName(void) {
    static const char *const names[AOF_FAULT_COUNT] = {
        [AOF_FAULT_NONE] = "none",     [AOF_FAULT_WRITE] = "write-failed", [AOF_FAULT_SYNC] = "sync-failed",
        [AOF_FAULT_LOST] = "log-lost", [AOF_FAULT_STALE] = "log-stale",
    };
    return names[aof.fault];
}

uint64_t aofFaultCount(AofFault fault) {
    return aof.fault_counts[fault];
}

const char *aofWriteRefusal(void) {
    return aof.refusal[0] != '\0' ? aof.refusal : NULL;
}

void aofRefuseWrites(int error) {
    ASSERT(aof.fault != AOF_FAULT_NONE);
    if (aofWriteRefusal() == NULL) {
        (void)snprintf(aof.refusal, sizeof aof.refusal, "MISCONF Errors writing to the AOF file: %s",
                       strerror(error));
    }
}

void aofNoteFault(AofFault fault, int error) {
    clearFault();
    aof.fault = fault;
    aof.fault_counts[fault]++;
    if (error != 0) {
        aofRefuseWrites(error);
    }
}

void aofClearWriteFault(void) {
    ASSERT(aof.fault == AOF_FAULT_WRITE);
    clearFault();
}
