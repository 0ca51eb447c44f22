/* The commands with which a connection begins, checks on the server, and ends. */
#include "commands/arguments.h"
#include "commands/connection/name.h"
#include "config/settings/repl.h"
#include "dispatch/acl.h"
#include "dispatch/call.h"
#include "dispatch/command.h"
#include "net/reply.h"
#include "os/version.h"

static void pingCommand(Client *client) {
    if (client->argc > 2) {
        replyArityError(client);
    } else if ((client->flags & CLIENT_SUBSCRIBED) && client->protocol == 2) {
        replyArray(client, 2);
        replyBulkText(client, "pong");
        replyBulk(client, client->argc == 2 ? client->argv[1] : SLICE(""));
    } else if (client->argc == 2) {
        replyBulk(client, client->argv[1]);
    } else {
        replyRaw(client, SLICE("+PONG\r\n"));
    }
}

static void echoCommand(Client *client) {
    replyBulk(client, client->argv[1]);
}

static void quitCommand(Client *client) {
    replyOk(client);
    clientCloseAfterReply(client);
}

static void resetCommand(Client *client) {
    if (client->kind != CLIENT_NORMAL) {
        replyError(client, "ERR can only reset normal client connections");
        return;
    }
    clientAnnounceReset(client);
    client->db = dbAt(0);
    client->protocol = 2;
    client->flags &=
        ~(unsigned)(CLIENT_REPLY_OFF | CLIENT_REPLY_SKIP_NEXT | CLIENT_NO_EVICT | CLIENT_NO_TOUCH);
    replaceText(client, &client->name, SLICE(""));
    replyStatus(client, "RESET");
}

typedef struct Hello {
    int64_t protocol;
    const Slice *login; /* the user, then the password */
    const Slice *name;
} Hello;

static bool parseHello(Client *client, Hello *hello) {
    if (client->argc > 1 && !argumentInt64(client, client->argv[1], &hello->protocol,
                                           "ERR Protocol version is not an integer or out of range")) {
        return false;
    }
    if (hello->protocol != 2 && hello->protocol != 3) {
        replyError(client, "NOPROTO unsupported protocol version");
        return false;
    }
    for (size_t i = 2; i < client->argc; i++) {
        if (sliceIs(client->argv[i], "auth") && i + 2 < client->argc) {
            hello->login = &client->argv[i + 1];
            i += 2;
        } else if (sliceIs(client->argv[i], "setname") && i + 1 < client->argc) {
            hello->name = &client->argv[++i];
        } else {
            replyError(client, "ERR Syntax error in HELLO option '%.*s'", SLICE_FORMAT(client->argv[i]));
            return false;
        }
    }
    return hello->name == NULL || checkClientName(client, *hello->name);
}

static void replyGreeting(Client *client) {
    replyMap(client, 7);
    replyBulkText(client, "server");
    replyBulkText(client, "redis");
    replyBulkText(client, "version");
    replyBulkText(client, REDIS_VERSION);
    replyBulkText(client, "proto");
    replyInteger(client, client->protocol);
    replyBulkText(client, "id");
    replyInteger(client, (int64_t)client->id);
    replyBulkText(client, "mode");
    replyBulkText(client, "standalone");
    replyBulkText(client, "role");
    replyBulkText(client, repl_settings.replicaof.host[0] != '\0' ? "replica" : "master");
    replyBulkText(client, "modules");
    replyArray(client, 0);
}

static void helloCommand(Client *client) {
    Hello hello = {.protocol = client->protocol};
    if (!parseHello(client, &hello) ||
        (hello.login != NULL && !aclLogin(client, hello.login[0], hello.login[1]))) {
        return;
    }
    if (client->flags & CLIENT_NEEDS_AUTH) {
        replyError(client,
                   "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO "
                   "<proto> AUTH <user> <pass> option can be used to authenticate the client and select the "
                   "RESP protocol version at the same time");
        return;
    }
    if (hello.name != NULL) {
        replaceText(client, &client->name, *hello.name);
    }
    client->protocol = (int)hello.protocol;
    replyGreeting(client);
}

static void timeCommand(Client *client) {
    int64_t now = dispatchUnixMicroseconds();
    replyArray(client, 2);
    replyBulkInteger(client, now / 1000000);
    replyBulkInteger(client, now % 1000000);
}

static void lolwutCommand(Client *client) {
    replyVerbatim(client,
                  SLICE("Redoubt " REDOUBT_VERSION ", in the manner of Redis ver. " REDIS_VERSION "\n"));
}

enum {
    ALWAYS = CMD_NOSCRIPT | CMD_LOADING | CMD_STALE | CMD_FAST | CMD_NO_AUTH | CMD_ALLOW_BUSY,
    ENDS_MODES = ALWAYS | CMD_WHILE_SUBSCRIBED | CMD_NOT_QUEUED,
};

static const Command commands[] = {
    {"ping", pingCommand, -1, CMD_FAST | CMD_WHILE_SUBSCRIBED, ACL_CONNECTION, .since = "1.0.0",
     .syntax = "[message]", .tips = "request_policy:all_shards response_policy:all_succeeded",
     .summary = "Checks that the server answers."},
    {"echo", echoCommand, 2, CMD_LOADING | CMD_STALE | CMD_FAST, ACL_CONNECTION, .since = "1.0.0",
     .syntax = "message", .summary = "Replies with its argument."},
    {"quit", quitCommand, -1, ENDS_MODES, ACL_CONNECTION, .since = "1.0.0", .deprecated_since = "7.2.0",
     .replaced_by = "closing the connection", .summary = "Closes the connection once its replies are sent."},
    {"reset", resetCommand, 1, ENDS_MODES, ACL_CONNECTION, .since = "6.2.0",
     .summary = "Makes the connection as it was when new."},
    {"hello", helloCommand, -1, ALWAYS, ACL_CONNECTION, .since = "6.0.0",
     .syntax = "[protover:integer [AUTH <username password>] [SETNAME clientname]]",
     .summary = "Chooses the protocol version, logs in, and describes the server."},
    {"time", timeCommand, 1, CMD_LOADING | CMD_STALE | CMD_FAST, .group = "server", .since = "2.6.0",
     .tips = "nondeterministic_output", .summary = "Reads the server's clock."},
    {"lolwut", lolwutCommand, -1, CMD_READONLY | CMD_FAST, .group = "server", .since = "5.0.0",
     .syntax = "[VERSION version:integer]", .summary = "Prints the server's version, without the art."},
};

const CommandFamily connection_commands = {"connection", 0, commands, COUNT_OF(commands)};
