#include "rdb/save.h"

#include <errno.h>
#include <limits.h>

#include "alloc/alloc.h"
#include "base/prefetch.h"
#include "config/settings/memory.h"
#include "config/settings/rdb.h"
#include "os/assert.h"
#include "os/child.h"
#include "os/clock.h"
#include "os/version.h"
#include "rdb/scripts.h"
#include "rdb/survey.h"
#include "rdb/value.h"
#include "rdb/version.h"
#include "store/access.h"
#include "store/db.h"

/* Objects are fetched from memory this many at a time, so that their cache misses overlap. */
enum {
    FETCHED_AHEAD = 64
};

typedef struct Format {
    RdbDialect dialect;
    int version;
} Format;

static void writeAux(RdbWriter *writer, const char *name, const char *value) {
    rdbWriteByte(writer, RDB_OPCODE_AUX);
    rdbWriteString(writer, sliceOf(name));
    rdbWriteString(writer, sliceOf(value));
}

static void writeAuxInteger(RdbWriter *writer, const char *name, int64_t value) {
    char digits[INT64_TEXT_SIZE];
    formatInt64(digits, value);
    writeAux(writer, name, digits);
}

static void writeHeader(RdbWriter *writer, const RdbSaveOptions *options, int version) {
    char header[RDB_HEADER_SIZE + 1];
    rdbFormatHeader(header, version);
    rdbWriteBytes(writer, header, RDB_HEADER_SIZE);
    writeAux(writer, "redis-ver", REDIS_VERSION);
    writeAux(writer, "redoubt-ver", REDOUBT_VERSION);
    writeAuxInteger(writer, "redis-bits", sizeof(void *) * CHAR_BIT);
    writeAuxInteger(writer, "ctime", clockUnixMilliseconds() / 1000);
    writeAuxInteger(writer, "used-mem", (int64_t)memUsed());
    if (options->replication.present) {
        writeAuxInteger(writer, "repl-stream-db", options->replication.stream_db);
        writeAux(writer, "repl-id", options->replication.id);
        writeAuxInteger(writer, "repl-offset", options->replication.offset);
    }
    if (options->replication.place[0] != '\0') {
        writeAux(writer, "redoubt-place-1", options->replication.place);
    }
    writeAuxInteger(writer, "aof-base", options->aof_preamble);
}

static void writeLibraries(RdbWriter *writer) {
    RdbTexts libraries = {0};
    rdbListLibraries(&libraries);
    for (size_t i = 0; i < libraries.count; i++) {
        rdbWriteByte(writer, RDB_OPCODE_FUNCTION);
        rdbWriteString(writer, libraries.items[i]);
    }
    rdbTextsFree(&libraries);
}

static void writeKey(RdbWriter *writer, const Object *object, Format format) {
    int64_t deadline = objectDeadline(object);
    if (deadline != NO_DEADLINE) {
        rdbWriteByte(writer, RDB_OPCODE_DEADLINE_MS);
        rdbWriteFixed(writer, (uint64_t)deadline, sizeof deadline);
    }
    if (maxmemoryPolicyIsLru(memory_settings.maxmemory_policy) ||
        maxmemoryPolicyIsLrm(memory_settings.maxmemory_policy)) {
        rdbWriteByte(writer, RDB_OPCODE_IDLE);
        rdbWriteLength(writer, (uint64_t)accessIdleSeconds(object));
    } else if (maxmemoryPolicyIsLfu(memory_settings.maxmemory_policy)) {
        rdbWriteByte(writer, RDB_OPCODE_FREQUENCY);
        rdbWriteByte(writer, (uint8_t)accessFrequency(object));
    }
    RdbType type = rdbTypeOf(object, format.dialect);
    /* Or else the file would not load. */
    ASSERT(type <= RDB_TYPE_LAST_SHARED || rdbVersionHasType(format.version, type));
    rdbWriteByte(writer, type);
    rdbWriteString(writer, objectKey(object));
    rdbWriteValue(writer, object, type);
}

static size_t fetchAhead(HashtableIterator *iterator, const Object *objects[static FETCHED_AHEAD]) {
    size_t count = 0;
    while (count < FETCHED_AHEAD && (objects[count] = hashtableNext(iterator)) != NULL) {
        prefetch(objects[count++]);
    }
    for (size_t i = 0; i < count; i++) {
        if (objectEncoding(objects[i]) != ENCODING_INLINE) {
            prefetch(objectPayload(objects[i]));
        }
    }
    return count;
}

static void writeDatabase(RdbWriter *writer, const Db *db, Format format, uint64_t *keys_done) {
    rdbWriteByte(writer, RDB_OPCODE_SELECT_DB);
    rdbWriteLength(writer, (uint64_t)db->id);
    rdbWriteByte(writer, RDB_OPCODE_RESIZE_DB);
    rdbWriteLength(writer, dbSize(db));
    rdbWriteLength(writer, db->deadline_count);

    HashtableIterator iterator = hashtableIterate(&db->keys);
    const Object *objects[FETCHED_AHEAD];
    size_t count = FETCHED_AHEAD;
    while (count == FETCHED_AHEAD && writer->error == 0) {
        count = fetchAhead(&iterator, objects);
        for (size_t i = 0; i < count; i++) {
            writeKey(writer, objects[i], format);
            clockDelay(rdb_settings.key_save_delay);
        }
        *keys_done += count;
        childReportProgress(*keys_done);
    }
}

bool rdbSave(RdbSink sink, const RdbSaveOptions *options) {
    Buffer scratch = {0};
    RdbWriter writer = rdbWriterForSink(sink, &scratch);
    Format format = {options->dialect,
                     options->libraries_only ? RDB_VERSION_CLASSIC : rdbSurveyData(options->dialect)};
    writeHeader(&writer, options, format.version);
    writeLibraries(&writer);
    uint64_t keys_done = 0;
    for (int id = 0; id < dbCount() && !options->libraries_only; id++) {
        if (dbSize(dbAt(id)) > 0) {
            writeDatabase(&writer, dbAt(id), format, &keys_done);
        }
    }
    rdbWriteByte(&writer, RDB_OPCODE_EOF);
    rdbWriterFlush(&writer);
    rdbWriteFixed(&writer, rdb_settings.rdbchecksum ? writer.checksum : 0, RDB_CHECKSUM_SIZE);
    rdbWriterFlush(&writer);
    rdbWriterFree(&writer);
    bufferFree(&scratch);
    errno = writer.error;
    return writer.error == 0;
}
