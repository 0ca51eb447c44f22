/* Cutting a log without losing what is cut. The server and redoubt-check-aof share it. */
#pragma once

#include "base/buffer.h"
#include "os/file.h"

/* Copies the bytes of `path` from `offset` on to a new file, `saved_path`, and makes that durable. Sectors
 * that cannot be read are saved as zeros. */
bool aofSaveTail(const char *path, uint64_t offset, const char *saved_path);

/* Durably cuts `path` to `length` bytes, and ends it on `ending`. */
bool aofCutFile(const char *path, uint64_t length, Slice ending);

/* Appends the end of a redoubt-check-aof command for `path` that works in any shell and folder. */
void aofAppendCheckerOperands(Buffer *out, const char *path);
