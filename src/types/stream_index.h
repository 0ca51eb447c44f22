/* An ordered map from stream IDs to pointers: a B+tree that holds its keys inline.
 *
 * It serves a stream's nodes and its pending lists. Both mostly grow at the end, so a split there
 * leaves the old page full, and most are tiny, so a lone page starts small and grows.
 * A zeroed IdIndex is empty. */
#pragma once

#include "types/stream_id.h"

typedef struct IdPage IdPage;

typedef struct {
    IdPage *root;
    size_t count;
    size_t page_count;
} IdIndex;

/* A position in an index, valid until the next insertion or removal. Past either end, `value` is NULL:
 *
 *     for (IdCursor at = idIndexFirst(index); at.value != NULL; idCursorNext(&at)) */
typedef struct {
    StreamId id;
    void *value;
    const IdPage *page;
    size_t position;
} IdCursor;

/* Empties the index, passing each value to `release` unless that is NULL. */
void idIndexClear(IdIndex *index, void (*release)(void *value));

/* `value` is not NULL. Returns false, and changes nothing, if the ID is present. */
bool idIndexInsert(IdIndex *index, StreamId id, void *value);

/* Gives a new value to an ID that is present. Cursors stay valid. */
void idIndexReplace(IdIndex *index, StreamId id, void *value);

/* Both return the value, or NULL if the ID is absent. */
void *idIndexFind(const IdIndex *index, StreamId id);
void *idIndexRemove(IdIndex *index, StreamId id);

IdCursor idIndexFirst(const IdIndex *index);
IdCursor idIndexLast(const IdIndex *index);
/* The first position at or after `id`, and the last at or before it. */
IdCursor idIndexCeiling(const IdIndex *index, StreamId id);
IdCursor idIndexFloor(const IdIndex *index, StreamId id);
void idCursorNext(IdCursor *cursor);
void idCursorPrevious(IdCursor *cursor);

/* The bytes that the pages take, without the values. */
size_t idIndexMemory(const IdIndex *index);
