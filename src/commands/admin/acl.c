/* AUTH and ACL. */
#include "base/random.h"
#include "commands/arguments.h"
#include "dispatch/acl/files.h"
#include "dispatch/acl/log.h"
#include "dispatch/acl/users.h"
#include "dispatch/table.h"
#include "net/reply.h"
#include "os/clock.h"
#include "os/log.h"

enum {
    SHOWN_NAME_MAX = 128
};

static void authCommand(Client *client) {
    bool names_user = client->argc == 3;
    if (client->argc > 3) {
        replySyntaxError(client);
    } else if (!names_user && aclDefaultUserHasNoPassword()) {
        replyError(client, "ERR AUTH <password> called without any password configured for the default user. "
                           "Are you sure your configuration is correct?");
    } else if (aclLogin(client, names_user ? client->argv[1] : SLICE("default"),
                        client->argv[client->argc - 1])) {
        replyOk(client);
    }
}

static void setuserCommand(Client *client) {
    ConfigError error;
    if (usersSet(client->argv[2], client->argv + 3, client->argc - 3, &error)) {
        replyOk(client);
    } else {
        replyError(client, "ERR %s", error.text);
    }
}

static void deluserCommand(Client *client) {
    for (size_t i = 2; i < client->argc; i++) {
        if (sliceEquals(client->argv[i], SLICE("default"))) {
            replyError(client, "ERR The 'default' user cannot be removed");
            return;
        }
    }
    int64_t deleted = 0;
    for (size_t i = 2; i < client->argc; i++) {
        AclUser *user = aclFindUser(client->argv[i]);
        if (user != NULL) {
            usersDelete(user);
            deleted++;
        }
    }
    replyInteger(client, deleted);
}

static void replyRules(Client *client, const char *name, const Selector *selector,
                       void (*describe)(const Selector *selector, Buffer *out)) {
    Buffer rules = {0};
    describe(selector, &rules);
    replyBulkField(client, name, bufferSlice(&rules));
    bufferFree(&rules);
}

static void replySelectorFields(Client *client, const Selector *selector) {
    replyRules(client, "commands", selector, selectorDescribeCommands);
    replyRules(client, "keys", selector, selectorDescribeKeys);
    replyRules(client, "channels", selector, selectorDescribeChannels);
}

static void getuserCommand(Client *client) {
    const AclUser *user = aclFindUser(client->argv[2]);
    if (user == NULL) {
        replyNull(client);
        return;
    }
    replyMap(client, 6);
    replyBulkText(client, "flags");
    replySet(client, user->takes_any_password ? 3 : 2);
    replyBulkText(client, user->is_enabled ? "on" : "off");
    if (user->takes_any_password) {
        replyBulkText(client, "nopass");
    }
    replyBulkText(client, user->skips_payload_checks ? "skip-sanitize-payload" : "sanitize-payload");
    replyBulkText(client, "passwords");
    replyArray(client, user->password_hashes.count);
    for (size_t i = 0; i < user->password_hashes.count; i++) {
        replyBulk(client, user->password_hashes.items[i]);
    }
    replySelectorFields(client, &user->selectors[0]);
    replyBulkText(client, "selectors");
    replyArray(client, user->selector_count - 1);
    for (size_t i = 1; i < user->selector_count; i++) {
        replyMap(client, 3);
        replySelectorFields(client, &user->selectors[i]);
    }
}

static void listCommand(Client *client) {
    const UserList *users = usersAll();
    Buffer line = {0};
    replyArray(client, users->count);
    for (size_t i = 0; i < users->count; i++) {
        line.length = 0;
        bufferAppendText(&line, "user ");
        userDescribe(users->items[i], &line);
        replyBulk(client, bufferSlice(&line));
    }
    bufferFree(&line);
}

static void usersCommand(Client *client) {
    const UserList *users = usersAll();
    replyArray(client, users->count);
    for (size_t i = 0; i < users->count; i++) {
        replyBulk(client, users->items[i]->name);
    }
}

static void whoamiCommand(Client *client) {
    replyBulkText(client, aclUserName(client->user));
}

static void replyCommandsIn(Client *client, Slice name) {
    unsigned category = aclCategoryNamed(name);
    if (category == 0) {
        replyError(client, "ERR Unknown category '%.*s'", SLICE_FORMAT(slicePrefix(name, SHOWN_NAME_MAX)));
        return;
    }
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (size_t id = 0; id < commandCount(); id++) {
        if (commandAt(id)->categories & category) {
            replyBulkText(client, commandAt(id)->name);
            count++;
        }
    }
    replyArrayAt(client, mark, count);
}

static void catCommand(Client *client) {
    if (client->argc > 3) {
        replySubcommandSyntaxError(client);
    } else if (client->argc == 3) {
        replyCommandsIn(client, client->argv[2]);
    } else {
        replyArray(client, ACL_CATEGORY_COUNT);
        for (size_t i = 0; i < ACL_CATEGORY_COUNT; i++) {
            replyBulkText(client, acl_category_names[i]);
        }
    }
}

static void genpassCommand(Client *client) {
    enum {
        BITS_MAX = 4096
    };
    int64_t bits = 256;
    if (client->argc > 3) {
        replySubcommandSyntaxError(client);
        return;
    }
    if (client->argc == 3 && !argumentInt64(client, client->argv[2], &bits, NULL)) {
        return;
    }
    if (bits <= 0 || bits > BITS_MAX) {
        replyError(client,
                   "ERR ACL GENPASS argument must be the number of bits for the output password, a "
                   "positive number up to %d",
                   BITS_MAX);
        return;
    }
    char digits[BITS_MAX / 4];
    size_t length = (size_t)(bits + 3) / 4;
    randomSecureHex(digits, length);
    replyBulk(client, (Slice){digits, length});
}

static bool checkHasFile(Client *client) {
    if (access_settings.aclfile[0] == '\0') {
        replyError(client,
                   "ERR This Redis instance is not configured to use an ACL file. You may want to specify "
                   "users via the ACL SETUSER command and then issue a CONFIG REWRITE (assuming you have a "
                   "Redis configuration file set) in order to store users in the Redis configuration.");
    }
    return access_settings.aclfile[0] != '\0';
}

static void loadCommand(Client *client) {
    ConfigError error;
    if (!checkHasFile(client)) {
        return;
    }
    if (aclLoadFile(&error)) {
        replyOk(client);
    } else {
        replyError(client,
                   "ERR %s. WARNING: ACL errors detected, no change to the previously active ACL rules was "
                   "performed",
                   error.text);
    }
}

static void saveCommand(Client *client) {
    ConfigError error;
    if (!checkHasFile(client)) {
        return;
    }
    if (aclSaveFile(&error)) {
        replyOk(client);
    } else {
        serverLog(LEVEL_WARNING, "ACL SAVE failed: %s", error.text);
        replyError(client, "ERR There was an error trying to save the ACLs. Please check the server logs for "
                           "more information");
    }
}

static void replyLogEntry(Client *client, const AclLogEntry *entry) {
    replyMap(client, 10);
    replyIntegerField(client, "count", (int64_t)entry->count);
    replyBulkField(client, "reason", sliceOf(aclDenialName(entry->kind)));
    replyBulkField(client, "context", sliceOf(entry->context));
    replyBulkField(client, "object", entry->object);
    replyBulkField(client, "username", entry->user_name);
    replyBulkText(client, "age-seconds");
    replyDouble(client, (double)(clockUnixMilliseconds() - entry->updated_ms) / 1000);
    replyBulkField(client, "client-info", bufferSlice(&entry->client_info));
    replyIntegerField(client, "entry-id", (int64_t)entry->id);
    replyIntegerField(client, "timestamp-created", entry->created_ms);
    replyIntegerField(client, "timestamp-last-updated", entry->updated_ms);
}

static void logCommand(Client *client) {
    int64_t wanted = 10;
    if (client->argc > 3) {
        replySubcommandSyntaxError(client);
        return;
    }
    if (client->argc == 3 && sliceIs(client->argv[2], "reset")) {
        aclLogTrim(0);
        replyOk(client);
        return;
    }
    if (client->argc == 3 && !argumentInt64(client, client->argv[2], &wanted, NULL)) {
        return;
    }
    ReplyMark mark = replyMark(client);
    int64_t count = 0;
    for (Link *link = aclLogEntries()->last; link != NULL && count < wanted; link = link->previous) {
        replyLogEntry(client, LINK_OWNER(link, AclLogEntry, link));
        count++;
    }
    replyArrayAt(client, mark, (size_t)count);
}

static void replyVerdict(Client *client, const AclUser *user, const Command *command, const Slice *argv,
                         size_t argc) {
    Denial denial = aclCheck(user, command, argv, argc);
    if (denial.kind == DENIED_NOTHING) {
        replyOk(client);
        return;
    }
    Buffer reason = {0};
    aclExplain(user, denial.kind, aclDeniedObject(denial, command, argv), &reason);
    replyBulk(client, bufferSlice(&reason));
    bufferFree(&reason);
}

static void dryrunCommand(Client *client) {
    const Slice *argv = client->argv + 3;
    size_t argc = client->argc - 3;
    const AclUser *user = aclFindUser(client->argv[2]);
    const Command *command = commandLookup(argv, argc, true);
    if (user == NULL) {
        replyError(client, "ERR User '%.*s' not found",
                   SLICE_FORMAT(slicePrefix(client->argv[2], SHOWN_NAME_MAX)));
    } else if (command == NULL) {
        replyError(client, "ERR Command '%.*s' not found",
                   SLICE_FORMAT(slicePrefix(argv[0], SHOWN_NAME_MAX)));
    } else if (!commandAcceptsCount(command, argc)) {
        replyError(client, "ERR wrong number of arguments for '%s' command", command->name);
    } else {
        replyVerdict(client, user, command, argv, argc);
    }
}

enum {
    USER_FLAGS = CMD_NOSCRIPT | CMD_LOADING | CMD_STALE,
    ADMIN_FLAGS = USER_FLAGS | CMD_ADMIN
};

#define ON_ALL_NODES "request_policy:all_nodes response_policy:all_succeeded"

static const Command commands[] = {
    {"auth", authCommand, -2, USER_FLAGS | CMD_FAST | CMD_NO_AUTH | CMD_ALLOW_BUSY,
     .categories = ACL_CONNECTION, .group = "connection", .since = "1.0.0", .syntax = "[username] password",
     .summary = "Logs the connection in."},
    {"acl", NULL, -2, 0, .since = "6.0.0", .summary = "Manages users and what they may do."},
    {"acl|cat", catCommand, -2, USER_FLAGS, .since = "6.0.0", .syntax = "[category]",
     .summary = "Lists the categories, or the commands in one."},
    {"acl|deluser", deluserCommand, -3, ADMIN_FLAGS, .since = "6.0.0", .syntax = "username...",
     .tips = ON_ALL_NODES, .summary = "Deletes users and closes their connections."},
    {"acl|dryrun", dryrunCommand, -4, ADMIN_FLAGS, .since = "7.0.0", .syntax = "username command [arg...]",
     .summary = "Says whether a user may run a command, without running it."},
    {"acl|genpass", genpassCommand, -2, USER_FLAGS, .since = "6.0.0", .syntax = "[bits:integer]",
     .summary = "Makes a random password, of 256 bits by default."},
    {"acl|getuser", getuserCommand, 3, ADMIN_FLAGS, .since = "6.0.0", .syntax = "username",
     .summary = "Gives a user's flags, password hashes and permissions."},
    {"acl|list", listCommand, 2, ADMIN_FLAGS, .since = "6.0.0",
     .summary = "Gives each user as a line of an ACL file."},
    {"acl|load", loadCommand, 2, ADMIN_FLAGS, .since = "6.0.0",
     .summary = "Replaces all users with those of the ACL file."},
    {"acl|log", logCommand, -2, ADMIN_FLAGS, .since = "6.0.0", .syntax = "[count:integer|RESET]",
     .summary = "Lists, or forgets, the latest denials and failed logins."},
    {"acl|save", saveCommand, 2, ADMIN_FLAGS, .since = "6.0.0", .tips = ON_ALL_NODES,
     .summary = "Writes all users to the ACL file."},
    {"acl|setuser", setuserCommand, -3, ADMIN_FLAGS, .since = "6.0.0", .syntax = "username [rule...]",
     .tips = ON_ALL_NODES, .summary = "Creates or changes a user: by all of the rules, or by none."},
    {"acl|users", usersCommand, 2, ADMIN_FLAGS, .since = "6.0.0", .summary = "Lists the users' names."},
    {"acl|whoami", whoamiCommand, 2, USER_FLAGS, .since = "6.0.0", .summary = "Names the connection's user."},
};

const CommandFamily acl_commands = {"server", 0, commands, COUNT_OF(commands)};
