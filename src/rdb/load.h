/* Reads and validates a snapshot of any version that rdb/version.h knows. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "rdb/replication_info.h"
#include "rdb/source.h"
#include "rdb/version.h"

struct Db;

typedef struct RdbLoadOptions {
    /* The array of databases to fill: the live one when NULL, or a spare one so that a refused snapshot
     * leaves the old data alone. After a failure it holds part of the snapshot and must be emptied or
     * dropped. */
    struct Db *databases;
    /* Drops keys whose deadline has passed. Only for a primary's own snapshot: later commands of a log or of
     * a primary may still refer to such keys. In a snapshot with a place in the replication stream they are
     * only counted: replicas must hear of their removal. */
    bool drop_expired;
    bool replace_keys; /* a key that exists already is replaced instead of refused */
    bool fills_input;  /* no log follows, so bytes after an end that no checksum proves are damage */
    /* Called after about each megabyte with the number of bytes consumed. May be NULL. */
    void (*progress)(void *context, uint64_t offset);
    /* Called once the header is read, and nothing else. Returning false ends the load. May be NULL. */
    bool (*before_data)(void *context, const RdbReplicationInfo *replication);
    void *progress_context; /* for both */
} RdbLoadOptions;

typedef struct RdbLoadResult {
    uint64_t size; /* where the snapshot ends, after its checksum; a log's commands start here */
    int version;
    bool checksum_verified; /* false if the writer stored none */
    uint64_t keys_loaded;
    uint64_t keys_with_deadline;
    uint64_t keys_expired; /* found by drop_expired */
    uint64_t keys_empty;   /* collections without elements, which old servers could write; dropped */
    uint64_t libraries;
    uint64_t scripts;
    int64_t created_at; /* Unix seconds, or 0 */
    RdbReplicationInfo replication;
    RdbError error; /* set when the load fails */
} RdbLoadResult;

/* A sentence on what to do about a log whose preamble was refused. */
const char *rdbPreambleAdvice(const RdbLoadResult *result);

/* Function libraries and scripts are installed last, once the whole snapshot has proved sound, and replace
 * the libraries in force. A load that fails leaves them alone. */
bool rdbLoad(RdbSource source, const RdbLoadOptions *options, RdbLoadResult *result);

/* Loads the snapshot at the start of an open file. The file's position is neither used nor moved. */
bool rdbLoadFromFile(int fd, const RdbLoadOptions *options, RdbLoadResult *result);
