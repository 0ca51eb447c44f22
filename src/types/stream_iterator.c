#include "types/stream_iterator.h"

void streamIterate(StreamIterator *iterator, const Stream *stream, StreamId low, StreamId high,
                   StreamDirection direction) {
    *iterator = (StreamIterator){.low = low, .high = high, .direction = direction};
    iterator->cursor = idIndexFloor(&stream->nodes, direction == STREAM_FORWARD ? low : high);
    if (iterator->cursor.value == NULL && direction == STREAM_FORWARD) {
        iterator->cursor = idIndexFirst(&stream->nodes);
    }
}

/* Moves to the next entry in the iterator's direction, deleted or not. */
static bool step(StreamIterator *iterator) {
    bool forward = iterator->direction == STREAM_FORWARD;
    if (iterator->inside_node) {
        if (forward ? streamNodeNext(&iterator->node, &iterator->entry)
                    : streamNodePrevious(&iterator->node, &iterator->entry)) {
            return true;
        }
        if (forward) {
            idCursorNext(&iterator->cursor);
        } else {
            idCursorPrevious(&iterator->cursor);
        }
    }
    iterator->inside_node = iterator->cursor.value != NULL;
    if (iterator->inside_node) {
        iterator->node = streamNodeOpen(iterator->cursor.value, iterator->cursor.id);
        iterator->entry = forward ? streamNodeFirst(&iterator->node) : streamNodeLast(&iterator->node);
    }
    return iterator->inside_node;
}

bool streamNextEntry(StreamIterator *iterator) {
    while (step(iterator)) {
        if (iterator->entry.deleted) {
            continue;
        }
        bool below = streamIdLess(iterator->entry.id, iterator->low);
        bool above = streamIdLess(iterator->high, iterator->entry.id);
        if (iterator->direction == STREAM_FORWARD ? above : below) {
            return false;
        }
        if (!below && !above) {
            iterator->next_shared_field = iterator->node.shared_fields;
            iterator->next_item = iterator->entry.pairs;
            return true;
        }
    }
    return false;
}

StreamPair streamNextPairInto(StreamIterator *iterator, ListpackDigits *field_room,
                              ListpackDigits *value_room) {
    const Listpack *pack = iterator->node.pack;
    ListpackPos *field = iterator->entry.shares_fields ? &iterator->next_shared_field : &iterator->next_item;
    StreamPair pair;
    pair.field = listpackValueText(listpackRead(pack, field), field_room);
    pair.value = listpackValueText(listpackRead(pack, &iterator->next_item), value_room);
    return pair;
}

StreamPair streamNextPair(StreamIterator *iterator) {
    return streamNextPairInto(iterator, &iterator->field_digits, &iterator->value_digits);
}

bool streamSeek(StreamIterator *iterator, const Stream *stream, StreamId id) {
    streamIterate(iterator, stream, id, id, STREAM_FORWARD);
    return streamNextEntry(iterator);
}
