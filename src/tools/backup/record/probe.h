/* The stream carries no times, and a write may arrive long after it ran. So at the start of each second a
 * second connection asks how long the stream has become, and that offset is where the second before ended. */
#pragma once

#include "tools/backup/store/notes.h"
#include "tools/common/connection.h"

/* Zeroed, it has yet to connect. */
typedef struct Probe {
    Connection connection;
    bool is_connected;
    int64_t unanswered_since; /* the second of a question that is still open, or 0 */
} Probe;

/* Takes at most the rest of `second`, unless it must connect. Returns whether `mark` is the end of the second
 * before. */
bool probeAsk(Probe *probe, const Endpoint *endpoint, int64_t second, StreamPoint *mark);
void probeClose(Probe *probe);
