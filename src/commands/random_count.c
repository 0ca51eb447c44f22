#include "commands/random_count.h"

#include "net/reply.h"

enum {
    MAX_PICKS = 10 * 1000 * 1000,
    MAX_PICKED_MEGABYTES = 256
};

bool checkRepeatedPicks(Client *client, uint64_t picks, size_t members, size_t bytes) {
    double expected_bytes = (double)bytes / (double)members * (double)picks;
    if (picks <= members || (picks <= MAX_PICKS && expected_bytes <= MAX_PICKED_MEGABYTES * 1024.0 * 1024.0))
        return true;
    replyError(client, "ERR value is out of range, random picks with repeats are limited to %d and to %d MB",
               MAX_PICKS, MAX_PICKED_MEGABYTES);
    return false;
}
