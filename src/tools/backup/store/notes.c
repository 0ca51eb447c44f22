#include "tools/backup/store/notes.h"

#include <inttypes.h>

#include "number/number.h"

void sealWrite(Buffer *text, SnapshotSeal seal) {
    bufferPrintf(text, "snapshot %" PRIu64 " %" PRIu32, seal.size, seal.check);
}

void streamPointWrite(Buffer *text, const StreamPoint *point) {
    bufferPrintf(text, "at %s %" PRId64 " %" PRId64 " %" PRId64, point->id[0] != '\0' ? point->id : "-",
                 point->offset, point->db, point->through);
}

static Slice takeWord(Slice *text) {
    const char *space = text->length > 0 ? memchr(text->data, ' ', text->length) : NULL;
    const Slice word = space != NULL ? slicePrefix(*text, (size_t)(space - text->data)) : *text;
    *text = space != NULL ? sliceFrom(*text, word.length + 1) : SLICE("");
    return word;
}

bool sealRead(Slice text, SnapshotSeal *seal) {
    uint64_t size = 0;
    uint64_t check = 0;
    if (!sliceIs(takeWord(&text), "snapshot") || !parseUint64(takeWord(&text), &size) ||
        !parseUint64(takeWord(&text), &check)) {
        return false;
    }
    *seal = (SnapshotSeal){size, (uint32_t)check};
    return true;
}

bool streamPointRead(Slice text, StreamPoint *point) {
    StreamPoint read = {0};
    if (!sliceIs(takeWord(&text), "at")) {
        return false;
    }
    const Slice id = takeWord(&text);
    if (id.length == RDB_REPLICATION_ID_LENGTH) {
        memcpy(read.id, id.data, id.length);
    }
    if (!parseInt64(takeWord(&text), &read.offset) || !parseInt64(takeWord(&text), &read.db) ||
        !parseInt64(takeWord(&text), &read.through)) {
        return false;
    }
    *point = read;
    return true;
}
