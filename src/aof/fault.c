#include "aof/fault.h"

#include <stdio.h>
#include <string.h>

static struct {
    AofFault fault;
    int error;
    char refusal[160];
    uint64_t counts[AOF_FAULT_COUNT];
    uint64_t torn_tail_bytes;
} faults;

const char *aofWriteRefusal(void) {
    return faults.error != 0 ? faults.refusal : NULL;
}

AofFault aofFault(void) {
    return faults.fault;
}

int aofFaultError(void) {
    return faults.error;
}

const char *aofFaultName(void) {
    static const char *const names[AOF_FAULT_COUNT] = {
        [AOF_FAULT_NONE] = "none",     [AOF_FAULT_WRITE] = "write-failed", [AOF_FAULT_SYNC] = "sync-failed",
        [AOF_FAULT_LOST] = "log-lost", [AOF_FAULT_STALE] = "log-stale",
    };
    return names[faults.fault];
}

void aofFaultKeep(AofFault fault, int error) {
    faults.fault = fault;
    faults.error = error;
    (void)snprintf(faults.refusal, sizeof faults.refusal, "MISCONF Errors writing to the AOF file: %s",
                   strerror(error));
}

void aofFaultSet(AofFault fault, int error) {
    faults.counts[fault]++;
    aofFaultKeep(fault, error);
}

void aofFaultClear(void) {
    faults.fault = AOF_FAULT_NONE;
    faults.error = 0;
}

uint64_t aofFaultCount(AofFault fault) {
    return faults.counts[fault];
}

void aofFaultNoteTornTail(uint64_t bytes) {
    faults.torn_tail_bytes = bytes;
}

uint64_t aofTornTailBytes(void) {
    return faults.torn_tail_bytes;
}
