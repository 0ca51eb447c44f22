#include "dispatch/reply_limit.h"

#include "alloc/alloc.h"
#include "dispatch/call.h"
#include "net/output.h"

enum {
    ALWAYS_ALLOWED_BYTES = 512 << 20,
    /* Compact values take more bytes in a reply than in memory. */
    ALLOWED_EXPANSION = 8,
};

/* Measured from the first time that a command makes the buffer grow, so other replies cost nothing. */
static struct {
    uint64_t command_number;
    size_t length;
} first_growth = {.command_number = UINT64_MAX};

static bool mayGrow(const Client *client) {
    /* A script's own result is bounded by script-max-memory. */
    if (client != dispatchExecutingClient() || (client->command->categories & ACL_SCRIPTING)) {
        return true;
    }
    const Buffer *output = &client->output.bytes;
    if (first_growth.command_number != dispatch_command_count) {
        first_growth.command_number = dispatch_command_count;
        first_growth.length = output->length;
    }
    size_t other_memory = memUsed() - output->capacity;
    return output->length <= first_growth.length + ALWAYS_ALLOWED_BYTES + ALLOWED_EXPANSION * other_memory;
}

void replyLimitInit(void) {
    outputAskBeforeGrowing(mayGrow);
}
