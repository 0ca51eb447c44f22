#include "commands/introspect/describe.h"

#include "net/reply.h"

/* A set of the names whose bits are in `flags`. */
static void replyFlagNames(Client *client, unsigned flags, const char *prefix, const char *const *names,
                           size_t count) {
    flags &= (1U << count) - 1;
    replySet(client, (size_t)__builtin_popcount(flags));
    Buffer name = {0};
    for (; flags != 0; flags &= flags - 1) {
        name.length = 0;
        bufferPrintf(&name, "%s%s", prefix, names[__builtin_ctz(flags)]);
        replyStatus(client, bufferText(&name));
    }
    bufferFree(&name);
}

void replyKeyFlags(Client *client, unsigned flags) {
    static const char *const names[] = {
        "RO",     "RW",     "OW",      "RM",         "access",        "update",
        "insert", "delete", "not_key", "incomplete", "variable_flags"};
    replyFlagNames(client, flags, "", names, COUNT_OF(names));
}

static void replyCommandFlags(Client *client, unsigned flags) {
    static const char *const names[] = {
        "write",    "readonly",     "denyoom",           "admin",
        "pubsub",   "noscript",     "blocking",          "loading",
        "stale",    "skip_monitor", "skip_slowlog",      "asking",
        "fast",     "no_auth",      "no_mandatory_keys", "no_async_loading",
        "no_multi", "movablekeys",  "allow_busy",
    };
    replyFlagNames(client, flags, "", names, COUNT_OF(names));
}

/* Begins the map of a search: its type, and `pairs` settings that the caller adds. */
static void beginSearch(Client *client, const char *name, const char *type, size_t pairs) {
    replyBulkText(client, name);
    replyMap(client, 2);
    replyBulkText(client, "type");
    replyBulkText(client, type);
    replyBulkText(client, "spec");
    replyMap(client, pairs);
}

static void replyKeySpec(Client *client, const KeySpec *spec) {
    replyMap(client, 3);
    replyBulkText(client, "flags");
    replyKeyFlags(client, spec->flags);
    if (spec->index == 0) {
        beginSearch(client, "begin_search", "unknown", 0);
        beginSearch(client, "find_keys", "unknown", 0);
        return;
    }
    beginSearch(client, "begin_search", spec->keyword != NULL ? "keyword" : "index",
                spec->keyword != NULL ? 2 : 1);
    if (spec->keyword != NULL) {
        replyBulkText(client, "keyword");
        replyBulkText(client, spec->keyword);
    }
    replyIntegerField(client, spec->keyword != NULL ? "startfrom" : "index", spec->index);
    beginSearch(client, "find_keys", spec->is_counted ? "keynum" : "range", 3);
    if (spec->is_counted) {
        replyIntegerField(client, "keynumidx", 0);
        replyIntegerField(client, "firstkey", 1);
        replyIntegerField(client, "keystep", spec->step);
    } else {
        replyIntegerField(client, "lastkey", spec->last);
        replyIntegerField(client, "keystep", spec->step);
        replyIntegerField(client, "limit", spec->limit);
    }
}

static size_t keySpecCount(const Command *command) {
    size_t count = 0;
    while (count < COMMAND_KEY_SPECS && command->keys[count].flags != 0) {
        count++;
    }
    return count;
}

/* The old description of keys, as first, last and step. It covers the specs that lie at fixed, adjoining
 * places. */
static void replyKeyRange(Client *client, const Command *command) {
    int first = 0;
    int last = 0;
    int step = 0;
    for (size_t i = 0; i < keySpecCount(command); i++) {
        const KeySpec *spec = &command->keys[i];
        bool is_fixed = spec->index != 0 && spec->keyword == NULL && !spec->is_counted;
        if (is_fixed && (first == 0 || spec->index == last + 1)) {
            first = first != 0 ? first : spec->index;
            last = spec->last < 0 ? spec->last : spec->index + spec->last;
            step = spec->step;
        }
    }
    replyInteger(client, first);
    replyInteger(client, last);
    replyInteger(client, step);
}

static void replyTips(Client *client, const char *tips) {
    ReplyMark mark = replyMark(client);
    size_t count = 0;
    for (; tips != NULL && *tips != '\0'; count++) {
        size_t length = strcspn(tips, " ");
        replyBulk(client, (Slice){tips, length});
        tips += length + strspn(tips + length, " ");
    }
    replySetAt(client, mark, count);
}

static size_t subcommandCount(const Command *command) {
    size_t count = 0;
    for (const Command *each = command->first_subcommand; each != NULL; each = each->next_subcommand) {
        count++;
    }
    return count;
}

void replyCommandInfo(Client *client, const Command *command) {
    replyArray(client, 10);
    replyBulkText(client, command->name);
    replyInteger(client, command->arity);
    replyCommandFlags(client, command->flags);
    replyKeyRange(client, command);
    replyFlagNames(client, command->categories, "@", acl_category_names, ACL_CATEGORY_COUNT);
    replyTips(client, command->tips);
    replySet(client, keySpecCount(command));
    for (size_t i = 0; i < keySpecCount(command); i++) {
        replyKeySpec(client, &command->keys[i]);
    }
    (command->first_subcommand != NULL ? replyArray : replySet)(client, subcommandCount(command));
    for (const Command *each = command->first_subcommand; each != NULL; each = each->next_subcommand) {
        replyCommandInfo(client, each);
    }
}

static size_t addText(Client *client, const char *name, const char *text) {
    if (text == NULL) {
        return 0;
    }
    replyBulkText(client, name);
    replyBulkText(client, text);
    return 1;
}

void replyCommandDocs(Client *client, const Command *command) {
    ReplyMark mark = replyMark(client);
    size_t pairs = addText(client, "summary", command->summary);
    pairs += addText(client, "since", command->since);
    pairs += addText(client, "group", command->group);
    pairs += addText(client, "complexity", command->complexity);
    if (command->deprecated_since != NULL) {
        replyBulkText(client, "doc_flags");
        replySet(client, 1);
        replyStatus(client, "deprecated");
        pairs++;
    }
    pairs += addText(client, "deprecated_since", command->deprecated_since);
    pairs += addText(client, "replaced_by", command->replaced_by);
    if (command->syntax != NULL && command->syntax[0] != '\0') {
        replyBulkText(client, "arguments");
        replyArguments(client, command);
        pairs++;
    }
    if (command->first_subcommand != NULL) {
        replyBulkText(client, "subcommands");
        replyMap(client, subcommandCount(command));
        for (const Command *each = command->first_subcommand; each != NULL; each = each->next_subcommand) {
            replyBulkText(client, each->name);
            replyCommandDocs(client, each);
        }
        pairs++;
    }
    replyMapAt(client, mark, pairs);
}
