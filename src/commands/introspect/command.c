/* COMMAND: the table of commands, for clients. */
#include "commands/introspect/describe.h"
#include "dispatch/keys.h"
#include "dispatch/table.h"
#include "glob/glob.h"
#include "net/reply.h"

/* A command that rename-command took away is not shown. */
static bool isShown(const Command *command) {
    return command != NULL && commandIsCallable(command);
}

static bool isShownAtTop(const Command *command) {
    return isShown(command) && command->container == NULL;
}

static size_t topLevelCount(void) {
    size_t count = 0;
    for (size_t id = 0; id < commandCount(); id++) {
        count += isShownAtTop(commandAt(id));
    }
    return count;
}

static void countCommand(Client *client) {
    replyInteger(client, (int64_t)topLevelCount());
}

static void infoCommand(Client *client) {
    replyArray(client, client->argc > 2 ? client->argc - 2 : topLevelCount());
    for (size_t id = 0; id < commandCount() && client->argc <= 2; id++) {
        if (isShownAtTop(commandAt(id))) {
            replyCommandInfo(client, commandAt(id));
        }
    }
    for (size_t i = 2; i < client->argc && !clientIsClosing(client); i++) {
        const Command *command = commandNamed(client->argv[i]);
        if (isShown(command)) {
            replyCommandInfo(client, command);
        } else {
            replyNull(client);
        }
    }
}

static void docsCommand(Client *client) {
    bool wants_all = client->argc == 2;
    ReplyMark mark = replyMark(client);
    size_t pairs = 0;
    for (size_t i = 0; i < (wants_all ? commandCount() : client->argc - 2) && !clientIsClosing(client); i++) {
        const Command *command = wants_all ? commandAt(i) : commandNamed(client->argv[i + 2]);
        if (wants_all ? isShownAtTop(command) : isShown(command)) {
            replyBulkText(client, command->name);
            replyCommandDocs(client, command);
            pairs++;
        }
    }
    replyMapAt(client, mark, pairs);
}

static bool isInCategory(const Command *command, Slice category) {
    for (size_t bit = 0; bit < ACL_CATEGORY_COUNT; bit++) {
        if (sliceIs(category, acl_category_names[bit])) {
            return command->categories & (1U << bit);
        }
    }
    return false;
}

/* No command comes from a module. */
static bool passesFilter(const Command *command, Slice kind, Slice value) {
    if (sliceIs(kind, "pattern")) {
        return globMatch(value, sliceOf(command->name), true);
    }
    return sliceIs(kind, "aclcat") && isInCategory(command, value);
}

static void listCommand(Client *client) {
    const Slice *argv = client->argv;
    bool has_filter =
        client->argc == 5 && sliceIs(argv[2], "filterby") &&
        (sliceIs(argv[3], "module") || sliceIs(argv[3], "aclcat") || sliceIs(argv[3], "pattern"));
    if (client->argc != 2 && !has_filter) {
        replySyntaxError(client);
        return;
    }
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (size_t id = 0; id < commandCount(); id++) {
        const Command *command = commandAt(id);
        if (isShown(command) && (!has_filter || passesFilter(command, argv[3], argv[4]))) {
            replyBulkText(client, command->name);
            count++;
        }
    }
    replyArrayAt(client, mark, count);
}

static bool findKeysOfArguments(Client *client, KeyList *keys) {
    const Command *command = commandLookup(client->argv + 2, client->argc - 2, true);
    const char *error = NULL;
    if (command == NULL) {
        error = "ERR Invalid command specified";
    } else if (command->keys[0].flags == 0 || (command->keys[0].flags & KEY_NOT_KEY)) {
        error = "ERR The command has no key arguments";
    } else if (!commandAcceptsCount(command, client->argc - 2)) {
        error = "ERR Invalid number of arguments specified for command";
    } else if (!commandFindKeys(command, client->argv + 2, client->argc - 2, keys) || keys->count == 0) {
        keys->count = 0;
        error =
            (command->flags & CMD_NO_MANDATORY_KEYS) ? NULL : "ERR Invalid arguments specified for command";
    }
    if (error != NULL) {
        replyErrorSlice(client, sliceOf(error));
    }
    return error == NULL;
}

static void replyKeys(Client *client, bool with_flags) {
    KeyList keys = {0};
    if (findKeysOfArguments(client, &keys)) {
        replyArray(client, keys.count);
        for (size_t i = 0; i < keys.count; i++) {
            if (with_flags) {
                replyArray(client, 2);
            }
            replyBulk(client, client->argv[2 + keys.items[i].index]);
            if (with_flags) {
                replyKeyFlags(client, keys.items[i].flags);
            }
        }
    }
    keyListFree(&keys);
}

static void getkeysCommand(Client *client) {
    replyKeys(client, false);
}

static void getkeysandflagsCommand(Client *client) {
    replyKeys(client, true);
}

#define ANY_ORDER "nondeterministic_output_order"

enum {
    ANY_TIME = CMD_LOADING | CMD_STALE
};

static const Command commands[] = {
    {"command", infoCommand, -1, ANY_TIME, .since = "2.8.13", .tips = ANY_ORDER,
     .summary = "Describes every command."},
    {"command|count", countCommand, 2, ANY_TIME, .since = "2.8.13", .summary = "Counts the commands."},
    {"command|info", infoCommand, -2, ANY_TIME, .since = "2.8.13", .syntax = "[command-name...]",
     .tips = ANY_ORDER, .summary = "Gives the arity, flags and key positions of commands."},
    {"command|docs", docsCommand, -2, ANY_TIME, .since = "7.0.0", .syntax = "[command-name...]",
     .tips = ANY_ORDER, .summary = "Gives the summary and arguments of commands."},
    {"command|list", listCommand, -2, ANY_TIME, .since = "7.0.0", .tips = ANY_ORDER,
     .syntax = "[FILTERBY <MODULE module-name|ACLCAT category|PATTERN pattern:pattern>]",
     .summary = "Lists the commands' names."},
    {"command|getkeys", getkeysCommand, -3, ANY_TIME, .since = "2.8.13", .syntax = "command [arg...]",
     .summary = "Picks the keys out of a command."},
    {"command|getkeysandflags", getkeysandflagsCommand, -3, ANY_TIME, .since = "7.0.0",
     .syntax = "command [arg...]", .summary = "Picks the keys out of a command, with what it does to each."},
};

const CommandFamily command_commands = {"server", ACL_CONNECTION, commands, COUNT_OF(commands)};
