/* Reads a log item by item, and judges how it ends. It knows nothing of the server, so the
 * tools accept exactly what the server loads.
 *
 *     AofReader reader = aofReaderAt(&window, preamble_size);
 *     for (AofItem item; aofReadItem(&reader, &item);) { ... }
 *     switch (reader.verdict) { ... }
 *
 * Whatever it hands out is safe to apply: a batch has been verified, and a transaction is known to end. */
#pragma once

#include "aof/format/lines.h"
#include "os/file_window.h"

typedef enum AofItemKind {
    AOF_ITEM_BATCH,
    AOF_ITEM_PLAIN, /* a run of commands outside any batch */
    AOF_ITEM_TIME,
    AOF_ITEM_FORMAT,
    AOF_ITEM_COMMENT,
} AofItemKind;

typedef struct AofItem {
    AofItemKind kind;
    size_t offset;
    Slice commands; /* whole RESP commands, valid until the window moves; empty for the last three kinds */
    size_t commands_offset;
    uint32_t body_check;        /* of a batch */
    bool is_inside_transaction; /* it starts between MULTI and EXEC, so the log cannot be cut at `offset` */
} AofItem;

typedef enum AofVerdict {
    AOF_SOUND,      /* the rest, if any, is a reserve */
    AOF_TORN,       /* the rest is what a crash leaves, and was never known to be synced */
    AOF_DAMAGED,    /* no crash explains it */
    AOF_TOO_NEW,    /* a later version of the format */
    AOF_UNREADABLE, /* the system could not read it; the window has the errno */
} AofVerdict;

typedef struct AofReader {
    FileWindow *file;
    size_t offset; /* of the next item; at the end, the length of the sound part */
    int64_t time;  /* from the latest time line, or 0 */
    bool has_format;
    AofFormat format;
    bool follows_plain;     /* no format line or batch has come since the last plain command */
    bool has_live_batch;    /* the base is over */
    bool is_in_base;        /* a base has begun, and its empty last batch has not come */
    size_t base_end;        /* of the preamble or the base, or else 0 */
    size_t adopted_end;     /* the last format line that aofItemIsForeign has found */
    size_t transaction_end; /* of the latest plain transaction */

    /* Set when aofReadItem returns false. */
    AofVerdict verdict;
    size_t problem_offset; /* after `offset` if the problem lies inside a transaction */
    const char *problem;   /* a phrase such as "a batch does not match its checksum" */
} AofReader;

/* `start` is where the commands begin: after the RDB preamble, or 0. */
AofReader aofReaderAt(FileWindow *file, size_t start);

bool aofReadItem(AofReader *reader, AofItem *item);

/* Whether another server may have written the item, and we have not gone on from it: it is plain, and no
 * format line follows it. This moves the window. */
bool aofItemIsForeign(AofReader *reader, const AofItem *item);
