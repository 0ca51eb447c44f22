/* Files that no longer have the log's name, and are kept beside it. Safe in any thread.
 *
 * Functions return false with errno set. */
#pragma once

#include "os/file.h"

/* Gives and returns "NAME.SUFFIX". */
const char *aofSiblingPath(char path[static FILE_PATH_SIZE], const char *suffix);

/* Renames a file that is not known to be ours to NAME.found-SECONDS, and says so. */
bool aofKeepAsFound(const char *file);

/* A replaced log becomes the newest NAME.old-N: by a second name, or where there are no links by a rename. */
bool aofLinkAsGeneration(const char *file);
bool aofKeepAsGeneration(const char *file);
/* With 0, generations are not looked after at all. */
void aofPruneGenerations(uint64_t kept);
