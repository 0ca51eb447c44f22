#include <errno.h>

#include "alloc/alloc.h"
#include "check.h"
#include "config/config.h"
#include "rdb/dump.h"
#include "rdb/format.h"
#include "rdb/load.h"
#include "rdb/save.h"
#include "store/db.h"
#include "types/hash.h"
#include "types/list.h"
#include "types/set.h"
#include "types/stream_group.h"
#include "types/zset.h"

enum {
    DATABASES = 2
};

static Buffer snapshot;

static bool appendToBuffer(void *context, const void *data, size_t size) {
    CHECK(size <= RDB_SINK_CHUNK);
    bufferAppend(context, data, size);
    return true;
}

static void takeSnapshot(const RdbSaveOptions *options) {
    snapshot.length = 0;
    CHECK(rdbSave((RdbSink){appendToBuffer, &snapshot}, options));
}

static Object *smallStream(void) {
    Stream *stream = streamCreate();
    for (uint64_t ms = 1; ms <= 2; ms++) {
        streamAppend(stream, (StreamId){ms, 1}, (Slice[]){SLICE("f"), SLICE("v")}, 1, (StreamNodeLimits){0});
    }
    StreamGroup *group = streamGroupCreate(stream, SLICE("g"), (StreamId){1, 1}, 1);
    PendingEntry *entry = streamPendingCreate(group, (StreamId){1, 1}, 1000, 2);
    streamPendingAssign(entry, (StreamId){1, 1}, streamConsumerCreate(group, SLICE("c"), 2000));
    streamPendingRelease(group, (StreamId){2, 1}, streamPendingCreate(group, (StreamId){2, 1}, 0, 1));
    stream->idempotence = idempotenceCreate();
    idempotenceRecord(stream->idempotence, SLICE("p"), SLICE("r"), (StreamId){INT64_MAX, 1});
    return objectCreate(OBJECT_STREAM, ENCODING_STREAM, stream);
}

/* Every type byte that we write. A table has one member, so that its order cannot vary. */
static void fillWithEveryEncoding(void) {
    static const char long_text[] = "0123456789012345678901234567890123456789012345678901234567890123456789";
    const Slice members[] = {SLICE("7"), sliceOf(long_text)};
    dbFlush(NULL, false);
    dbSetString(dbAt(0), SLICE("text"), SLICE("plain"), INT64_C(4102444800000));
    dbSetString(dbAt(0), SLICE("-70000"), SLICE("300"), NO_DEADLINE);
    dbAdd(dbAt(0), SLICE("stream"), smallStream());
    for (int id = 0; id < DATABASES; id++) {
        listPush(dbAdd(dbAt(id), SLICE("list"), listCreate()), LIST_TAIL, members[id]);
        setAdd(dbAdd(dbAt(id), SLICE("set"), setCreate()), members[id]);
        Object *hash = hashCreate();
        hashSet(hash, SLICE("f"), members[id]);
        dbAdd(dbAt(id), SLICE("hash"), hash);
        zsetAdd(dbAdd(dbAt(id), SLICE("zset"), zsetCreate(0)), members[id], 0);
    }
}

static bool sameValue(const Object *a, const Object *b) {
    Buffer first = {0};
    Buffer second = {0};
    rdbDumpValue(a, RDB_DIALECT_REDIS, &first);
    rdbDumpValue(b, RDB_DIALECT_REDIS, &second);
    bool same =
        sliceEquals(bufferSlice(&first), bufferSlice(&second)) && objectDeadline(a) == objectDeadline(b);
    bufferFree(&first);
    bufferFree(&second);
    return same;
}

static bool sameAsLive(const Db *databases) {
    for (int id = 0; id < DATABASES; id++) {
        if (dbSize(&databases[id]) != dbSize(dbAt(id))) {
            return false;
        }
        HashtableIterator iterator = hashtableIterate(&databases[id].keys);
        for (const Object *object = hashtableNext(&iterator); object != NULL;
             object = hashtableNext(&iterator)) {
            const Object *live = dbPeek(dbAt(id), objectKey(object));
            if (live == NULL || !sameValue(live, object)) {
                return false;
            }
        }
    }
    return true;
}

typedef enum Outcome {
    REFUSED,
    IDENTICAL,
    DIFFERENT,
} Outcome;

static RdbLoadResult result;
static size_t memory_taken;

static Outcome load(RdbSource source) {
    size_t before = memUsed();
    Db *spares = dbCreateSpares();
    bool loaded = rdbLoad(source, &(RdbLoadOptions){.databases = spares, .fills_input = true}, &result);
    memory_taken = memUsed() - before;
    Outcome outcome = !loaded ? REFUSED : sameAsLive(spares) ? IDENTICAL : DIFFERENT;
    dbFreeSpares(spares, false);
    CHECK_EQUAL(memUsed(), before);
    CHECK(loaded || result.error.message[0] != '\0');
    return outcome;
}

/* From a copy of the exact size, so that the sanitizer sees any overrun. */
static Outcome loadBytes(Slice bytes) {
    char *copy = malloc(bytes.length + (bytes.length == 0));
    memcpy(copy, bytes.data, bytes.length);
    Outcome outcome = load((RdbSource){.memory = {copy, bytes.length}});
    free(copy);
    return outcome;
}

static ssize_t readInPieces(void *context, void *data, size_t capacity) {
    Slice *rest = context;
    Slice piece = slicePrefix(slicePrefix(*rest, capacity), 1 + checkRandomBelow(1 + rest->length / 50));
    memcpy(data, piece.data, piece.length);
    *rest = (Slice){rest->data + piece.length, rest->length - piece.length};
    return (ssize_t)piece.length;
}

static Outcome loadStreamed(Slice bytes) {
    return load((RdbSource){.read = readInPieces, .context = &bytes});
}

static void checkEveryTruncation(void) {
    CHECK_EQUAL(loadBytes(bufferSlice(&snapshot)), IDENTICAL);
    CHECK_EQUAL(loadStreamed(bufferSlice(&snapshot)), IDENTICAL);
    for (size_t size = 0; size < snapshot.length; size++) {
        CHECK_EQUAL(loadBytes((Slice){snapshot.data, size}), REFUSED);
        CHECK_EQUAL(loadStreamed((Slice){snapshot.data, size}), REFUSED);
    }
}

static void checkEveryChangedByte(void) {
    for (size_t offset = 0; offset < snapshot.length; offset++) {
        char original = snapshot.data[offset];
        for (int change = 1; change < 256; change++) {
            snapshot.data[offset] = (char)(original ^ change);
            CHECK_THAT(loadBytes(bufferSlice(&snapshot)) != DIFFERENT, "byte %zu, xor %d", offset, change);
        }
        snapshot.data[offset] = original;
    }
}

static void everyTruncationIsRefused(void) {
    fillWithEveryEncoding();
    takeSnapshot(&(RdbSaveOptions){0});
    checkEveryTruncation();
}

static void everyChangedByteIsRefusedOrHarmless(void) {
    fillWithEveryEncoding();
    takeSnapshot(&(RdbSaveOptions){0});
    checkEveryChangedByte();
}

/* The peers wrote these. Each has a small and a large hash with deadlines, and a stream that uses all it can.
 */
static void soItIsForTheLaterFormats(void) {
    const char *const paths[] = {"tests/fuzz/corpus/rdb/redis-8.8.rdb",
                                 "tests/fuzz/corpus/rdb/valkey-9.1.rdb"};
    for (size_t i = 0; i < sizeof paths / sizeof paths[0]; i++) {
        enum {
            LARGEST_FILE = 4096
        };
        FILE *file = fopen(paths[i], "rb");
        CHECK(file != NULL);
        snapshot.length = 0;
        snapshot.length = fread(bufferReserve(&snapshot, LARGEST_FILE), 1, LARGEST_FILE, file);
        (void)fclose(file);
        dbFlush(NULL, false);
        CHECK(rdbLoad((RdbSource){.memory = bufferSlice(&snapshot)}, &(RdbLoadOptions){0}, &result));
        CHECK_EQUAL(result.keys_loaded, 3);
        checkEveryTruncation();
        checkEveryChangedByte();
    }
}

/* The first byte was the type of a key with no name and a value of zeroes. */
static void aFalseEndBeforeZeroesIsRefused(void) {
    CHECK_EQUAL(loadBytes(SLICE("REDIS0010\xff\0\0\0\0\0\0\0\0\xff\1\2\3\4\5\6\7\1")), REFUSED);
}

static void falseLengthsAllocateLittle(void) {
#define VAST "\x81\x00\x00\x00\xff\xff\xff\xff\xff"
    const Slice inputs[] = {
        SLICE("REDIS0010\xfb" VAST VAST),         SLICE("REDIS0010\0" VAST "key"),
        SLICE("REDIS0010\0\1k\xc3\2" VAST "\0a"), SLICE("REDIS0010\1\1k" VAST "\1a"),
        SLICE("REDIS0010\2\1k" VAST "\1a"),       SLICE("REDIS0010\4\1k" VAST "\1a"),
        SLICE("REDIS0010\5\1k" VAST "\1a"),       SLICE("REDIS0010\x13\1k" VAST),
    };
    for (size_t i = 0; i < sizeof inputs / sizeof inputs[0]; i++) {
        CHECK_EQUAL(loadBytes(inputs[i]), REFUSED);
        CHECK(memory_taken < 4096);
        CHECK_EQUAL(loadStreamed(inputs[i]), REFUSED);
        CHECK(memory_taken <= 32 * 1024 * 1024);
    }
}

static void valuesLargerThanAWindowComeBack(void) {
    dbFlush(NULL, false);
    Buffer value = {0};
    for (int key = 0; key < 12; key++) {
        for (size_t more = checkRandomBelow(100000); more > 0; more--) {
            bufferAppendByte(&value, (char)(key < 4 ? 'x' : checkRandom()));
        }
        dbSetString(dbAt(0), slicePrefix(bufferSlice(&value), 1 + 100 * (size_t)key), bufferSlice(&value),
                    NO_DEADLINE);
    }
    bufferFree(&value);
    takeSnapshot(&(RdbSaveOptions){0});
    size_t size = snapshot.length;
    bufferAppendText(&snapshot, "*1\r\n$4\r\nPING\r\n");
    CHECK_EQUAL(loadBytes(bufferSlice(&snapshot)), IDENTICAL);
    CHECK(result.size == size && result.checksum_verified);
    CHECK_EQUAL(loadStreamed(bufferSlice(&snapshot)), IDENTICAL);
    CHECK(result.size == size && result.checksum_verified);
}

static void theReplicationPlaceComesBack(void) {
    fillWithEveryEncoding();
    RdbReplicationInfo info = {true, "0123456789abcdef0123456789abcdef01234567", INT64_C(1) << 40, 1, "S "};
    takeSnapshot(&(RdbSaveOptions){.replication = info});
    CHECK_EQUAL(loadBytes(bufferSlice(&snapshot)), IDENTICAL);
    CHECK(result.replication.present);
    CHECK_STRING(result.replication.id, info.id);
    CHECK_EQUAL(result.replication.offset, info.offset);
    CHECK_EQUAL(result.replication.stream_db, 1);
    CHECK_STRING(result.replication.place, info.place);
}

static bool failWithFullDisk(void *context, const void *data, size_t size) {
    (void)data;
    (void)size;
    ++*(int *)context;
    errno = ENOSPC;
    return false;
}

static void aFailingSinkEndsTheSave(void) {
    int calls = 0;
    CHECK(!rdbSave((RdbSink){failWithFullDisk, &calls}, &(RdbSaveOptions){0}));
    CHECK_EQUAL(errno, ENOSPC);
    CHECK_EQUAL(calls, 1);
}

int main(void) {
    configSetDefaults();
    dbInit(DATABASES);
    RUN_TEST(everyTruncationIsRefused);
    RUN_TEST(everyChangedByteIsRefusedOrHarmless);
    RUN_TEST(soItIsForTheLaterFormats);
    RUN_TEST(aFalseEndBeforeZeroesIsRefused);
    RUN_TEST(falseLengthsAllocateLittle);
    RUN_TEST(valuesLargerThanAWindowComeBack);
    RUN_TEST(theReplicationPlaceComesBack);
    RUN_TEST(aFailingSinkEndsTheSave);
    dbFlush(NULL, false); /* the leak detector cannot follow the keyspace's packed pointers */
    return checkSummary();
}
