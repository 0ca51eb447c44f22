/* Settings of keyspace notifications and client-side caching. */
#pragma once

#include <stddef.h>

/* The bits of notify_keyspace_events, each with its letter. */
typedef enum {
    NOTIFY_KEYSPACE = 1 << 0,  /* K */
    NOTIFY_KEYEVENT = 1 << 1,  /* E */
    NOTIFY_GENERIC = 1 << 2,   /* g */
    NOTIFY_STRING = 1 << 3,    /* $ */
    NOTIFY_LIST = 1 << 4,      /* l */
    NOTIFY_SET = 1 << 5,       /* s */
    NOTIFY_HASH = 1 << 6,      /* h */
    NOTIFY_ZSET = 1 << 7,      /* z */
    NOTIFY_EXPIRED = 1 << 8,   /* x */
    NOTIFY_EVICTED = 1 << 9,   /* e */
    NOTIFY_STREAM = 1 << 10,   /* t */
    NOTIFY_MODULE = 1 << 11,   /* d */
    NOTIFY_KEY_MISS = 1 << 12, /* m */
    NOTIFY_NEW = 1 << 13,      /* n */
    /* Redis 8's o, c, a, S, T, I and V, from this bit on, are accepted and have no effect. */
    NOTIFY_FIRST_ABSENT = 1 << 14,
    /* A */
    NOTIFY_ALL = NOTIFY_GENERIC | NOTIFY_STRING | NOTIFY_LIST | NOTIFY_SET | NOTIFY_HASH | NOTIFY_ZSET |
                 NOTIFY_EXPIRED | NOTIFY_EVICTED | NOTIFY_STREAM | NOTIFY_MODULE,
} NotifyClass;

typedef struct {
    unsigned notify_keyspace_events;
    size_t tracking_table_max_keys; /* 0: no limit */
} PubsubSettings;

extern PubsubSettings pubsub_settings;
