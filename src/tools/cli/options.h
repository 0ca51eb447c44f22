/* The command line. */
#pragma once

#include "tools/cli/format.h"
#include "tools/common/connection.h"

typedef enum Task {
    TASK_COMMANDS,
    TASK_PIPE,
    TASK_SCAN,
    TASK_BIG_KEYS,
    TASK_MEMORY_KEYS,
    TASK_KEY_STATS,
    TASK_HOT_KEYS,
    TASK_STAT,
    TASK_LATENCY,
    TASK_LATENCY_HISTORY,
    TASK_AOF,
    TASK_HELP,
    TASK_VERSION,
} Task;

enum {
    REPEAT_NOT_GIVEN = -2,
    SAMPLES_NOT_GIVEN = -1,
};

typedef struct Options {
    Task task;
    Endpoint endpoint;
    OutputStyle style;
    int64_t repeat; /* -1 for ever, or REPEAT_NOT_GIVEN */
    double interval_seconds;
    bool last_argument_from_input;
    const char *input_tag; /* the argument that stands for standard input */
    bool exits_on_error;
    bool shows_pushes;
    const char *script_path;
    const char *snapshot_path;
    const char *scan_pattern;
    int64_t scan_count;
    int64_t memory_samples;
    int64_t top_keys; /* 0: the task's default */
    int64_t pipe_timeout_seconds;
    char **command;
    size_t command_length;
} Options;

/* Exits with a message if the command line is wrong. */
void optionsParse(Options *options, int argc, char **argv);

void optionsPrintUsage(void);

/* Whether a task that repeats until it is interrupted, or -r times, should run round number `round`. */
bool optionsAllowRound(const Options *options, int64_t round);

/* Sleeps for the -i interval, or for the default if there is none. */
void optionsPause(const Options *options, double default_seconds);
