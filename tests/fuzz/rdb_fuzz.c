/* The input is a snapshot, or else the body of a RESTORE payload. Whatever is accepted must be safe to walk,
 * and must be accepted again once we have written it. */
#include "config/config.h"
#include "config/settings/encoding.h"
#include "config/settings/rdb.h"
#include "fuzz.h"
#include "rdb/dump.h"
#include "rdb/load.h"
#include "rdb/payload.h"
#include "store/db.h"
#include "types/list.h"
#include "types/members.h"
#include "types/stream_rebuild.h"
#include "types/zset.h"

static void copyCommand(void *context, size_t argc, const Slice *argv) {
    Buffer *scratch = context;
    scratch->length = 0;
    for (size_t i = 0; i < argc; i++) {
        bufferAppendSlice(scratch, argv[i]);
    }
}

static void walk(const Object *object) {
    size_t count = 0;
    if (objectType(object) == OBJECT_LIST) {
        ListIterator iterator = listIterateFrom(object, listLength(object) - 1, LIST_HEAD);
        for (Slice element; listNext(&iterator, &element);) {
            count++;
        }
        REQUIRE(count == listLength(object));
    } else if (objectType(object) == OBJECT_SET || objectType(object) == OBJECT_HASH) {
        MemberIterator iterator = membersIterate(object);
        for (Member member; membersNext(&iterator, &member);) {
            count++;
        }
        REQUIRE(count == membersCount(object));
    } else if (objectType(object) == OBJECT_ZSET) {
        ZsetIterator iterator = zsetIterate(object);
        for (ZsetEntry entry; zsetNext(&iterator, &entry); count++) {
            size_t rank;
            REQUIRE(zsetRank(object, entry.member, &rank, &entry.score) && rank == count);
        }
    } else if (objectType(object) == OBJECT_STREAM) {
        Buffer scratch = {0};
        streamRebuild(objectPayload(object), SLICE("key"), copyCommand, &scratch);
        bufferFree(&scratch);
    }
}

static void checkRoundTrip(const Object *object, RdbDialect dialect) {
    Buffer bytes = {0};
    RdbPayload payload;
    RdbError error;
    rdbDumpValue(object, dialect, &bytes);
    REQUIRE(rdbPayloadOpen(bufferSlice(&bytes), &payload));
    Object *copy = rdbRestoreValue(payload, &error);
    REQUIRE(copy != NULL && objectType(copy) == objectType(object));
    objectFree(copy);
    bufferFree(&bytes);
}

static void checkValue(const Object *object) {
    walk(object);
    checkRoundTrip(object, RDB_DIALECT_REDIS);
    checkRoundTrip(object, RDB_DIALECT_VALKEY);
    checkRoundTrip(object, RDB_DIALECT_CLASSIC);
}

static void checkBody(Slice body, int version) {
    RdbError error;
    Object *object = rdbRestoreValue((RdbPayload){body, version}, &error);
    if (object != NULL) {
        checkValue(object);
        objectFree(object);
    }
}

static void checkSnapshot(Slice input) {
    Db *spares = dbCreateSpares();
    RdbLoadResult result;
    bool loaded = rdbLoad((RdbSource){.memory = input}, &(RdbLoadOptions){.databases = spares}, &result);
    REQUIRE(loaded ? result.size <= input.length : result.error.offset <= input.length);
    for (int id = 0; id < dbCount() && loaded; id++) {
        HashtableIterator iterator = hashtableIterate(&spares[id].keys);
        for (const Object *object = hashtableNext(&iterator); object != NULL;
             object = hashtableNext(&iterator)) {
            checkValue(object);
        }
    }
    dbFreeSpares(spares, false);
}

/* Low limits let short inputs reach the conversions, and no checksum stands in the fuzzer's way. */
static void prepare(void) {
    configSetDefaults();
    rdb_settings.rdbchecksum = false;
    encoding_settings.hash_max_listpack_entries = 3;
    encoding_settings.set_max_intset_entries = 3;
    encoding_settings.set_max_listpack_entries = 3;
    encoding_settings.zset_max_listpack_entries = 3;
    encoding_settings.list_max_listpack_size = 3;
    dbInit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (dbCount() == 0) {
        prepare();
    }
    Slice input = {(const char *)data, size};
    if (rdbHasSignature(input)) {
        checkSnapshot(input);
        return 0;
    }
    checkBody(input, RDB_VERSION_NEWEST_OF_REDIS);
    checkBody(input, RDB_VERSION_VALKEY);
    return 0;
}
