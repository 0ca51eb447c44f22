/* The place of a data set in the replication stream, and its spelling in the log and in snapshots.
 *
 * The text is words with a space after each. A word is one letter and its value, and docs/file-formats.md
 * lists them. Words that are not understood are passed over. */
#pragma once

#include "base/buffer.h"
#include "repl/history.h"

typedef struct Place {
    bool is_known; /* without it, only the last two fields mean anything */
    History history;
    uint64_t offset;
    uint64_t last_write_offset; /* no data has changed since */
    uint64_t replica_count;
    int db_id;         /* that the stream has selected */
    bool has_own_data; /* replica/local_changes.h */
    bool is_spoiled;   /* stream.h */
} Place;

/* A text without the history only moves on from the place that the text before it gave. */
void placeWrite(Buffer *out, const Place *place, bool with_history);
void placeRead(Place *place, Slice text);

RdbReplicationInfo placeForSnapshot(const Place *place);
Place placeOfSnapshot(const RdbReplicationInfo *info);

/* Whether `later` is known to have grown from all the writes of `earlier`. */
bool placeLeadsTo(const Place *earlier, const Place *later);

/* --- Words, for the rest of this folder --- */

typedef struct Word {
    char letter;
    Slice value;
} Word;

/* Each consumes from the front of its slice. A value's parts lie between colons. */
bool wordTake(Slice *text, Word *word);
bool wordTakeNumber(Slice *value, uint64_t *number);

void wordWrite(Buffer *out, char letter, uint64_t number);
/* Adds a part to the word that was just written. */
void wordExtend(Buffer *out, uint64_t number);
