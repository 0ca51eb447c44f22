#include "aof/rewrite/rebuild.h"

#include "base/count_of.h"
#include "number/number.h"
#include "os/child.h"
#include "rdb/scripts.h"
#include "resp/encode.h"
#include "store/db.h"
#include "types/list.h"
#include "types/members.h"
#include "types/stream_rebuild.h"
#include "types/string.h"
#include "types/zset.h"

#include <errno.h>

#include "config/settings/rdb.h"
#include "os/clock.h"

enum {
    ITEMS_PER_COMMAND = 64,
    RUN_SIZE = 256 * 1024,
    PROGRESS_KEYS = 1024,
};

typedef struct Rebuilder {
    AofCommandSink *sink;
    void *context;
    Buffer run;
    Slice key; /* under which the present value is built */
    int error; /* once the sink has failed, it gets nothing more */
    uint64_t keys_done;
} Rebuilder;

/* Spreads a collection's items over as many commands as they need. */
typedef struct ItemWriter {
    Rebuilder *rebuilder;
    Slice command;
    size_t words_per_item;
    size_t remaining;
    size_t remaining_in_command;
} ItemWriter;

static void passOn(Rebuilder *rebuilder) {
    if (rebuilder->error == 0 && rebuilder->run.length > 0 &&
        !rebuilder->sink(rebuilder->context, bufferSlice(&rebuilder->run))) {
        rebuilder->error = errno != 0 ? errno : EIO;
    }
    rebuilder->run.length = 0;
}

static void endCommand(Rebuilder *rebuilder) {
    if (rebuilder->run.length >= RUN_SIZE) {
        passOn(rebuilder);
    }
}

static void addCommand(void *context, size_t argc, const Slice *argv) {
    Rebuilder *rebuilder = context;
    respAppendCommand(&rebuilder->run, argc, argv);
    endCommand(rebuilder);
}

static ItemWriter itemWriter(Rebuilder *rebuilder, Slice command, size_t words_per_item, size_t count) {
    return (ItemWriter){
        .rebuilder = rebuilder, .command = command, .words_per_item = words_per_item, .remaining = count};
}

static void addItem(ItemWriter *writer, const Slice *words) {
    Buffer *run = &writer->rebuilder->run;
    if (writer->remaining_in_command == 0) {
        writer->remaining_in_command =
            writer->remaining < ITEMS_PER_COMMAND ? writer->remaining : ITEMS_PER_COMMAND;
        writer->remaining -= writer->remaining_in_command;
        respAppendHeader(run, '*', (int64_t)(2 + writer->remaining_in_command * writer->words_per_item));
        respAppendBulk(run, writer->command);
        respAppendBulk(run, writer->rebuilder->key);
    }
    for (size_t i = 0; i < writer->words_per_item; i++) {
        respAppendBulk(run, words[i]);
    }
    if (--writer->remaining_in_command == 0) {
        endCommand(writer->rebuilder);
    }
}

static void rebuildString(Rebuilder *rebuilder, const Object *object) {
    const Slice argv[] = {SLICE("SET"), rebuilder->key, stringValue(object)};
    addCommand(rebuilder, COUNT_OF(argv), argv);
}

static void rebuildList(Rebuilder *rebuilder, const Object *object) {
    ItemWriter writer = itemWriter(rebuilder, SLICE("RPUSH"), 1, listLength(object));
    ListIterator iterator = listIterate(object);
    for (Slice element; listNext(&iterator, &element);) {
        addItem(&writer, &element);
    }
}

static void rebuildMembers(Rebuilder *rebuilder, const Object *object, Slice command, size_t words_per_item) {
    ItemWriter writer = itemWriter(rebuilder, command, words_per_item, membersCount(object));
    MemberIterator iterator = membersIterate(object);
    for (Member member; membersNext(&iterator, &member);) {
        addItem(&writer, (Slice[]){member.name, member.value});
    }
}

static void rebuildFieldDeadlines(Rebuilder *rebuilder, const Object *hash) {
    MemberIterator iterator = membersIterate(hash);
    for (Member member; membersNext(&iterator, &member);) {
        if (iterator.deadline != NO_DEADLINE) {
            char digits[INT64_TEXT_SIZE];
            const Slice deadline = {digits, formatInt64(digits, iterator.deadline)};
            const Slice argv[] = {SLICE("HPEXPIREAT"), rebuilder->key, deadline,
                                  SLICE("FIELDS"),     SLICE("1"),     member.name};
            addCommand(rebuilder, COUNT_OF(argv), argv);
        }
    }
}

static void rebuildSortedSet(Rebuilder *rebuilder, const Object *object) {
    ItemWriter writer = itemWriter(rebuilder, SLICE("ZADD"), 2, zsetLength(object));
    ZsetIterator iterator = zsetIterate(object);
    for (ZsetEntry entry; zsetNext(&iterator, &entry);) {
        char score[DOUBLE_TEXT_SIZE];
        const size_t length = formatDouble(score, entry.score);
        addItem(&writer, (Slice[]){{score, length}, entry.member});
    }
}

static void rebuildValue(Rebuilder *rebuilder, const Object *object) {
    switch (objectType(object)) {
    case OBJECT_STRING:
        rebuildString(rebuilder, object);
        break;
    case OBJECT_LIST:
        rebuildList(rebuilder, object);
        break;
    case OBJECT_SET:
        rebuildMembers(rebuilder, object, SLICE("SADD"), 1);
        break;
    case OBJECT_HASH:
        rebuildMembers(rebuilder, object, SLICE("HMSET"), 2);
        if (objectIsTimedHash(object)) {
            rebuildFieldDeadlines(rebuilder, object);
        }
        break;
    case OBJECT_ZSET:
        rebuildSortedSet(rebuilder, object);
        break;
    case OBJECT_STREAM:
        streamRebuild(objectPayload(object), rebuilder->key, addCommand, rebuilder);
        break;
    case OBJECT_TYPE_COUNT:
        break;
    }
}

/* A key or field whose deadline has passed is kept: a command in the diff may still refer to it. */
static void rebuildKey(Rebuilder *rebuilder, const Object *object) {
    rebuilder->key = objectKey(object);
    rebuildValue(rebuilder, object);
    if (objectDeadline(object) != NO_DEADLINE) {
        char digits[INT64_TEXT_SIZE];
        const size_t length = formatInt64(digits, objectDeadline(object));
        const Slice argv[] = {SLICE("PEXPIREAT"), objectKey(object), {digits, length}};
        addCommand(rebuilder, COUNT_OF(argv), argv);
    }
    if (++rebuilder->keys_done % PROGRESS_KEYS == 0) {
        childReportProgress(rebuilder->keys_done);
    }
}

static void rebuildDatabase(Rebuilder *rebuilder, const Db *db) {
    char digits[INT64_TEXT_SIZE];
    const size_t length = formatInt64(digits, db->id);
    const Slice argv[] = {SLICE("SELECT"), {digits, length}};
    addCommand(rebuilder, COUNT_OF(argv), argv);
    HashtableIterator iterator = hashtableIterate(&db->keys);
    for (const Object *object = hashtableNext(&iterator); object && rebuilder->error == 0;
         object = hashtableNext(&iterator)) {
        rebuildKey(rebuilder, object);
        clockDelay(rdb_settings.key_save_delay);
    }
}

static void rebuildLibraries(Rebuilder *rebuilder) {
    RdbTexts libraries = {0};
    rdbListLibraries(&libraries);
    for (size_t i = 0; i < libraries.count; i++) {
        const Slice argv[] = {SLICE("FUNCTION"), SLICE("LOAD"), libraries.items[i]};
        addCommand(rebuilder, COUNT_OF(argv), argv);
    }
    rdbTextsFree(&libraries);
}

static bool finish(Rebuilder *rebuilder) {
    passOn(rebuilder);
    bufferFree(&rebuilder->run);
    errno = rebuilder->error;
    return rebuilder->error == 0;
}

bool aofRebuildDatabases(AofCommandSink *sink, void *context) {
    Rebuilder rebuilder = {.sink = sink, .context = context};
    rebuildLibraries(&rebuilder);
    for (int id = 0; id < dbCount(); id++) {
        if (dbSize(dbAt(id)) > 0) {
            rebuildDatabase(&rebuilder, dbAt(id));
        }
    }
    childReportProgress(rebuilder.keys_done);
    return finish(&rebuilder);
}

bool aofRebuildValue(const Object *object, Slice key, AofCommandSink *sink, void *context) {
    Rebuilder rebuilder = {.sink = sink, .context = context, .key = key};
    rebuildValue(&rebuilder, object);
    return finish(&rebuilder);
}
