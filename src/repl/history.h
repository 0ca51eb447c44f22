/* Replication IDs. An ID and an offset name one state of the data, on whichever server holds it. A promotion
 * starts a new ID, and the old one stays good up to the offset where the two part. */
#pragma once

#include "base/slice.h"
#include "rdb/replication_info.h"

enum {
    HISTORY_ID_LENGTH = RDB_REPLICATION_ID_LENGTH
};

typedef struct History {
    char id[HISTORY_ID_LENGTH + 1];
    bool has_previous;
    char previous_id[HISTORY_ID_LENGTH + 1];
    uint64_t previous_end;
} History;

const History *historyInForce(void);

/* In both, `id` is NULL for a random one. The first forgets all that came before. */
void historyBegin(const char *id);
void historyBranch(const char *id, uint64_t offset);

/* Whether a server at this place holds a state that ours has grown from. */
bool historyIncludes(Slice id, uint64_t offset);

bool historyIsId(Slice text);
