/* The command line of redoubt-backup. */
#pragma once

#include "tools/common/endpoint.h"

/* A command in a log. The check tells its file from every other, also after a rename. */
typedef struct Position {
    uint64_t offset; /* of the command */
    uint32_t check;
} Position;

typedef struct Positions {
    Position *items;
    size_t count;
} Positions;

#define NOT_GIVEN INT64_MAX

/* Times and lengths of time are in seconds. */
typedef struct BackupOptions {
    const char *path; /* DIR or SOURCE */
    Endpoint endpoint;
    int64_t new_base_every;
    int64_t keep;
    int64_t max_age;
    const char *pattern; /* or NULL */
    const char *command; /* or NULL */
    int64_t db;
    int64_t since;
    int64_t until;
    Positions before;
    Positions skipped;
    bool salvages;
    const char *output; /* or NULL */
    const char *into;   /* or NULL; it has been applied to `endpoint` */
    bool replaces;
    bool is_dry_run;
    int64_t databases;
} BackupOptions;

typedef enum BackupTask {
    BACKUP_TAKE,
    BACKUP_FOLLOW,
    BACKUP_LIST,
    BACKUP_VERIFY,
    BACKUP_RESTORE,
} BackupTask;

/* Answers --help and --version, or a wrong command line, by itself and exits. */
BackupTask backupOptionsParse(BackupOptions *options, int argc, char **argv);
