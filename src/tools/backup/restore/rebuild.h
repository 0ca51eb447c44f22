/* Builds in memory the data that --to, --before, --skip and --salvage ask for. */
#pragma once

#include "tools/backup/read/playback.h"

typedef struct Rebuilt {
    const Chain *chain; /* the last that was read */
    Playback playback;
} Rebuilt;

/* Returns false, having said why, if a file is damaged. Exits if the source does not hold what is asked. */
bool rebuildData(const Source *source, const BackupOptions *options, Rebuilt *rebuilt);
