/* Directives of the append-only file, snapshots and replication. */
#include "config/settings/aof.h"
#include "config/settings/rdb.h"
#include "config/settings/repl.h"
#include "config/table/groups.h"
#include "config/value_types.h"

static const Choice fsync_choices[] = {
    {"everysec", AOF_FSYNC_EVERYSEC},
    {"always", AOF_FSYNC_ALWAYS},
    {"no", AOF_FSYNC_NO},
    {0},
};

static const Choice reserve_choices[] = {
    {"auto", AOF_RESERVE_AUTO},
    {"yes", AOF_RESERVE_YES},
    {"no", AOF_RESERVE_NO},
    {0},
};

static const Choice diskless_load_choices[] = {
    {"disabled", DISKLESS_LOAD_DISABLED},
    {"on-empty-db", DISKLESS_LOAD_ON_EMPTY_DB},
    {"swapdb", DISKLESS_LOAD_SWAPDB},
    {"flushdb", DISKLESS_LOAD_FLUSHDB},
    {"flush-before-load", DISKLESS_LOAD_FLUSH_BEFORE_LOAD},
    {0},
};

static const Choice dialect_choices[] = {
    {"redis", RDB_DIALECT_REDIS},
    {"valkey", RDB_DIALECT_VALKEY},
    {0},
};

static const Directive aof_rows[] = {
    {"appendonly", "no", BOOLEAN(aof_settings.appendonly),
     .summary = "Log every write, and replay the log at start-up."},
    {"appendfilename", "appendonly.aof", FILE_NAME(aof_settings.appendfilename), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "The log's name within `dir`."},
    {"appenddirname", "appendonlydir", FILE_NAME(aof_settings.appenddirname), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "The folder from which a Redis 7 log is imported."},
    {"appendfsync", "everysec", CHOICE(aof_settings.appendfsync, fsync_choices),
     .summary = "When the log is synced: each second, before each reply, or when the kernel chooses."},
    {"aof-max-unsynced-seconds", "2", NATURAL(aof_settings.aof_max_unsynced_seconds),
     .summary = "Under `everysec`, the most that a power cut may take: writers wait for a slow disk. 0 means "
                "never wait."},
    {"no-appendfsync-on-rewrite", "no", BOOLEAN(aof_settings.no_appendfsync_on_rewrite),
     .summary = "Do not sync while a child saves, which gives up the power-cut promise for that time."},
    {"aof-checksum", "yes", BOOLEAN(aof_settings.aof_checksum),
     .summary = "Write checksummed batches. `no` writes a log that Redis 6.2 can read."},
    {"aof-reserve", "auto", CHOICE(aof_settings.aof_reserve, reserve_choices),
     .summary = "Under `always`, keep a few megabytes of filler after the log's end, which makes syncs "
                "faster. `auto` does so on ext4, XFS and overlayfs."},
    {"aof-timestamp-enabled", "no", BOOLEAN(aof_settings.aof_timestamp_enabled),
     .summary = "Write times into a log without checksums. A checksummed log always has them."},
    {"aof-load-truncated", "yes", BOOLEAN(aof_settings.aof_load_truncated),
     .summary = "Start after setting a torn tail aside. `no` refuses to start."},
    {"aof-use-rdb-preamble", "yes", BOOLEAN(aof_settings.aof_use_rdb_preamble),
     .summary = "Begin a rewritten log with a snapshot instead of commands."},
    {"aof-rewrite-incremental-fsync", "yes", BOOLEAN(aof_settings.aof_rewrite_incremental_fsync),
     .summary = "Sync a rewrite in steps as it is written."},
    {"auto-aof-rewrite-percentage", "100", NATURAL(aof_settings.auto_aof_rewrite_percentage),
     .summary = "The growth since the last rewrite that starts the next. 0 means never."},
    {"auto-aof-rewrite-min-size", "64mb", BYTES(aof_settings.auto_aof_rewrite_min_size, 0),
     .summary = "The size below which the log is not rewritten automatically."},
    {"aof-keep-generations", "0", NATURAL(aof_settings.aof_keep_generations),
     .summary = "How many replaced logs are kept."},
    {"aof-keep-diverged", "3", NATURAL(aof_settings.aof_keep_diverged),
     .summary = "How many logs a replica keeps whose writes a full sync took away."},
    {0},
};

const DirectiveGroup aof_directives = {"Append-only file", aof_rows};

static const Directive rdb_rows[] = {
    {"save", "3600 1 300 100 60 10000", FIELD(save_value, SavePoints, rdb_settings.save),
     .summary = "Take a snapshot once both numbers of a pair are reached. Empty means never."},
    {"dbfilename", "dump.rdb", FILE_NAME(rdb_settings.dbfilename), .flags = DIRECTIVE_PROTECTED,
     .summary = "The snapshot's name within `dir`."},
    {"stop-writes-on-bgsave-error", "yes", BOOLEAN(rdb_settings.stop_writes_on_bgsave_error),
     .summary = "Refuse writes while the last snapshot has failed and `save` is set."},
    {"rdb-dialect", "redis", CHOICE(rdb_settings.rdb_dialect, dialect_choices),
     .summary = "Whose format snapshots and DUMP use for data that Redis 7.0 cannot hold."},
    {"rdbcompression", "yes", BOOLEAN(rdb_settings.rdbcompression), .summary = "Compress strings with LZF."},
    {"rdbchecksum", "yes", BOOLEAN(rdb_settings.rdbchecksum), .flags = DIRECTIVE_IMMUTABLE,
     .summary = "Write and verify the snapshot's checksum."},
    {"rdb-save-incremental-fsync", "yes", BOOLEAN(rdb_settings.rdb_save_incremental_fsync),
     .summary = "Sync a snapshot in steps as it is written."},
    {"rdb-del-sync-files", "no", BOOLEAN(rdb_settings.rdb_del_sync_files),
     .summary = "With persistence off, delete snapshots that were made for replication."},
    {0},
};

const DirectiveGroup rdb_directives = {"Snapshots", rdb_rows};

static const Directive repl_rows[] = {
    {"replicaof", "", FIELD(primary_value, PrimaryAddress, repl_settings.replicaof), .alias = "slaveof",
     .flags = DIRECTIVE_IMMUTABLE, .summary = "The primary to follow. The REPLICAOF command changes it."},
    {"masterauth", "", BINARY(repl_settings.masterauth), .alias = "primaryauth",
     .flags = DIRECTIVE_SECRET | DIRECTIVE_HIDDEN_ALIAS, .summary = "The password to give the primary."},
    {"masteruser", "", STRING(repl_settings.masteruser), .alias = "primaryuser",
     .flags = DIRECTIVE_SECRET | DIRECTIVE_HIDDEN_ALIAS, .summary = "The user to log in to the primary as."},
    {"replica-serve-stale-data", "yes", BOOLEAN(repl_settings.replica_serve_stale_data),
     .alias = "slave-serve-stale-data", .summary = "Answer reads while the link to the primary is down."},
    {"replica-read-only", "yes", BOOLEAN(repl_settings.replica_read_only), .alias = "slave-read-only",
     .summary = "Refuse clients' writes on a replica."},
    {"replica-ignore-maxmemory", "yes", BOOLEAN(repl_settings.replica_ignore_maxmemory),
     .alias = "slave-ignore-maxmemory", .summary = "Leave eviction to the primary."},
    {"replica-lazy-flush", "no", BOOLEAN(repl_settings.replica_lazy_flush), .alias = "slave-lazy-flush",
     .summary = "Free the old data in the background after a full sync."},
    {"replica-announced", "yes", BOOLEAN(repl_settings.replica_announced),
     .summary = "Let Sentinel list this replica to clients."},
    {"replica-priority", "100", NATURAL(repl_settings.replica_priority), .alias = "slave-priority",
     .summary = "Sentinel promotes the lowest first, and never 0."},
    {"replica-announce-ip", "", STRING(repl_settings.replica_announce_ip), .alias = "slave-announce-ip",
     .summary = "The address to report to the primary."},
    {"replica-announce-port", "0", INTEGER(repl_settings.replica_announce_port, 0, UINT16_MAX),
     .alias = "slave-announce-port", .summary = "The port to report to the primary. 0 means `port`."},
    {"repl-diskless-sync", "yes", BOOLEAN(repl_settings.repl_diskless_sync),
     .summary = "Send a full sync without writing it to disk."},
    {"repl-diskless-sync-delay", "5", NATURAL(repl_settings.repl_diskless_sync_delay),
     .summary = "Seconds to wait for more replicas before such a sync."},
    {"repl-diskless-sync-max-replicas", "0", NATURAL(repl_settings.repl_diskless_sync_max_replicas),
     .summary = "How many waiting replicas end that wait. 0 means no number does."},
    {"repl-diskless-load", "disabled", CHOICE(repl_settings.repl_diskless_load, diskless_load_choices),
     .ineffective_bits = DISKLESS_LOAD_FLUSHDB | DISKLESS_LOAD_FLUSH_BEFORE_LOAD,
     .summary = "Whether a replica loads a full sync without storing it first. `flushdb` and "
                "`flush-before-load` act as `disabled`."},
    {"repl-ping-replica-period", "10", INTEGER(repl_settings.repl_ping_replica_period, 1, INT_MAX),
     .alias = "repl-ping-slave-period", .summary = "Seconds between the primary's keep-alives."},
    {"repl-timeout", "60", INTEGER(repl_settings.repl_timeout, 1, INT_MAX),
     .summary = "Seconds of silence that end a link."},
    {"repl-disable-tcp-nodelay", "no", BOOLEAN(repl_settings.repl_disable_tcp_nodelay),
     .summary = "Let TCP gather small writes to replicas."},
    {"repl-backlog-size", "1mb", BYTES(repl_settings.repl_backlog_size, 1),
     .summary = "How much of the stream is kept for replicas that reconnect."},
    {"repl-backlog-ttl", "3600", NATURAL(repl_settings.repl_backlog_ttl),
     .summary = "Seconds without replicas after which that is freed. 0 means never."},
    {"min-replicas-to-write", "0", NATURAL(repl_settings.min_replicas_to_write),
     .alias = "min-slaves-to-write", .summary = "Refuse writes with fewer healthy replicas than this."},
    {"min-replicas-to-ack", "0", NATURAL(repl_settings.min_replicas_to_ack),
     .summary = "A write is answered only once this many Redoubt replicas have logged it."},
    {"min-replicas-max-lag", "10", NATURAL(repl_settings.min_replicas_max_lag), .alias = "min-slaves-max-lag",
     .summary = "The seconds of lag up to which a replica is healthy."},
    {0},
};

const DirectiveGroup repl_directives = {"Replication", repl_rows};
