/* Reads the manifest of a Redis 7 log: a folder with a base file and the incremental files that follow it. */
#pragma once

#include "base/buffer.h"

typedef struct AofManifest {
    char **paths; /* in loading order, each starting with the manifest's own folder */
    size_t count; /* at least 1 */
    bool has_base;
} AofManifest;

/* On failure the cause is appended to `error`, and there is nothing to free. */
bool aofManifestRead(const char *path, AofManifest *manifest, Buffer *error);

/* The same for text that was read from `path`. */
bool aofManifestParse(Slice text, const char *path, AofManifest *manifest, Buffer *error);

void aofManifestFree(AofManifest *manifest);

/* Only the last file can have been cut short by a crash, and not if it is the base. */
static inline bool aofManifestPartMustBeWhole(const AofManifest *manifest, size_t index) {
    return index + 1 < manifest->count || (index == 0 && manifest->has_base);
}
