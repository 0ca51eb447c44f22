/* Commands that read or write a string as a whole. */
#include "commands/arguments.h"
#include "commands/deadline.h"
#include "dispatch/keys.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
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
} SetOptions;

static DeadlineForm deadlineFormOf(Slice word) {
    static const char *const words[] = {
        [DEADLINE_IN_SECONDS] = "ex",
        [DEADLINE_IN_MILLISECONDS] = "px",
        [DEADLINE_AT_SECOND] = "exat",
        [DEADLINE_AT_MILLISECOND] = "pxat",
    };
    for (size_t form = DEADLINE_IN_SECONDS; form < COUNT_OF(words); form++) {
        if (sliceIs(word, words[form])) {
            return (DeadlineForm)form;
        }
    }
    return DEADLINE_NONE;
}

/* An option may be repeated, but not contradicted. */
static bool parseSetFlag(Slice word, SetOptions *options) {
    if (sliceIs(word, "nx") && options->condition != IF_PRESENT) {
        options->condition = IF_MISSING;
    } else if (sliceIs(word, "xx") && options->condition != IF_MISSING) {
        options->condition = IF_PRESENT;
    } else if (sliceIs(word, "get")) {
        options->returns_old = true;
    } else if (sliceIs(word, "keepttl") && options->form == DEADLINE_NONE) {
        options->keeps_deadline = true;
    } else {
        return false;
    }
    return true;
}

static bool parseGetexFlag(Slice word, SetOptions *options) {
    options->removes_deadline = sliceIs(word, "persist") && options->form == DEADLINE_NONE;
    return options->removes_deadline;
}

static bool parseOptions(Client *client, size_t first, bool (*parse_flag)(Slice, SetOptions *),
                         SetOptions *options) {
    for (size_t i = first; i < client->argc; i++) {
        DeadlineForm form = deadlineFormOf(client->argv[i]);
        bool is_allowed = !options->keeps_deadline && !options->removes_deadline &&
                          (options->form == DEADLINE_NONE || options->form == form);
        if (form != DEADLINE_NONE && is_allowed && i + 1 < client->argc) {
            options->form = form;
            options->time = client->argv[++i];
        } else if (!parse_flag(client->argv[i], options)) {
            replySyntaxError(client);
            return false;
        }
    }
    return true;
}

static void replyValue(Client *client, const Object *object) {
    if (object != NULL) {
        replyBulk(client, stringValue(object));
    } else {
        replyNull(client);
    }
}

static void store(Client *client, Slice key, Slice value, int64_t deadline) {
    dbSetString(client->db, key, value, deadline);
    dbKeyChanged(client->db, key, NOTIFY_STRING, "set");
}

static void propagateSet(Client *client, Slice value, const SetOptions *options, int64_t deadline) {
    Slice key = client->argv[1];
    if (options->form != DEADLINE_NONE) {
        char digits[INT64_TEXT_SIZE];
        Slice text = {digits, formatInt64(digits, deadline)};
        PROPAGATE_AS(client, SLICE("SET"), key, value, SLICE("PXAT"), text);
    } else if (options->returns_old && options->keeps_deadline) {
        PROPAGATE_AS(client, SLICE("SET"), key, value, SLICE("KEEPTTL"));
    } else if (options->returns_old) {
        PROPAGATE_AS(client, SLICE("SET"), key, value);
    }
}

static void setWithOptions(Client *client, Slice value, const SetOptions *options) {
    Slice key = client->argv[1];
    int64_t deadline = NO_DEADLINE;
    Object *old = NULL;
    if (options->form != DEADLINE_NONE &&
        !deadlineParse(client, options->time, options->form, true, &deadline)) {
        return;
    }
    if (options->returns_old && !lookupForRead(client, key, OBJECT_STRING, &old)) {
        return;
    }
    if (!options->returns_old && (options->condition != ALWAYS || options->keeps_deadline)) {
        old = dbLookupWrite(client->db, key);
    }
    bool is_stored = options->condition != (old != NULL ? IF_MISSING : IF_PRESENT);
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
    propagateSet(client, value, options, deadline);
}

static void setCommand(Client *client) {
    SetOptions options = {0};
    if (parseOptions(client, 3, parseSetFlag, &options)) {
        setWithOptions(client, client->argv[2], &options);
    }
}

static void findSetKeys(const Slice *argv, size_t argc, KeyList *keys) {
    bool reads = false;
    for (size_t i = 3; i < argc; i++) {
        reads |= sliceIs(argv[i], "get");
    }
    keyListAdd(keys, 1, reads ? KEY_RW | KEY_ACCESS | KEY_UPDATE : KEY_OW | KEY_UPDATE);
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
    if (!parseOptions(client, 2, parseGetexFlag, &options) ||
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

enum {
    GROWS = CMD_WRITE | CMD_DENYOOM
};

static const Command commands[] = {
    {"set", setCommand, -3, GROWS, .keys = {KEY_AT(1, KEY_RW | KEY_ACCESS | KEY_UPDATE | KEY_VARIABLE_FLAGS)},
     .find_keys = findSetKeys, .since = "1.0.0",
     .syntax = "key value [NX|XX] [GET] [EX seconds:integer|PX milliseconds:integer|EXAT "
               "unix-time-seconds:unix-time|"
               "PXAT unix-time-milliseconds:unix-time|KEEPTTL]",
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
     .since = "6.2.0",
     .syntax = "key [EX seconds:integer|PX milliseconds:integer|EXAT unix-time-seconds:unix-time|"
               "PXAT unix-time-milliseconds:unix-time|PERSIST]",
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
};

const CommandFamily string_commands = {"string", ACL_STRING, commands, COUNT_OF(commands)};
