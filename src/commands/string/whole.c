/* Commands that read or write a string as a whole. */
#include "alloc/alloc.h"
#include "commands/arguments.h"
#include "commands/deadline.h"
#include "commands/string/comparison.h"
#include "dispatch/keys.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "store/events.h"
#include "types/string.h"

typedef enum Condition {
    ALWAYS,
    IF_MISSING,
    IF_PRESENT,
} Condition;

typedef struct SetOptions {
    Condition condition;
    bool returns_old;
    bool keeps_deadline;
    bool removes_deadline;
    DeadlineForm form;
    Slice time;
    Comparison comparison;
    Slice operand;
} SetOptions;

/* Each of these takes one option, of which `words` holds what is left of the command, and returns how many
 * words that was, or 0. An option may be repeated, but not contradicted. */
typedef size_t OptionParser(const Slice *words, size_t count, SetOptions *options);

static size_t parseTime(const Slice *words, size_t count, SetOptions *options) {
    DeadlineForm form = deadlineFormOf(words[0]);
    if (form == DEADLINE_NONE || count < 2 || options->keeps_deadline || options->removes_deadline ||
        !deadlineFormMayFollow(form, options->form)) {
        return 0;
    }
    options->form = form;
    options->time = words[1];
    return 2;
}

static size_t parseGetexOption(const Slice *words, size_t count, SetOptions *options) {
    if (sliceIs(words[0], "persist") && options->form == DEADLINE_NONE) {
        options->removes_deadline = true;
        return 1;
    }
    return parseTime(words, count, options);
}

static size_t parseMsetexOption(const Slice *words, size_t count, SetOptions *options) {
    size_t taken = parseTime(words, count, options);
    if (taken > 0) {
        return taken;
    }
    if (sliceIs(words[0], "nx") && options->condition != IF_PRESENT) {
        options->condition = IF_MISSING;
    } else if (sliceIs(words[0], "xx") && options->condition != IF_MISSING) {
        options->condition = IF_PRESENT;
    } else if (sliceIs(words[0], "keepttl") && options->form == DEADLINE_NONE) {
        options->keeps_deadline = true;
    } else {
        return 0;
    }
    return 1;
}

static size_t parseSetOption(const Slice *words, size_t count, SetOptions *options) {
    size_t taken = parseMsetexOption(words, count, options);
    if (taken > 0) {
        return taken;
    }
    if (sliceIs(words[0], "get")) {
        options->returns_old = true;
        return 1;
    }
    /* As in Redis, NX or XX may follow a comparison, but not precede it. */
    Comparison comparison = comparisonOf(words[0]);
    if (comparison == COMPARE_NOTHING || count < 2 || options->condition != ALWAYS ||
        (options->comparison != COMPARE_NOTHING && options->comparison != comparison)) {
        return 0;
    }
    options->comparison = comparison;
    options->operand = words[1];
    return 2;
}

static bool parseOptions(Client *client, size_t first, OptionParser *parse, SetOptions *options) {
    for (size_t i = first; i < client->argc;) {
        size_t taken = parse(client->argv + i, client->argc - i, options);
        if (taken == 0) {
            replySyntaxError(client);
            return false;
        }
        i += taken;
    }
    return true;
}

static bool parseDeadline(Client *client, const SetOptions *options, int64_t *deadline) {
    *deadline = NO_DEADLINE;
    return options->form == DEADLINE_NONE ||
           deadlineParse(client, options->time, options->form, true, deadline);
}

static bool conditionHolds(Condition condition, const Object *old) {
    return condition != (old != NULL ? IF_MISSING : IF_PRESENT);
}

static void replyValue(Client *client, const Object *object) {
    if (object != NULL) {
        replyString(client, object);
    } else {
        replyNull(client);
    }
}

static void store(Client *client, Slice key, Slice value, int64_t deadline) {
    dbSetString(client->db, key, value, deadline);
    dbKeyChanged(client->db, key, NOTIFY_STRING, "set");
}

/* Without GET, which is of no use there, and without a comparison, which older servers lack. */
static void propagateStored(Client *client, Slice key, Slice value, const SetOptions *options,
                            int64_t deadline) {
    if (options->keeps_deadline) {
        PROPAGATE_AS(client, SLICE("SET"), key, value, SLICE("KEEPTTL"));
    } else {
        propagateSet(client, key, value, deadline);
    }
}

static void setWithOptions(Client *client, Slice value, const SetOptions *options) {
    Slice key = client->argv[1];
    int64_t deadline;
    Object *old = NULL;
    bool compares = options->comparison != COMPARE_NOTHING;
    if (!parseDeadline(client, options, &deadline)) {
        return;
    }
    if (options->returns_old && !lookupForRead(client, key, OBJECT_STRING, &old)) {
        return;
    }
    if (!options->returns_old && (options->condition != ALWAYS || options->keeps_deadline || compares)) {
        old = dbLookupWrite(client->db, key);
    }
    bool is_stored = conditionHolds(options->condition, old);
    if (is_stored && compares &&
        !comparisonTest(client, old, options->comparison, options->operand, &is_stored)) {
        return;
    }
    if (options->returns_old || !is_stored) {
        replyValue(client, options->returns_old ? old : NULL);
    } else {
        replyOk(client);
    }
    if (!is_stored) {
        return;
    }
    store(client, key, value, options->keeps_deadline && old != NULL ? objectDeadline(old) : deadline);
    if (options->form != DEADLINE_NONE) {
        dbNotify(client->db, key, NOTIFY_GENERIC, "expire");
    }
    if (options->form != DEADLINE_NONE || options->returns_old || compares) {
        propagateStored(client, key, value, options, deadline);
    }
}

static void setCommand(Client *client) {
    if (client->argc == 3) {
        replyOk(client);
        store(client, client->argv[1], client->argv[2], NO_DEADLINE);
        return;
    }
    SetOptions options = {0};
    if (parseOptions(client, 3, parseSetOption, &options)) {
        setWithOptions(client, client->argv[2], &options);
    }
}

static void findSetKeys(const Slice *argv, size_t argc, KeyList *keys) {
    bool reads = false;
    bool compares = false;
    for (size_t i = 3; i < argc; i++) {
        reads |= sliceIs(argv[i], "get");
        compares |= comparisonOf(argv[i]) != COMPARE_NOTHING;
    }
    keyListAdd(keys, 1, KEY_UPDATE | (reads ? KEY_RW | KEY_ACCESS : compares ? KEY_RW : KEY_OW));
}

static void setexCommand(Client *client) {
    setWithOptions(client, client->argv[3],
                   &(SetOptions){.form = DEADLINE_IN_SECONDS, .time = client->argv[2]});
}

static void psetexCommand(Client *client) {
    setWithOptions(client, client->argv[3],
                   &(SetOptions){.form = DEADLINE_IN_MILLISECONDS, .time = client->argv[2]});
}

static void getsetCommand(Client *client) {
    setWithOptions(client, client->argv[2], &(SetOptions){.returns_old = true});
}

static void getCommand(Client *client) {
    Object *object;
    if (lookupForRead(client, client->argv[1], OBJECT_STRING, &object)) {
        replyValue(client, object);
    }
}

static void getexCommand(Client *client) {
    Slice key = client->argv[1];
    SetOptions options = {0};
    Object *object;
    int64_t deadline = NO_DEADLINE;
    if (!parseOptions(client, 2, parseGetexOption, &options) ||
        !lookupForRead(client, key, OBJECT_STRING, &object)) {
        return;
    }
    bool sets_deadline = object != NULL && options.form != DEADLINE_NONE;
    if (sets_deadline && !deadlineParse(client, options.time, options.form, true, &deadline)) {
        return;
    }
    replyValue(client, object);
    if (sets_deadline) {
        deadlineApply(client, key, object, deadline);
    } else if (object != NULL && options.removes_deadline) {
        deadlineRemove(client, key, object);
    }
}

static void getdelCommand(Client *client) {
    Slice key = client->argv[1];
    Object *object;
    if (!lookupForRead(client, key, OBJECT_STRING, &object)) {
        return;
    }
    replyValue(client, object);
    if (object != NULL) {
        dbDeleteEmptied(client->db, key);
        PROPAGATE_AS(client, SLICE("DEL"), key);
    }
}

static void mgetCommand(Client *client) {
    replyArray(client, client->argc - 1);
    for (size_t i = 1; i < client->argc; i++) {
        const Object *object = dbLookupRead(client->db, client->argv[i]);
        replyValue(client, object != NULL && objectType(object) == OBJECT_STRING ? object : NULL);
    }
}

static void storePairs(Client *client) {
    for (size_t i = 1; i < client->argc; i += 2) {
        store(client, client->argv[i], client->argv[i + 1], NO_DEADLINE);
    }
}

static void msetCommand(Client *client) {
    if (client->argc % 2 == 0) {
        replyArityError(client);
        return;
    }
    storePairs(client);
    replyOk(client);
}

/* Also SETNX, which is the same with one pair. */
static void msetnxCommand(Client *client) {
    if (client->argc % 2 == 0) {
        replyArityError(client);
        return;
    }
    for (size_t i = 1; i < client->argc; i += 2) {
        if (dbLookupWrite(client->db, client->argv[i]) != NULL) {
            replyInteger(client, 0);
            return;
        }
    }
    storePairs(client);
    replyInteger(client, 1);
}

static void propagateAsMset(Client *client, const Slice *pairs, size_t count) {
    Slice *argv = memAlloc((1 + 2 * count) * sizeof *argv);
    argv[0] = SLICE("MSET");
    memcpy(argv + 1, pairs, 2 * count * sizeof *argv);
    propagateEffect(client, 1 + 2 * count, argv);
    memFree(argv);
}

static void storePairsWithOptions(Client *client, const Slice *pairs, size_t count, const SetOptions *options,
                                  int64_t deadline) {
    bool has_deadlines = options->form != DEADLINE_NONE || options->keeps_deadline;
    for (const Slice *pair = pairs; pair < pairs + 2 * count; pair += 2) {
        const Object *old = options->keeps_deadline ? dbLookupWrite(client->db, pair[0]) : NULL;
        dbSetString(client->db, pair[0], pair[1], old != NULL ? objectDeadline(old) : deadline);
        if (options->form != DEADLINE_NONE) {
            dbNotify(client->db, pair[0], NOTIFY_GENERIC, "expire");
        }
        dbKeyChanged(client->db, pair[0], NOTIFY_STRING, "set");
        if (has_deadlines) {
            propagateStored(client, pair[0], pair[1], options, deadline);
        }
    }
    if (!has_deadlines) {
        propagateAsMset(client, pairs, count);
    }
}

static void msetexCommand(Client *client) {
    int64_t number;
    if (!argumentInRange(client, client->argv[1], 1, INT32_MAX, &number, "ERR invalid numkeys value")) {
        return;
    }
    const Slice *pairs = client->argv + 2;
    size_t count = (size_t)number;
    if (2 * count > client->argc - 2) {
        replyError(client, "ERR wrong number of key-value pairs");
        return;
    }
    SetOptions options = {0};
    int64_t deadline;
    if (!parseOptions(client, 2 + 2 * count, parseMsetexOption, &options) ||
        !parseDeadline(client, &options, &deadline)) {
        return;
    }
    bool is_stored = true;
    for (size_t i = 0; i < count && is_stored && options.condition != ALWAYS; i++) {
        is_stored = conditionHolds(options.condition, dbLookupWrite(client->db, pairs[2 * i]));
    }
    if (is_stored) {
        storePairsWithOptions(client, pairs, count, &options, deadline);
    }
    replyInteger(client, is_stored);
}

enum {
    GROWS = CMD_WRITE | CMD_DENYOOM
};

static const Command commands[] = {
    {"set", setCommand, -3, GROWS, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE | KEY_VARIABLE_FLAGS)},
     .find_keys = findSetKeys, .since = "1.0.0",
     .syntax = "key value [NX|XX|" COMPARISON_SYNTAX "] [GET] [" DEADLINE_SYNTAX "|KEEPTTL]",
     .summary = "Stores a string under a key, in place of any value that it had."},
    {"setnx", msetnxCommand, 3, GROWS | CMD_FAST, .keys = {KEY_AT(1, KEY_OW | KEY_INSERT)}, .since = "1.0.0",
     .syntax = "key value", .summary = "Stores a string unless the key exists.", .deprecated_since = "2.6.12",
     .replaced_by = "SET with NX"},
    {"setex", setexCommand, 4, GROWS, .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE)}, .since = "2.0.0",
     .syntax = "key seconds:integer value", .summary = "Stores a string that lasts some seconds.",
     .deprecated_since = "2.6.12", .replaced_by = "SET with EX"},
    {"psetex", psetexCommand, 4, GROWS, .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE)}, .since = "2.6.0",
     .syntax = "key milliseconds:integer value", .summary = "Stores a string that lasts some milliseconds.",
     .deprecated_since = "2.6.12", .replaced_by = "SET with PX"},
    {"getset", getsetCommand, 3, GROWS | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE)},
     .since = "1.0.0", .syntax = "key value", .summary = "Stores a string and gives back the old one.",
     .deprecated_since = "6.2.0", .replaced_by = "SET with GET"},
    {"get", getCommand, 2, CMD_READONLY | CMD_FAST, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)},
     .since = "1.0.0", .syntax = "key", .summary = "Reads a string."},
    {"getex", getexCommand, -2, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE)},
     .since = "6.2.0", .syntax = "key [" DEADLINE_SYNTAX "|PERSIST]",
     .summary = "Reads a string and changes its deadline."},
    {"getdel", getdelCommand, 2, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_DELETE)},
     .since = "6.2.0", .syntax = "key", .summary = "Reads a string and deletes its key."},
    {"mget", mgetCommand, -2, CMD_READONLY | CMD_FAST, .keys = {KEYS_FROM(1, -1, 1, KEY_RO | KEY_ACCESS)},
     .since = "1.0.0", .syntax = "key...", .tips = "request_policy:multi_shard",
     .summary = "Reads several strings at one moment."},
    {"mset", msetCommand, -3, GROWS, .keys = {KEYS_FROM(1, -1, 2, KEY_OW | KEY_UPDATE)}, .since = "1.0.1",
     .syntax = "<key value>...", .tips = "request_policy:multi_shard response_policy:all_succeeded",
     .summary = "Stores several strings at one moment."},
    {"msetnx", msetnxCommand, -3, GROWS, .keys = {KEYS_FROM(1, -1, 2, KEY_OW | KEY_INSERT)}, .since = "1.0.1",
     .syntax = "<key value>...", .summary = "Stores several strings, or none if any of the keys exists."},
    {"msetex", msetexCommand, -4, GROWS,
     .keys = {{.flags = KEY_OW | KEY_UPDATE, .index = 1, .step = 2, .is_counted = true}}, .since = "8.4.0",
     .syntax = "numkeys:integer <key value>... [NX|XX] [" DEADLINE_SYNTAX "|KEEPTTL]",
     .tips = "request_policy:multi_shard response_policy:all_succeeded",
     .summary = "Stores several strings with one deadline, or none if a condition fails."},
};

const CommandFamily string_commands = {"string", ACL_STRING, commands, COUNT_OF(commands)};
