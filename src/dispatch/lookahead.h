/* Requests parsed ahead of running. Their keys are prefetched together, so that the cache misses of many
 * commands overlap, and then they run in order. */
#pragma once

#include "dispatch/command.h"

enum {
    LOOKAHEAD_CAPACITY = 32
};

typedef struct ParsedRequest {
    Client *client;
    Command *command;
    Slice bytes;
    size_t first_argument;
    size_t argc;
    char *storage;
    bool is_canonical;
} ParsedRequest;

/* Zeroed is empty. */
typedef struct Lookahead {
    ParsedRequest requests[LOOKAHEAD_CAPACITY];
    size_t count;
    RespArguments arguments;
    char error[sizeof((RespRequest){0}.error)];
} Lookahead;

/* Adds the requests at the start of `*input`, and takes them off it. RESP_COMPLETE means that the lookahead
 * is full, and for RESP_INVALID the cause is in lookahead->error. With `arrays_only`, any other kind of
 * request counts as incomplete. */
RespStatus lookaheadFill(Lookahead *lookahead, Client *client, Slice *input, const RespLimits *limits,
                         bool arrays_only);

void lookaheadPrefetch(const Lookahead *lookahead);

/* Returns false if the request was postponed. */
bool lookaheadDispatch(const Lookahead *lookahead, const ParsedRequest *request);

void lookaheadClear(Lookahead *lookahead);
