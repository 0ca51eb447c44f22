/* Gathers the bad lines of a file, so that one attempt shows them all. */
#pragma once

#include "config/config.h"

/* Begins as {.report = error}. The report holds a line for each problem. */
typedef struct {
    ConfigError *report;
    size_t count;
    bool is_full; /* reading on is of no use */
} ConfigProblems;

void problemsAdd(ConfigProblems *problems, const char *text);
