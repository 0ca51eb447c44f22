/* The parent's side of a rewrite: when to start one, the fork, and what follows from how it ends. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Forks now. No child may be living and no rewrite running, and the caller must not be inside a transaction
 * or script, part of whose effects the child would see and then get again. False means that the rewrite
 * failed. */
bool rewriteAppendOnlyFileBackground(void);

/* Asks for a rewrite at the first safe moment. */
void aofRewriteSchedule(void);

/* Starts a scheduled or automatic rewrite if one is due. Call it between commands, at each turn. */
void aofRewriteIfDue(void);

typedef struct AofRewriteStatus {
    bool is_running; /* from the fork until the new file is in force */
    bool is_scheduled;
    bool last_failed;
    int64_t last_seconds;    /* -1 before the first */
    int64_t current_seconds; /* -1 unless one is running */
    uint64_t count;
    uint64_t consecutive_failures;
    uint64_t last_cow_bytes;
    uint64_t base_size; /* of the log at start-up or after the latest rewrite */
} AofRewriteStatus;

AofRewriteStatus aofRewriteStatus(void);
void aofRewriteResetStats(void);

/* --- For the rest of this folder --- */

/* Ends a running or scheduled rewrite. One that is already renaming is waited for. No sync runs afterwards.
 */
void aofRewriteCancel(void);

/* The same, but counts as a failure, to be retried. */
void aofRewriteAbort(const char *doing, int error);

void aofRewriteNoteBaseSize(uint64_t size);
