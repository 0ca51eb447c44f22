/* The sizes up to which values keep their compact encodings. */
#pragma once

#include <stddef.h>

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
} EncodingSettings;

extern EncodingSettings encoding_settings;
