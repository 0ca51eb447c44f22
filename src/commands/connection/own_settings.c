/* The CLIENT subcommands with which a connection describes and adjusts itself. */
#include "commands/connection/describe.h"
#include "commands/connection/name.h"
#include "dispatch/command.h"
#include "net/reply.h"

static void idCommand(Client *client) {
    replyInteger(client, (int64_t)client->id);
}

static void infoCommand(Client *client) {
    Buffer line = {0};
    clientDescribe(client, &line);
    bufferAppendByte(&line, '\n');
    replyVerbatim(client, bufferSlice(&line));
    bufferFree(&line);
}

static void getnameCommand(Client *client) {
    if (client->name != NULL) {
        replyBulkText(client, client->name);
    } else {
        replyNull(client);
    }
}

static void setnameCommand(Client *client) {
    if (checkClientName(client, client->argv[2])) {
        replaceText(client, &client->name, client->argv[2]);
        replyOk(client);
    }
}

static void setinfoCommand(Client *client) {
    Slice attribute = client->argv[2];
    bool is_name = sliceIs(attribute, "lib-name");
    if (!is_name && !sliceIs(attribute, "lib-ver")) {
        replyError(client, "ERR Unrecognized option '%.*s'", SLICE_FORMAT(attribute));
    } else if (!isPlainWord(client->argv[3])) {
        replyError(client, "ERR %.*s cannot contain spaces, newlines or special characters.",
                   SLICE_FORMAT(attribute));
    } else {
        replaceText(client, is_name ? &client->library_name : &client->library_version, client->argv[3]);
        replyOk(client);
    }
}

/* A client may say that it understands more than a server sends, so unknown words are no error. */
static void capaCommand(Client *client) {
    for (size_t i = 2; i < client->argc; i++) {
        client->flags |= sliceIs(client->argv[i], "redirect") ? CLIENT_FOLLOWS_REDIRECTS : 0;
    }
    replyOk(client);
}

static void replyCommand(Client *client) {
    if (sliceIs(client->argv[2], "on")) {
        client->flags &= ~(unsigned)(CLIENT_REPLY_OFF | CLIENT_REPLY_SKIP);
        replyOk(client);
    } else if (sliceIs(client->argv[2], "off")) {
        client->flags |= CLIENT_REPLY_OFF;
    } else if (sliceIs(client->argv[2], "skip")) {
        client->flags |= CLIENT_REPLY_SKIP_NEXT;
    } else {
        replySyntaxError(client);
    }
}

static void switchFlag(Client *client, ClientFlag flag) {
    bool is_on = sliceIs(client->argv[2], "on");
    if (!is_on && !sliceIs(client->argv[2], "off")) {
        replySyntaxError(client);
        return;
    }
    client->flags = is_on ? client->flags | flag : client->flags & ~(unsigned)flag;
    replyOk(client);
}

static void noEvictCommand(Client *client) {
    switchFlag(client, CLIENT_NO_EVICT);
}

static void noTouchCommand(Client *client) {
    switchFlag(client, CLIENT_NO_TOUCH);
}

enum {
    OWN = CMD_NOSCRIPT | CMD_LOADING | CMD_STALE
};

static const Command commands[] = {
    {"client|id", idCommand, 2, OWN, .since = "5.0.0", .summary = "Gives the connection's number."},
    {"client|info", infoCommand, 2, OWN, .since = "6.2.0", .tips = "nondeterministic_output",
     .summary = "Describes this connection."},
    {"client|getname", getnameCommand, 2, OWN, .since = "2.6.9", .summary = "Gives the connection's name."},
    {"client|setname", setnameCommand, 3, OWN, .since = "2.6.9", .syntax = "connection-name",
     .tips = "request_policy:all_nodes response_policy:all_succeeded",
     .summary = "Names the connection for CLIENT LIST."},
    {"client|setinfo", setinfoCommand, 4, OWN, .since = "7.2.0",
     .syntax = "<LIB-NAME libname|LIB-VER libver>",
     .tips = "request_policy:all_nodes response_policy:all_succeeded",
     .summary = "Records which library the connection comes from."},
    {"client|capa", capaCommand, -3, OWN | CMD_ALLOW_BUSY, .since = "8.0.0", .syntax = "capability...",
     .summary = "Records what the client understands, for the CAPA filter. Redoubt never sends `-REDIRECT`."},
    {"client|reply", replyCommand, 3, OWN, .since = "3.2.0", .syntax = "<ON|OFF|SKIP>",
     .summary = "Turns the connection's replies on or off, or drops the next."},
    {"client|no-evict", noEvictCommand, 3, OWN | CMD_ADMIN, .since = "7.0.0", .syntax = "<ON|OFF>",
     .summary = "Exempts the connection from maxmemory-clients."},
    {"client|no-touch", noTouchCommand, 3, OWN, .since = "7.2.0", .syntax = "<ON|OFF>",
     .summary = "Keeps the connection's commands from counting as use of their keys."},
};

const CommandFamily own_settings_commands = {"connection", ACL_CONNECTION, commands, COUNT_OF(commands)};
