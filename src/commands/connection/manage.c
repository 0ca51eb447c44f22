/* The CLIENT subcommands that act on other connections. */
#include "commands/arguments.h"
#include "commands/connection/describe.h"
#include "dispatch/acl.h"
#include "dispatch/blocking.h"
#include "dispatch/command.h"
#include "dispatch/pause.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"

typedef enum Role {
    ROLE_ANY,
    ROLE_NORMAL,
    ROLE_PRIMARY,
    ROLE_REPLICA,
    ROLE_PUBSUB,
} Role;

typedef struct Filter {
    Role role;
    uint64_t id;
    const Slice *peer;
    const Slice *local;
    const AclUser *user;
    const Client *spared;
} Filter;

static Role roleOf(const Client *client) {
    if (client->kind != CLIENT_NORMAL) {
        return client->kind == CLIENT_PRIMARY ? ROLE_PRIMARY : ROLE_REPLICA;
    }
    return (client->flags & CLIENT_SUBSCRIBED) ? ROLE_PUBSUB : ROLE_NORMAL;
}

static bool parseRole(Client *client, Slice word, Role *role) {
    static const struct {
        const char *name;
        Role role;
    } roles[] = {{"normal", ROLE_NORMAL},
                 {"master", ROLE_PRIMARY},
                 {"slave", ROLE_REPLICA},
                 {"replica", ROLE_REPLICA},
                 {"pubsub", ROLE_PUBSUB}};
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        if (sliceIs(word, roles[i].name)) {
            *role = roles[i].role;
            return true;
        }
    }
    replyError(client, "ERR Unknown client type '%.*s'", SLICE_FORMAT(word));
    return false;
}

static bool hasAddress(const Client *client, void (*format)(const Client *, char *), const Slice *wanted) {
    char address[CLIENT_ADDRESS_SIZE];
    if (wanted == NULL) {
        return true;
    }
    format(client, address);
    return sliceEquals(sliceOf(address), *wanted);
}

static bool matches(const Client *client, const Filter *filter) {
    return client != filter->spared && !(client->flags & CLIENT_CLOSING) &&
           (filter->role == ROLE_ANY || filter->role == roleOf(client)) &&
           (filter->id == 0 || filter->id == client->id) &&
           (filter->user == NULL || filter->user == client->user) &&
           hasAddress(client, clientPeerAddress, filter->peer) &&
           hasAddress(client, clientLocalAddress, filter->local);
}

/* Each line goes straight to the output, where the limits are. */
static void replyLineAbout(Client *client, const Client *subject) {
    if (!clientIsClosing(client)) {
        Buffer line = {0};
        clientDescribe(subject, &line);
        bufferAppendByte(&line, '\n');
        replyRaw(client, bufferSlice(&line));
        bufferFree(&line);
    }
}

static bool describeByIds(Client *client) {
    int64_t id;
    for (size_t i = 3; i < client->argc; i++) {
        if (!argumentInt64(client, client->argv[i], &id, "ERR Invalid client ID")) {
            return false;
        }
    }
    for (size_t i = 3; i < client->argc; i++) {
        if (parseInt64(client->argv[i], &id) && clientById((uint64_t)id) != NULL) {
            replyLineAbout(client, clientById((uint64_t)id));
        }
    }
    return true;
}

static bool describeByRole(Client *client) {
    Filter filter = {0};
    if (client->argc != 2 && (client->argc != 4 || !sliceIs(client->argv[2], "type"))) {
        replySyntaxError(client);
        return false;
    }
    if (client->argc == 4 && !parseRole(client, client->argv[3], &filter.role)) {
        return false;
    }
    for (const Client *each = clientFirst(); each != NULL; each = clientNext(each)) {
        if (matches(each, &filter)) {
            replyLineAbout(client, each);
        }
    }
    return true;
}

static void listCommand(Client *client) {
    ReplyMark mark = replyMark(client);
    bool has_ids = client->argc > 3 && sliceIs(client->argv[2], "id");
    if (has_ids ? describeByIds(client) : describeByRole(client)) {
        replyVerbatimAt(client, mark);
    }
}

static bool parseFilter(Client *client, Slice name, const Slice *value, Filter *filter) {
    if (sliceIs(name, "id")) {
        int64_t id = 0;
        bool is_valid =
            argumentInRange(client, *value, 1, INT64_MAX, &id, "ERR client-id should be greater than 0");
        filter->id = (uint64_t)id;
        return is_valid;
    }
    if (sliceIs(name, "type")) {
        return parseRole(client, *value, &filter->role);
    }
    if (sliceIs(name, "user")) {
        filter->user = aclFindUser(*value);
        if (filter->user == NULL) {
            replyError(client, "ERR No such user '%.*s'", SLICE_FORMAT(*value));
        }
        return filter->user != NULL;
    }
    if (sliceIs(name, "addr")) {
        filter->peer = value;
    } else if (sliceIs(name, "laddr")) {
        filter->local = value;
    } else if (sliceIs(name, "skipme") && (sliceIs(*value, "yes") || sliceIs(*value, "no"))) {
        filter->spared = sliceIs(*value, "yes") ? client : NULL;
    } else {
        replySyntaxError(client);
        return false;
    }
    return true;
}

static int64_t killMatching(Client *client, const Filter *filter) {
    int64_t killed = 0;
    for (Client *each = clientFirst(); each != NULL; each = clientNext(each)) {
        if (!matches(each, filter)) {
            continue;
        }
        killed++;
        if (each == client) {
            clientCloseAfterReply(each);
        } else {
            clientClose(each);
        }
    }
    return killed;
}

static void killCommand(Client *client) {
    if (client->argc == 3) {
        if (killMatching(client, &(Filter){.peer = &client->argv[2]}) > 0) {
            replyOk(client);
        } else {
            replyError(client, "ERR No such client");
        }
        return;
    }
    Filter filter = {.spared = client};
    for (size_t i = 2; i < client->argc; i += 2) {
        if (i + 1 == client->argc) {
            replySyntaxError(client);
            return;
        }
        if (!parseFilter(client, client->argv[i], &client->argv[i + 1], &filter)) {
            return;
        }
    }
    replyInteger(client, killMatching(client, &filter));
}

static void unblockCommand(Client *client) {
    bool as_error = client->argc == 4 && sliceIs(client->argv[3], "error");
    int64_t id;
    if (client->argc > 4) {
        replySubcommandSyntaxError(client);
    } else if (client->argc == 4 && !as_error && !sliceIs(client->argv[3], "timeout")) {
        replyError(client, "ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR");
    } else if (argumentInt64(client, client->argv[2], &id, NULL)) {
        Client *target = clientById((uint64_t)id);
        bool is_blocked = target != NULL && (target->flags & CLIENT_BLOCKED);
        if (is_blocked) {
            blockInterrupt(target, as_error ? "UNBLOCKED client unblocked via CLIENT UNBLOCK" : NULL);
        }
        replyInteger(client, is_blocked);
    }
}

static void pauseCommand(Client *client) {
    bool writes_only = client->argc == 4 && sliceIs(client->argv[3], "write");
    int64_t end_ms;
    if (client->argc > 4) {
        replySubcommandSyntaxError(client);
    } else if (client->argc == 4 && !writes_only && !sliceIs(client->argv[3], "all")) {
        replyError(client, "ERR CLIENT PAUSE mode must be WRITE or ALL");
    } else if (argumentTimeoutMilliseconds(client, client->argv[2], &end_ms)) {
        pauseBegin(PAUSE_FOR_CLIENT, writes_only ? PAUSE_WRITES : PAUSE_EVERYTHING,
                   end_ms != 0 ? end_ms : clockNow());
        replyOk(client);
    }
}

static void unpauseCommand(Client *client) {
    pauseEnd(PAUSE_FOR_CLIENT);
    replyOk(client);
}

enum {
    MANAGES = CMD_ADMIN | CMD_NOSCRIPT | CMD_LOADING | CMD_STALE
};

static const Command commands[] = {
    {"client", NULL, -2, .since = "2.4.0", .summary = "Describes and manages connections."},
    {"client|list", listCommand, -2, MANAGES, ACL_CONNECTION, .since = "2.4.0",
     .tips = "nondeterministic_output",
     .syntax = "[TYPE <NORMAL|MASTER|REPLICA|PUBSUB>] [ID client-id:integer...]",
     .summary = "Describes connections, a line each."},
    {"client|kill", killCommand, -3, MANAGES, ACL_CONNECTION, .since = "2.4.0",
     .syntax =
         "<address|<ID client-id:integer|TYPE <NORMAL|MASTER|REPLICA|PUBSUB>|USER username|ADDR address|"
         "LADDR address|SKIPME <YES|NO>>...>",
     .summary = "Closes the connections that match."},
    {"client|unblock", unblockCommand, -3, MANAGES, ACL_CONNECTION, .since = "5.0.0",
     .syntax = "client-id:integer [TIMEOUT|ERROR]", .summary = "Ends another connection's wait."},
    {"client|pause", pauseCommand, -3, MANAGES, ACL_CONNECTION, .since = "3.0.0",
     .syntax = "timeout:integer [WRITE|ALL]",
     .summary = "Puts off all commands, or all writes, for some milliseconds."},
    {"client|unpause", unpauseCommand, 2, MANAGES, ACL_CONNECTION, .since = "6.2.0",
     .summary = "Ends CLIENT PAUSE early."},
};

const CommandFamily manage_commands = {"connection", 0, commands, COUNT_OF(commands)};
