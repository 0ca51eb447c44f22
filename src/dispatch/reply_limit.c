#include "dispatch/reply_limit.h"

#include "alloc/alloc.h"
#include "config/settings/script.h"
#include "dispatch/call.h"
#include "net/output.h"

enum {
    ALWAYS_ALLOWED_BYTES = 512 << 20,
    /* Compact values take more bytes in a reply than in memory. */
    ALLOWED_EXPANSION = 8,
};

/* A script cannot take in a reply that is larger than its memory, nor give one. */
static size_t longestOutput(const Client *client) {
    size_t script_bytes = script_settings.script_max_memory;
    if (client->kind == CLIENT_SCRIPT && script_bytes != 0 && !dispatchHasRunBefore()) {
        return script_bytes;
    }
    if (client->kind != CLIENT_SCRIPT && client != dispatchCurrentClient()) {
        return SIZE_MAX;
    }
    const ClientOutput *output = &client->output;
    size_t other_memory = memUsed() - output->bytes.capacity - output->late_pushes.capacity;
    size_t longest = (client->kind == CLIENT_SCRIPT ? 0 : dispatchReplyOffset()) + ALWAYS_ALLOWED_BYTES +
                     ALLOWED_EXPANSION * other_memory;
    if (!(client->command->categories & ACL_SCRIPTING)) {
        return longest;
    }
    return script_bytes != 0 && script_bytes < SIZE_MAX - longest ? longest + script_bytes : SIZE_MAX;
}

void replyLimitInit(void) {
    outputLimitReplies(longestOutput);
}
