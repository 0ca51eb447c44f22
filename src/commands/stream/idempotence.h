/* The steps of an XADD that is safe to repeat. The stream is the one that the first argument names. */
#pragma once

#include "commands/stream/common.h"

/* What IDMP or IDMPAUTO gave. A zeroed one stands for neither. */
typedef struct {
    Slice producer;
    Slice request; /* With IDMPAUTO it is empty at first, and then lies in `digest`. */
    char digest[IDEMPOTENCE_DIGEST_SIZE];
} RequestName;

static inline bool requestIsNamed(const RequestName *name) {
    return name->producer.length > 0;
}

/* Parses the option at `*at` and steps past it, or leaves `*at` alone if the word is neither. Returns false
 * after replying with an error. */
bool parseRequestName(Client *client, size_t *at, RequestName *name);
void completeRequestName(const Client *client, size_t first_field, RequestName *name);

/* Replies and returns true if the request has added its entry already. `stream` may be NULL. */
bool answerRepeatedRequest(Client *client, Stream *stream, const RequestName *name);

/* Also gives that as the command's effect. */
void rememberRequest(Client *client, Stream *stream, const RequestName *name, StreamId entry_id);

/* A little tidying, for each new entry. */
void forgetLapsedRequests(Stream *stream);
