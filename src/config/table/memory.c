/* Directives of eviction, expiry and the compact encodings. */
#include "config/settings/memory.h"
#include "config/settings/encoding.h"
#include "config/table/groups.h"
#include "config/value_types.h"

static const Choice policy_choices[] = {
    {"volatile-lru", MAXMEMORY_VOLATILE_LRU},
    {"volatile-lfu", MAXMEMORY_VOLATILE_LFU},
    {"volatile-random", MAXMEMORY_VOLATILE_RANDOM},
    {"volatile-ttl", MAXMEMORY_VOLATILE_TTL},
    {"volatile-lrm", MAXMEMORY_VOLATILE_LRM},
    {"allkeys-lru", MAXMEMORY_ALLKEYS_LRU},
    {"allkeys-lfu", MAXMEMORY_ALLKEYS_LFU},
    {"allkeys-random", MAXMEMORY_ALLKEYS_RANDOM},
    {"allkeys-lrm", MAXMEMORY_ALLKEYS_LRM},
    {"noeviction", MAXMEMORY_NOEVICTION},
    {0},
};

static const Directive memory_rows[] = {
    {"maxmemory", "0", BYTES(memory_settings.maxmemory, 0),
     .summary = "The memory at which keys are evicted or writes refused. 0 means no limit."},
    {"maxmemory-policy", "noeviction", CHOICE(memory_settings.maxmemory_policy, policy_choices),
     .summary = "Which keys are evicted. An `lrm` policy takes those that were changed least recently."},
    {"maxmemory-samples", "5", INTEGER(memory_settings.maxmemory_samples, 1, INT_MAX),
     .summary = "How many keys are sampled for each eviction."},
    {"maxmemory-eviction-tenacity", "10", INTEGER(memory_settings.maxmemory_eviction_tenacity, 0, 100),
     .summary = "How long eviction may delay a command. 100 means as long as it takes."},
    {"maxmemory-clients", "0",
     FIELD(bytes_or_percentage_value, BytesOrPercentage, memory_settings.maxmemory_clients),
     .summary = "The memory of all clients' buffers at which the largest are closed. 0 means no limit."},
    {"lfu-log-factor", "10", NATURAL(memory_settings.lfu_log_factor),
     .summary = "The higher, the more hits it takes to raise a key's LFU counter."},
    {"lfu-decay-time", "1", NATURAL(memory_settings.lfu_decay_time),
     .summary = "Idle minutes that lower that counter by one. 0 means never."},
    {"active-expire-effort", "1", INTEGER(memory_settings.active_expire_effort, 1, 10),
     .summary = "How hard the server looks for expired keys."},
    {"lazyfree-lazy-eviction", "no", BOOLEAN(memory_settings.lazyfree_lazy_eviction),
     .summary = "Free evicted values in the background."},
    {"lazyfree-lazy-expire", "no", BOOLEAN(memory_settings.lazyfree_lazy_expire),
     .summary = "Free expired values in the background."},
    {"lazyfree-lazy-server-del", "no", BOOLEAN(memory_settings.lazyfree_lazy_server_del),
     .summary = "Free overwritten values in the background."},
    {"lazyfree-lazy-user-del", "no", BOOLEAN(memory_settings.lazyfree_lazy_user_del),
     .summary = "Make DEL act as UNLINK."},
    {"lazyfree-lazy-user-flush", "no", BOOLEAN(memory_settings.lazyfree_lazy_user_flush),
     .summary = "Make ASYNC the default of the FLUSH commands."},
    {0},
};

const DirectiveGroup memory_directives = {"Memory", memory_rows};

static const Directive encoding_rows[] = {
    {"hash-max-listpack-entries", "512", COUNT(encoding_settings.hash_max_listpack_entries),
     .alias = "hash-max-ziplist-entries", .summary = "The most fields in a compact hash."},
    {"hash-max-listpack-value", "64", BYTES(encoding_settings.hash_max_listpack_value, 0),
     .alias = "hash-max-ziplist-value", .summary = "The longest field or value in one."},
    {"list-max-listpack-size", "-2", INTEGER(encoding_settings.list_max_listpack_size, INT_MIN, INT_MAX),
     .alias = "list-max-ziplist-size",
     .summary = "Elements in a list node, or -1 to -5 for nodes of 4 KB to 64 KB."},
    {"set-max-intset-entries", "512", COUNT(encoding_settings.set_max_intset_entries),
     .summary = "The most members in a compact set of integers."},
    {"set-max-listpack-entries", "128", COUNT(encoding_settings.set_max_listpack_entries),
     .summary = "The most members in any other compact set."},
    {"set-max-listpack-value", "64", BYTES(encoding_settings.set_max_listpack_value, 0),
     .summary = "The longest member in one."},
    {"zset-max-listpack-entries", "128", COUNT(encoding_settings.zset_max_listpack_entries),
     .alias = "zset-max-ziplist-entries", .summary = "The most members in a compact sorted set."},
    {"zset-max-listpack-value", "64", BYTES(encoding_settings.zset_max_listpack_value, 0),
     .alias = "zset-max-ziplist-value", .summary = "The longest member in one."},
    {"hll-sparse-max-bytes", "3000", BYTES(encoding_settings.hll_sparse_max_bytes, 0),
     .summary = "The size at which a HyperLogLog becomes dense."},
    {"stream-node-max-bytes", "4096", BYTES(encoding_settings.stream_node_max_bytes, 0),
     .summary = "The largest stream node. 0 means no limit."},
    {"stream-node-max-entries", "100", COUNT(encoding_settings.stream_node_max_entries),
     .summary = "The most entries in a stream node. 0 means no limit."},
    {"stream-idmp-duration", "100", FIELD(count_value, size_t, encoding_settings.stream_idmp_duration),
     RANGE(1, STREAM_IDMP_MOST_SECONDS),
     .summary = "Seconds for which a stream remembers an idempotent XADD, unless XCFGSET says otherwise."},
    {"stream-idmp-maxsize", "100", FIELD(count_value, size_t, encoding_settings.stream_idmp_maxsize),
     RANGE(1, STREAM_IDMP_MOST_REQUESTS), .summary = "How many of each producer's it remembers."},
    {0},
};

const DirectiveGroup encoding_directives = {"Encodings", encoding_rows};
