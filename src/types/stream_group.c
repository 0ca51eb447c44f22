#include "types/stream_group.h"

#include "alloc/alloc.h"

static void freeConsumer(NameNode *node) {
    StreamConsumer *consumer = (StreamConsumer *)node;
    idIndexClear(&consumer->pending, NULL);
    memFree(consumer);
}

static void freeGroup(NameNode *node) {
    StreamGroup *group = (StreamGroup *)node;
    nameTreeClear(&group->consumers, freeConsumer);
    idIndexClear(&group->pending, memFree);
    memFree(group);
}

StreamGroup *streamGroupCreate(Stream *stream, Slice name, StreamId last_id, int64_t entries_read) {
    StreamGroup *group = nameTreeAdd(&stream->groups, name, sizeof(StreamGroup));
    if (group != NULL) {
        group->last_id = last_id;
        group->entries_read = entries_read;
    }
    return group;
}

StreamGroup *streamGroupFind(const Stream *stream, Slice name) {
    return (StreamGroup *)nameTreeFind(&stream->groups, name);
}

void streamGroupDestroy(Stream *stream, StreamGroup *group) {
    nameTreeRemove(&stream->groups, &group->node);
    freeGroup(&group->node);
}

StreamGroup *streamGroupNext(const Stream *stream, const StreamGroup *group) {
    return (StreamGroup *)nameTreeNext(&stream->groups, (const NameNode *)group);
}

StreamConsumer *streamConsumerCreate(StreamGroup *group, Slice name, int64_t now) {
    StreamConsumer *consumer = nameTreeAdd(&group->consumers, name, sizeof(StreamConsumer));
    if (consumer != NULL) {
        consumer->seen_time = now;
        consumer->active_time = STREAM_NEVER_ACTIVE;
    }
    return consumer;
}

StreamConsumer *streamConsumerFind(const StreamGroup *group, Slice name) {
    return (StreamConsumer *)nameTreeFind(&group->consumers, name);
}

void streamConsumerDestroy(StreamGroup *group, StreamConsumer *consumer) {
    for (IdCursor at = idIndexFirst(&consumer->pending); at.value != NULL; idCursorNext(&at)) {
        memFree(idIndexRemove(&group->pending, at.id));
    }
    nameTreeRemove(&group->consumers, &consumer->node);
    freeConsumer(&consumer->node);
}

StreamConsumer *streamConsumerNext(const StreamGroup *group, const StreamConsumer *consumer) {
    return (StreamConsumer *)nameTreeNext(&group->consumers, (const NameNode *)consumer);
}

PendingEntry *streamPendingCreate(StreamGroup *group, StreamId id, int64_t delivery_time,
                                  uint64_t delivery_count) {
    PendingEntry *entry = memAlloc(sizeof(PendingEntry));
    *entry = (PendingEntry){.delivery_time = delivery_time, .delivery_count = delivery_count};
    if (!idIndexInsert(&group->pending, id, entry)) {
        memFree(entry);
        return NULL;
    }
    return entry;
}

PendingEntry *streamPendingFind(const StreamGroup *group, StreamId id) {
    return idIndexFind(&group->pending, id);
}

void streamPendingAssign(PendingEntry *entry, StreamId id, StreamConsumer *consumer) {
    if (entry->consumer == consumer) {
        return;
    }
    if (entry->consumer != NULL) {
        idIndexRemove(&entry->consumer->pending, id);
    }
    idIndexInsert(&consumer->pending, id, entry);
    entry->consumer = consumer;
}

void streamPendingRedeliver(PendingEntry *entry, int64_t time) {
    entry->delivery_time = time;
    if (entry->delivery_count < INT64_MAX) {
        entry->delivery_count++;
    }
}

bool streamPendingRemove(StreamGroup *group, StreamId id) {
    PendingEntry *entry = idIndexRemove(&group->pending, id);
    if (entry == NULL) {
        return false;
    }
    idIndexRemove(&entry->consumer->pending, id);
    memFree(entry);
    return true;
}

/* Whether a deletion may have left a hole among the entries from `id` on. */
static bool hasHolesFrom(const Stream *stream, StreamId id) {
    return stream->length > 0 && !streamIdLess(stream->max_deleted_id, stream->first_id) &&
           !streamIdLess(stream->max_deleted_id, id);
}

int64_t streamEntriesAddedUpTo(const Stream *stream, StreamId id) {
    if (stream->entries_added == 0) {
        return 0;
    }
    if (streamIdLess(stream->last_id, id)) {
        return STREAM_COUNT_UNKNOWN;
    }
    if (stream->length == 0 || streamIdEqual(id, stream->last_id)) {
        return (int64_t)stream->entries_added;
    }
    if (hasHolesFrom(stream, STREAM_ID_MIN) || streamIdLess(stream->first_id, id)) {
        return STREAM_COUNT_UNKNOWN;
    }
    int64_t before_first = (int64_t)(stream->entries_added - stream->length);
    return streamIdEqual(id, stream->first_id) ? before_first + 1 : before_first;
}

/* Whether the group can count on from `entries_read`: nothing that it has yet to read was removed. */
static bool isCountIntact(const Stream *stream, const StreamGroup *group) {
    return group->entries_read != STREAM_COUNT_UNKNOWN && stream->length > 0 &&
           !streamIdLess(group->last_id, stream->first_id) && !hasHolesFrom(stream, group->last_id);
}

void streamGroupAdvance(const Stream *stream, StreamGroup *group, StreamId id) {
    if (!isCountIntact(stream, group)) {
        group->entries_read = streamEntriesAddedUpTo(stream, id);
    } else if (group->entries_read < INT64_MAX) {
        group->entries_read++;
    }
    group->last_id = id;
}

bool streamGroupLag(const Stream *stream, const StreamGroup *group, int64_t *lag) {
    if (stream->length == 0) {
        *lag = 0;
        return true;
    }
    int64_t read =
        isCountIntact(stream, group) ? group->entries_read : streamEntriesAddedUpTo(stream, group->last_id);
    if (read == STREAM_COUNT_UNKNOWN) {
        return false;
    }
    *lag = (int64_t)stream->entries_added - read;
    return true;
}

void streamGroupsFree(Stream *stream) {
    nameTreeClear(&stream->groups, freeGroup);
}

static void copyConsumer(StreamGroup *group_copy, const StreamConsumer *consumer) {
    StreamConsumer *copy = streamConsumerCreate(group_copy, consumer->node.name, consumer->seen_time);
    copy->active_time = consumer->active_time;
    for (IdCursor at = idIndexFirst(&consumer->pending); at.value != NULL; idCursorNext(&at)) {
        streamPendingAssign(streamPendingFind(group_copy, at.id), at.id, copy);
    }
}

void streamGroupsCopy(Stream *copy, const Stream *stream) {
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        StreamGroup *group_copy =
            streamGroupCreate(copy, group->node.name, group->last_id, group->entries_read);
        for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
            const PendingEntry *entry = at.value;
            streamPendingCreate(group_copy, at.id, entry->delivery_time, entry->delivery_count);
        }
        const StreamConsumer *consumer = NULL;
        while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
            copyConsumer(group_copy, consumer);
        }
    }
}

size_t streamGroupsMemory(const Stream *stream) {
    size_t bytes = 0;
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        bytes += sizeof(StreamGroup) + group->node.name.length + idIndexMemory(&group->pending);
        bytes += group->pending.count * sizeof(PendingEntry);
        const StreamConsumer *consumer = NULL;
        while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
            bytes += sizeof(StreamConsumer) + consumer->node.name.length + idIndexMemory(&consumer->pending);
        }
    }
    return bytes;
}
