/* Trimming a stream, for XADD and XTRIM. Each function that returns false has replied with the error. */
#pragma once

#include "commands/stream/common.h"

typedef struct {
    StreamTrim trim;
    ReferencePolicy references;
    bool has_threshold;
    bool has_limit;
} TrimOptions;

/* Parses the option at `*at` and steps past it. Leaves `*at` alone if the word is none of a trim's. */
bool parseTrimOption(Client *client, size_t *at, TrimOptions *options);
/* After the last option. */
bool settleTrimOptions(Client *client, TrimOptions *options);

/* Trims the stream that the first argument names, gives that as the command's effects, and returns the
 * number of entries removed. The caller announces the change. */
uint64_t trimAndPropagate(Client *client, Stream *stream, const TrimOptions *options);
