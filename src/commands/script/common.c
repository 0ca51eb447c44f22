#include "commands/script/common.h"

#include "commands/arguments.h"
#include "net/reply.h"

bool scriptKeyCount(Client *client, const char *not_a_number, size_t *key_count) {
    int64_t count = 0;
    if (!argumentInt64(client, client->argv[2], &count, not_a_number)) {
        return false;
    }
    if (count < 0) {
        replyError(client, "ERR Number of keys can't be negative");
        return false;
    }
    if ((size_t)count > client->argc - 3) {
        replyError(client, "ERR Number of keys can't be greater than number of args");
        return false;
    }
    *key_count = (size_t)count;
    return true;
}

bool scriptFlushOptionIsValid(const Client *client) {
    return client->argc == 2 ||
           (client->argc == 3 && (sliceIs(client->argv[2], "sync") || sliceIs(client->argv[2], "async")));
}

void replyScriptError(Client *client, Buffer *error) {
    replyErrorSlice(client, bufferSlice(error));
    bufferFree(error);
}
