#include "dispatch/acl/check.h"

#include "dispatch/acl/log.h"
#include "dispatch/acl/user.h"
#include "dispatch/guard.h"
#include "dispatch/keys.h"
#include "glob/glob.h"

typedef struct {
    const Command *command;
    const Slice *argv;
    size_t argc;
    const KeyList *keys; /* found when first needed */
} Request;

/* Leaving a channel is always allowed, so the unsubscribing commands are not here. */
static const struct {
    const char *name;
    bool takes_several;
    bool takes_patterns;
} channel_commands[] = {
    {"publish", false, false},   {"spublish", false, false}, {"subscribe", true, false},
    {"ssubscribe", true, false}, {"psubscribe", true, true},
};

static bool allowsCommand(const Selector *selector, const Request *request) {
    if (selector->allows_command[request->command->id] || (request->command->flags & CMD_NO_AUTH)) {
        return true;
    }
    for (size_t i = 0; request->argc > 1 && i < selector->first_argument_count; i++) {
        const FirstArgument *first = &selector->first_arguments[i];
        if (first->command_id == request->command->id && sliceIs(request->argv[1], first->argument)) {
            return true;
        }
    }
    return false;
}

static bool allowsKey(const Selector *selector, Slice key, unsigned key_flags) {
    unsigned needed = key_flags & KEY_ACCESS ? KEY_MAY_READ : 0;
    needed |= key_flags & (KEY_INSERT | KEY_UPDATE | KEY_DELETE) ? KEY_MAY_WRITE : 0;
    for (size_t i = 0; i < selector->key_pattern_count; i++) {
        const KeyPattern *allowed = &selector->key_patterns[i];
        if ((allowed->permissions & needed) == needed && globMatch(allowed->pattern, key, false)) {
            return true;
        }
    }
    return false;
}

static bool allowsChannel(const Selector *selector, Slice channel, bool is_pattern) {
    for (size_t i = 0; i < selector->channel_patterns.count; i++) {
        Slice allowed = selector->channel_patterns.items[i];
        if (is_pattern ? sliceEquals(allowed, channel) : globMatch(allowed, channel, false)) {
            return true;
        }
    }
    return selector->has_all_channels;
}

static Denial checkKeys(const Selector *selector, Request *request) {
    static KeyList keys;
    if (request->keys == NULL) {
        /* Arguments too malformed to show all their keys are refused by the command itself. */
        commandFindKeys(request->command, request->argv, request->argc, &keys);
        request->keys = &keys;
    }
    for (size_t i = 0; i < request->keys->count; i++) {
        KeyReference key = request->keys->items[i];
        if (!(key.flags & KEY_NOT_KEY) && !allowsKey(selector, request->argv[key.index], key.flags)) {
            return (Denial){DENIED_KEY, key.index};
        }
    }
    return (Denial){0};
}

static Denial checkChannels(const Selector *selector, const Request *request) {
    for (size_t row = 0; row < COUNT_OF(channel_commands); row++) {
        if (strcmp(request->command->name, channel_commands[row].name) != 0) {
            continue;
        }
        size_t end = channel_commands[row].takes_several ? request->argc : 2;
        for (size_t i = 1; i < end; i++) {
            if (!allowsChannel(selector, request->argv[i], channel_commands[row].takes_patterns)) {
                return (Denial){DENIED_CHANNEL, i};
            }
        }
    }
    return (Denial){0};
}

static Denial checkSelector(const Selector *selector, Request *request) {
    if (!allowsCommand(selector, request)) {
        return (Denial){DENIED_COMMAND, 0};
    }
    Denial denial = selector->has_all_keys ? (Denial){0} : checkKeys(selector, request);
    if (denial.kind == DENIED_NOTHING && !selector->has_all_channels &&
        (request->command->flags & CMD_PUBSUB)) {
        return checkChannels(selector, request);
    }
    return denial;
}

Denial aclCheck(const AclUser *user, const Command *command, const Slice *argv, size_t argc) {
    Denial closest = {0};
    if (user == NULL || user->is_unrestricted) {
        return closest;
    }
    Request request = {command, argv, argc, NULL};
    for (size_t i = 0; i < user->selector_count; i++) {
        Denial denial = checkSelector(&user->selectors[i], &request);
        if (denial.kind == DENIED_NOTHING) {
            return denial;
        }
        if (denial.kind > closest.kind ||
            (denial.kind == closest.kind && denial.argument > closest.argument)) {
            closest = denial;
        }
    }
    return closest;
}

bool aclAllows(const AclUser *user, const Command *command, const Slice *argv, size_t argc) {
    return aclCheck(user, command, argv, argc).kind == DENIED_NOTHING;
}

static bool readsAllKeys(const Selector *selector) {
    for (size_t i = 0; i < selector->key_pattern_count; i++) {
        const KeyPattern *allowed = &selector->key_patterns[i];
        if ((allowed->permissions & KEY_MAY_READ) && sliceIs(allowed->pattern, "*")) {
            return true;
        }
    }
    return selector->has_all_keys;
}

bool aclMayReadAllKeys(const Client *client) {
    const AclUser *user = client->user;
    Request request = {client->command, client->argv, client->argc, NULL};
    for (size_t i = 0; user != NULL && i < user->selector_count; i++) {
        const Selector *selector = &user->selectors[i];
        if (readsAllKeys(selector) && checkSelector(selector, &request).kind == DENIED_NOTHING) {
            return true;
        }
    }
    return user == NULL;
}

bool aclMayUseChannel(const AclUser *user, Slice channel, bool is_pattern) {
    for (size_t i = 0; user != NULL && i < user->selector_count; i++) {
        if (allowsChannel(&user->selectors[i], channel, is_pattern)) {
            return true;
        }
    }
    return user == NULL;
}

Slice aclDeniedObject(Denial denial, const Command *command, const Slice *argv) {
    return denial.kind == DENIED_COMMAND ? sliceOf(command->name) : argv[denial.argument];
}

void aclExplain(const AclUser *user, DenialKind kind, Slice object, Buffer *out) {
    bufferPrintf(out, "User %s has no permissions to %s the '", aclUserName(user),
                 kind == DENIED_COMMAND ? "run" : "access");
    bufferAppendSlice(out, object);
    bufferPrintf(out, "' %s", aclDenialName(kind));
}

static void explainInTransaction(DenialKind kind, Buffer *error) {
    static const char *const reasons[DENIAL_KIND_COUNT] = {
        [DENIED_COMMAND] = "execute the command or subcommand",
        [DENIED_KEY] = "touch the specified keys",
        [DENIED_CHANNEL] = "access one of the channels used as arguments",
    };
    bufferPrintf(error,
                 "NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC "
                 "call. This command is no longer allowed for the following reason: no permission to %s",
                 reasons[kind]);
}

static GuardVerdict guardAccess(Client *client, unsigned flags, Buffer *error) {
    (void)flags;
    Denial denial = aclCheck(client->user, client->command, client->argv, client->argc);
    if (denial.kind == DENIED_NOTHING) {
        return GUARD_PASS;
    }
    Slice object = aclDeniedObject(denial, client->command, client->argv);
    aclLogAdd(client, denial.kind, object, client->user->name);
    if (client->kind != CLIENT_SCRIPT && (client->flags & CLIENT_EXECUTING)) {
        explainInTransaction(denial.kind, error);
        return GUARD_REFUSE;
    }
    bufferAppendText(error, client->kind == CLIENT_SCRIPT ? "ERR ACL failure in script: " : "NOPERM ");
    if (denial.kind == DENIED_COMMAND) {
        aclExplain(client->user, denial.kind, object, error);
    } else {
        bufferPrintf(error, "No permissions to access a %s", aclDenialName(denial.kind));
    }
    return GUARD_REFUSE;
}

void aclInstallGuard(void) {
    guardSet(GUARD_ACL, guardAccess);
}
