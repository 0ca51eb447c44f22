/*   stream    node count | { raw ID as a string | listpack } ... | length | last ID
 *             | from RDB 10: first ID | greatest deleted ID | entries added
 *             | group count | group ... | from RDB 13: idempotence
 *   group     name | last ID | from RDB 10: entries read
 *             | pending count | { raw ID | delivery time | delivery count } ... | consumer count | consumer
 *             ... | from RDB 14: released count | raw ID ...
 *   consumer  name | seen time | from RDB 11: active time | pending count | raw ID ...
 *   idempotence  seconds | most requests | producer count | { name | count | { request | ID } ... } ...
 *             | requests added | duplicates seen
 *
 * An ID is two lengths, a raw ID is 16 big-endian bytes, and a time is 8 little-endian bytes. */
#include "rdb/stream_format.h"

#include "config/settings/encoding.h"
#include "types/stream_group.h"

enum {
    TIME_SIZE = 8
};

static void writeId(RdbWriter *writer, StreamId id) {
    rdbWriteLength(writer, id.ms);
    rdbWriteLength(writer, id.seq);
}

static void writeRawId(RdbWriter *writer, StreamId id) {
    unsigned char raw[STREAM_ID_RAW_SIZE];
    streamIdToRaw(id, raw);
    rdbWriteBytes(writer, raw, sizeof raw);
}

static void writeReleasedIds(RdbWriter *writer, const StreamGroup *group) {
    StreamId id;
    for (IdCursor at = {0}; streamNextReleased(group, &at, &id);) {
        writeRawId(writer, id);
    }
}

/* The consumer also gets the entries that `releasing` has released, unless that is NULL. */
static void writeConsumer(RdbWriter *writer, RdbType type, const StreamConsumer *consumer,
                          const StreamGroup *releasing) {
    rdbWriteString(writer, consumer->node.name);
    rdbWriteFixed(writer, (uint64_t)consumer->seen_time, TIME_SIZE);
    if (type >= RDB_TYPE_STREAM_WITH_ACTIVE_TIMES) {
        rdbWriteFixed(writer, (uint64_t)consumer->active_time, TIME_SIZE);
    }
    rdbWriteLength(writer, consumer->pending.count + (releasing != NULL ? releasing->released_count : 0));
    for (IdCursor at = idIndexFirst(&consumer->pending); at.value != NULL; idCursorNext(&at)) {
        writeRawId(writer, at.id);
    }
    if (releasing != NULL) {
        writeReleasedIds(writer, releasing);
    }
}

/* In a layout without released entries, they go to a consumer with an empty name, idle since 1970. */
static void writeConsumers(RdbWriter *writer, RdbType type, const StreamGroup *group) {
    bool needs_keeper = group->released_count > 0 && type < RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES;
    const StreamConsumer *keeper = needs_keeper ? streamConsumerFind(group, SLICE("")) : NULL;
    bool adds_keeper = needs_keeper && keeper == NULL;
    rdbWriteLength(writer, group->consumers.count + adds_keeper);
    if (adds_keeper) {
        writeConsumer(writer, type, &(StreamConsumer){.node.name = SLICE("")}, group);
    }
    const StreamConsumer *consumer = NULL;
    while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
        writeConsumer(writer, type, consumer, consumer == keeper ? group : NULL);
    }
}

static void writeGroup(RdbWriter *writer, RdbType type, const StreamGroup *group) {
    rdbWriteString(writer, group->node.name);
    writeId(writer, group->last_id);
    rdbWriteLength(writer, (uint64_t)group->entries_read);
    rdbWriteLength(writer, group->pending.count);
    for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
        const PendingEntry *entry = at.value;
        writeRawId(writer, at.id);
        rdbWriteFixed(writer, (uint64_t)entry->delivery_time, TIME_SIZE);
        rdbWriteLength(writer, entry->delivery_count);
    }
    writeConsumers(writer, type, group);
    if (type >= RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES) {
        rdbWriteLength(writer, group->released_count);
        writeReleasedIds(writer, group);
    }
}

static void writeIdempotence(RdbWriter *writer, const Idempotence *memory) {
    rdbWriteLength(writer, memory->duration_s);
    rdbWriteLength(writer, memory->max_size);
    rdbWriteLength(writer, memory->producers.count);
    const Producer *producer = NULL;
    while ((producer = producerNext(memory, producer)) != NULL) {
        rdbWriteString(writer, producer->node.name);
        rdbWriteLength(writer, producer->records.count);
        const RequestRecord *record = NULL;
        while ((record = requestRecordNext(producer, record)) != NULL) {
            rdbWriteString(writer, record->node.name);
            writeId(writer, record->entry_id);
        }
    }
    rdbWriteLength(writer, memory->added);
    rdbWriteLength(writer, memory->duplicates);
}

RdbType rdbTypeOfStream(const Stream *stream) {
    if (streamHasReleasedEntries(stream)) {
        return RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES;
    }
    return stream->idempotence != NULL ? RDB_TYPE_STREAM_WITH_IDEMPOTENCE : RDB_TYPE_STREAM_WITH_COUNTERS;
}

void rdbWriteStream(RdbWriter *writer, RdbType type, const Stream *stream) {
    rdbWriteLength(writer, stream->nodes.count);
    for (IdCursor at = idIndexFirst(&stream->nodes); at.value != NULL; idCursorNext(&at)) {
        rdbWriteLength(writer, STREAM_ID_RAW_SIZE);
        writeRawId(writer, at.id);
        rdbWriteString(writer, streamNodeBytes(&at));
    }
    rdbWriteLength(writer, stream->length);
    writeId(writer, stream->last_id);
    writeId(writer, stream->first_id);
    writeId(writer, stream->max_deleted_id);
    rdbWriteLength(writer, stream->entries_added);
    rdbWriteLength(writer, stream->groups.count);
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        writeGroup(writer, type, group);
    }
    if (type >= RDB_TYPE_STREAM_WITH_IDEMPOTENCE) {
        Idempotence defaults = idempotenceDefaults();
        writeIdempotence(writer, stream->idempotence != NULL ? stream->idempotence : &defaults);
    }
}

static StreamId readId(RdbReader *reader) {
    StreamId id;
    id.ms = rdbReadLength(reader);
    id.seq = rdbReadLength(reader);
    return id;
}

static StreamId readRawId(RdbReader *reader) {
    const uint8_t *raw = rdbReadBytes(reader, STREAM_ID_RAW_SIZE);
    return raw != NULL ? streamIdFromRaw(raw) : STREAM_ID_MIN;
}

static void failIfWrong(RdbReader *reader, const char *problem) {
    if (problem != NULL) {
        rdbFail(reader, "the stream is damaged: %s", problem);
    }
}

static void readNode(RdbReader *reader, Stream *stream) {
    Slice raw_id = rdbReadString(reader);
    if (raw_id.length != STREAM_ID_RAW_SIZE) {
        failIfWrong(reader, "a node's ID is not 16 bytes long");
        return;
    }
    StreamId base_id = streamIdFromRaw((const unsigned char *)raw_id.data);
    failIfWrong(reader, streamAdoptNode(stream, base_id, rdbReadString(reader)));
}

static void readCounters(RdbReader *reader, RdbType type, Stream *stream) {
    if (rdbReadLength(reader) != stream->length) {
        failIfWrong(reader, "its length is not the number of its entries");
    }
    stream->last_id = readId(reader);
    stream->entries_added = stream->length;
    if (type >= RDB_TYPE_STREAM_WITH_COUNTERS) {
        readId(reader); /* the first ID, which the nodes have given already */
        stream->max_deleted_id = readId(reader);
        stream->entries_added = rdbReadLength(reader);
    }
}

static void readPendingEntry(RdbReader *reader, StreamGroup *group) {
    StreamId id = readRawId(reader);
    int64_t delivery_time = rdbReadFixed(reader, TIME_SIZE);
    uint64_t delivery_count = rdbReadLength(reader);
    if (streamPendingCreate(group, id, delivery_time, delivery_count) == NULL) {
        failIfWrong(reader, "an entry is pending twice in one group");
    }
}

static void readConsumer(RdbReader *reader, RdbType type, StreamGroup *group) {
    StreamConsumer *consumer = streamConsumerCreate(group, rdbReadString(reader), 0);
    if (consumer == NULL) {
        failIfWrong(reader, "two consumers of a group have the same name");
        return;
    }
    consumer->seen_time = rdbReadFixed(reader, TIME_SIZE);
    bool has_active_time = type >= RDB_TYPE_STREAM_WITH_ACTIVE_TIMES;
    consumer->active_time = has_active_time ? rdbReadFixed(reader, TIME_SIZE) : consumer->seen_time;
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        StreamId id = readRawId(reader);
        PendingEntry *entry = streamPendingFind(group, id);
        if (entry == NULL || entry->consumer != NULL) {
            failIfWrong(reader, "a consumer holds an entry that is not pending, or that is held already");
        } else {
            streamPendingAssign(entry, id, consumer);
        }
    }
}

static void readReleasedIds(RdbReader *reader, StreamGroup *group) {
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        StreamId id = readRawId(reader);
        PendingEntry *entry = streamPendingFind(group, id);
        if (entry == NULL || entry->consumer != NULL) {
            failIfWrong(reader, "a released entry is not pending, or a consumer holds it");
        } else {
            streamPendingRelease(group, id, entry);
        }
    }
}

static void readGroup(RdbReader *reader, RdbType type, Stream *stream) {
    Slice name = rdbReadHeldString(reader);
    StreamId last_id = readId(reader);
    int64_t entries_read = type >= RDB_TYPE_STREAM_WITH_COUNTERS ? (int64_t)rdbReadLength(reader)
                                                                 : streamEntriesAddedUpTo(stream, last_id);
    StreamGroup *group = streamGroupCreate(stream, name, last_id, entries_read);
    if (group == NULL) {
        failIfWrong(reader, "two groups have the same name");
        return;
    }
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        readPendingEntry(reader, group);
    }
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        readConsumer(reader, type, group);
    }
    if (type >= RDB_TYPE_STREAM_WITH_RELEASED_ENTRIES) {
        readReleasedIds(reader, group);
    }
}

static void readProducer(RdbReader *reader, Idempotence *memory) {
    Slice producer = rdbReadHeldString(reader);
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        Slice request = sliceCopy(rdbReadString(reader));
        StreamId entry_id = readId(reader);
        if (producer.length == 0 || request.length == 0) {
            failIfWrong(reader, "an idempotent request or its producer has no name");
        } else {
            idempotenceRecord(memory, producer, request, entry_id);
        }
        sliceFree(request);
    }
}

static void readIdempotence(RdbReader *reader, Stream *stream) {
    uint64_t duration_s = rdbReadLength(reader);
    uint64_t max_size = rdbReadLength(reader);
    if (duration_s == 0 || duration_s > STREAM_IDMP_MOST_SECONDS || max_size == 0 ||
        max_size > STREAM_IDMP_MOST_REQUESTS) {
        failIfWrong(reader, "its limits on idempotent requests are out of range");
        return;
    }
    Idempotence *memory = idempotenceCreate();
    idempotenceSetLimits(memory, duration_s, max_size);
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        readProducer(reader, memory);
    }
    memory->added = rdbReadLength(reader);
    memory->duplicates = rdbReadLength(reader);
    /* Redis writes this part for every stream. One that never used it goes back to older servers. */
    if (idempotenceIsUnused(memory)) {
        idempotenceFree(memory);
    } else {
        stream->idempotence = memory;
    }
}

void rdbReadStream(RdbReader *reader, RdbType type, Stream *stream) {
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        readNode(reader, stream);
    }
    readCounters(reader, type, stream);
    for (uint64_t left = rdbReadLength(reader); left > 0 && !reader->failed; left--) {
        readGroup(reader, type, stream);
    }
    if (type >= RDB_TYPE_STREAM_WITH_IDEMPOTENCE) {
        readIdempotence(reader, stream);
    }
    if (!reader->failed) {
        failIfWrong(reader, streamVerify(stream));
    }
}
