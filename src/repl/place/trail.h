/* The trail: how the stream's bytes are made from the log's, so that a start can rebuild the end of the
 * backlog.
 *
 * The two are mostly alike, but only the stream has keep-alives and messages, and each has its own SELECT and
 * MULTI. So the note of a batch lists steps: copy this part of the batch, add these bytes, skip a signal of
 * this length. A signal comes back as a command of the same length that does nothing, which keeps messages
 * out of the log and every offset true. Where the trail breaks, the backlog begins anew, and nothing else is
 * lost. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

/* Breaks the trail at the backlog's end. */
void trailRestart(void);

/* Whole commands that the backlog has just been given. */
void trailAdd(Slice commands);

/* Moves the steps of the open batch to its note. */
void trailTake(Buffer *note);

/* Writes the steps for a stretch of the backlog that no batch holds. */
void trailSpellOut(Buffer *note, uint64_t from, uint64_t to);

/* Takes the steps of a note, and so adds to the backlog, of which it keeps the last `kept` bytes. */
void trailFollow(Slice note, Slice batch, uint64_t kept);
