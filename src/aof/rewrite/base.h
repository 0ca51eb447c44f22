/* The base of a new log: the data in memory, as an RDB preamble or as commands. */
#pragma once

#include "aof/format/draft.h"
#include "aof/format/lines.h"

typedef struct AofBaseOptions {
    bool checksummed;
    AofFormat format; /* of the batches that will follow */
    /* Called after each few hundred kilobytes. Returning false, with errno set, ends the job. May be NULL. */
    bool (*between_writes)(void *context);
    void *context;
} AofBaseOptions;

/* Changes no data, so it is safe in a child. Returns false with errno set. */
bool aofWriteBase(AofDraft *draft, const AofBaseOptions *options);

/* Writes only the lines that lead to the batches, after a snapshot or at the start of an empty log. */
bool aofWriteLeadIn(AofDraft *draft, const AofBaseOptions *options);
