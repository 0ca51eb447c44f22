#include "store/digest.h"

#include "os/clock.h"
#include "store/db.h"
#include "types/list.h"
#include "types/members.h"
#include "types/stream_group.h"
#include "types/stream_iterator.h"
#include "types/string.h"
#include "types/zset.h"

/* The result depends on the order of the calls. */
static void chain(Digest *digest, Slice bytes) {
    uint8_t both[2 * SHA1_SIZE];
    memcpy(both, digest->bytes, SHA1_SIZE);
    sha1(bytes, both + SHA1_SIZE);
    sha1((Slice){(const char *)both, sizeof both}, digest->bytes);
}

#define CHAIN_BYTES_OF(digest, value) chain(digest, (Slice){(const char *)&(value), sizeof(value)})

/* The result does not. */
static void mix(Digest *digest, Digest part) {
    for (size_t i = 0; i < SHA1_SIZE; i++) {
        digest->bytes[i] ^= part.bytes[i];
    }
}

static void addList(Digest *digest, const Object *list) {
    ListIterator iterator = listIterate(list);
    for (Slice element; listNext(&iterator, &element);) {
        chain(digest, element);
    }
}

static void addMembers(Digest *digest, const Object *object) {
    MemberIterator iterator = membersIterate(object);
    for (Member member; membersNext(&iterator, &member);) {
        Digest part = {0};
        chain(&part, member.name);
        chain(&part, member.value.length > 0 ? member.value : SLICE(""));
        if (iterator.deadline != NO_DEADLINE) {
            CHAIN_BYTES_OF(&part, iterator.deadline);
        }
        mix(digest, part);
    }
}

static void addZset(Digest *digest, const Object *zset) {
    ZsetIterator iterator = zsetIterate(zset);
    for (ZsetEntry entry; zsetNext(&iterator, &entry);) {
        /* Only one of the encodings keeps the sign of -0. */
        double score = entry.score + 0.0;
        chain(digest, entry.member);
        CHAIN_BYTES_OF(digest, score);
    }
}

static void addGroup(Digest *digest, const StreamGroup *group) {
    chain(digest, group->node.name);
    CHAIN_BYTES_OF(digest, group->last_id);
    CHAIN_BYTES_OF(digest, group->entries_read);
    for (const StreamConsumer *each = streamConsumerNext(group, NULL); each != NULL;
         each = streamConsumerNext(group, each)) {
        chain(digest, each->node.name);
    }
    for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
        const PendingEntry *entry = at.value;
        CHAIN_BYTES_OF(digest, at.id);
        CHAIN_BYTES_OF(digest, entry->delivery_time);
        CHAIN_BYTES_OF(digest, entry->delivery_count);
        if (entry->consumer != NULL) {
            chain(digest, entry->consumer->node.name);
        }
    }
    StreamId id;
    for (IdCursor at = {0}; streamNextReleased(group, &at, &id);) {
        CHAIN_BYTES_OF(digest, id);
    }
}

/* Only what decides an XADD counts: not the statistics, nor records that have lapsed. */
static void addIdempotence(Digest *digest, const Idempotence *memory) {
    Idempotence limits = {.duration_s = memory->duration_s, .max_size = memory->max_size};
    if (!idempotenceIsUnused(&limits)) {
        CHAIN_BYTES_OF(digest, memory->duration_s);
        CHAIN_BYTES_OF(digest, memory->max_size);
    }
    for (const Producer *producer = producerNext(memory, NULL); producer != NULL;
         producer = producerNext(memory, producer)) {
        for (const RequestRecord *record = requestRecordNext(producer, NULL); record != NULL;
             record = requestRecordNext(producer, record)) {
            if (!idempotenceHasLapsed(memory, record, clockNow())) {
                chain(digest, producer->node.name);
                chain(digest, record->node.name);
                CHAIN_BYTES_OF(digest, record->entry_id);
            }
        }
    }
}

static void addStream(Digest *digest, const Stream *stream) {
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, STREAM_FORWARD);
    while (streamNextEntry(&entries)) {
        CHAIN_BYTES_OF(digest, entries.entry.id);
        for (size_t i = 0; i < entries.entry.pair_count; i++) {
            StreamPair pair = streamNextPair(&entries);
            chain(digest, pair.field);
            chain(digest, pair.value);
        }
    }
    CHAIN_BYTES_OF(digest, stream->last_id);
    CHAIN_BYTES_OF(digest, stream->max_deleted_id);
    CHAIN_BYTES_OF(digest, stream->entries_added);
    for (const StreamGroup *each = streamGroupNext(stream, NULL); each != NULL;
         each = streamGroupNext(stream, each)) {
        addGroup(digest, each);
    }
    if (stream->idempotence != NULL) {
        addIdempotence(digest, stream->idempotence);
    }
}

Digest digestOfValue(const Object *object) {
    Digest digest = {0};
    switch (objectType(object)) {
    case OBJECT_STRING:
        chain(&digest, stringValue(object));
        break;
    case OBJECT_LIST:
        addList(&digest, object);
        break;
    case OBJECT_ZSET:
        addZset(&digest, object);
        break;
    case OBJECT_STREAM:
        addStream(&digest, objectPayload(object));
        break;
    default:
        addMembers(&digest, object);
        break;
    }
    int64_t deadline = objectDeadline(object);
    chain(&digest, sliceOf(objectTypeName(objectType(object))));
    CHAIN_BYTES_OF(&digest, deadline);
    return digest;
}

Digest digestOfAllData(void) {
    Digest digest = {0};
    for (int id = 0; id < dbCount(); id++) {
        HashtableIterator iterator = hashtableIterate(&dbAt(id)->keys);
        for (const Object *object = hashtableNext(&iterator); object != NULL;
             object = hashtableNext(&iterator)) {
            Digest part = digestOfValue(object);
            chain(&part, objectKey(object));
            CHAIN_BYTES_OF(&part, id);
            mix(&digest, part);
        }
    }
    return digest;
}
