/* Settings of replication. Times are in seconds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/slice.h"

typedef struct {
    char *host; /* empty: this server is a primary */
    int port;
} PrimaryAddress;

typedef enum {
    DISKLESS_LOAD_DISABLED,
    DISKLESS_LOAD_ON_EMPTY_DB,
    DISKLESS_LOAD_SWAPDB,
    /* Redis's and Valkey's names for dropping the old data first. We never do, so they mean "disabled". */
    DISKLESS_LOAD_FLUSHDB = 1 << 2,
    DISKLESS_LOAD_FLUSH_BEFORE_LOAD = 1 << 3,
} DisklessLoad;

typedef struct {
    PrimaryAddress replicaof; /* REPLICAOF keeps it current with configSet(), for CONFIG REWRITE */
    Slice masterauth;         /* any bytes */
    char *masteruser;
    bool replica_serve_stale_data;
    bool replica_read_only;
    bool replica_ignore_maxmemory;
    bool replica_lazy_flush;
    bool replica_announced;
    int replica_priority;
    char *replica_announce_ip;
    int replica_announce_port;
    bool repl_diskless_sync;
    int repl_diskless_sync_delay;
    int repl_diskless_sync_max_replicas;
    DisklessLoad repl_diskless_load;
    int repl_ping_replica_period;
    int repl_timeout;
    bool repl_disable_tcp_nodelay;
    size_t repl_backlog_size;
    int repl_backlog_ttl;
    int min_replicas_to_write;
    int min_replicas_to_ack;
    int min_replicas_max_lag;
} ReplSettings;

extern ReplSettings repl_settings;
