#include "commands/sort/request.h"

#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "dispatch/acl.h"
#include "net/reply.h"

/* How many arguments follow an option. Parsing and the search for keys must agree on this, or a destination
 * could escape access control. */
static size_t operandCount(Slice option) {
    if (sliceIs(option, "limit")) {
        return 2;
    }
    return sliceIs(option, "by") || sliceIs(option, "get") || sliceIs(option, "store") ? 1 : 0;
}

/* A pattern can name any key, so it needs the right to read them all. */
static bool checkPatternAccess(Client *client, const char *option) {
    if (aclMayReadAllKeys(client)) {
        return true;
    }
    replyError(client, "ERR %s option of SORT denied due to insufficient ACL permissions.", option);
    return false;
}

static bool parseBy(Client *client, Slice text, SortRequest *request) {
    request->by = sortPatternParse(text);
    request->keeps_order |= !request->by.has_star;
    return !request->by.has_star || checkPatternAccess(client, "BY");
}

static bool parseGet(Client *client, Slice text, SortRequest *request) {
    if (!request->gets) {
        if (!checkPatternAccess(client, "GET")) {
            return false;
        }
        request->gets = memAlloc(client->argc / 2 * sizeof(SortPattern));
    }
    request->gets[request->get_count++] = sortPatternParse(text);
    return true;
}

/* The option's operands are known to be there. */
static bool parseOption(Client *client, const Slice *words, bool may_store, SortRequest *request) {
    if (sliceIs(words[0], "by")) {
        return parseBy(client, words[1], request);
    }
    if (sliceIs(words[0], "get")) {
        return parseGet(client, words[1], request);
    }
    if (sliceIs(words[0], "limit")) {
        return argumentInt64(client, words[1], &request->offset, NULL) &&
               argumentInt64(client, words[2], &request->count, NULL);
    }
    if (sliceIs(words[0], "asc") || sliceIs(words[0], "desc")) {
        request->is_descending = sliceIs(words[0], "desc");
    } else if (sliceIs(words[0], "alpha")) {
        request->is_alpha = true;
    } else if (may_store && sliceIs(words[0], "store")) {
        request->destination = &words[1];
    } else {
        replySyntaxError(client);
        return false;
    }
    return true;
}

bool sortRequestParse(Client *client, bool may_store, SortRequest *request) {
    *request = (SortRequest){.count = -1};
    for (size_t i = 2; i < client->argc; i += 1 + operandCount(client->argv[i])) {
        if (i + operandCount(client->argv[i]) >= client->argc) {
            replySyntaxError(client);
            return false;
        }
        if (!parseOption(client, client->argv + i, may_store, request)) {
            return false;
        }
    }
    return true;
}

void sortRequestFree(SortRequest *request) {
    memFree(request->gets);
}

void sortFindSourceKey(const Slice *argv, size_t argc, KeyList *keys) {
    (void)argv;
    (void)argc;
    keyListAdd(keys, 1, KEY_RO | KEY_ACCESS);
}

void sortFindKeys(const Slice *argv, size_t argc, KeyList *keys) {
    sortFindSourceKey(argv, argc, keys);
    size_t destination = 0;
    for (size_t i = 2; i + 1 < argc; i += 1 + operandCount(argv[i])) {
        if (sliceIs(argv[i], "store")) {
            destination = i + 1;
        }
    }
    if (destination > 0) {
        keyListAdd(keys, destination, KEY_OW | KEY_UPDATE);
    }
}
