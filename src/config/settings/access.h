/* Settings of who may do what. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/slice.h"

/* Who may use a dangerous feature: nobody, everybody, or clients on this machine. */
typedef enum {
    ENABLE_NO,
    ENABLE_YES,
    ENABLE_LOCAL
} EnableMode;

typedef enum {
    PUBSUB_DEFAULT_RESETCHANNELS,
    PUBSUB_DEFAULT_ALLCHANNELS
} PubsubDefault;

/* One line of a directive that may be repeated, without the directive's name. */
typedef struct {
    Slice *words;
    size_t count;
    char *origin; /* "file:line", for error messages */
} Declaration;

typedef struct {
    Declaration *lines;
    size_t count;
} Declarations;

typedef struct {
    Slice requirepass; /* any bytes */
    char *aclfile;
    size_t acllog_max_len;
    PubsubDefault acl_pubsub_default;
    EnableMode enable_protected_configs;
    EnableMode enable_debug_command;
    Declarations user;           /* a name, then rules */
    Declarations rename_command; /* the old name and the new, which is empty to remove the command */
} AccessSettings;

extern AccessSettings access_settings;
