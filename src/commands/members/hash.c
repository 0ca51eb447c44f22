/* Hash commands. */
#include "types/hash.h"

#include <math.h>

#include "commands/arguments.h"
#include "commands/members/common.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "store/events.h"

/* The fields lose their deadlines. Returns how many are new. */
static size_t setPairsInTimedHash(Client *client, Object *hash) {
    FieldNames names = {client->argv + 2, client->argc / 2 - 1, 2};
    hash = createHashIfMissing(client, expireNamedFields(client, hash, names));
    size_t added = 0;
    for (size_t i = 2; i < client->argc; i += 2) {
        added += fieldSet(client->db, &hash, client->argv[i], client->argv[i + 1], NO_DEADLINE);
    }
    return added;
}

/* Returns false after an error reply. */
static bool setPairs(Client *client, size_t *added) {
    if (client->argc % 2 != 0) {
        replyArityError(client);
        return false;
    }
    Object *hash;
    if (!lookupForWrite(client, client->argv[1], OBJECT_HASH, &hash)) {
        return false;
    }
    hash = createHashIfMissing(client, hash);
    *added = objectIsTimedHash(hash)
                 ? setPairsInTimedHash(client, hash)
                 : fieldsSetPairs(client->db, &hash, client->argv + 2, client->argc / 2 - 1);
    dbKeyChanged(client->db, client->argv[1], NOTIFY_HASH, "hset");
    return true;
}

static void hsetCommand(Client *client) {
    size_t added;
    if (setPairs(client, &added)) {
        replyInteger(client, (int64_t)added);
    }
}

static void hmsetCommand(Client *client) {
    size_t added;
    if (setPairs(client, &added)) {
        replyOk(client);
    }
}

/* The field in argument 2 of the hash in argument 1, either of which may be missing. */
typedef struct {
    Object *hash;
    bool exists;
    HashField found;
} Field;

static inline bool lookupField(Client *client, bool (*lookup)(Client *, Slice, ObjectType, Object **),
                               Field *field) {
    if (!lookup(client, client->argv[1], OBJECT_HASH, &field->hash)) {
        return false;
    }
    field->hash = withoutDueFields(client, field->hash, (FieldNames){client->argv + 2, 1, 1});
    field->exists = fieldGet(field->hash, client->argv[2], &field->found);
    return true;
}

/* The field keeps its deadline. */
static void storeField(Client *client, const Field *field, Slice value, const char *event) {
    Object *hash = createHashIfMissing(client, field->hash);
    fieldSet(client->db, &hash, client->argv[2], value, field->found.deadline);
    dbKeyChanged(client->db, client->argv[1], NOTIFY_HASH, event);
}

static void hsetnxCommand(Client *client) {
    Field field;
    if (!lookupField(client, lookupForWrite, &field)) {
        return;
    }
    if (!field.exists) {
        storeField(client, &field, client->argv[3], "hset");
    }
    replyInteger(client, !field.exists);
}

static void hincrbyCommand(Client *client) {
    int64_t increment;
    int64_t value = 0;
    Field field;
    if (!argumentInt64(client, client->argv[3], &increment, NULL) ||
        !lookupField(client, lookupForWrite, &field) ||
        (field.exists &&
         !argumentInt64(client, field.found.value, &value, "ERR hash value is not an integer"))) {
        return;
    }
    if (__builtin_add_overflow(value, increment, &value)) {
        replyError(client, "ERR increment or decrement would overflow");
        return;
    }
    char digits[INT64_TEXT_SIZE];
    storeField(client, &field, (Slice){digits, formatInt64(digits, value)}, "hincrby");
    replyInteger(client, value);
}

static void hincrbyfloatCommand(Client *client) {
    long double increment;
    if (!argumentLongDouble(client, client->argv[3], &increment, NULL)) {
        return;
    }
    if (!isfinite(increment)) {
        replyError(client, "ERR value is NaN or Infinity");
        return;
    }
    long double value = 0;
    Field field;
    if (!lookupField(client, lookupForWrite, &field) ||
        (field.exists &&
         !argumentLongDouble(client, field.found.value, &value, "ERR hash value is not a float"))) {
        return;
    }
    value += increment;
    if (!isfinite(value)) {
        replyError(client, "ERR increment would produce NaN or Infinity");
        return;
    }
    char digits[LONG_DOUBLE_TEXT_SIZE];
    Slice text = {digits, formatLongDouble(digits, value)};
    storeField(client, &field, text, "hincrbyfloat");
    /* Another machine may round the sum differently. */
    if (field.found.deadline == NO_DEADLINE) {
        PROPAGATE_AS(client, SLICE("HSET"), client->argv[1], client->argv[2], text);
    } else {
        propagateNewWords(NEW_WORDS_OF_VALKEY);
        PROPAGATE_AS(client, SLICE("HSETEX"), client->argv[1], SLICE("KEEPTTL"), SLICE("FIELDS"), SLICE("1"),
                     client->argv[2], text);
    }
    replyBulk(client, text);
}

static void hdelCommand(Client *client) {
    removeMembers(client, OBJECT_HASH, "hdel");
}

static void hgetCommand(Client *client) {
    Field field;
    if (lookupField(client, lookupForRead, &field)) {
        replyFieldValue(client, field.exists ? &field.found : NULL);
    }
}

static void hmgetCommand(Client *client) {
    Object *hash;
    if (!lookupForRead(client, client->argv[1], OBJECT_HASH, &hash)) {
        return;
    }
    hash = withoutDueFields(client, hash, (FieldNames){client->argv + 2, client->argc - 2, 1});
    replyArray(client, client->argc - 2);
    for (size_t i = 2; i < client->argc; i++) {
        HashField field;
        replyFieldValue(client, fieldGet(hash, client->argv[i], &field) ? &field : NULL);
    }
}

static void hexistsCommand(Client *client) {
    Field field;
    if (lookupField(client, lookupForRead, &field)) {
        replyInteger(client, field.exists);
    }
}

static void hstrlenCommand(Client *client) {
    Field field;
    if (lookupField(client, lookupForRead, &field)) {
        replyInteger(client, field.exists ? (int64_t)field.found.value.length : 0);
    }
}

static void hlenCommand(Client *client) {
    replyMemberCount(client, OBJECT_HASH);
}

static void replyWholeHash(Client *client, void (*header)(Client *, size_t), MemberParts parts) {
    Object *hash;
    if (!lookupForRead(client, client->argv[1], OBJECT_HASH, &hash)) {
        return;
    }
    header(client, hash ? membersCountLive(hash, expiryHorizon()) : 0);
    if (hash) {
        replyMembers(client, hash, parts);
    }
}

static void hkeysCommand(Client *client) {
    replyWholeHash(client, replyArray, PART_NAME);
}

static void hvalsCommand(Client *client) {
    replyWholeHash(client, replyArray, PART_VALUE);
}

static void hgetallCommand(Client *client) {
    replyWholeHash(client, replyMap, PART_BOTH);
}

static void hrandfieldCommand(Client *client) {
    if (client->argc == 2) {
        replyRandomMember(client, OBJECT_HASH);
        return;
    }
    int64_t count;
    if (!argumentInRange(client, client->argv[2], -INT64_MAX, INT64_MAX, &count, NULL)) {
        return;
    }
    if (client->argc == 3) {
        replyRandomMembers(client, OBJECT_HASH, count, PART_NAME);
    } else if (client->argc > 4 || !sliceIs(client->argv[3], "withvalues")) {
        replySyntaxError(client);
    } else if (count < -INT64_MAX / 2 || count > INT64_MAX / 2) {
        replyError(client, "ERR value is out of range");
    } else {
        replyRandomMembers(client, OBJECT_HASH, count, PART_BOTH);
    }
}

static void hscanCommand(Client *client) {
    scanMembers(client, OBJECT_HASH);
}

enum {
    WRITE_FLAGS = CMD_WRITE | CMD_DENYOOM | CMD_FAST,
    LOOKUP_FLAGS = CMD_READONLY | CMD_FAST,
    READ_KEY = KEY_RO | KEY_ACCESS,
    COUNTER_KEY = KEY_RW | KEY_ACCESS | KEY_UPDATE
};

static const Command commands[] = {
    {"hset", hsetCommand, -4, WRITE_FLAGS, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .prefetch = prefetchPairs, .since = "2.0.0", .syntax = "key <field value>...",
     .summary = "Gives values to fields of a hash, and counts the fields that are new."},
    {"hmset", hmsetCommand, -4, WRITE_FLAGS, .keys = {KEY_AT(1, KEY_RW | KEY_UPDATE)},
     .prefetch = prefetchPairs, .since = "2.0.0", .syntax = "key <field value>...",
     .summary = "The old form of HSET, which replies OK.", .deprecated_since = "4.0.0",
     .replaced_by = "HSET"},
    {"hsetnx", hsetnxCommand, 4, WRITE_FLAGS, .keys = {KEY_AT(1, KEY_RW | KEY_INSERT)},
     .prefetch = prefetchPairs, .since = "2.0.0", .syntax = "key field value",
     .summary = "Adds a field to a hash, unless it is there."},
    {"hincrby", hincrbyCommand, 4, WRITE_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)}, .prefetch = prefetchPairs,
     .since = "2.0.0", .syntax = "key field increment:integer",
     .summary = "Adds a whole number to a field; a missing field counts as 0."},
    {"hincrbyfloat", hincrbyfloatCommand, 4, WRITE_FLAGS, .keys = {KEY_AT(1, COUNTER_KEY)},
     .prefetch = prefetchPairs, .since = "2.6.0", .syntax = "key field increment:double",
     .summary = "Adds a floating-point number to a field; a missing field counts as 0."},
    {"hdel", hdelCommand, -3, CMD_WRITE | CMD_FAST, .keys = {KEY_AT(1, KEY_RW | KEY_DELETE)},
     .prefetch = prefetchNames, .since = "2.0.0", .syntax = "key field...",
     .summary = "Takes fields out of a hash."},
    {"hget", hgetCommand, 3, LOOKUP_FLAGS, .keys = {KEY_AT(1, READ_KEY)}, .prefetch = prefetchNames,
     .since = "2.0.0", .syntax = "key field", .summary = "Reads one field of a hash."},
    {"hmget", hmgetCommand, -3, LOOKUP_FLAGS, .keys = {KEY_AT(1, READ_KEY)}, .prefetch = prefetchNames,
     .since = "2.0.0", .syntax = "key field...", .summary = "Reads several fields of a hash."},
    {"hexists", hexistsCommand, 3, LOOKUP_FLAGS, .keys = {KEY_AT(1, KEY_RO)}, .prefetch = prefetchNames,
     .since = "2.0.0", .syntax = "key field", .summary = "Tells whether a hash has a field."},
    {"hstrlen", hstrlenCommand, 3, LOOKUP_FLAGS, .keys = {KEY_AT(1, KEY_RO)}, .prefetch = prefetchNames,
     .since = "3.2.0", .syntax = "key field", .summary = "Counts the bytes of a field's value."},
    {"hlen", hlenCommand, 2, LOOKUP_FLAGS, .keys = {KEY_AT(1, KEY_RO)}, .since = "2.0.0", .syntax = "key",
     .summary = "Counts the fields of a hash."},
    {"hkeys", hkeysCommand, 2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.0.0", .syntax = "key",
     .summary = "Lists the names of a hash's fields.", .tips = "nondeterministic_output_order"},
    {"hvals", hvalsCommand, 2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.0.0", .syntax = "key",
     .summary = "Lists the values of a hash's fields.", .tips = "nondeterministic_output_order"},
    {"hgetall", hgetallCommand, 2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.0.0",
     .syntax = "key", .summary = "Reads a whole hash.", .tips = "nondeterministic_output_order"},
    {"hrandfield", hrandfieldCommand, -2, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "6.2.0",
     .syntax = "key [count:integer [WITHVALUES]]",
     .summary = "Picks fields of a hash at random; a negative count allows repeats.",
     .tips = "nondeterministic_output"},
    {"hscan", hscanCommand, -3, CMD_READONLY, .keys = {KEY_AT(1, READ_KEY)}, .since = "2.8.0",
     .syntax = "key cursor:integer [MATCH pattern:pattern] [COUNT count:integer] [NOVALUES]",
     .summary = "Walks through a hash, a few fields for each call.", .tips = "nondeterministic_output"},
};

const CommandFamily hash_commands = {"hash", ACL_HASH, commands, COUNT_OF(commands)};
