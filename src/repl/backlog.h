/* The newest bytes of the replication stream, in blocks that all replicas read from.
 *
 * An offset counts the bytes of the stream before it. The backlog holds those from its start to its end. */
#pragma once

#include <stdint.h>
#include <sys/uio.h>

#include "base/slice.h"

/* The server's replication offset. Only this file changes it. */
extern uint64_t backlog_end;

uint64_t backlogStart(void);
size_t backlogMemory(void);

/* Frees everything. The next byte will have this offset. */
void backlogReset(uint64_t offset);

void backlogAppend(Slice bytes);

/* Forgets the bytes before `offset`. */
void backlogTrim(uint64_t offset);

/* Points at most `capacity` pieces at the bytes from `from` to `to`, and returns how many it used. */
size_t backlogView(uint64_t from, uint64_t to, struct iovec *pieces, size_t capacity);
