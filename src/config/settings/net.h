/* Settings of listeners and connections. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    BIND_ADDRESSES_MAX = 16
};

/* Addresses as written: "*" and "::*" are the wildcards, and a leading '-' marks one that may be missing. */
typedef struct {
    char *addresses[BIND_ADDRESSES_MAX];
    size_t count;
} BindAddresses;

typedef enum {
    OUTPUT_CLASS_NORMAL,
    OUTPUT_CLASS_REPLICA,
    OUTPUT_CLASS_PUBSUB,
    OUTPUT_CLASS_COUNT,
} OutputClass;

/* Zero bytes means no limit. */
typedef struct {
    size_t hard_bytes;
    size_t soft_bytes;
    int soft_seconds;
} OutputLimit;

typedef struct {
    BindAddresses bind;
    char *bind_source_addr; /* for outgoing connections */
    int port;               /* 0: no TCP */
    int tcp_backlog;
    int tcp_keepalive; /* seconds; 0: off */
    char *unixsocket;
    char *unixsocketgroup;
    unsigned unixsocketperm; /* 0: leave it to the umask */
    bool protected_mode;
    int timeout; /* idle seconds; 0: never */
    size_t maxclients;
    size_t proto_max_bulk_len;
    size_t client_query_buffer_limit;
    OutputLimit client_output_buffer_limit[OUTPUT_CLASS_COUNT];
} NetSettings;

extern NetSettings net_settings;
