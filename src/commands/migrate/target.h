/* Blocking connections to the servers that MIGRATE sends keys to. Each stays open for a while, since keys are
 * usually moved by many calls in a row. A timeout bounds each wait for the socket, not the whole exchange. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "base/link.h"

typedef struct Target {
    Slice host;
    int port;
    int fd;
    int timeout_ms;
    int64_t selected_db; /* -1 until the caller has selected one */
    int64_t last_used_ms;
    Buffer input;
    size_t consumed;
    Link link;
} Target;

/* NULL if it cannot connect in time. */
Target *targetOpen(Slice host, int port, int timeout_ms);

/* After either of these has failed, the caller closes the target. A line comes without its line break and is
 * valid until the next read. */
bool targetSend(Target *target, Slice bytes);
bool targetReadLine(Target *target, Slice *line);

void targetClose(Target *target);
void targetCloseIdle(void);
size_t targetCount(void);
