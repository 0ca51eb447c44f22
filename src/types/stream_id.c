#include "types/stream_id.h"

#include "number/number.h"

bool streamIdIncrement(StreamId *id) {
    if (streamIdEqual(*id, STREAM_ID_MAX)) {
        return false;
    }
    id->seq++;
    if (id->seq == 0) {
        id->ms++;
    }
    return true;
}

bool streamIdDecrement(StreamId *id) {
    if (streamIdIsZero(*id)) {
        return false;
    }
    if (id->seq == 0) {
        id->ms--;
    }
    id->seq--;
    return true;
}

Slice streamIdText(StreamId id, StreamIdText *room) {
    size_t length = formatUint64(room->text, id.ms);
    room->text[length++] = '-';
    length += formatUint64(room->text + length, id.seq);
    return (Slice){room->text, length};
}

void streamIdToRaw(StreamId id, unsigned char raw[STREAM_ID_RAW_SIZE]) {
    for (size_t i = 0; i < sizeof(uint64_t); i++) {
        size_t shift = 8 * (sizeof(uint64_t) - 1 - i);
        raw[i] = (unsigned char)(id.ms >> shift);
        raw[sizeof(uint64_t) + i] = (unsigned char)(id.seq >> shift);
    }
}

StreamId streamIdFromRaw(const unsigned char raw[STREAM_ID_RAW_SIZE]) {
    StreamId id = STREAM_ID_MIN;
    for (size_t i = 0; i < sizeof(uint64_t); i++) {
        id.ms = id.ms << 8 | raw[i];
        id.seq = id.seq << 8 | raw[sizeof(uint64_t) + i];
    }
    return id;
}
