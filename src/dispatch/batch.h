/* A batch of parsed requests. Their keys are prefetched together, so that the cache misses of many commands
 * overlap, and then they run in order. */
#pragma once

#include "dispatch/command.h"

enum {
    BATCH_CAPACITY = 32
};

typedef struct BatchRequest {
    Client *client;
    Command *command;
    Slice bytes;
    size_t first_argument;
    size_t argc;
    char *storage;
    bool is_canonical;
} BatchRequest;

/* Zeroed is empty. */
typedef struct Batch {
    BatchRequest requests[BATCH_CAPACITY];
    size_t count;
    RespArguments arguments;
    char error[sizeof((RespRequest){0}.error)];
} Batch;

/* Adds the requests at the start of `*input`, and takes them off it. RESP_COMPLETE means that the batch is
 * full, and for RESP_INVALID the cause is in batch->error. With `arrays_only`, any other kind of request
 * counts as incomplete. */
RespStatus batchFill(Batch *batch, Client *client, Slice *input, const RespLimits *limits, bool arrays_only);

void batchPrefetch(const Batch *batch);

/* Returns false if the request was postponed. */
bool batchDispatch(const Batch *batch, const BatchRequest *request);

void batchClear(Batch *batch);
