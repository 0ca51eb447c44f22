/* A stream's state as commands that mean the same at any later time, for the log and its rewrite.
 * Redis 7.0 accepts every one of them. */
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
