/* MONITOR and SLOWLOG. */
#include "observe/monitor.h"

#include "commands/arguments.h"
#include "dispatch/call.h"
#include "net/reply.h"
#include "observe/slowlog.h"

static void monitorCommand(Client *client) {
    if (dispatchIsNested()) {
        replyError(client, "ERR MONITOR isn't allowed for DENY BLOCKING client");
    } else if (client->kind == CLIENT_NORMAL && !(client->flags & CLIENT_MONITOR)) {
        monitorAdd(client);
        replyOk(client);
    }
}

static void replyEntry(Client *client, const SlowlogEntry *entry) {
    replyArray(client, 6);
    replyInteger(client, (int64_t)entry->id);
    replyInteger(client, entry->unix_seconds);
    replyInteger(client, (int64_t)entry->microseconds);
    replyArray(client, entry->arguments.count);
    for (size_t i = 0; i < entry->arguments.count; i++) {
        replyBulk(client, entry->arguments.items[i]);
    }
    replyBulkText(client, entry->address);
    replyBulkText(client, entry->client_name);
}

static void slowlogGetCommand(Client *client) {
    int64_t wanted = 10;
    if (client->argc > 3) {
        replySubcommandSyntaxError(client);
        return;
    }
    if (client->argc == 3 && !argumentInRange(client, client->argv[2], -1, INT64_MAX, &wanted,
                                              "ERR count should be greater than or equal to -1")) {
        return;
    }
    const LinkList *entries = slowlogEntries();
    size_t count = wanted < 0 || (uint64_t)wanted > entries->count ? entries->count : (size_t)wanted;
    replyArray(client, count);
    for (Link *link = entries->last; count > 0; link = link->previous, count--) {
        replyEntry(client, LINK_OWNER(link, SlowlogEntry, link));
    }
}

static void slowlogLenCommand(Client *client) {
    replyInteger(client, (int64_t)slowlogEntries()->count);
}

static void slowlogResetCommand(Client *client) {
    slowlogTrim(0);
    replyOk(client);
}

enum {
    ADMIN_FLAGS = CMD_ADMIN | CMD_LOADING | CMD_STALE
};

static const Command commands[] = {
    {"monitor", monitorCommand, 1, ADMIN_FLAGS | CMD_NOSCRIPT, .since = "1.0.0",
     .summary = "Shows this connection every command that the server runs from now on."},
    {"slowlog", NULL, -2, 0, .since = "2.2.12", .summary = "Reads the record of slow commands."},
    {"slowlog|get", slowlogGetCommand, -2, ADMIN_FLAGS, .since = "2.2.12", .syntax = "[count:integer]",
     .tips = "request_policy:all_nodes nondeterministic_output",
     .summary = "Lists slow commands, the newest first: 10 by default, or all for -1."},
    {"slowlog|len", slowlogLenCommand, 2, ADMIN_FLAGS, .since = "2.2.12",
     .tips = "request_policy:all_nodes response_policy:agg_sum nondeterministic_output",
     .summary = "Counts the recorded slow commands."},
    {"slowlog|reset", slowlogResetCommand, 2, ADMIN_FLAGS, .since = "2.2.12",
     .tips = "request_policy:all_nodes response_policy:all_succeeded",
     .summary = "Forgets the recorded slow commands."},
};

const CommandFamily monitor_commands = {"server", 0, commands, COUNT_OF(commands)};
