/* The sizes up to which values keep their compact encodings, and what a stream remembers. */
#pragma once

#include <stddef.h>

enum {
    STREAM_IDMP_MOST_SECONDS = 86400,
    STREAM_IDMP_MOST_REQUESTS = 10000,
};

typedef struct {
    size_t hash_max_listpack_entries;
    size_t hash_max_listpack_value;
    int list_max_listpack_size; /* positive: entries a node; -1 to -5: 4 KB to 64 KB a node */
    size_t set_max_intset_entries;
    size_t set_max_listpack_entries;
    size_t set_max_listpack_value;
    size_t zset_max_listpack_entries;
    size_t zset_max_listpack_value;
    size_t hll_sparse_max_bytes;
    size_t stream_node_max_bytes;   /* 0: no limit */
    size_t stream_node_max_entries; /* 0: no limit */
    size_t stream_idmp_duration;    /* seconds */
    size_t stream_idmp_maxsize;
} EncodingSettings;

extern EncodingSettings encoding_settings;
