/* Finds the snapshot in what a server sends to a replica. */
#pragma once

#include <stdint.h>

#include "base/slice.h"

enum {
    DOWNLOAD_MARK_LENGTH = 40
};

/* The server gives either the size, or a random mark that follows the last byte. */
typedef struct Download {
    uint64_t size; /* 0 with a mark */
    size_t mark_length;
    char mark[DOWNLOAD_MARK_LENGTH];
    uint64_t taken;
    bool is_complete;
} Download;

/* Whether the line, which is not empty, announces a snapshot. */
bool downloadBegin(Download *download, Slice line);

/* Takes the first of the pending bytes, as far as they surely belong to the snapshot. */
Slice downloadTake(Download *download, Slice pending);
