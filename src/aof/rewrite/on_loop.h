/* A rewrite without a child, for when the server has nothing else to do: at the start, at a shutdown, and
 * after a replica's full sync.
 *
 * Each replaces the log, safely against a crash, and goes on appending to the new one. If that fails, the
 * server log says why and the old file stays as it is. With the log on, writes are then refused until a
 * rewrite succeeds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool aofBuildEmpty(void);
bool aofBuildFromMemory(void);
/* The snapshot, the first `size` bytes of `fd`, must hold exactly the data in memory. */
bool aofReplaceWithSnapshot(int fd, uint64_t size);
