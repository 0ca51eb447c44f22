/* Finds the good batches after a fault, for the tools. The server never passes over one. */
#pragma once

#include "aof/format/reader.h"

typedef struct AofLoss {
    size_t start;
    size_t end;
    const char *cause;
    bool is_torn;     /* nothing shows that these bytes were ever synced */
    bool is_in_base;  /* so keys of any age may be missing */
    bool reaches_end; /* no good batch follows */
    uint64_t first_batch;
    uint64_t batches;    /* 0 if that is not known */
    int64_t time_before; /* each is 0 if it is not known */
    int64_t time_after;
} AofLoss;

/* For a reader that has stopped: moves it to the next batch whose checks hold, or else to the end, and says
 * what lies between. Returns false, and leaves it alone, if it stopped at the end, at a torn tail that no
 * good batch follows, or at a later version of the format. */
bool aofSkipFault(AofReader *reader, AofLoss *loss);
