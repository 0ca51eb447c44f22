/* Cutting a log without losing what is cut. The server and redoubt-check-aof share it. */
#pragma once

#include "base/buffer.h"
#include "os/file.h"

/* Copies the bytes of `path` from `offset` on to a new file, "PATH.LABEL-SECONDS", and makes that durable.
 * Gives its name in `saved_path`. */
bool aofSaveTail(const char *path, uint64_t offset, const char *label,
                 char saved_path[static FILE_PATH_SIZE]);

/* Cuts `path` to `length` bytes. */
bool aofCutFile(const char *path, uint64_t length, bool syncs);

/* Gives "PATH.LABEL-SECONDS", with a further number if that name is taken. */
void aofUnusedPath(char unused[static FILE_PATH_SIZE], const char *path, const char *label);

/* Appends the end of a redoubt-check-aof command for `path` that works in any shell and folder. */
void aofAppendCheckerOperands(Buffer *out, const char *path);
