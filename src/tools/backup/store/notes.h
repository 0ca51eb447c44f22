/* The notes (aof/format/note.h) in a chain's log. docs/file-formats.md is the reference.
 *
 *     snapshot SIZE CHECK         on the first batch: the snapshot that the log continues
 *     at ID OFFSET DB THROUGH     on each later one: where the replication stream stands after it */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "rdb/replication_info.h"

typedef struct SnapshotSeal {
    uint64_t size;
    uint32_t check; /* CRC-32C */
} SnapshotSeal;

typedef struct StreamPoint {
    char id[RDB_REPLICATION_ID_LENGTH + 1]; /* empty if no stream follows the snapshot */
    int64_t offset;
    int64_t db;
    /* A mark: the data so far is what the server held at the end of this second. Otherwise 0. */
    int64_t through;
} StreamPoint;

void sealWrite(Buffer *text, SnapshotSeal seal);
void streamPointWrite(Buffer *text, const StreamPoint *point);

/* Each leaves its result alone unless the text is such a note. */
bool sealRead(Slice text, SnapshotSeal *seal);
bool streamPointRead(Slice text, StreamPoint *point);
