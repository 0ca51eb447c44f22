/* Settings of the process as a whole.
 *
 * In every settings struct, a string is never NULL: an empty one means "not set". Strings belong to the
 * configuration and are replaced by CONFIG SET, so copy one to keep it or to hand it to a thread. */
#pragma once

#include <stdbool.h>

typedef enum {
    SUPERVISED_NO,
    SUPERVISED_UPSTART,
    SUPERVISED_SYSTEMD,
    SUPERVISED_AUTO
} SupervisedMode;

/* The bits of shutdown_on_sigint and shutdown_on_sigterm. None set means "default". */
enum {
    SIGNAL_SHUTDOWN_SAVE = 1 << 0,
    SIGNAL_SHUTDOWN_NOSAVE = 1 << 1,
    SIGNAL_SHUTDOWN_NOW = 1 << 2,
    SIGNAL_SHUTDOWN_FORCE = 1 << 3,
    /* These two are about a Valkey cluster, and have no effect. */
    SIGNAL_SHUTDOWN_SAFE = 1 << 4,
    SIGNAL_SHUTDOWN_FAILOVER = 1 << 5,
};

/* `dir` has no field: os/data_folder.h keeps it. */
typedef struct {
    int databases;
    int hz; /* 1 to 500 */
    bool activerehashing;
    bool daemonize;
    char *pidfile;
    SupervisedMode supervised;
    bool crash_log_enabled;
    int shutdown_timeout; /* seconds to wait for lagging replicas */
    unsigned shutdown_on_sigint;
    unsigned shutdown_on_sigterm;
} ServerSettings;

extern ServerSettings server_settings;
