/* A stream's entries against a plain array, and the checks on nodes that come from outside. */
#include "check.h"
#include "types/stream_group.h"
#include "types/stream_iterator.h"

enum {
    MOST_ENTRIES = 1500,
    MOST_PAIRS = 40
};

/* An entry's fields and values follow from its ID. */
static struct {
    StreamId ids[MOST_ENTRIES];
    size_t count;
} model;

static size_t pairsOf(StreamId id, Slice pairs[2 * MOST_PAIRS]) {
    static const char *const words[] = {"a", "17", "", "-4097", "007", "9223372036854775807", "some text"};
    uint64_t shape = (id.ms * 31) + id.seq;
    size_t count = shape % 23 == 0 ? MOST_PAIRS : 1 + (shape % 5 / 4);
    for (size_t i = 0; i < count; i++) {
        const char *field = words[(i + (shape % 11 / 10)) % 7];
        const char *value = words[(shape + i) % 7];
        pairs[2 * i] = (Slice){field, strlen(field)};
        pairs[(2 * i) + 1] = (Slice){value, strlen(value)};
    }
    return count;
}

static void append(Stream *stream, StreamNodeLimits limits) {
    StreamId id = stream->last_id;
    if (checkRandomBelow(3) == 0 || id.seq == UINT64_MAX) {
        id = (StreamId){id.ms + 1 + checkRandomBelow(5000), checkRandomBelow(4) == 0 ? checkRandom() : 0};
    } else {
        id.seq++;
    }
    Slice pairs[2 * MOST_PAIRS];
    streamAppend(stream, id, pairs, pairsOf(id, pairs), limits);
    model.ids[model.count++] = id;
}

static void forget(size_t first, size_t count) {
    model.count -= count;
    memmove(&model.ids[first], &model.ids[first + count], (model.count - first) * sizeof(StreamId));
}

/* An ID in the stream, or next to one. */
static StreamId someId(void) {
    StreamId id = model.count == 0 ? STREAM_ID_MIN : model.ids[checkRandomBelow(model.count)];
    uint64_t choice = checkRandomBelow(4);
    if (choice == 0) {
        streamIdIncrement(&id);
    } else if (choice == 1) {
        streamIdDecrement(&id);
    }
    return id;
}

static size_t countBefore(StreamId id) {
    size_t count = 0;
    while (count < model.count && streamIdLess(model.ids[count], id)) {
        count++;
    }
    return count;
}

static void deleteSome(Stream *stream) {
    StreamId id = someId();
    size_t position = countBefore(id);
    bool exists = position < model.count && streamIdEqual(model.ids[position], id);
    CHECK_EQUAL(streamContains(stream, id), exists);
    CHECK_EQUAL(streamDelete(stream, id), exists);
    forget(position, exists ? 1 : 0);
}

static void trimSome(Stream *stream) {
    StreamTrim trim = {.by_id = checkRandomBelow(2) == 0, .min_id = someId()};
    trim.max_length = checkRandomBelow(model.count + 1);
    trim.whole_nodes_only = checkRandomBelow(2) == 0;
    trim.limit = trim.whole_nodes_only ? checkRandomBelow(30) : 0;
    size_t excess = trim.by_id ? countBefore(trim.min_id) : model.count - trim.max_length;
    uint64_t removed = streamTrim(stream, &trim);
    CHECK(trim.whole_nodes_only ? removed <= excess : removed == excess);
    CHECK(trim.limit == 0 || removed <= trim.limit);
    forget(0, removed);
}

static void checkRange(const Stream *stream, StreamId low, StreamId high, StreamDirection direction) {
    StreamIterator entries;
    streamIterate(&entries, stream, low, high, direction);
    for (size_t i = 0; i < model.count; i++) {
        StreamId id = model.ids[direction == STREAM_FORWARD ? i : model.count - 1 - i];
        if (streamIdLess(id, low) || streamIdLess(high, id)) {
            continue;
        }
        CHECK(streamNextEntry(&entries));
        CHECK(streamIdEqual(entries.entry.id, id));
        Slice pairs[2 * MOST_PAIRS];
        size_t count = pairsOf(id, pairs);
        CHECK_EQUAL(entries.entry.pair_count, count);
        for (size_t j = 0; j < count; j++) {
            StreamPair pair = streamNextPair(&entries);
            CHECK(sliceEquals(pair.field, pairs[2 * j]) && sliceEquals(pair.value, pairs[(2 * j) + 1]));
        }
    }
    CHECK(!streamNextEntry(&entries));
}

static void checkWhole(const Stream *stream) {
    CHECK_EQUAL(stream->length, model.count);
    CHECK(streamIdEqual(stream->first_id, model.count == 0 ? STREAM_ID_MIN : model.ids[0]));
    CHECK(streamIdEqual(streamTopId(stream), model.count == 0 ? STREAM_ID_MIN : model.ids[model.count - 1]));
    checkRange(stream, STREAM_ID_MIN, STREAM_ID_MAX, STREAM_FORWARD);
}

static void checkCopies(const Stream *stream) {
    Stream *copy = streamCopy(stream);
    checkWhole(copy);
    streamFree(copy);
    Stream *loaded = streamCreate();
    for (IdCursor at = idIndexFirst(&stream->nodes); at.value != NULL; idCursorNext(&at)) {
        CHECK(streamAdoptNode(loaded, at.id, streamNodeBytes(&at)) == NULL);
    }
    checkWhole(loaded);
    streamFree(loaded);
}

static void entriesMatchAnArray(void) {
    static const StreamNodeLimits limits[] = {{4096, 100}, {0, 1}, {0, 4}, {120, 0}, {0, 0}};
    for (size_t round = 0; round < sizeof(limits) / sizeof(limits[0]); round++) {
        Stream *stream = streamCreate();
        model.count = 0;
        for (size_t step = 0; step < MOST_ENTRIES; step++) {
            uint64_t choice = checkRandomBelow(100);
            if (choice < 70) {
                append(stream, limits[round]);
            } else if (choice < 98) {
                deleteSome(stream);
            } else {
                trimSome(stream);
            }
            checkRange(stream, someId(), someId(), step % 2 == 0 ? STREAM_FORWARD : STREAM_BACKWARD);
            if (step % 20 == 0) {
                checkCopies(stream);
            }
        }
        streamFree(stream);
    }
}

/* Whatever was accepted must read the same in both directions, and survive changes. */
static void exercise(Stream *stream) {
    for (StreamDirection direction = STREAM_FORWARD; direction <= STREAM_BACKWARD; direction++) {
        uint64_t count = 0;
        StreamIterator entries;
        streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, direction);
        for (; streamNextEntry(&entries); count++) {
            for (size_t i = 0; i < entries.entry.pair_count; i++) {
                streamNextPair(&entries);
            }
        }
        CHECK_EQUAL(count, stream->length);
    }
    while (stream->length > 0) {
        CHECK(streamDelete(stream, stream->first_id));
    }
    CHECK_EQUAL(stream->nodes.count, 0);
}

static void damagedNodesAreRefusedOrSound(void) {
    Stream *source = streamCreate();
    model.count = 0;
    for (size_t i = 0; i < 6; i++) {
        append(source, (StreamNodeLimits){0, 0});
    }
    streamDelete(source, model.ids[2]);
    IdCursor node = idIndexFirst(&source->nodes);
    Slice bytes = streamNodeBytes(&node);
    char *damaged = malloc(bytes.length);
    size_t refused = 0;
    for (size_t change = 0; change < bytes.length * 256; change++) {
        memcpy(damaged, bytes.data, bytes.length);
        damaged[change / 256] = (char)(change % 256);
        Stream *stream = streamCreate();
        refused += streamAdoptNode(stream, node.id, (Slice){damaged, bytes.length}) != NULL ? 1 : 0;
        exercise(stream);
        streamFree(stream);
    }
    free(damaged);
    CHECK(refused > bytes.length * 128);
    CHECK_STRING(streamAdoptNode(source, node.id, bytes), "stream nodes are out of order");
    streamFree(source);
}

static void contradictionsAreFound(void) {
    Stream *stream = streamCreate();
    model.count = 0;
    append(stream, (StreamNodeLimits){0, 0});
    StreamId id = stream->last_id;
    StreamGroup *group = streamGroupCreate(stream, SLICE("g"), id, 1);
    PendingEntry *entry = streamPendingCreate(group, id, 5, 1);
    CHECK(streamPendingCreate(group, id, 5, 1) == NULL);
    CHECK_STRING(streamVerify(stream), "a pending entry has no consumer");
    streamPendingAssign(entry, id, streamConsumerCreate(group, SLICE("c"), 5));
    CHECK(streamVerify(stream) == NULL);
    stream->entries_added = 0;
    CHECK_STRING(streamVerify(stream), "a stream's count of added entries is impossible");
    stream->last_id = STREAM_ID_MIN;
    CHECK_STRING(streamVerify(stream), "a stream has an entry beyond its last ID");
    streamFree(stream);
}

int main(void) {
    RUN_TEST(entriesMatchAnArray);
    RUN_TEST(damagedNodesAreRefusedOrSound);
    RUN_TEST(contradictionsAreFound);
    return checkSummary();
}
