/* How a subsystem joins the server's life. Each src/server/wire_*.c defines one; any member may be NULL. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

typedef enum InfoSection {
    INFO_SERVER,
    INFO_CLIENTS,
    INFO_MEMORY,
    INFO_PERSISTENCE,
    INFO_STATS,
    INFO_REPLICATION,
    INFO_CPU,
    INFO_MODULES,
    INFO_COMMANDSTATS,
    INFO_ERRORSTATS,
    INFO_LATENCYSTATS,
    INFO_CLUSTER,
    INFO_KEYSPACE,
    INFO_SECTION_COUNT,
} InfoSection;

typedef struct ShutdownOptions {
    bool save;
    bool nosave;
    bool now;
    bool force;
} ShutdownOptions;

/* Subsystems are called in this order, for every kind of call. */
typedef enum SubsystemOrder {
    ORDER_PROCESS, /* before any thread exists */
    ORDER_CORE,
    ORDER_FEATURE,
    ORDER_LOG,
    ORDER_SNAPSHOT,
    ORDER_REPLICATION,
    ORDER_COUNT,
} SubsystemOrder;

typedef struct Subsystem {
    SubsystemOrder order;
    /* The configuration, the server log, the loop, the databases and the command table are there; the
     * listeners and the data are not. To stop the start, log why and return false. */
    bool (*start)(void);
    /* The data is loaded. */
    void (*ready)(void);

    /* Each loop turn ends with these three, and then the replies are sent. They also run inside long jobs
     * (aeIsNested), where they must not touch the data or fork. */
    void (*before_sleep)(void);
    void (*flush_log)(void);
    void (*after_flush)(void);
    /* `hz` times a second, never inside a long job. */
    void (*cron)(void);

    /* Appends "name:value\r\n" lines. */
    void (*info[INFO_SECTION_COUNT])(Buffer *out);
    void (*reset_stats)(void);
    /* The bytes of its buffers that must not cause evictions. */
    size_t (*uncounted_memory)(void);

    /* While this is true for any subsystem, writes are paused and the shutdown waits, for at most
     * shutdown-timeout. */
    bool (*delays_shutdown)(void);
    /* To refuse, log why and return false; the server then goes on, unless the shutdown is forced. It may be
     * called while data is still loading. */
    bool (*prepare_shutdown)(const ShutdownOptions *options);
    /* The process is about to exit. */
    void (*finish_shutdown)(void);
} Subsystem;

/* All subsystems in order, ending with NULL. */
typedef const Subsystem *const *Subsystems;
Subsystems subsystems(void);

/* CONFIG RESETSTAT. */
void subsystemsResetStats(void);

size_t subsystemsUncountedMemory(void);

/* Calls a member that takes no arguments in each subsystem that has it. */
#define SUBSYSTEMS_CALL(member)                                                                              \
    for (Subsystems each = subsystems(); *each != NULL; each++) {                                            \
        if ((*each)->member != NULL) {                                                                       \
            (*each)->member();                                                                               \
        }                                                                                                    \
    }
