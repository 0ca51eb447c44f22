/* MULTI, EXEC and their companions. */
#include "dispatch/transaction.h"
#include "dispatch/command.h"
#include "net/reply.h"

static bool isInMulti(const Client *client) {
    return client->flags & CLIENT_IN_MULTI;
}

static void multiCommand(Client *client) {
    if (isInMulti(client)) {
        replyError(client, "ERR MULTI calls can not be nested");
        return;
    }
    transactionBegin(client);
    replyOk(client);
}

static void execCommand(Client *client) {
    if (!isInMulti(client)) {
        replyError(client, "ERR EXEC without MULTI");
        return;
    }
    transactionExecute(client);
}

static void discardCommand(Client *client) {
    if (!isInMulti(client)) {
        replyError(client, "ERR DISCARD without MULTI");
        return;
    }
    transactionDiscard(client);
    replyOk(client);
}

static void watchCommand(Client *client) {
    if (isInMulti(client)) {
        replyError(client, "ERR WATCH inside MULTI is not allowed");
        return;
    }
    for (size_t i = 1; i < client->argc; i++) {
        transactionWatch(client, client->argv[i]);
    }
    replyOk(client);
}

static void unwatchCommand(Client *client) {
    transactionUnwatch(client);
    replyOk(client);
}

enum {
    ANY_TIME = CMD_NOSCRIPT | CMD_LOADING | CMD_STALE,
    QUICK = ANY_TIME | CMD_FAST | CMD_ALLOW_BUSY
};

static const Command commands[] = {
    {"multi", multiCommand, 1, QUICK | CMD_NOT_QUEUED, .since = "1.2.0",
     .summary = "Begins to queue commands for one atomic run."},
    {"exec", execCommand, 1, ANY_TIME | CMD_SKIP_SLOWLOG | CMD_NOT_QUEUED | CMD_NO_AUTO_PROPAGATE,
     .call_flags = transactionCallFlags, .since = "1.2.0",
     .summary = "Runs the queued commands, unless a watched key has changed."},
    {"discard", discardCommand, 1, QUICK | CMD_NOT_QUEUED, .since = "2.0.0",
     .summary = "Drops the queued commands."},
    {"watch", watchCommand, -2, QUICK | CMD_NOT_QUEUED, .keys = {KEYS_FROM(1, -1, 1, KEY_RO)},
     .since = "2.2.0", .syntax = "key...",
     .summary = "Makes the next EXEC depend on these keys staying as they are."},
    {"unwatch", unwatchCommand, 1, QUICK, .since = "2.2.0", .summary = "Stops watching all keys."},
};

const CommandFamily transaction_commands = {"transactions", ACL_TRANSACTION, commands, COUNT_OF(commands)};
