/* The command line of redoubt-check-aof. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum Task {
    TASK_CHECK,
    TASK_LIST,
    TASK_FIX,
    TASK_TRUNCATE_TO_TIME,
    TASK_TRUNCATE_TO_OFFSET,
    TASK_RESEAL,
} Task;

typedef struct ListFilter {
    int64_t since; /* both are included */
    int64_t until;
    const char *pattern; /* or NULL */
} ListFilter;

typedef struct CheckOptions {
    Task task;
    const char *path;
    const char *save_folder; /* or NULL */
    ListFilter filter;
    int64_t cut_time;
    uint64_t cut_offset;
    bool assumes_yes;
} CheckOptions;

extern const char check_aof_usage[];

/* Also applies --databases. Says what is wrong, if it returns false. */
bool checkOptionsParse(int argc, char **argv, CheckOptions *options);
