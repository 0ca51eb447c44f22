/* Writes what one link brings into one chain. It holds no more than a batch, or one command or transaction if
 * that is larger. */
#pragma once

#include "tools/backup/record/link.h"
#include "tools/backup/store/journal.h"

typedef struct Recorder {
    ServerLink link;
    Journal journal;
    int64_t heard_second; /* when the link last showed that it is alive */
    int64_t second;       /* the present one */

    Buffer batch;
    int64_t batch_db;    /* in which it begins */
    size_t whole_length; /* of its part before an open transaction */
    StreamPoint whole;   /* the stream after that part */
    StreamPoint taken;   /* and after all of it */
    bool is_in_transaction;
    size_t awaited_length; /* the link's input cannot hold a whole command until it is so long */

    Buffer marks; /* StreamPoints that the stream has not reached yet */
    int64_t first_marked;
    int64_t last_marked;
} Recorder;

/* Goes on with its chain, if it has one and the server can. Otherwise the snapshot begins a new chain. */
void recorderConnect(Recorder *recorder, const Endpoint *endpoint, int64_t second);

/* For a socket that is readable. A link that fails is left down. */
void recorderReceive(Recorder *recorder);

/* At the start of each second, with the mark of the last if there is one: writes and syncs what has come. */
void recorderTick(Recorder *recorder, int64_t second, const StreamPoint *mark);

/* Also ends the chain's log. */
void recorderClose(Recorder *recorder);
