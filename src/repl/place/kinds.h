/* What a command in the replication stream means for the data. */
#pragma once

#include "base/slice.h"

typedef enum StreamKind {
    STREAM_WRITE,   /* or anything that is not known to be otherwise */
    STREAM_CONTEXT, /* changes no data by itself, but must run: SELECT, MULTI, EXEC, PFCOUNT's cache */
    STREAM_SIGNAL, /* means nothing once it is late: a keep-alive, a request for acknowledgement, a message */
} StreamKind;

/* Of the one command in `bytes`. Several of them, as in a transaction, count as a write. */
StreamKind streamKindOf(Slice bytes);
