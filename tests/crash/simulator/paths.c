#include "paths.h"

#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "base/count_of.h"
#include "net/client.h"

void pathNoteIf(bool is_reached, Path path) {
    static const char *const names[PATH_COUNT] = {
        [PATH_WRITE_ON_THREAD] = "write-on-thread", [PATH_OVERWRITE] = "overwrite",
        [PATH_SYNC_ON_LOOP] = "sync-on-loop",       [PATH_DIFF_READ_BACK] = "diff-read-back",
        [PATH_COPY_ON_THREAD] = "copy-on-thread",   [PATH_BACK_PRESSURE] = "back-pressure",
        [PATH_FULL_HOLDS] = "full-holds",           [PATH_HELD_READ] = "held-read",
        [PATH_OVERTAKING_READ] = "overtaking-read", [PATH_HELD_MESSAGE] = "held-message",
        [PATH_WOKEN_CLIENT] = "woken-client",
    };
    static atomic_bool was_reached[PATH_COUNT];
    if (is_reached && !atomic_exchange(&was_reached[path], true)) {
        dprintf(STDOUT_FILENO, "simulator: reached %s\n", names[path]);
    }
}

/* A ticket that lies further than one from the hold before it may have been merged into the last. */
static bool hasOverflowed(const GateHolds *holds) {
    const size_t last = COUNT_OF(holds->items) - 1;
    return holds->count > last && gateNewestTicket() > holds->items[last - 1].ticket + 1;
}

void pathLookAtClients(void) {
    for (const Client *client = clientFirst(); client != NULL; client = clientNext(client)) {
        /* No scenario pauses clients, so only the log puts one off. */
        pathNoteIf(client->flags & CLIENT_POSTPONED, PATH_BACK_PRESSURE);
        pathNoteIf(hasOverflowed(&client->output.holds), PATH_FULL_HOLDS);
    }
}
