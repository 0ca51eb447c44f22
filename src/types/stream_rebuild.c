#include "types/stream_rebuild.h"

#include "alloc/alloc.h"
#include "number/number.h"
#include "types/stream_iterator.h"

#define WRITE_COMMAND(writer, ...)                                                                           \
    do {                                                                                                     \
        const Slice argv[] = {__VA_ARGS__};                                                                  \
        (writer)->sink((writer)->context, sizeof(argv) / sizeof(argv[0]), argv);                             \
    } while (0)

static Slice integerText(int64_t value, char room[INT64_TEXT_SIZE]) {
    return (Slice){room, formatInt64(room, value)};
}

static void writeGroup(const StreamWriter *writer, Slice subcommand, const StreamGroup *group) {
    StreamIdText last_id;
    char entries_read[INT64_TEXT_SIZE];
    WRITE_COMMAND(writer, SLICE("XGROUP"), subcommand, writer->key, group->node.name,
                  streamIdText(group->last_id, &last_id), SLICE("ENTRIESREAD"),
                  integerText(group->entries_read, entries_read));
}

void streamWriteGroupPosition(const StreamWriter *writer, const StreamGroup *group) {
    writeGroup(writer, SLICE("SETID"), group);
}

void streamWriteConsumer(const StreamWriter *writer, const StreamGroup *group,
                         const StreamConsumer *consumer) {
    WRITE_COMMAND(writer, SLICE("XGROUP"), SLICE("CREATECONSUMER"), writer->key, group->node.name,
                  consumer->node.name);
}

void claimRunStart(ClaimRun *run, const StreamWriter *writer, const StreamGroup *group) {
    run->writer = writer;
    run->group = group;
    run->count = 0;
}

void claimRunFlush(ClaimRun *run) {
    enum {
        WORDS_BEFORE_IDS = 5,
        WORDS_AFTER_IDS = 6
    };
    if (run->count == 0) {
        return;
    }
    Slice argv[WORDS_BEFORE_IDS + CLAIM_RUN_IDS + WORDS_AFTER_IDS];
    size_t argc = 0;
    argv[argc++] = SLICE("XCLAIM");
    argv[argc++] = run->writer->key;
    argv[argc++] = run->group->node.name;
    argv[argc++] = run->shared.consumer->node.name;
    argv[argc++] = SLICE("0");
    StreamIdText ids[CLAIM_RUN_IDS];
    for (size_t i = 0; i < run->count; i++) {
        argv[argc++] = streamIdText(run->ids[i], &ids[i]);
    }
    char time[INT64_TEXT_SIZE];
    char count[INT64_TEXT_SIZE];
    argv[argc++] = SLICE("TIME");
    argv[argc++] = integerText(run->shared.delivery_time, time);
    argv[argc++] = SLICE("RETRYCOUNT");
    argv[argc++] = integerText((int64_t)run->shared.delivery_count, count);
    argv[argc++] = SLICE("FORCE");
    argv[argc++] = SLICE("JUSTID");
    run->writer->sink(run->writer->context, argc, argv);
    run->count = 0;
}

static bool sameDelivery(const PendingEntry *a, const PendingEntry *b) {
    return a->consumer == b->consumer && a->delivery_time == b->delivery_time &&
           a->delivery_count == b->delivery_count;
}

void claimRunAdd(ClaimRun *run, StreamId id, const PendingEntry *entry) {
    if (run->count == CLAIM_RUN_IDS || (run->count > 0 && !sameDelivery(&run->shared, entry))) {
        claimRunFlush(run);
    }
    run->shared = *entry;
    run->ids[run->count++] = id;
}

void streamWriteRemovals(const StreamWriter *writer, const StreamGroup *group, const Buffer *ids) {
    enum {
        MOST_WORDS = 64
    };
    Slice argv[MOST_WORDS];
    StreamIdText texts[MOST_WORDS];
    for (size_t done = 0; done < streamIdsCount(ids);) {
        size_t argc = 0;
        argv[argc++] = group != NULL ? SLICE("XACK") : SLICE("XDEL");
        argv[argc++] = writer->key;
        if (group != NULL) {
            argv[argc++] = group->node.name;
        }
        for (; argc < MOST_WORDS && done < streamIdsCount(ids); argc++) {
            argv[argc] = streamIdText(streamIdsAt(ids, done++), &texts[argc]);
        }
        writer->sink(writer->context, argc, argv);
    }
}

void streamWriteIdempotenceLimits(const StreamWriter *writer, const Idempotence *memory) {
    char duration[INT64_TEXT_SIZE];
    char size[INT64_TEXT_SIZE];
    WRITE_COMMAND(writer, SLICE("XCFGSET"), writer->key, SLICE("IDMP-DURATION"),
                  integerText((int64_t)memory->duration_s, duration), SLICE("IDMP-MAXSIZE"),
                  integerText((int64_t)memory->max_size, size));
}

void streamWriteRequest(const StreamWriter *writer, Slice producer, Slice request, StreamId entry_id) {
    StreamIdText text;
    WRITE_COMMAND(writer, SLICE("XIDMPRECORD"), writer->key, producer, request,
                  streamIdText(entry_id, &text));
}

static void writeIdempotence(const StreamWriter *writer, const Idempotence *memory) {
    streamWriteIdempotenceLimits(writer, memory);
    for (Link *link = memory->records.first; link != NULL; link = link->next) {
        const RequestRecord *record = LINK_OWNER(link, RequestRecord, in_stream);
        streamWriteRequest(writer, record->producer->node.name, record->node.name, record->entry_id);
    }
}

static void writeEntries(const StreamWriter *writer, const Stream *stream) {
    enum {
        WORDS_BEFORE_PAIRS = 3
    };
    Slice *argv = NULL;
    ListpackDigits *digits = NULL;
    size_t capacity = 0;
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, STREAM_FORWARD);
    while (streamNextEntry(&entries)) {
        size_t argc = WORDS_BEFORE_PAIRS + (2 * entries.entry.pair_count);
        if (argv == NULL || argc > capacity) {
            capacity = argc;
            argv = memRealloc(argv, capacity * sizeof(Slice));
            digits = memRealloc(digits, capacity * sizeof(ListpackDigits));
        }
        StreamIdText id;
        argv[0] = SLICE("XADD");
        argv[1] = writer->key;
        argv[2] = streamIdText(entries.entry.id, &id);
        for (size_t i = WORDS_BEFORE_PAIRS; i < argc; i += 2) {
            StreamPair pair = streamNextPairInto(&entries, &digits[i], &digits[i + 1]);
            argv[i] = pair.field;
            argv[i + 1] = pair.value;
        }
        writer->sink(writer->context, argc, argv);
    }
    memFree(argv);
    memFree(digits);
}

/* Adds to `orphans` the group's pending IDs whose entries are gone. */
static void findOrphans(const Stream *stream, const StreamGroup *group, IdIndex *orphans) {
    enum {
        STEPS_BEFORE_SEEKING = 16
    };
    StreamIterator entries;
    streamIterate(&entries, stream, STREAM_ID_MIN, STREAM_ID_MAX, STREAM_FORWARD);
    bool has_entry = streamNextEntry(&entries);
    for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
        for (size_t steps = 0; has_entry && streamIdLess(entries.entry.id, at.id); steps++) {
            if (steps == STEPS_BEFORE_SEEKING) {
                streamIterate(&entries, stream, at.id, STREAM_ID_MAX, STREAM_FORWARD);
            }
            has_entry = streamNextEntry(&entries);
        }
        if (!has_entry || !streamIdEqual(entries.entry.id, at.id)) {
            idIndexInsert(orphans, at.id, at.value);
        }
    }
}

static void writeRelease(const StreamWriter *writer, const StreamGroup *group, StreamId id) {
    StreamIdText text;
    char count[INT64_TEXT_SIZE];
    WRITE_COMMAND(writer, SLICE("XNACK"), writer->key, group->node.name, SLICE("FAIL"), SLICE("IDS"),
                  SLICE("1"), streamIdText(id, &text), SLICE("RETRYCOUNT"),
                  integerText((int64_t)streamPendingFind(group, id)->delivery_count, count), SLICE("FORCE"));
}

/* Writes, for every group, the pending entries that are orphans, or else those that are not. Released
 * orphans come both times: first to exist, and then to take their place in the order. */
static void writeClaims(const StreamWriter *writer, const Stream *stream, const IdIndex *orphans,
                        bool of_orphans) {
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        ClaimRun claims;
        claimRunStart(&claims, writer, group);
        for (IdCursor at = idIndexFirst(&group->pending); at.value != NULL; idCursorNext(&at)) {
            const PendingEntry *entry = at.value;
            if (entry->consumer != NULL && (idIndexFind(orphans, at.id) != NULL) == of_orphans) {
                claimRunAdd(&claims, at.id, at.value);
            }
        }
        claimRunFlush(&claims);
        StreamId id;
        for (IdCursor at = {0}; streamNextReleased(group, &at, &id);) {
            if (!of_orphans || idIndexFind(orphans, id) != NULL) {
                writeRelease(writer, group, id);
            }
        }
    }
}

static void writeGroups(const StreamWriter *writer, const Stream *stream) {
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        writeGroup(writer, SLICE("CREATE"), group);
        const StreamConsumer *consumer = NULL;
        while ((consumer = streamConsumerNext(group, consumer)) != NULL) {
            streamWriteConsumer(writer, group, consumer);
        }
    }
}

static void writeStandIn(const StreamWriter *writer, StreamId id) {
    StreamIdText text;
    WRITE_COMMAND(writer, SLICE("XADD"), writer->key, streamIdText(id, &text), SLICE("x"), SLICE("y"));
}

static void writeRemovalOfStandIns(const StreamWriter *writer) {
    WRITE_COMMAND(writer, SLICE("XTRIM"), writer->key, SLICE("MAXLEN"), SLICE("0"));
    WRITE_COMMAND(writer, SLICE("XSETID"), writer->key, SLICE("0-0"));
}

void streamWriteCounters(const StreamWriter *writer, const Stream *stream) {
    /* XSETID refuses a deletion beyond the last ID, which snapshots of early 7.0 releases can hold. */
    StreamId max_deleted_id =
        streamIdLess(stream->last_id, stream->max_deleted_id) ? stream->last_id : stream->max_deleted_id;
    StreamIdText last_id;
    StreamIdText max_deleted;
    char added[INT64_TEXT_SIZE];
    WRITE_COMMAND(writer, SLICE("XSETID"), writer->key, streamIdText(stream->last_id, &last_id),
                  SLICE("ENTRIESADDED"), integerText((int64_t)stream->entries_added, added),
                  SLICE("MAXDELETEDID"), streamIdText(max_deleted_id, &max_deleted));
}

/* XCLAIM takes only IDs that are in the stream. So stand-ins for the orphans come first, and are claimed and
 * trimmed away before the real entries arrive. An empty stream is created the same way. */
void streamRebuild(const Stream *stream, Slice key, StreamCommandSink *sink, void *context) {
    StreamWriter writer = {key, sink, context};
    IdIndex orphans = {0};
    const StreamGroup *group = NULL;
    while ((group = streamGroupNext(stream, group)) != NULL) {
        findOrphans(stream, group, &orphans);
    }
    if (orphans.count > 0 || stream->length == 0) {
        if (orphans.count == 0) {
            writeStandIn(&writer, (StreamId){0, 1});
        }
        for (IdCursor at = idIndexFirst(&orphans); at.value != NULL; idCursorNext(&at)) {
            writeStandIn(&writer, at.id);
        }
        writeGroups(&writer, stream);
        writeClaims(&writer, stream, &orphans, true);
        writeRemovalOfStandIns(&writer);
        writeEntries(&writer, stream);
    } else {
        writeEntries(&writer, stream);
        writeGroups(&writer, stream);
    }
    writeClaims(&writer, stream, &orphans, false);
    streamWriteCounters(&writer, stream);
    if (stream->idempotence != NULL) {
        writeIdempotence(&writer, stream->idempotence);
    }
    idIndexClear(&orphans, NULL);
}
