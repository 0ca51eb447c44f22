/* Reads a range of a stream's entries. Changing the entries outdates the iterator; changing groups does not.
 *
 *     StreamIterator entries;
 *     streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, STREAM_FORWARD);
 *     while (streamNextEntry(&entries)) {
 *         for (size_t i = 0; i < entries.entry.pair_count; i++) {
 *             StreamPair pair = streamNextPair(&entries);
 */
#pragma once

#include "types/stream.h"
#include "types/stream_node.h"

typedef enum {
    STREAM_FORWARD,
    STREAM_BACKWARD
} StreamDirection;

typedef struct {
    NodeEntry entry; /* The current entry: read its `id` and `pair_count`. The rest is private. */
    StreamId low;
    StreamId high;
    StreamDirection direction;
    IdCursor cursor;
    StreamNode node;
    bool inside_node;
    ListpackPos next_shared_field;
    ListpackPos next_item;
    ListpackDigits field_digits;
    ListpackDigits value_digits;
} StreamIterator;

typedef struct {
    Slice field;
    Slice value;
} StreamPair;

/* Both bounds are inclusive. Nothing needs releasing. */
void streamIterate(StreamIterator *iterator, const Stream *stream, StreamId low, StreamId high,
                   StreamDirection direction);
bool streamNextEntry(StreamIterator *iterator);
/* The slices last until the next call. Pairs may be left unread. */
StreamPair streamNextPair(StreamIterator *iterator);
/* The same, but the slices last as long as the room given for them. */
StreamPair streamNextPairInto(StreamIterator *iterator, ListpackDigits *field_room,
                              ListpackDigits *value_room);

/* Makes the entry with this ID current. Returns false if there is none. */
bool streamSeek(StreamIterator *iterator, const Stream *stream, StreamId id);
