/* Syncs the log, one sync at a time, and knows how much of the stream is durable. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A point in the stream, between two batches. aof/state.h explains its coordinates. */
typedef struct AofMark {
    uint64_t ticket;
    uint64_t position;
} AofMark;

/* A step that makes everything written so far durable: a plain sync, or the end of a rewrite. */
typedef struct AofSyncTask {
    bool (*work)(int fd);    /* may run on another thread; sets errno when it fails */
    void (*done)(int error); /* on the loop, with 0 for success, after the synced mark has moved */
    int fd;
} AofSyncTask;

typedef struct AofSyncStats {
    uint64_t count;
    int64_t last_us;
    int64_t longest_us;
    int64_t total_us;
} AofSyncStats;

/* Begins anew with another file. No sync may be running. */
void aofSyncRestart(AofMark written, AofMark synced);
void aofSyncNoteWritten(AofMark written, int64_t now_us);

AofMark aofWrittenMark(void);
AofMark aofSyncedMark(void);
bool aofHasUnsynced(void);

/* On the monotonic clock: when the oldest unsynced write was made, if there is one, and when the latest sync
 * began. */
int64_t aofUnsyncedSince(void);
int64_t aofSyncBeganAt(void);

bool aofSyncIsRunning(void);
void aofSyncInBackground(AofSyncTask task);
void aofSyncOnLoop(AofSyncTask task);

/* A task that the flush runs in the background as soon as no sync is running, whatever the policy. */
void aofSyncEnqueue(AofSyncTask task);
bool aofSyncHasQueued(void);
void aofSyncRunQueued(void);
void aofSyncDropQueued(void);

/* Waits for the running sync, if any, and for its `done`. */
void aofSyncSettle(void);

AofSyncStats aofSyncStats(void);
void aofSyncResetStats(void);
