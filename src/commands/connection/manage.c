/* The CLIENT subcommands that act on other connections. */
#include "commands/arguments.h"
#include "commands/connection/describe.h"
#include "commands/connection/filter.h"
#include "dispatch/blocking.h"
#include "dispatch/command.h"
#include "dispatch/pause.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"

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

static bool describeByFilter(Client *client) {
    ClientFilter filter = {0};
    bool is_valid = filterParse(client, &filter);
    for (const Client *each = clientFirst(); is_valid && each != NULL; each = clientNext(each)) {
        if (filterMatches(&filter, each)) {
            replyLineAbout(client, each);
        }
    }
    filterFree(&filter);
    return is_valid;
}

/* IDs without another criterion are listed in the order given. */
static bool hasOnlyIds(const Client *client) {
    bool has_only_ids = client->argc > 3 && sliceIs(client->argv[2], "id");
    for (size_t i = 3; has_only_ids && i < client->argc; i++) {
        has_only_ids = !filterHasWord(client->argv[i]);
    }
    return has_only_ids;
}

static void listCommand(Client *client) {
    ReplyMark mark = replyMark(client);
    if (hasOnlyIds(client) ? describeByIds(client) : describeByFilter(client)) {
        replyVerbatimAt(client, mark);
    }
}

static int64_t killMatching(Client *client, const ClientFilter *filter) {
    int64_t killed = 0;
    for (Client *each = clientFirst(); each != NULL; each = clientNext(each)) {
        if (!filterMatches(filter, each)) {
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
    ClientFilter filter = {0};
    if (client->argc == 3) {
        filterByAddress(&filter, client->argv[2]);
        if (killMatching(client, &filter) > 0) {
            replyOk(client);
        } else {
            replyError(client, "ERR No such client");
        }
        return;
    }
    filter.spared = client;
    if (filterParse(client, &filter)) {
        replyInteger(client, killMatching(client, &filter));
    }
    filterFree(&filter);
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

#define CRITERIA                                                                                             \
    "ID client-id:integer...|TYPE <NORMAL|MASTER|REPLICA|PUBSUB>|USER username|ADDR address|LADDR "          \
    "address|IP ip|NAME name|LIB-NAME libname|LIB-VER libver|DB db:integer|FLAGS flags|CAPA capa|MAXAGE "    \
    "seconds:integer|IDLE seconds:integer|SKIPME <YES|NO>"

enum {
    MANAGES = CMD_ADMIN | CMD_NOSCRIPT | CMD_LOADING | CMD_STALE
};

static const Command commands[] = {
    {"client", NULL, -2, .since = "2.4.0", .summary = "Describes and manages connections."},
    {"client|list", listCommand, -2, MANAGES, ACL_CONNECTION, .since = "2.4.0",
     .tips = "nondeterministic_output", .syntax = "[<" CRITERIA ">...]",
     .summary = "Describes the connections that match, a line each. `NOT-` before a criterion, but for the "
                "last three, negates it."},
    {"client|kill", killCommand, -3, MANAGES, ACL_CONNECTION, .since = "2.4.0",
     .syntax = "<address|<" CRITERIA ">...>", .summary = "Closes the connections that match."},
    {"client|unblock", unblockCommand, -3, MANAGES, ACL_CONNECTION, .since = "5.0.0",
     .syntax = "client-id:integer [TIMEOUT|ERROR]", .summary = "Ends another connection's wait."},
    {"client|pause", pauseCommand, -3, MANAGES, ACL_CONNECTION, .since = "3.0.0",
     .syntax = "timeout:integer [WRITE|ALL]",
     .summary = "Puts off all commands, or all writes, for some milliseconds."},
    {"client|unpause", unpauseCommand, 2, MANAGES, ACL_CONNECTION, .since = "6.2.0",
     .summary = "Ends CLIENT PAUSE early."},
};

const CommandFamily manage_commands = {"connection", 0, commands, COUNT_OF(commands)};
