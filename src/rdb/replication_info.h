/* The place in a replication stream at which a snapshot was taken. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    RDB_REPLICATION_ID_LENGTH = 40
};

typedef struct RdbReplicationInfo {
    bool present;                           /* when false, the other fields mean nothing */
    char id[RDB_REPLICATION_ID_LENGTH + 1]; /* aux field repl-id; empty if the snapshot has none */
    int64_t offset;                         /* repl-offset; -1 if the snapshot has none */
    int stream_db;                          /* repl-stream-db; -1 if the snapshot has none */
} RdbReplicationInfo;
