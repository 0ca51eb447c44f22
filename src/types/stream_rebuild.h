/* A stream's state as commands that mean the same at any later time, for the log and its rewrite.
 * Redis 7.0 accepts all but those for released entries and idempotence, which need Redis 8.8. */
#pragma once

#include "types/stream_group.h"

/* Takes one command. The slices last only for the call. */
typedef void StreamCommandSink(void *context, size_t argc, const Slice *argv);

/* Builds a stream from nothing: its entries, last ID, counters, groups, consumers and pending entries, also
 * if it is empty and also those pending entries whose entry is gone. */
void streamRebuild(const Stream *stream, Slice key, StreamCommandSink *sink, void *context);

typedef struct {
    Slice key;
    StreamCommandSink *sink;
    void *context;
} StreamWriter;

/* XGROUP SETID, with how far the group has read. */
void streamWriteGroupPosition(const StreamWriter *writer, const StreamGroup *group);

/* XGROUP CREATECONSUMER. */
void streamWriteConsumer(const StreamWriter *writer, const StreamGroup *group,
                         const StreamConsumer *consumer);

/* XSETID, with all the counters. */
void streamWriteCounters(const StreamWriter *writer, const Stream *stream);

/* XACK for these IDs, or XDEL if `group` is NULL. Nothing if there are none. */
void streamWriteRemovals(const StreamWriter *writer, const StreamGroup *group, const Buffer *ids);

/* XCFGSET and XIDMPRECORD. */
void streamWriteIdempotenceLimits(const StreamWriter *writer, const Idempotence *memory);
void streamWriteRequest(const StreamWriter *writer, Slice producer, Slice request, StreamId entry_id);

enum {
    CLAIM_RUN_IDS = 64
};

/* Writes pending entries as XCLAIM commands, one for each run that has the same consumer, delivery time and
 * count. The entries must be in the stream when the commands are replayed. */
typedef struct {
    const StreamWriter *writer;
    const StreamGroup *group;
    PendingEntry shared;
    size_t count;
    StreamId ids[CLAIM_RUN_IDS];
} ClaimRun;

void claimRunStart(ClaimRun *run, const StreamWriter *writer, const StreamGroup *group);
void claimRunAdd(ClaimRun *run, StreamId id, const PendingEntry *entry);
void claimRunFlush(ClaimRun *run);
