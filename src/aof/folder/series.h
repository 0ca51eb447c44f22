/* Replaced logs that are kept beside the log as PATH.LABEL-N, where the highest N is the newest. */
#pragma once

#include "os/file.h"

typedef struct AofSeries {
    const char *path; /* of the log */
    const char *label;
} AofSeries;

/* Gives the name under which to keep `file`. Returns false if it has that name already, from an attempt that
 * did not reach its rename. */
bool aofSeriesNameFor(AofSeries series, const FileStatus *file, char name[static FILE_PATH_SIZE]);

/* Removes all but the newest. */
void aofSeriesPrune(AofSeries series, uint64_t kept);
