/* The log's state, and what is wrong with it. aofChangeState makes every change, and alone switches the gate.
 *
 * STATES
 *
 *   state             gate  the file under the log's name            replies to writes
 *   AOF_OFF           off   anything                                 leave at once
 *   AOF_WAIT_REWRITE  off   none, or an older log                    leave at once, and promise nothing
 *   AOF_WAIT_INSTALL  on    the same, or already the new log         wait
 *   AOF_ON            on    a prefix of what ran, named when synced  leave when the policy's promise holds
 *   AOF_RESTORING     on    not to be trusted                        wait
 *
 * TRANSITIONS
 *
 *   from              to                by
 *   OFF               ON                aofOpen and aofBuildFromMemory, at the start
 *   OFF               WAIT_REWRITE      aofTurnOn
 *   WAIT_REWRITE      WAIT_INSTALL      follow (handover.c): the rename may now come at any moment
 *   WAIT_INSTALL      WAIT_REWRITE      cleanUp (rewrite.c): it did not come
 *   WAIT_INSTALL      RESTORING         aofRestore: it came, but the folder could not be synced
 *   ON, RESTORING     RESTORING         aofRestore: a sync failed, or the file is lost or out of date
 *   all but OFF       ON                succeed (rewrite.c), or buildOnLoop for a shutdown or a full sync
 *   all but OFF       OFF               aofTurnOff
 *
 * PLACES IN THE LOG
 *
 * What is fed between two flushes is sealed as one batch. The sealed batches, end to end, are the stream. A
 * point between two batches is an AofMark (append/sync.h), which has two coordinates:
 *
 *   ticket    counts batches, and is what a reply waits for at the gate. A write must have one before its
 *             batch is sealed, and so before anybody knows at which byte that will end.
 *   position  counts the stream's bytes, and is what a rewrite's diff is cut by.
 *
 * Both begin with the process and outlive every file. A file has its own two, which are only derived:
 *
 *   sequence  is a batch's number in its header. It goes on from where the file left off, in step with the
 *             ticket, and only feed.c and the reader know it.
 *   offset    is a byte's place in the file. aofFileOffset turns a position into one.
 *
 * Three marks follow one another: sealed >= written >= synced. In AOF_ON the gate is released up to the
 * synced mark under `always`, and otherwise up to the written one. invariants.c checks all this. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum AofState {
    AOF_OFF,
    AOF_WAIT_REWRITE,
    AOF_WAIT_INSTALL,
    AOF_ON,
    AOF_RESTORING,
    AOF_STATE_COUNT,
} AofState;

AofState aofState(void);
const char *aofStateName(void);

/* Whether the log is wanted, but cannot be trusted until a rewrite succeeds. */
bool aofNeedsRewrite(void);

/* AOF_RESTORING needs a fault to have been noted. Every other state begins without one. */
void aofChangeState(AofState next);
uint64_t aofStateChanges(void);

typedef enum AofFault {
    AOF_FAULT_NONE,
    /* In AOF_ON. */
    AOF_FAULT_WRITE, /* the file is sound, and the write is retried */
    /* In AOF_RESTORING. */
    AOF_FAULT_SYNC,  /* the kernel may have dropped what it could not write */
    AOF_FAULT_LOST,  /* somebody deleted, replaced or changed the file */
    AOF_FAULT_STALE, /* the data was replaced, and the log could not be */
    AOF_FAULT_COUNT,
} AofFault;

AofFault aofFault(void);
const char *aofFaultName(void);
uint64_t aofFaultCount(AofFault fault);

/* NULL, or the error with which to refuse write commands, without its leading "-". */
const char *aofWriteRefusal(void);

/* With an errno, writes are refused. With 0 they are accepted, and their replies wait. */
void aofNoteFault(AofFault fault, int error);
/* Begins to refuse writes for the present fault, unless that is so already. */
void aofRefuseWrites(int error);
void aofClearWriteFault(void);
