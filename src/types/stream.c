#include "types/stream.h"

#include "alloc/alloc.h"
#include "types/object.h"
#include "types/stream_group.h"
#include "types/stream_iterator.h"

static bool has_any_existed;

bool streamsHaveExisted(void) {
    return has_any_existed;
}

Stream *streamCreate(void) {
    has_any_existed = true;
    Stream *stream = memAlloc(sizeof(Stream));
    *stream = (Stream){0};
    return stream;
}

static void freeNode(void *pack) {
    listpackFree(pack);
}

void streamFree(Stream *stream) {
    idIndexClear(&stream->nodes, freeNode);
    streamGroupsFree(stream);
    idempotenceFree(stream->idempotence);
    memFree(stream);
}

Stream *streamCopy(const Stream *stream) {
    Stream *copy = streamCreate();
    *copy = *stream;
    copy->nodes = (IdIndex){0};
    copy->groups = (NameTree){0};
    copy->idempotence = idempotenceCopy(stream->idempotence);
    for (IdCursor at = idIndexFirst(&stream->nodes); at.value != NULL; idCursorNext(&at)) {
        idIndexInsert(&copy->nodes, at.id, listpackCopy(at.value));
    }
    streamGroupsCopy(copy, stream);
    return copy;
}

static void freePayload(Object *object) {
    streamFree(objectPayload(object));
}

static void *copyPayload(const Object *object) {
    return streamCopy(objectPayload(object));
}

static size_t payloadMemory(const Object *object, size_t samples) {
    const Stream *stream = objectPayload(object);
    size_t sampled = 0;
    size_t node_bytes = 0;
    IdCursor at = idIndexFirst(&stream->nodes);
    for (; at.value != NULL && (samples == 0 || sampled < samples); idCursorNext(&at)) {
        node_bytes += memUsableSize(at.value);
        sampled++;
    }
    if (at.value != NULL) {
        node_bytes = node_bytes / sampled * stream->nodes.count;
    }
    return sizeof(Stream) + node_bytes + idIndexMemory(&stream->nodes) + streamGroupsMemory(stream) +
           (stream->idempotence != NULL ? idempotenceBytes(stream->idempotence) : 0);
}

static size_t freeEffort(const Object *object) {
    enum {
        GROUPS_EXAMINED = 64
    };
    const Stream *stream = objectPayload(object);
    size_t effort = 1 + stream->nodes.count + stream->groups.count;
    effort += stream->idempotence != NULL ? stream->idempotence->records.count : 0;
    const StreamGroup *group = streamGroupNext(stream, NULL);
    for (size_t i = 0; i < GROUPS_EXAMINED && group != NULL; i++) {
        effort += group->pending.count + group->consumers.count;
        group = streamGroupNext(stream, group);
    }
    return effort;
}

const TypeOperations stream_operations = {
    .free_payload = freePayload,
    .copy_payload = copyPayload,
    .payload_memory = payloadMemory,
    .free_effort = freeEffort,
};

static StreamId edgeId(const Stream *stream, StreamDirection direction) {
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, direction);
    return streamNextEntry(&entries) ? entries.entry.id : STREAM_ID_MIN;
}

StreamId streamTopId(const Stream *stream) {
    return edgeId(stream, STREAM_BACKWARD);
}

static size_t textBytes(const Slice *pairs, size_t pair_count) {
    size_t bytes = 0;
    for (size_t i = 0; i < 2 * pair_count; i++) {
        bytes += pairs[i].length;
    }
    return bytes;
}

/* An upper bound of what a node adds to the text of an entry. */
static size_t framingBytes(size_t pair_count) {
    enum {
        ITEM_BYTES = 10,
        OTHER_ITEMS = 12
    };
    return ((2 * pair_count) + OTHER_ITEMS) * ITEM_BYTES;
}

bool streamEntryFits(const Slice *pairs, size_t pair_count) {
    return textBytes(pairs, pair_count) + framingBytes(pair_count) <= LISTPACK_MAX_BYTES;
}

static bool nodeHasRoom(const IdCursor *at, const Slice *pairs, size_t pair_count, StreamNodeLimits limits) {
    size_t bytes = listpackBytes(at->value) + textBytes(pairs, pair_count);
    if (bytes + framingBytes(pair_count) > LISTPACK_MAX_BYTES ||
        (limits.max_bytes != 0 && bytes >= limits.max_bytes)) {
        return false;
    }
    StreamNode node = streamNodeOpen(at->value, at->id);
    return limits.max_entries == 0 || node.live_count + node.deleted_count < limits.max_entries;
}

void streamAppend(Stream *stream, StreamId id, const Slice *pairs, size_t pair_count,
                  StreamNodeLimits limits) {
    IdCursor last = idIndexLast(&stream->nodes);
    if (last.value != NULL && nodeHasRoom(&last, pairs, pair_count, limits)) {
        idIndexReplace(&stream->nodes, last.id, streamNodeAppend(last.value, last.id, id, pairs, pair_count));
    } else {
        idIndexInsert(&stream->nodes, id, streamNodeCreate(id, pairs, pair_count));
    }
    if (stream->length == 0) {
        stream->first_id = id;
    }
    stream->length++;
    stream->last_id = id;
    if (stream->entries_added < INT64_MAX) {
        stream->entries_added++;
    }
}

bool streamContains(const Stream *stream, StreamId id) {
    StreamIterator entries;
    return streamSeek(&entries, stream, id);
}

static void removeNode(Stream *stream, const StreamNode *node) {
    stream->length -= node->live_count;
    listpackFree(idIndexRemove(&stream->nodes, node->base_id));
}

/* Deletes `count` live entries from `first` on. A node goes with its last live entry. */
static void deleteFromNode(Stream *stream, const IdCursor *at, NodeEntry first, uint64_t count) {
    StreamNode node = streamNodeOpen(at->value, at->id);
    if (count == node.live_count) {
        removeNode(stream, &node);
    } else if (count > 0) {
        idIndexReplace(&stream->nodes, at->id, streamNodeDelete(at->value, at->id, first, count));
        stream->length -= count;
    }
}

bool streamDelete(Stream *stream, StreamId id) {
    StreamIterator found;
    if (!streamSeek(&found, stream, id)) {
        return false;
    }
    deleteFromNode(stream, &found.cursor, found.entry, 1);
    if (streamIdLess(stream->max_deleted_id, id)) {
        stream->max_deleted_id = id;
    }
    if (streamIdEqual(id, stream->first_id)) {
        stream->first_id = edgeId(stream, STREAM_FORWARD);
    }
    return true;
}

static bool trimTakesWholeNode(const Stream *stream, const StreamNode *node, const StreamTrim *trim) {
    if (trim->by_id) {
        return streamIdLess(streamNodeLast(node).id, trim->min_id);
    }
    return stream->length - node->live_count >= trim->max_length;
}

static uint64_t countEntriesBefore(const StreamNode *node, StreamId id) {
    uint64_t count = 0;
    NodeEntry entry = streamNodeFirst(node);
    while (entry.deleted || streamIdLess(entry.id, id)) {
        count += entry.deleted ? 0 : 1;
        if (!streamNodeNext(node, &entry)) {
            break;
        }
    }
    return count;
}

/* Trims the first node, and returns whether the next may need it too. */
static bool trimFirstNode(Stream *stream, const StreamTrim *trim, uint64_t removed_so_far) {
    if (stream->length <= (trim->by_id ? 0 : trim->max_length)) {
        return false;
    }
    IdCursor first = idIndexFirst(&stream->nodes);
    StreamNode node = streamNodeOpen(first.value, first.id);
    if (trim->limit != 0 && removed_so_far + node.live_count > trim->limit) {
        return false;
    }
    if (trimTakesWholeNode(stream, &node, trim)) {
        removeNode(stream, &node);
        return true;
    }
    if (trim->whole_nodes_only) {
        return false;
    }
    uint64_t count =
        trim->by_id ? countEntriesBefore(&node, trim->min_id) : stream->length - trim->max_length;
    deleteFromNode(stream, &first, streamNodeFirst(&node), count);
    return count == node.live_count;
}

uint64_t streamTrim(Stream *stream, const StreamTrim *trim) {
    uint64_t length_before = stream->length;
    bool more = !trim->by_id || streamIdLess(stream->first_id, trim->min_id);
    while (more) {
        more = trimFirstNode(stream, trim, length_before - stream->length);
    }
    if (stream->length < length_before) {
        stream->first_id = edgeId(stream, STREAM_FORWARD);
    }
    return length_before - stream->length;
}

Slice streamNodeBytes(const IdCursor *node) {
    return (Slice){node->value, listpackBytes(node->value)};
}

const char *streamAdoptNode(Stream *stream, StreamId base_id, Slice listpack) {
    if (!listpackValidate(listpack.data, listpack.length)) {
        return "a stream node is not a listpack";
    }
    const Listpack *pack = (const Listpack *)listpack.data;
    const char *problem = streamNodeValidate(pack, base_id);
    if (problem != NULL) {
        return problem;
    }
    StreamNode node = streamNodeOpen(pack, base_id);
    if (node.live_count == 0) {
        return NULL; /* Redis can leave such a node behind when it trims by ID. */
    }
    if (stream->length > 0 && !streamIdLess(streamTopId(stream), base_id)) {
        return "stream nodes are out of order";
    }
    idIndexInsert(&stream->nodes, base_id, listpackCopy(pack));
    if (stream->length == 0) {
        stream->first_id = edgeId(stream, STREAM_FORWARD);
    }
    stream->length += node.live_count;
    return NULL;
}

static const char *verifyGroup(const StreamGroup *group) {
    if (group->entries_read < STREAM_COUNT_UNKNOWN) {
        return "a consumer group has read a negative number of entries";
    }
    size_t unowned = 0;
    for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
        const PendingEntry *entry = at.value;
        unowned += entry->consumer == NULL;
        if (streamIdIsZero(at.id) || entry->delivery_count > INT64_MAX) {
            return "a pending entry has an impossible ID or delivery count";
        }
    }
    return unowned != group->released_count ? "a pending entry has no consumer" : NULL;
}

const char *streamVerify(const Stream *stream) {
    if (streamIdLess(stream->last_id, streamTopId(stream))) {
        return "a stream has an entry beyond its last ID";
    }
    if (stream->entries_added < stream->length || stream->entries_added > INT64_MAX) {
        return "a stream's count of added entries is impossible";
    }
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        const char *problem = verifyGroup(group);
        if (problem != NULL) {
            return problem;
        }
    }
    return NULL;
}
