/* Builds in memory the data that --to, --before, --skip and --salvage ask for. */
#pragma once

#include "tools/backup/read/playback.h"
#include "types/object.h"

typedef struct Rebuilt {
    const Chain *chain; /* the last that was read */
    Playback playback;
} Rebuilt;

/* Returns false, having said why, if a file is damaged. Exits if the source does not hold what is asked. */
bool rebuildData(const Source *source, const BackupOptions *options, Rebuilt *rebuilt);

/* Whether nothing is left of the key at that Unix time in milliseconds. A hash goes with its last field. */
bool keyHasExpired(const Object *object, int64_t now);
