/* CONFIG. */
#include "commands/admin/config.h"
#include "config/change.h"
#include "dispatch/acl.h"
#include "glob/glob.h"
#include "net/reply.h"
#include "os/log.h"

#define SET_FAILED "ERR CONFIG SET failed (possibly related to argument '%.*s') - %s"

enum {
    SHOWN_NAME_MAX = 128
};

static void (*reset_stats)(void);

void configCommandOnResetStat(void (*reset)(void)) {
    reset_stats = reset;
}

/* Replies with the name and value if an argument asks for them. An exact name comes back as it was spelt. */
static bool replyIfAsked(Client *client, const Directive *directive, const char *name, bool is_hidden) {
    for (size_t i = 2; i < client->argc; i++) {
        Slice wanted = client->argv[i];
        bool is_exact = sliceIs(wanted, name);
        if (is_exact || (!is_hidden && globMatch(wanted, sliceOf(name), true))) {
            Buffer value = {0};
            directive->type->format(directive, &value);
            replyBulk(client, is_exact ? wanted : sliceOf(name));
            replyBulk(client, bufferSlice(&value));
            bufferFree(&value);
            return true;
        }
    }
    return false;
}

static void configGetCommand(Client *client) {
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (size_t i = 0; i < directiveCount(); i++) {
        const Directive *directive = directiveAt(i);
        count += replyIfAsked(client, directive, directive->name, directive->flags & DIRECTIVE_HIDDEN);
        if (directive->alias != NULL) {
            count +=
                replyIfAsked(client, directive, directive->alias, directive->flags & DIRECTIVE_HIDDEN_ALIAS);
        }
    }
    replyMapAt(client, mark, count);
}

static const char *whyNotSettable(const Client *client, const Directive *directive,
                                  const ConfigChange *earlier, size_t count) {
    if (directive->flags & DIRECTIVE_IMMUTABLE) {
        return "can't set immutable config";
    }
    if ((directive->flags & DIRECTIVE_PROTECTED) &&
        !aclIsEnabledFor(client, access_settings.enable_protected_configs)) {
        return "can't set protected config";
    }
    for (size_t i = 0; i < count; i++) {
        if (earlier[i].directive == directive) {
            return "duplicate parameter";
        }
    }
    return NULL;
}

static void configSetCommand(Client *client) {
    if (client->argc % 2 != 0) {
        replySyntaxError(client);
        return;
    }
    ConfigChange changes[DIRECTIVES_MAX]; /* enough, as none may repeat */
    size_t count = 0;
    for (size_t i = 2; i < client->argc; i += 2) {
        Slice name = slicePrefix(client->argv[i], SHOWN_NAME_MAX);
        const Directive *directive = directiveFind(name);
        if (directive == NULL) {
            replyError(client, "ERR Unknown option or number of arguments for CONFIG SET - '%.*s'",
                       SLICE_FORMAT(name));
            return;
        }
        const char *problem = whyNotSettable(client, directive, changes, count);
        if (problem != NULL) {
            replyError(client, SET_FAILED, SLICE_FORMAT(name), problem);
            return;
        }
        changes[count++] = (ConfigChange){directive, client->argv[i + 1]};
    }
    size_t culprit;
    ConfigError error;
    if (configApply(changes, count, &culprit, &error)) {
        replyOk(client);
    } else {
        replyError(client, SET_FAILED, SLICE_FORMAT(client->argv[2 + 2 * culprit]), error.text);
    }
}

static void configRewriteCommand(Client *client) {
    ConfigError error;
    if (configRewrite(&error)) {
        serverLog(LEVEL_NOTICE, "CONFIG REWRITE updated %s", configFilePath());
        replyOk(client);
    } else if (configFilePath()[0] == '\0') {
        replyError(client, "ERR %s", error.text);
    } else {
        serverLog(LEVEL_WARNING, "CONFIG REWRITE failed: %s", error.text);
        replyError(client, "ERR Rewriting config file: %s", error.text);
    }
}

static void configResetstatCommand(Client *client) {
    reset_stats();
    replyOk(client);
}

enum {
    ADMIN_FLAGS = CMD_ADMIN | CMD_NOSCRIPT | CMD_LOADING | CMD_STALE
};

#define ON_ALL_NODES "request_policy:all_nodes response_policy:all_succeeded"

static const Command commands[] = {
    {"config", NULL, -2, 0, .since = "2.0.0", .summary = "Reads and changes the server's settings."},
    {"config|get", configGetCommand, -3, ADMIN_FLAGS, .since = "2.0.0", .syntax = "parameter...",
     .summary = "Gives the settings whose names match any of the glob patterns."},
    {"config|set", configSetCommand, -4, ADMIN_FLAGS, .since = "2.0.0", .syntax = "<parameter value>...",
     .tips = ON_ALL_NODES, .summary = "Changes settings: all of them, or none."},
    {"config|rewrite", configRewriteCommand, 2, ADMIN_FLAGS, .since = "2.8.0", .tips = ON_ALL_NODES,
     .summary = "Brings the config file up to date with the settings."},
    {"config|resetstat", configResetstatCommand, 2, ADMIN_FLAGS, .since = "2.0.0", .tips = ON_ALL_NODES,
     .summary = "Sets INFO's counters to zero."},
};

const CommandFamily config_commands = {"server", 0, commands, COUNT_OF(commands)};
