#include "commands/stream/common.h"

#include <ctype.h>

#include "commands/arguments.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "store/events.h"

enum {
    LONGEST_ID_TEXT = 127
};

/* As in Redis, white space and a plus sign may come first. */
static bool parseIdPart(Slice text, uint64_t *value) {
    while (text.length > 0 && isspace((unsigned char)text.data[0])) {
        text = sliceFrom(text, 1);
    }
    if (text.length > 0 && text.data[0] == '+') {
        text = sliceFrom(text, 1);
    }
    return parseUint64(text, value);
}

bool parseStreamId(Slice text, uint64_t missing_seq, StreamId *id) {
    if (text.length == 0 || text.length > LONGEST_ID_TEXT) {
        return false;
    }
    const char *dash = memchr(text.data, '-', text.length);
    if (dash == NULL) {
        id->seq = missing_seq;
        return parseIdPart(text, &id->ms);
    }
    size_t ms_length = (size_t)(dash - text.data);
    return parseIdPart(slicePrefix(text, ms_length), &id->ms) &&
           parseIdPart(sliceFrom(text, ms_length + 1), &id->seq);
}

static bool argumentIdWithDefault(Client *client, Slice text, uint64_t missing_seq, StreamId *id) {
    if (!parseStreamId(text, missing_seq, id)) {
        replyError(client, "ERR Invalid stream ID specified as stream command argument");
        return false;
    }
    return true;
}

bool argumentStreamId(Client *client, Slice text, StreamId *id) {
    return argumentIdWithDefault(client, text, 0, id);
}

bool argumentsAreStreamIds(Client *client, size_t first) {
    for (size_t i = first; i < client->argc; i++) {
        StreamId id;
        if (!argumentStreamId(client, client->argv[i], &id)) {
            return false;
        }
    }
    return true;
}

static bool argumentPosition(Client *client, Slice text, uint64_t missing_seq, StreamId *id) {
    if (sliceEquals(text, SLICE("-"))) {
        *id = STREAM_ID_MIN;
        return true;
    }
    if (sliceEquals(text, SLICE("+"))) {
        *id = STREAM_ID_MAX;
        return true;
    }
    return argumentIdWithDefault(client, text, missing_seq, id);
}

bool argumentStreamPosition(Client *client, Slice text, StreamId *id) {
    return argumentPosition(client, text, 0, id);
}

static bool argumentBound(Client *client, Slice text, bool is_start, StreamId *id) {
    uint64_t missing_seq = is_start ? 0 : UINT64_MAX;
    if (text.length < 2 || text.data[0] != '(') {
        return argumentPosition(client, text, missing_seq, id);
    }
    if (!argumentIdWithDefault(client, sliceFrom(text, 1), missing_seq, id)) {
        return false;
    }
    if (!(is_start ? streamIdIncrement(id) : streamIdDecrement(id))) {
        replyError(client, "ERR invalid %s ID for the interval", is_start ? "start" : "end");
        return false;
    }
    return true;
}

bool argumentRangeStart(Client *client, Slice text, StreamId *id) {
    return argumentBound(client, text, true, id);
}

bool argumentRangeEnd(Client *client, Slice text, StreamId *id) {
    return argumentBound(client, text, false, id);
}

bool lookupStreamForRead(Client *client, Slice key, Stream **stream) {
    Object *object;
    bool is_usable = lookupForRead(client, key, OBJECT_STREAM, &object);
    *stream = is_usable && object != NULL ? objectPayload(object) : NULL;
    return is_usable;
}

bool lookupStreamForWrite(Client *client, Slice key, Stream **stream) {
    Object *object;
    bool is_usable = lookupForWrite(client, key, OBJECT_STREAM, &object);
    *stream = is_usable && object != NULL ? objectPayload(object) : NULL;
    return is_usable;
}

StreamGroup *requireKeyAndGroup(Client *client, Slice key, const Stream *stream, Slice name) {
    StreamGroup *group = stream != NULL ? streamGroupFind(stream, name) : NULL;
    if (group == NULL) {
        replyError(client, "NOGROUP No such key '%.*s' or consumer group '%.*s'", SLICE_FORMAT(key),
                   SLICE_FORMAT(name));
    }
    return group;
}

StreamGroup *requireGroup(Client *client, Slice key, const Stream *stream, Slice name) {
    StreamGroup *group = stream != NULL ? streamGroupFind(stream, name) : NULL;
    if (group == NULL) {
        replyError(client, "NOGROUP No such consumer group '%.*s' for key name '%.*s'", SLICE_FORMAT(name),
                   SLICE_FORMAT(key));
    }
    return group;
}

StreamGroup *lookupKeyAndGroup(Client *client, Stream **stream) {
    if (!lookupStreamForRead(client, client->argv[1], stream)) {
        return NULL;
    }
    return requireKeyAndGroup(client, client->argv[1], *stream, client->argv[2]);
}

bool parseReferencePolicy(Slice word, ReferencePolicy *policy) {
    if (*policy != REFERENCES_UNSTATED) {
        return false;
    }
    if (sliceIs(word, "keepref")) {
        *policy = REFERENCES_KEEP;
    } else if (sliceIs(word, "delref")) {
        *policy = REFERENCES_DELETE;
    } else if (sliceIs(word, "acked")) {
        *policy = REFERENCES_RESPECT;
    }
    return *policy != REFERENCES_UNSTATED;
}

bool dropReferences(Client *client, Stream *stream, const Buffer *ids) {
    StreamWriter effects = streamEffectWriter(client, client->argv[1]);
    Buffer dropped = {0};
    bool has_dropped = false;
    StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        dropped.length = 0;
        for (size_t i = 0; i < streamIdsCount(ids) && group->pending.count > 0; i++) {
            if (streamPendingRemove(group, streamIdsAt(ids, i))) {
                streamIdsAdd(&dropped, streamIdsAt(ids, i));
                has_dropped = true;
            }
        }
        streamWriteRemovals(&effects, group, &dropped);
    }
    bufferFree(&dropped);
    return has_dropped;
}

bool parseIdArguments(Client *client, size_t *at, IdArguments *ids, int64_t most, const char *bad_count,
                      const char *too_few) {
    int64_t count;
    if (!argumentInRange(client, client->argv[*at + 1], 1, most, &count, bad_count)) {
        return false;
    }
    *ids = (IdArguments){*at + 2, (size_t)count};
    if (ids->count > client->argc - ids->first) {
        replyError(client, "%s", too_few);
        return false;
    }
    *at = ids->first + ids->count;
    return true;
}

bool collectIdArguments(Client *client, IdArguments arguments, Buffer *ids) {
    for (size_t i = 0; i < arguments.count; i++) {
        StreamId id;
        if (!argumentStreamId(client, client->argv[arguments.first + i], &id)) {
            return false;
        }
        streamIdsAdd(ids, id);
    }
    return true;
}

static void addEffect(void *client, size_t argc, const Slice *argv) {
    propagateEffect(client, argc, argv);
}

StreamWriter streamEffectWriter(Client *client, Slice key) {
    return (StreamWriter){key, addEffect, client};
}

StreamConsumer *touchConsumer(Client *client, Slice key, StreamGroup *group, Slice name) {
    StreamConsumer *consumer = streamConsumerFind(group, name);
    if (consumer == NULL) {
        consumer = streamConsumerCreate(group, name, clockNow());
        StreamWriter effects = streamEffectWriter(client, key);
        streamWriteConsumer(&effects, group, consumer);
        dbKeyChangedQuietly(client->db, key);
        dbNotify(client->db, key, NOTIFY_STREAM, "xgroup-createconsumer");
    }
    consumer->seen_time = clockNow();
    return consumer;
}

int64_t millisecondsSince(int64_t time) {
    int64_t elapsed;
    if (time > clockNow()) {
        return 0;
    }
    return __builtin_sub_overflow(clockNow(), time, &elapsed) ? INT64_MAX : elapsed;
}

bool isIdleFor(const PendingEntry *entry, int64_t min_idle) {
    return entry->consumer == NULL || millisecondsSince(entry->delivery_time) >= min_idle;
}

void replyOwner(Client *client, const PendingEntry *entry) {
    replyBulk(client, entry->consumer != NULL ? entry->consumer->node.name : SLICE(""));
}

void replyStreamId(Client *client, StreamId id) {
    StreamIdText text;
    replyBulk(client, streamIdText(id, &text));
}

void replyStreamEntry(Client *client, StreamIterator *entries) {
    replyStreamEntryWith(client, entries, 0);
}

void replyStreamEntryWith(Client *client, StreamIterator *entries, size_t extra) {
    replyArray(client, 2 + extra);
    replyStreamId(client, entries->entry.id);
    replyArray(client, 2 * entries->entry.pair_count);
    for (size_t i = 0; i < entries->entry.pair_count; i++) {
        StreamPair pair = streamNextPair(entries);
        replyBulk(client, pair.field);
        replyBulk(client, pair.value);
    }
}

void replyStreamEntries(Client *client, StreamIterator *entries, uint64_t limit) {
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (; (limit == 0 || count < limit) && streamNextEntry(entries); count++) {
        replyStreamEntry(client, entries);
    }
    replyArrayAt(client, mark, count);
}
