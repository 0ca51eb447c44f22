/* What is wrong with the log at present, if anything, and what has been. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum AofFault {
    AOF_FAULT_NONE,
    AOF_FAULT_WRITE, /* the file is sound, and the write is retried */
    AOF_FAULT_SYNC,  /* the kernel may have dropped what it could not write */
    AOF_FAULT_LOST,  /* somebody deleted, replaced or changed the file */
    AOF_FAULT_STALE, /* the data was replaced, and the log could not be */
    AOF_FAULT_COUNT,
} AofFault;

/* NULL, or the error with which to refuse write commands, without its leading "-". */
const char *aofWriteRefusal(void);

AofFault aofFault(void);
int aofFaultError(void);
const char *aofFaultName(void);

/* With an errno, writes are refused. With 0, they are accepted and their replies wait. */
void aofFaultSet(AofFault fault, int error);

/* The same, without counting another occurrence. */
void aofFaultKeep(AofFault fault, int error);
void aofFaultClear(void);

uint64_t aofFaultCount(AofFault fault);

/* What the start-up cut from the log. */
void aofFaultNoteTornTail(uint64_t bytes);
uint64_t aofTornTailBytes(void);
