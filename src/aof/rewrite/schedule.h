/* When the next rewrite is due, and the record of those so far. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Asks for a rewrite at the first safe moment. */
void aofRewriteSchedule(void);
void aofRewriteUnschedule(void);

/* Whether one is scheduled or the log has outgrown its base, and no failure is being waited out. */
bool aofRewriteIsDue(void);

typedef struct AofRewriteStatus {
    bool is_running; /* from the fork until the new file is in force */
    bool is_scheduled;
    bool last_failed;
    int64_t last_seconds;    /* -1 before the first */
    int64_t current_seconds; /* -1 unless one is running */
    uint64_t count;
    uint64_t consecutive_failures;
    uint64_t last_cow_bytes;
    uint64_t base_size; /* of the log after its latest rewrite */
} AofRewriteStatus;

AofRewriteStatus aofRewriteStatus(void);
bool aofRewriteIsRunning(void);
void aofRewriteResetStats(void);

/* --- For the rest of src/aof --- */

void aofRewriteNoteAttempt(void);
void aofRewriteNoteRunning(void);
void aofRewriteNoteCopyOnWrite(uint64_t bytes);
/* However it ended. A log that still needs a rewrite gets another. */
void aofRewriteNoteStopped(void);
void aofRewriteNoteOutcome(bool failed);
void aofRewriteNoteBaseSize(uint64_t size);
