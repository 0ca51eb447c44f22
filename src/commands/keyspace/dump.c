/* DUMP and RESTORE. */
#include "rdb/dump.h"
#include "commands/arguments.h"
#include "config/settings/memory.h"
#include "dispatch/command.h"
#include "dispatch/propagate.h"
#include "net/reply.h"
#include "number/number.h"
#include "os/clock.h"
#include "rdb/version.h"
#include "store/access.h"
#include "store/events.h"
#include "store/expiry.h"
#include "types/members.h"

enum {
    RESTORE_KEY = 1,
    RESTORE_TTL = 2,
    RESTORE_PAYLOAD = 3,
    RESTORE_OPTIONS = 4,
};

typedef struct RestoreOptions {
    bool replaces;
    bool ttl_is_absolute;
    int64_t idle_seconds; /* these two are -1 when not given */
    int64_t frequency;
    int payload_version;
} RestoreOptions;

static void dumpCommand(Client *client) {
    const Object *object = dbLookupRead(client->db, client->argv[1]);
    if (object == NULL) {
        replyNull(client);
        return;
    }
    Buffer payload = {0};
    rdbDumpValue(object, rdb_settings.rdb_dialect, &payload);
    replyBulk(client, bufferSlice(&payload));
    bufferFree(&payload);
}

/* Unlike argumentInRange, this keeps the usual error for text that is no integer. */
static bool parseUpTo(Client *client, Slice text, int64_t most, int64_t *value, const char *error) {
    if (!argumentInt64(client, text, value, NULL)) {
        return false;
    }
    if (*value >= 0 && *value <= most) {
        return true;
    }
    replyError(client, "%s", error);
    return false;
}

static bool parseRestoreOptions(Client *client, RestoreOptions *options) {
    *options = (RestoreOptions){.idle_seconds = -1, .frequency = -1};
    bool parsed = true;
    for (size_t i = RESTORE_OPTIONS; i < client->argc && parsed; i++) {
        Slice option = client->argv[i];
        bool has_value = i + 1 < client->argc;
        if (sliceIs(option, "replace")) {
            options->replaces = true;
        } else if (sliceIs(option, "absttl")) {
            options->ttl_is_absolute = true;
        } else if (sliceIs(option, "idletime") && has_value && options->frequency < 0) {
            parsed = parseUpTo(client, client->argv[++i], INT64_MAX, &options->idle_seconds,
                               "ERR Invalid IDLETIME value, must be >= 0");
        } else if (sliceIs(option, "freq") && has_value && options->idle_seconds < 0) {
            parsed = parseUpTo(client, client->argv[++i], UINT8_MAX, &options->frequency,
                               "ERR Invalid FREQ value, must be >= 0 and <= 255");
        } else {
            replySyntaxError(client);
            parsed = false;
        }
    }
    return parsed;
}

static bool parseDeadline(Client *client, const RestoreOptions *options, int64_t *deadline) {
    int64_t ttl;
    if (!parseUpTo(client, client->argv[RESTORE_TTL], INT64_MAX, &ttl,
                   "ERR Invalid TTL value, must be >= 0")) {
        return false;
    }
    *deadline = ttl == 0 ? NO_DEADLINE : ttl;
    if (ttl > 0 && !options->ttl_is_absolute && __builtin_add_overflow(ttl, clockNow(), deadline)) {
        replyError(client, "ERR invalid expire time in 'restore' command");
        return false;
    }
    return true;
}

static Object *parsePayload(Client *client, RestoreOptions *options) {
    RdbPayload payload;
    if (!rdbPayloadOpen(client->argv[RESTORE_PAYLOAD], &payload)) {
        replyError(client, "ERR DUMP payload version or checksum are wrong");
        return NULL;
    }
    options->payload_version = payload.version;
    RdbError error;
    Object *value = rdbRestoreValue(payload, &error);
    if (value == NULL && error.is_unsupported && payload.version > RDB_VERSION_FIELD_DEADLINES) {
        replyError(client, "ERR Bad data format: %s", error.message);
    } else if (value == NULL) {
        replyError(client, "ERR Bad data format");
    }
    return value;
}

/* No payload with them is read by both Redis and Valkey, but this command is. */
static void propagateFieldDeadlines(Client *client, const Object *hash) {
    propagateNewWords(NEW_WORDS_OF_VALKEY);
    MemberIterator iterator = membersIterate(hash);
    for (Member member; membersNext(&iterator, &member);) {
        if (iterator.deadline != NO_DEADLINE) {
            char digits[INT64_TEXT_SIZE];
            Slice deadline = {digits, formatInt64(digits, iterator.deadline)};
            PROPAGATE_AS(client, SLICE("HPEXPIREAT"), objectKey(hash), deadline, SLICE("FIELDS"), SLICE("1"),
                         member.name);
        }
    }
}

/* The deadline becomes absolute, and a newer payload becomes the oldest that will do. */
static void propagateRestore(Client *client, const Object *object, const RestoreOptions *options) {
    char deadline[INT64_TEXT_SIZE];
    char usage[INT64_TEXT_SIZE];
    Buffer payload = {0};
    Slice argv[8] = {SLICE("RESTORE"), client->argv[RESTORE_KEY], SLICE("0"), client->argv[RESTORE_PAYLOAD]};
    size_t argc = RESTORE_OPTIONS;
    if (options->payload_version > RDB_VERSION_CLASSIC) {
        RdbDialect dialect = objectIsTimedHash(object) ? RDB_DIALECT_CLASSIC : RDB_DIALECT_REDIS;
        if (rdbDumpValue(object, dialect, &payload) > RDB_VERSION_CLASSIC) {
            propagateNewWords(NEW_WORDS_OF_REDIS);
        }
        argv[RESTORE_PAYLOAD] = bufferSlice(&payload);
    }
    if (options->replaces) {
        argv[argc++] = SLICE("REPLACE");
    }
    if (objectDeadline(object) != NO_DEADLINE) {
        argv[RESTORE_TTL] = (Slice){deadline, formatInt64(deadline, objectDeadline(object))};
        argv[argc++] = SLICE("ABSTTL");
    }
    bool is_idle = options->idle_seconds >= 0;
    if (is_idle || options->frequency >= 0) {
        argv[argc++] = is_idle ? SLICE("IDLETIME") : SLICE("FREQ");
        argv[argc++] =
            (Slice){usage, formatInt64(usage, is_idle ? options->idle_seconds : options->frequency)};
    }
    propagateEffect(client, argc, argv);
    bufferFree(&payload);
    if (objectIsTimedHash(object)) {
        propagateFieldDeadlines(client, object);
    }
}

static void storeRestored(Client *client, Object *value, int64_t deadline, const RestoreOptions *options) {
    Slice key = client->argv[RESTORE_KEY];
    bool has_deleted = options->replaces && dbDelete(client->db, key);
    if (deadline != NO_DEADLINE && expiryDeadlineHasPassed(deadline)) {
        objectFree(value);
        if (has_deleted) {
            dbKeyChanged(client->db, key, NOTIFY_GENERIC, "del");
            PROPAGATE_AS(client, memory_settings.lazyfree_lazy_server_del ? SLICE("UNLINK") : SLICE("DEL"),
                         key);
        }
        return;
    }
    Object *object = dbSet(client->db, key, value, deadline);
    /* First, since under an LRM policy it makes the key recent. */
    dbKeyChanged(client->db, key, NOTIFY_GENERIC, "restore");
    if (options->idle_seconds >= 0) {
        accessSetIdleSeconds(object, options->idle_seconds);
    }
    if (options->frequency >= 0) {
        accessSetFrequency(object, (unsigned)options->frequency);
    }
    propagateRestore(client, object, options);
}

static void restoreCommand(Client *client) {
    RestoreOptions options;
    if (!parseRestoreOptions(client, &options)) {
        return;
    }
    if (dbLookupWrite(client->db, client->argv[RESTORE_KEY]) != NULL && !options.replaces) {
        replyError(client, "BUSYKEY Target key name already exists.");
        return;
    }
    int64_t deadline;
    Object *value = parseDeadline(client, &options, &deadline) ? parsePayload(client, &options) : NULL;
    if (value == NULL) {
        return;
    }
    storeRestored(client, value, deadline, &options);
    replyOk(client);
}

#define RESTORE_SYNTAX                                                                                       \
    "key ttl:integer serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds:integer] [FREQ "                  \
    "frequency:integer]"

static const Command commands[] = {
    {"dump", dumpCommand, 2, CMD_READONLY, .keys = {KEY_AT(1, KEY_RO | KEY_ACCESS)}, .since = "2.6.0",
     .syntax = "key", .tips = "nondeterministic_output",
     .summary = "Gives a key's value as a checksummed payload for RESTORE."},
    {"restore", restoreCommand, -4, CMD_WRITE | CMD_DENYOOM, ACL_DANGEROUS,
     .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE)}, .since = "2.6.0", .syntax = RESTORE_SYNTAX,
     .summary = "Creates a key from a payload that DUMP gave."},
    {"restore-asking", restoreCommand, -4, CMD_WRITE | CMD_DENYOOM | CMD_ASKING, ACL_DANGEROUS,
     .keys = {KEY_AT(1, KEY_OW | KEY_UPDATE)}, .since = "3.0.0", .syntax = RESTORE_SYNTAX, .group = "server",
     .summary = "RESTORE, as MIGRATE sends it from a node of a Redis cluster."},
};

const CommandFamily dump_commands = {"generic", ACL_KEYSPACE, commands, COUNT_OF(commands)};
