/* The place in a replication stream at which a snapshot was taken. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    RDB_REPLICATION_ID_LENGTH = 40,
    RDB_PLACE_TEXT_SIZE = 768,
};

typedef struct RdbReplicationInfo {
    bool present;                           /* when false, the next three mean nothing */
    char id[RDB_REPLICATION_ID_LENGTH + 1]; /* aux field repl-id; empty if the snapshot has none */
    int64_t offset;                         /* repl-offset; -1 if the snapshot has none */
    int stream_db;                          /* repl-stream-db; -1 if the snapshot has none */
    char place[RDB_PLACE_TEXT_SIZE]; /* redoubt-place-1: these and more, as repl/place/place.h has it */
} RdbReplicationInfo;
