#include "rdb/load.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "config/settings/rdb.h"
#include "os/clock.h"
#include "os/file.h"
#include "rdb/scripts.h"
#include "rdb/value.h"
#include "store/access.h"
#include "store/db.h"
#include "types/string.h"

enum {
    /* A key waits behind this many others while its bucket is fetched from memory. */
    QUEUE_SIZE = 16,
    SMALLEST_KEY_AND_VALUE = 4,
    KEY_BYTES_SHOWN = 64,
};

/* What the opcodes before a key said about it. Each is negative when absent. */
typedef struct KeyAttributes {
    int64_t deadline;
    int64_t idle_seconds;
    int frequency;
} KeyAttributes;

static const KeyAttributes NO_ATTRIBUTES = {NO_DEADLINE, -1, -1};

typedef struct QueuedKey {
    Object *object; /* NULL in a free slot */
    uint64_t hash;
    uint64_t offset;
} QueuedKey;

typedef struct Loader {
    RdbReader reader;
    const RdbLoadOptions *options;
    RdbLoadResult *result;
    int64_t now;
    Db *db;
    Buffer key;
    KeyAttributes attributes;
    QueuedKey queue[QUEUE_SIZE];
    size_t queued_total;
    RdbTexts libraries;
    RdbTexts scripts;
} Loader;

const char *rdbPreambleAdvice(const RdbLoadResult *result) {
    if (!result->error.is_unsupported) {
        return "Restore it from a backup.";
    }
    return result->version == 0
               ? "Have the server that wrote it rewrite the log with aof-use-rdb-preamble no."
               : "It may well be undamaged: remove the cause, and have the log rewritten.";
}

static void nameKeyInError(RdbError *error, Slice key) {
    Buffer text = {0};
    bufferAppendText(&text, "key ");
    bufferAppendQuoted(&text, slicePrefix(key, KEY_BYTES_SHOWN));
    bufferPrintf(&text, "%s: %s", key.length > KEY_BYTES_SHOWN ? "..." : "", error->message);
    snprintf(error->message, sizeof error->message, "%s", bufferText(&text));
    bufferFree(&text);
}

static void insertDuplicate(Loader *loader, const QueuedKey *queued) {
    Slice key = objectKey(queued->object);
    if (loader->options->replace_keys) {
        objectFree(dbTake(loader->db, key));
        dbInsertLoaded(loader->db, queued->object, queued->hash);
        return;
    }
    if (!loader->reader.failed) {
        rdbFail(&loader->reader, "it occurs twice in database %d", loader->db->id);
        loader->result->error.offset = queued->offset;
        nameKeyInError(&loader->result->error, key);
    }
    objectFree(queued->object);
}

static void insertQueued(Loader *loader, QueuedKey *queued) {
    if (queued->object != NULL && !dbInsertLoaded(loader->db, queued->object, queued->hash)) {
        insertDuplicate(loader, queued);
    }
    queued->object = NULL;
}

static void drainQueue(Loader *loader) {
    for (size_t i = 0; i < QUEUE_SIZE; i++) {
        insertQueued(loader, &loader->queue[(loader->queued_total + i) % QUEUE_SIZE]);
    }
}

static void enqueue(Loader *loader, Object *object, uint64_t offset) {
    uint64_t hash = hashBytes(bufferSlice(&loader->key));
    hashtablePrefetch(&loader->db->keys, hash, 0);
    QueuedKey *slot = &loader->queue[loader->queued_total++ % QUEUE_SIZE];
    insertQueued(loader, slot);
    *slot = (QueuedKey){object, hash, offset};
}

/* Returns the value bound to the key and its deadline, or NULL with the reader failed. */
static Object *readBoundValue(Loader *loader, unsigned type) {
    Slice key = bufferSlice(&loader->key);
    int64_t deadline = loader->attributes.deadline;
    if (type == RDB_TYPE_STRING) {
        Slice value = rdbReadString(&loader->reader);
        return loader->reader.failed ? NULL : stringCreateBound(key, value, deadline);
    }
    Object *value = rdbReadValue(&loader->reader, type);
    return value != NULL ? objectRebind(value, key, deadline) : NULL;
}

static void keepOrDrop(Loader *loader, Object *object, uint64_t offset) {
    const KeyAttributes *attributes = &loader->attributes;
    bool has_deadline = attributes->deadline != NO_DEADLINE;
    if (objectType(object) != OBJECT_STRING && rdbValueIsEmpty(object)) {
        loader->result->keys_empty++;
        objectFree(object);
        return;
    }
    bool has_expired = has_deadline && attributes->deadline < loader->now && loader->options->drop_expired;
    loader->result->keys_expired += has_expired;
    if (has_expired && !loader->result->replication.present) {
        objectFree(object);
        return;
    }
    accessInit(object);
    if (attributes->idle_seconds >= 0) {
        accessSetIdleSeconds(object, attributes->idle_seconds);
    }
    if (attributes->frequency >= 0) {
        accessSetFrequency(object, (unsigned)attributes->frequency);
    }
    loader->result->keys_loaded += !has_expired;
    loader->result->keys_with_deadline += has_deadline && !has_expired;
    enqueue(loader, object, offset);
}

static void delayAfterKey(const Loader *loader) {
    clockDelay(rdb_settings.key_load_delay);
    if (loader->options->progress != NULL) {
        loader->options->progress(loader->options->progress_context, rdbReaderOffset(&loader->reader));
    }
}

static void readKey(Loader *loader, unsigned type) {
    uint64_t offset = rdbReaderOffset(&loader->reader) - 1;
    loader->key.length = 0;
    bufferAppendSlice(&loader->key, rdbReadString(&loader->reader));
    if (loader->reader.failed) {
        return;
    }
    Object *object = readBoundValue(loader, type);
    if (object != NULL) {
        keepOrDrop(loader, object, offset);
    } else {
        nameKeyInError(&loader->result->error, bufferSlice(&loader->key));
    }
    loader->attributes = NO_ATTRIBUTES;
    if (rdb_settings.key_load_delay != 0) {
        delayAfterKey(loader);
    }
}

static void selectDatabase(Loader *loader, uint64_t id) {
    drainQueue(loader);
    if (id >= (uint64_t)dbCount()) {
        RDB_REFUSE(&loader->reader, "it uses database %" PRIu64 ", and the directive 'databases' is only %d",
                   id, dbCount());
    } else {
        loader->db = loader->options->databases != NULL ? &loader->options->databases[id] : dbAt((int)id);
    }
}

static void readResizeHint(Loader *loader) {
    uint64_t keys = rdbReadLength(&loader->reader);
    rdbReadLength(&loader->reader); /* the keys with a deadline, which need no table of their own */
    hashtableReserve(&loader->db->keys, rdbPlausibleCount(&loader->reader, keys, SMALLEST_KEY_AND_VALUE));
}

static void readReplicationField(RdbReplicationInfo *info, Slice name, Slice value) {
    int64_t number = -1;
    parseInt64(value, &number);
    if (sliceIs(name, "repl-id") && value.length == RDB_REPLICATION_ID_LENGTH) {
        memcpy(info->id, value.data, value.length);
    } else if (sliceIs(name, "repl-offset") && number >= 0) {
        info->offset = number;
    } else if (sliceIs(name, "repl-stream-db") && number >= 0 && number < dbCount()) {
        info->stream_db = (int)number;
    } else if (sliceIs(name, "redoubt-place-1") && value.length < sizeof info->place) {
        memcpy(info->place, value.data, value.length);
        return;
    } else {
        return;
    }
    info->present = true;
}

/* The format requires that unknown fields are passed over. */
static void readAuxField(Loader *loader) {
    Slice name = rdbReadHeldString(&loader->reader);
    Slice value = rdbReadString(&loader->reader);
    if (sliceIs(name, "lua")) {
        rdbTextsAdd(&loader->scripts, value);
    } else if (sliceIs(name, "ctime")) {
        parseInt64(value, &loader->result->created_at);
    } else {
        readReplicationField(&loader->result->replication, name, value);
    }
}

static void setDeadline(Loader *loader, int64_t deadline) {
    loader->attributes.deadline = deadline < NO_DEADLINE ? 0 : deadline;
}

static void readItem(Loader *loader, unsigned first_byte) {
    RdbReader *reader = &loader->reader;
    switch (first_byte) {
    case RDB_OPCODE_DEADLINE_MS:
        setDeadline(loader, rdbReadFixed(reader, 8));
        break;
    case RDB_OPCODE_DEADLINE_SECONDS:
        setDeadline(loader, rdbReadFixed(reader, 4) * 1000);
        break;
    case RDB_OPCODE_IDLE:
        loader->attributes.idle_seconds = (int64_t)rdbReadLength(reader);
        break;
    case RDB_OPCODE_FREQUENCY:
        loader->attributes.frequency = rdbReadByte(reader);
        break;
    case RDB_OPCODE_SELECT_DB:
        selectDatabase(loader, rdbReadLength(reader));
        break;
    case RDB_OPCODE_RESIZE_DB:
        readResizeHint(loader);
        break;
    case RDB_OPCODE_SLOT_INFO: /* a cluster node's sizing hint: a slot and two counts */
        for (int i = 0; i < 3; i++) {
            rdbReadLength(reader);
        }
        break;
    case RDB_OPCODE_AUX:
        readAuxField(loader);
        break;
    case RDB_OPCODE_FUNCTION:
        rdbTextsAdd(&loader->libraries, rdbReadString(reader));
        break;
    case RDB_OPCODE_FUNCTION_DRAFT:
        RDB_REFUSE(reader, "it holds a function in the format of Redis 7.0's release candidates");
        break;
    case RDB_OPCODE_MODULE_AUX:
        rdbRefuseModuleData(reader, "it holds a module's own data,");
        break;
    case RDB_OPCODE_OF_DIALECT:
        RDB_REFUSE(reader, "it holds %s",
                   reader->version == RDB_VERSION_VALKEY
                       ? "a slot that a cluster node was importing, and Redoubt has no cluster mode"
                       : "what a module has attached to a key, and Redoubt has no modules");
        break;
    default:
        readKey(loader, first_byte);
        break;
    }
}

static void readHeader(Loader *loader) {
    RdbReader *reader = &loader->reader;
    const char *bytes = (const char *)rdbReadBytes(reader, RDB_HEADER_SIZE);
    if (bytes == NULL) {
        return;
    }
    RdbHeader header;
    if (!rdbParseHeader((Slice){bytes, RDB_HEADER_SIZE}, &header) || header.version == 0) {
        rdbFail(reader, "it does not begin with \"" RDB_SIGNATURE "\" and a version, as a snapshot does");
    } else if (header.is_of_valkey && header.version != RDB_VERSION_VALKEY) {
        RDB_REFUSE(reader, "it is of Valkey's RDB version %d, and Redoubt reads %d", header.version,
                   RDB_VERSION_VALKEY);
    } else if (!header.is_of_valkey && header.version > RDB_VERSION_NEWEST_OF_REDIS) {
        RDB_REFUSE(reader, "it is of RDB version %d, and Redoubt reads 1 to %d", header.version,
                   RDB_VERSION_NEWEST_OF_REDIS);
    } else {
        reader->version = header.version;
        loader->result->version = header.version;
    }
    if (reader->failed) {
        loader->result->error.offset = 0;
    }
}

static void readChecksum(Loader *loader) {
    RdbReader *reader = &loader->reader;
    if (loader->result->version < RDB_VERSION_FIRST_CHECKSUM) {
        return;
    }
    uint64_t actual = rdbReaderChecksum(reader);
    uint64_t stored = (uint64_t)rdbReadFixed(reader, RDB_CHECKSUM_SIZE);
    loader->result->checksum_verified = stored == actual;
    if (stored != actual && stored != 0 && rdb_settings.rdbchecksum) {
        rdbFail(reader, "the checksum does not match: some byte before this offset has changed");
    }
}

/* Damage can look like an early end with no checksum, and only the bytes after it give that away. */
static void checkEnding(Loader *loader) {
    uint64_t size = loader->reader.source.size;
    loader->result->size = rdbReaderOffset(&loader->reader);
    if (loader->options->fills_input && !loader->result->checksum_verified && loader->result->size < size) {
        rdbFail(&loader->reader, "it ends here without a checksum, yet %" PRIu64 " more bytes follow",
                size - loader->result->size);
    }
}

static void installCode(Loader *loader) {
    Buffer cause = {0};
    loader->result->libraries = loader->libraries.count;
    loader->result->scripts = loader->scripts.count;
    if (!rdbInstallCode(&loader->libraries, &loader->scripts, &cause)) {
        Buffer quoted = {0};
        bufferAppendQuoted(&quoted, bufferSlice(&cause));
        RDB_REFUSE(&loader->reader, "a stored function library or script is refused: %s",
                   bufferText(&quoted));
        bufferFree(&quoted);
    }
    bufferFree(&cause);
}

static void announceData(Loader *loader) {
    const RdbLoadOptions *options = loader->options;
    if (!loader->reader.failed && options->before_data != NULL &&
        !options->before_data(options->progress_context, &loader->result->replication)) {
        rdbFail(&loader->reader, "the load was called off");
    }
}

static void readSnapshot(Loader *loader) {
    RdbReader *reader = &loader->reader;
    selectDatabase(loader, 0);
    readHeader(loader);
    uint8_t byte = rdbReadByte(reader);
    for (; byte == RDB_OPCODE_AUX && !reader->failed; byte = rdbReadByte(reader)) {
        readAuxField(loader);
    }
    announceData(loader);
    for (; byte != RDB_OPCODE_EOF && !reader->failed; byte = rdbReadByte(reader)) {
        readItem(loader, byte);
    }
    drainQueue(loader);
    readChecksum(loader);
    checkEnding(loader);
    if (!reader->failed) {
        installCode(loader);
    }
}

bool rdbLoad(RdbSource source, const RdbLoadOptions *options, RdbLoadResult *result) {
    *result = (RdbLoadResult){.replication = {.offset = -1, .stream_db = -1}};
    Loader loader = {
        .options = options, .result = result, .now = clockUnixMilliseconds(), .attributes = NO_ATTRIBUTES};
    rdbReaderInit(&loader.reader, source, &result->error);
    loader.reader.progress = options->progress;
    loader.reader.progress_context = options->progress_context;
    readSnapshot(&loader);
    rdbReaderFree(&loader.reader);
    bufferFree(&loader.key);
    rdbTextsFree(&loader.libraries);
    rdbTextsFree(&loader.scripts);
    return !loader.reader.failed;
}

typedef struct FileCursor {
    int fd;
    uint64_t offset;
} FileCursor;

static ssize_t readFromFile(void *context, void *data, size_t capacity) {
    FileCursor *cursor = context;
    int64_t count = fileReadAt(cursor->fd, data, capacity, cursor->offset);
    cursor->offset += count > 0 ? (uint64_t)count : 0;
    return (ssize_t)count;
}

bool rdbLoadFromFile(int fd, const RdbLoadOptions *options, RdbLoadResult *result) {
    FileStatus status;
    if (!fileStatus(fd, &status)) {
        *result = (RdbLoadResult){0};
        snprintf(result->error.message, sizeof result->error.message, "reading failed: %s", strerror(errno));
        return false;
    }
    FileCursor cursor = {.fd = fd};
    return rdbLoad((RdbSource){.read = readFromFile, .context = &cursor, .size = status.size}, options,
                   result);
}
