/* The sync policies, as answers to "write now?" and "sync when, and where?". Times are monotonic. */
#pragma once

#include "config/settings/aof.h"

#include <stdint.h>

#define AOF_NEVER INT64_MAX

/* appendfsync, unless no-appendfsync-on-rewrite has suspended it. */
AofFsyncPolicy aofPolicyInForce(void);

typedef enum AofWriteAdvice {
    AOF_WRITE_NOW,
    AOF_WRITE_GATHER,      /* nothing is gained before the running sync ends */
    AOF_WRITE_AWAIT_GROUP, /* more writers are expected by aofPaceGroupDeadline */
    AOF_WRITE_POSTPONE,    /* acknowledging more would break the promise of everysec */
} AofWriteAdvice;

AofWriteAdvice aofPaceWrite(size_t unwritten_bytes, int64_t now_us);
int64_t aofPaceGroupDeadline(void);

/* Whether the write that is about to begin is likely to block, so that a thread should make it. */
bool aofPaceWritesInBackground(int64_t now_us);
void aofPaceNoteWriteEnded(size_t bytes, int64_t duration_us, int64_t now_us);

/* The ticket up to which the policy's promise holds. */
uint64_t aofPacePromisedTicket(void);

/* When what is unsynced should be synced, or AOF_NEVER. */
int64_t aofPaceNextSync(void);

/* Whether the sync that is about to begin should run on the loop. */
bool aofPaceSyncsOnLoop(int64_t now_us);

void aofPaceNoteSyncBegins(void);
void aofPaceNoteSyncEnded(int64_t duration_us);
