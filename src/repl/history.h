/* Replication IDs. An ID and an offset name one state of the data, on whichever server holds it. A promotion,
 * or a primary's start, branches to a new ID, and the old one stays good up to the offset where the two part.
 */
#pragma once

#include "base/slice.h"
#include "rdb/replication_info.h"

enum {
    HISTORY_ID_LENGTH = RDB_REPLICATION_ID_LENGTH,
    /* So many restarts and failovers may pass while a replica is away. */
    HISTORY_MOST_ANCESTORS = 8,
};

typedef struct Ancestor {
    char id[HISTORY_ID_LENGTH + 1];
    uint64_t end;
} Ancestor;

typedef struct History {
    char id[HISTORY_ID_LENGTH + 1];
    Ancestor ancestors[HISTORY_MOST_ANCESTORS]; /* newest first */
    size_t ancestor_count;
} History;

const History *historyInForce(void);

/* Grows with each change, from 1. */
uint64_t historyVersion(void);

/* In both, `id` is NULL for a random one. The first forgets all that came before. */
void historyBegin(const char *id);
void historyBranch(const char *id, uint64_t offset);

void historyRestore(const History *restored);

/* A branch to a random ID is private until a replica is told of it, and so long it can be taken back. */
bool historyIsPrivate(void);
void historyNoteTold(void);
void historyUnbranch(void);

/* Whether a server at this place holds a state that ours has grown from. */
bool historyIncludes(Slice id, uint64_t offset);

/* Whether ours has branched off from this ID, at `offset` or later. */
bool historyLeftSince(Slice id, uint64_t offset);

/* Whether the two are known to be the same up to `offset`. */
bool historiesAgree(const History *one, const History *other, uint64_t offset);

bool historyIsId(Slice text);
